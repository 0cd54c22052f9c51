"""The image files, in the tools that observers use."""

import subprocess
import warnings

import astropy.units as u
import h5py
import numpy as np
import pretilt
import pytest
import sunpy.map
import xarray
from helpers import SHAPE, SPACING, distance, gas, read, refusal, run, write_muram
from PIL import Image
from pretilt import View

ARCSEC = 725.27e5  # cm


def open_map(path):
    subprocess.run(["fitsverify", "-q", path], check=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        opened = sunpy.map.Map(path)
        for one in opened if isinstance(opened, list) else [opened]:
            assert None not in (one.wcs, one.observer_coordinate, one.unit, one.date, one.rsun_obs)
    return opened


def test_hdf5_in_h5py_and_xarray(tmp_path, muram, solver):
    path = tmp_path / "out.h5"
    run("image", muram, "--wavelength", 630, "--mu", 1, 0.3, "--phi", 40, "-o", path)
    direct = solver.images(View(1, 40, wavelength=630), View(0.3, 40, wavelength=630))
    assert distance(read(path, "intensity"), direct.intensity) < 1e-6
    assert distance(read(path, "surface_height"), direct.surface_height) < 1e-6
    for engine in ("h5netcdf", "netcdf4"):
        with xarray.open_dataset(path, engine=engine) as data:
            assert data.intensity.dims == ("view", "y", "x")
            assert data.intensity.units == "erg s-1 cm-3 sr-1"
            assert list(data.intensity.mu) == [1, 0.3]
            assert data.intensity.time == 12.5


def test_fits_in_sunpy(tmp_path, muram, solver):
    run("image", muram, "--wavelength", 500, "--mu", 0.8, "--surface-height", "-o",
        tmp_path / "a.fits")
    image = open_map(tmp_path / "a.fits")
    direct = solver.images(View(0.8, wavelength=500))
    assert distance(image.data, direct.intensity[0]) < 1e-6
    assert image.scale[0].to_value(u.arcsec / u.pix) == pytest.approx(SPACING[2] / ARCSEC, rel=1e-4)
    assert image.scale[1].to_value(u.arcsec / u.pix) == pytest.approx(SPACING[1] / ARCSEC, rel=1e-4)
    assert image.wavelength == 500 * u.nm
    assert image.unit == u.erg / u.s / u.cm**3 / u.sr
    assert image.date.isot == "2000-01-01T00:00:12.500"
    assert distance(open_map(tmp_path / "a.height.fits").data, direct.surface_height[0]) < 1e-6


def test_a_telescope_on_the_sky(tmp_path, muram, solver):
    flags = ["--wavelength", 500, "--mu", 1, 0.5, "--aperture", 0.5, "--pixel", 120e5 / ARCSEC]
    run("image", muram, *flags, "-o", tmp_path / "a.fits")
    direct = solver.images(View(1, wavelength=500), View(0.5, wavelength=500)).intensity
    images = open_map(tmp_path / "a.fits")
    assert [image.data.shape for image in images] == [(7, 8), (7, 4)]
    for image, sharp, mu in zip(images, direct, (1, 0.5)):
        assert image.data.mean() == pytest.approx(sharp.mean(), rel=1e-5)
        assert (image.data / sharp.mean()).std() < 0.9 * sharp.std() / sharp.mean()
        assert float(abs(image.center.Tx) / image.rsun_obs) == pytest.approx(
            np.sqrt(1 - mu**2), abs=1e-3)
    run("image", muram, *flags, "-o", tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        assert np.array_equal(file["view_1/intensity"][0], images[1].data)


def test_views_line_up_at_the_reference_height(tmp_path, muram):
    def likeness(*flags):
        run("image", muram, "--mu", 1, 0.8, *flags, "-o", tmp_path / "a.h5")
        return np.corrcoef(read(tmp_path / "a.h5", "intensity").reshape(2, -1).astype(float))[0, 1]

    assert likeness("--reference-height", 450) > 0.9
    assert likeness() < 0


def test_a_range_of_iterations_shares_a_grey_scale(tmp_path, muram):
    write_muram(muram, "000300", gas(warmth=1.05))
    write_muram(muram, "000400")
    run("image", muram, "--iterations", 100, 300, "--mu", 1, "-o", tmp_path / "sun.png")
    first, second = (Image.open(path) for path in sorted(tmp_path.glob("sun_*.png")))
    assert first.text == second.text and "format version 1" in first.text["Comment"]
    assert np.mean(second) > np.mean(first) + 3
    assert first.width > 20 * SHAPE[2]


def test_refusals_state_the_limit(tmp_path, muram):
    for mu in (0, 1e-7):
        assert "0.05" in refusal("image", muram, "--mu", mu, "-o", tmp_path / "a.h5")
    assert "200" in refusal("image", muram, "--mu", 1, "--wavelength", 0.5, "-o", tmp_path / "a.h5")
    assert ".fits" in refusal("image", muram, "--mu", 1, "-o", tmp_path / "a.jpg")
    assert "No such file" in refusal("image", muram, "--mu", 1, "-o", tmp_path / "absent/a.h5")


def test_a_hosts_own_maps_are_drawn_with_y_up(tmp_path):
    values = np.zeros((4, 8))
    values[0], values[-1] = -1, 1
    flow = pretilt.Panel(values, "Flow", "km/s", -1, 1)
    pretilt.draw_maps(tmp_path / "a.png", [flow], (1e7, 1e7))
    picture = Image.open(tmp_path / "a.png")
    assert "format version 1" in picture.text["Comment"]
    red, _, blue = np.array(picture.convert("RGB"), int)[:240, 200].T
    assert 0 < np.argmax(red - blue) < np.argmax(blue - red)

    for panel, words in ((pretilt.Panel(values, "", "", 1, 1), "they must rise"),
                         (pretilt.Panel(values * np.nan, "", "", 0, 1), "at x = 0, y = 0")):
        with pytest.raises(pretilt.PretiltError, match=words):
            pretilt.draw_maps(tmp_path / "b.png", [panel], (1, 1))
    assert not (tmp_path / "b.png").exists()
