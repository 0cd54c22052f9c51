add_library(pretilt_headers INTERFACE)
target_include_directories(pretilt_headers INTERFACE include src)
target_compile_definitions(pretilt_headers INTERFACE PRETILT_VERSION="${PROJECT_VERSION}")

pretilt_keep_types(src/abi/psf_api.cpp src/abi/solver_api.cpp src/io/output_api.cpp
  src/mpi/transport.cpp)

# This takes longest to compile. As the first target, it keeps no other core waiting.
add_library(pretilt_kernels OBJECT src/kernels/kernels.cpp src/kernels/line_kernels.cpp)
target_link_libraries(pretilt_kernels PRIVATE pretilt_headers)
# Highway includes the file again by name.
set_target_properties(pretilt_kernels PROPERTIES UNITY_BUILD OFF)
# Only Highway's headers are used, so hosts need not link it.
target_include_directories(pretilt_kernels SYSTEM PRIVATE
  $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)

add_library(pretilt_base OBJECT src/base/atomic_file.cpp src/base/json.cpp src/base/text.cpp)
target_link_libraries(pretilt_base PUBLIC pretilt_headers nlohmann_json::nlohmann_json)
target_compile_options(pretilt_base PRIVATE ${PRETILT_RARELY_RUN})

add_library(pretilt_core OBJECT
  src/abi/psf_api.cpp
  src/abi/solver_api.cpp
  src/blur/psf.cpp
  src/grid/grid.cpp
  src/grid/host_array.cpp
  src/grid/layout.cpp
  src/grid/spline.cpp
  src/inspect/inspection.cpp
  src/inspect/sample.cpp
  src/inspect/seams.cpp
  src/inspect/strata.cpp
  src/inspect/surface.cpp
  src/lines/absorber.cpp
  src/lines/atom.cpp
  src/lines/zeeman.cpp
  src/medium/gas.cpp
  src/medium/host_medium.cpp
  src/medium/log_planes.cpp
  src/medium/optical_depth.cpp
  src/opacity/continuum.cpp
  src/opacity/gas_law.cpp
  src/opacity/ionisation.cpp
  src/opacity/muram_table.cpp
  src/opacity/table.cpp
  src/options/line_options.cpp
  src/options/options.cpp
  src/quadrature/quadrature.cpp
  src/rays/heating_walk.cpp
  src/rays/route.cpp
  src/rays/sight_walk.cpp
  src/rays/tile.cpp
  src/scheme/accuracy.cpp
  src/scheme/collect.cpp
  src/scheme/floor_flux.cpp
  src/scheme/heating_plan.cpp
  src/scheme/image_plan.cpp
  src/scheme/plain_method.cpp
  src/scheme/spline_medium.cpp
  src/shortchar/classic_method.cpp
  src/shortchar/sweep.cpp
  src/solver/advance.cpp
  src/solver/band_source.cpp
  src/solver/bindings.cpp
  src/solver/compute_heating.cpp
  src/solver/compute_images.cpp
  src/solver/compute_spectrum.cpp
  src/solver/compute_steps.cpp
  src/solver/derived_field.cpp
  src/solver/inspect.cpp
  src/solver/moment_outputs.cpp
  src/solver/open_sides.cpp
  src/solver/solver.cpp
  src/solver/spectrum_request.cpp
  src/solver/view_request.cpp
  src/solver/workspace.cpp
  src/spectrum/blend.cpp
  src/spectrum/cube_writer.cpp
  src/spectrum/line_cells.cpp
  src/spectrum/place_nodes.cpp
  src/spectrum/sheared_gas.cpp
  src/spectrum/sight_samples.cpp
  src/spectrum/synthesis.cpp
  src/stepping/advance.cpp
  src/stepping/heated_gas.cpp
  src/stepping/holding.cpp
  src/stepping/mean_heating.cpp
  src/stepping/memory_file.cpp
  src/stepping/power_iteration.cpp
  src/stepping/response_rules.cpp
  src/stepping/step_memory.cpp
  src/stepping/stiffness.cpp
  src/sweep/half_sweep.cpp
  src/sweep/heating.cpp
  src/sweep/image.cpp
  src/sweep/shares.cpp
  src/sweep/sweep_alone.cpp
  src/sweep/sweep_in_batches.cpp
  src/sweep/tile_exchange.cpp
  src/sweep/zones.cpp
  src/team/boxes.cpp
  src/team/decomposition.cpp
  src/team/domain.cpp
  src/team/gather.cpp
  src/team/halo.cpp
  src/team/message.cpp
  src/team/overlap.cpp
  src/team/team.cpp
  src/team/tiling.cpp)
target_link_libraries(pretilt_core PUBLIC pretilt_base OpenMP::OpenMP_CXX)
pretilt_add_library(pretilt pretilt OBJECTS pretilt_kernels pretilt_core pretilt_base
                    PRIVATE ${OpenMP_CXX_LIBRARIES})

if(PRETILT_MPI)
  add_library(pretilt_transport OBJECT src/mpi/transport.cpp)
  target_link_libraries(pretilt_transport PRIVATE pretilt_headers MPI::MPI_CXX)
  # Hosts link their own MPI. Only its C library is named here.
  pretilt_add_library(pretilt_mpi mpi ON_CORE OBJECTS pretilt_transport PRIVATE ${MPI_C_LIBRARIES})
endif()

if(PRETILT_IO)
  add_library(pretilt_files OBJECT
    src/io/common_options.cpp
    src/io/date.cpp
    src/io/fits.cpp
    src/io/fourier.cpp
    src/io/frame.cpp
    src/io/frame_files.cpp
    src/io/frame_fits.cpp
    src/io/frame_hdf5.cpp
    src/io/frame_png.cpp
    src/io/hdf5.cpp
    src/io/observe.cpp
    src/io/output_api.cpp
    src/io/output_options.cpp
    src/io/picture/canvas.cpp
    src/io/picture/font.cpp
    src/io/picture/map_panels.cpp
    src/io/picture/plot.cpp
    src/io/picture/ticks.cpp
    src/io/scale_book.cpp
    src/io/series.cpp
    src/io/sky.cpp
    src/io/spectra/disc.cpp
    src/io/spectra/line_moments.cpp
    src/io/spectra/line_window.cpp
    src/io/spectra/observe_spectra.cpp
    src/io/spectra/scan.cpp
    src/io/spectra/spectra_fits.cpp
    src/io/spectra/spectra_hdf5.cpp
    src/io/spectra/spectra_png.cpp
    src/io/spectra/spectrum_options.cpp
    src/io/view_axes.cpp)
  target_link_libraries(pretilt_files PUBLIC pretilt_base hdf5::hdf5_hl hdf5::hdf5 PNG::PNG
                        PkgConfig::CFITSIO PkgConfig::KISSFFT)
  # A parallel build of HDF5 includes mpi.h.
  if(HDF5_IS_PARALLEL AND PRETILT_MPI)
    target_link_libraries(pretilt_files PUBLIC MPI::MPI_CXX)
  endif()
  set(hdf5 ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES})
  list(FILTER hdf5 INCLUDE REGEX "hdf5[^/]*$")
  list(REMOVE_DUPLICATES hdf5)
  # The font is linked in, since compute nodes seldom have font files.
  if(FREETYPE_FOUND AND PRETILT_FONT)
    target_link_libraries(pretilt_files PUBLIC PkgConfig::FREETYPE)
    set_source_files_properties(src/io/picture/font.cpp PROPERTIES OBJECT_DEPENDS ${PRETILT_FONT}
                                COMPILE_DEFINITIONS PRETILT_FONT_FILE="${PRETILT_FONT}")
  else()
    message(WARNING "Pictures will have no labels: they need libfreetype-dev, and "
                    "fonts-dejavu-core or -DPRETILT_FONT=FILE.ttf")
  endif()
  set(PRETILT_IO_LIBRARIES ${hdf5} ${FREETYPE_LINK_LIBRARIES} ${PNG_LIBRARIES}
      ${CFITSIO_LINK_LIBRARIES} ${KISSFFT_LINK_LIBRARIES} CACHE INTERNAL "")
  pretilt_add_library(pretilt_io io ON_CORE OBJECTS pretilt_files pretilt_base
                      PRIVATE ${PRETILT_IO_LIBRARIES})
endif()
