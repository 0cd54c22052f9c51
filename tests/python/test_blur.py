import h5py
import numpy as np
import pytest
from helpers import DATA, distance, needs_data, read, refusal, report, run
from pretilt import View

GRANULATION = [DATA / "granulation_24km", "--opacity", DATA / "tables/kappa_grey.dat"]


def test_psf_gives_the_papers_widths():
    steps = np.sqrt(3)  # cells a layer at 30 degrees
    result = report("psf", "--mu", 0.5, "--phi", 90, "--layers", 65)
    assert result["sigma_y"] == pytest.approx(np.sqrt(65 * steps * (steps - 1)))
    assert result["sigma_x"] == 0
    flat = report("psf", "--mu", 0.5, "--layers", 65, "--spacing", 4, 4, 1, "--foreshorten")
    assert flat["sigma_x"] == pytest.approx(0.5 * np.sqrt(65 * steps / 4 * (1 - steps / 4)))
    assert "--layers" in refusal("psf", "--mu", 0.5)


def test_psf_counts_the_layers_of_a_snapshot(muram, solver):
    result = report("psf", muram, "--mu", 0.3)
    surface = solver.images(View(0.3, wavelength=500)).surface_height.mean()
    assert result["layers"] == pytest.approx(19.5 - surface / 5e6, rel=1e-5)
    assert result["resolution_km"] == pytest.approx(2.3548 * 0.3 * 60 * result["sigma_x"], rel=1e-4)
    low, high = result["resolution_range_km"]
    assert low < result["resolution_km"] < high


def test_deconvolve_undoes_a_known_blur_of_anyones_image(tmp_path):
    x = np.arange(64)
    sharp = np.tile(10 + np.sin(2 * np.pi * 3 * x / 64) + np.cos(2 * np.pi * 7 * x / 64), (8, 1))
    blurred = sharp
    for _ in range(8):  # a quarter of a cell in each layer
        blurred = 0.75 * blurred + 0.25 * np.roll(blurred, 1, axis=1)
    with h5py.File(tmp_path / "theirs.h5", "w") as file:
        file["I"] = np.roll(blurred, -2, axis=1)
    command = ["deconvolve", tmp_path / "theirs.h5", "--dataset", "I", "-o", tmp_path / "out.h5",
               "--mu", 4 / np.sqrt(17), "--spacing", 1e6, 1e6, 1e6, "--regularisation", 1e-4]
    assert "give --layers" in refusal(*command)
    view, = report(*command, "--layers", 8)["views"]
    assert distance(read(tmp_path / "out.h5", "intensity")[0], sharp) < 1e-4
    assert 20 < view["unrecoverable_below_km_x"] < 30
    assert view["unrecoverable_below_km_y"] == 0


def test_deconvolve_reads_our_own_files_and_knows_their_method(tmp_path, muram):
    results = []
    for name in ("sc.h5", "sc.fits"):
        run("image", muram, "--mu", 0.9, 0.6, "--method", "sc-linear", "-o", tmp_path / name)
        run("deconvolve", tmp_path / name, "-o", tmp_path / "out.h5")
        results.append(read(tmp_path / "out.h5", "intensity"))
    assert distance(*results) < 1e-6
    assert "only for sc-linear" in refusal("deconvolve", tmp_path / "out.h5", "-o",
                                           tmp_path / "b.h5")


@needs_data
def test_the_blur_of_a_real_snapshot_is_as_predicted(tmp_path):
    views = report("compare", *GRANULATION, "--mu", 0.82, 0.49, 0.2, "-o",
                   tmp_path / "c.h5")["views"]
    for view in views:
        assert view["fitted_sigma"] == pytest.approx(view["predicted_sigma"], rel=0.2)
    blurred, sharp = read(tmp_path / "c.h5", "intensity")[:2].astype(float)
    amplitudes = abs(np.fft.rfft(blurred))[:, 1:].mean(0) / blurred.sum(1).mean()
    assert distance(read(tmp_path / "c.h5", "spectra_0/short"), amplitudes) < 1e-4
    assert views[0]["rms_distance"] == pytest.approx(
        np.sqrt(np.mean((blurred - sharp)**2)) / sharp.mean(), rel=1e-4)


@needs_data
def test_deconvolution_brings_a_real_image_closer(tmp_path):
    for method in ("sc-linear", "pretilt-linear"):
        run("image", *GRANULATION, "--mu", 0.82, 0.49, "--method", method, "-o",
            tmp_path / f"{method}.h5")
    run("deconvolve", tmp_path / "sc-linear.h5", "-o", tmp_path / "restored.h5")
    images = [read(tmp_path / f"{name}.h5", "intensity")
              for name in ("sc-linear", "restored", "pretilt-linear")]
    for blurred, restored, sharp in zip(*images):
        assert distance(restored, sharp) < distance(blurred, sharp)
