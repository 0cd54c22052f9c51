site_name: pretilt
docs_dir: ..
site_dir: ../../build/manual
use_directory_urls: false  # so that it opens from the disk
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the web
markdown_extensions:
  - sane_lists
  - pymdownx.superfences
nav:
  - Home: README.md
  - Tutorials:
      - tutorials/first_picture.md
      - tutorials/first_star.md
      - tutorials/first_host.md
  - How-to guides:
      - how_to/muram.md
      - how_to/pencil.md
      - how_to/amrvac.md
      - how_to/athena.md
      - how_to/blocks.md
      - how_to/hosts.md
      - how_to/real_gas.md
      - how_to/first_model.md
      - how_to/opacity_tables.md
      - how_to/sides.md
      - how_to/scattering.md
      - how_to/time_steps.md
      - how_to/mpi.md
      - how_to/images.md
      - how_to/spectral_products.md
      - how_to/instruments.md
      - how_to/line_lists.md
      - how_to/corona.md
      - how_to/python.md
      - how_to/fortran.md
      - how_to/blur.md
      - how_to/troubleshooting.md
  - Reference:
      - reference/api.md
      - reference/options.md
      - reference/command.md
      - reference/files.md
      - reference/opacity.md
      - reference/light.md
      - reference/spectra.md
      - reference/inspection.md
      - reference/reader.md
      - reference/platforms.md
      - reference/glossary.md
      - reference/bibliography.md
  - Explanations:
      - explanations/method.md
      - explanations/time_integration.md
      - explanations/relaxation.md
      - explanations/pipeline.md
      - explanations/synthesis.md
      - explanations/scattering.md
      - explanations/binning.md
      - explanations/open_box.md
      - explanations/architecture.md
  - Validation:
      - validation/snapshots.md
      - validation/performance.md
      - validation/transfer.md
      - validation/scattering.md
      - validation/blocks.md
      - validation/time_steps.md
      - validation/muram.md
      - validation/pencil.md
      - validation/athena.md
      - validation/scaling.md
      - validation/gas.md
      - validation/opacity.md
      - validation/spectra.md
      - validation/blur.md
