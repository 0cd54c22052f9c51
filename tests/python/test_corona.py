"""Thin light and millimetre waves in files, from the command and from Python."""

import h5py
import numpy as np
import pretilt
import pytest
import sunpy.map
from astropy.io import fits
from helpers import DATA, call, distance, needs_data, needs_mpi, read, refusal, run, write_hdf5
from PIL import Image

SHAPE, SPACING = (24, 6, 8), (3e7, 5e7, 5e7)
pytestmark = pytest.mark.filterwarnings("ignore::pretilt.PretiltWarning")


@pytest.fixture
def fields():
    z, _, x = np.indices(SHAPE)
    temperature = 7000 * 150 ** (0.5 + 0.5 * np.tanh((z - 10 - np.sin(x * np.pi / 4)) / 2))
    density = 3e-9 * np.exp(np.maximum(8 - z, 0)) / temperature
    return {"temperature": temperature, "density": density}


@pytest.fixture
def box(tmp_path, fields):
    return write_hdf5(tmp_path / "box.h5", fields, SPACING)


@pytest.fixture
def response(tmp_path):
    log_t = np.linspace(5, 7, 41)
    np.savetxt(tmp_path / "171.txt", np.c_[log_t, 1e-24 * np.exp(-((log_t - 5.9) / 0.2)**2)],
               header="log T, response")
    return tmp_path / "171.txt"


def test_the_command_python_and_the_output_option_agree(tmp_path, box, response):
    run("image", box, "--as-is", "--response", response, "--mu", 1, 0.5, "-o", tmp_path / "a.h5")
    solver = pretilt.open(box, as_is=True).solver(transition_region=True)
    direct = solver.images(*(pretilt.View(mu, response=response) for mu in (1, 0.5))).intensity
    assert direct.min() > 0 and distance(read(tmp_path / "a.h5", "intensity"), direct) < 1e-6
    views = [{"mu": 0.5, "response": response}, {"mu": 1, "wavelength": 1.25e6},
             {"mu": 1, "wavelength": 500}]
    assert solver.write(tmp_path / "b.h5", views=views) == [str(tmp_path / "b.h5")]
    with h5py.File(tmp_path / "b.h5") as file:
        assert distance(file["view_0/intensity"][0], direct[1]) < 1e-6
        assert file["view_0/intensity"].attrs["responses"] == str(response)
        assert ["brightness_temperature" in file[f"view_{i}"] for i in range(3)] == [0, 1, 0]


def test_millimetre_waves_have_brightness_temperatures(tmp_path, box):
    for name in ("mm.h5", "mm.fits", "mm.png"):
        run("image", box, "--as-is", "--wavelength", 1.25e6, "--mu", 1, "-o", tmp_path / name)
    kelvin = read(tmp_path / "mm.h5", "brightness_temperature")
    assert 7000 < kelvin.min() and kelvin.max() < 3e4
    intensity = read(tmp_path / "mm.h5", "intensity")
    assert distance(2 * 2.998e10 * 1.3806e-16 * kelvin / 0.125**4, intensity) < 1e-3
    assert distance(pretilt.brightness_temperature(intensity, 1.25e6), kelvin) < 1e-6
    found = sunpy.map.Map(tmp_path / "mm.fits")
    assert found.unit == "K" and (found.data == kelvin[0]).all()
    assert len(Image.open(tmp_path / "mm.png").convert("L").getcolors()) > 100


def test_a_files_electron_density_is_used(tmp_path, fields, response):
    def light(share):
        electrons = {"ne": share * 1e6 * fields["density"] / 2e-24}
        path = write_hdf5(tmp_path / "own.h5", fields | electrons, SPACING, {"ne": "m-3"})
        run("image", path, "--as-is", "--response", response, "--mu", 1, "-o", tmp_path / "a.fits")
        solver = pretilt.open(path, as_is=True).solver()
        found = fits.getdata(tmp_path / "a.fits")
        assert distance(solver.images(pretilt.View(response=response)).intensity[0], found) < 1e-6
        solver.set_electron_density(None)
        assert distance(solver.images(pretilt.View(response=response)).intensity[0], found) > 0.01
        return found

    assert distance(light(1), 4 * light(0.5)) < 1e-4


def test_each_view_may_have_its_own_scale(tmp_path, box, response):
    solver = pretilt.open(box, as_is=True).solver()
    solver.write(tmp_path / "a.png", grey_scale=[1, 2], views=[
        {"mu": 1, "response": response},
        {"mu": 1, "wavelength": 3e6, "grey_scale": [6000, 9000]}])
    comment = str(Image.open(tmp_path / "a.png").text)
    assert "black 1, white 2" in comment and "3 mm: black 6000, white 9000" in comment


@needs_mpi
def test_ranks_and_blocks_give_the_same_light(tmp_path, box, response):
    flags = ("image", box, "--as-is", "--response", response, "--mu", 0.3, "--phi", 40)
    run(*flags, "-o", tmp_path / "one.h5")
    run(*flags, "--blocks", 8, 3, 4, "-o", tmp_path / "three.h5", ranks=3)
    assert distance(*(read(tmp_path / name, "intensity") for name in ("one.h5", "three.h5"))) < 1e-5


def test_wrong_requests_are_refused(tmp_path, box, response):
    flags = ("image", box, "--as-is", "--mu", 1, "-o", tmp_path / "a.h5")
    assert "missing.txt" in refusal(*flags, "--response", tmp_path / "missing.txt")
    assert "91.1" in refusal(*flags, "--response", response, "--wavelength", 171)
    assert "each file" in refusal(*flags, "--response", response, "--wavelength", 17, 19)
    assert "millimetre" in refusal(*flags, "--wavelength", 2e4)
    assert not (tmp_path / "a.h5").exists()


def test_an_image_in_a_crowded_band_says_so(tmp_path, muram):
    said = {nm: call("image", muram, "--wavelength", nm, "--mu", 1, "-o", tmp_path / f"{nm}.fits")
            for nm in (430.5, 555)}
    assert "G band" in said[430.5].stderr and "G band" not in said[555].stderr
    assert "crowded" in fits.getheader(tmp_path / "430.5.fits")["NOTE"]
    solver = pretilt.open(muram).solver()
    solver.images(pretilt.View(wavelength=555))
    with pytest.warns(pretilt.PretiltWarning, match="crowded-band"):
        solver.images(pretilt.View(wavelength=388.3))


@needs_data
def test_a_real_box_has_one_continuum_and_a_chromosphere_in_millimetre_waves():
    solver = pretilt.open(DATA / "corona_96km").solver()
    for mu in (1, 0.5):
        image = solver.images(pretilt.View(mu, wavelength=617.33)).intensity[0]
        continuum = solver.spectrum("fe-617.33", [617.33], mu=mu).continuum
        assert abs(image / continuum - 1).max() < 1e-4
    short, long = (solver.images(pretilt.View(wavelength=nm)) for nm in (3e5, 3e6))
    assert (long.surface_height > short.surface_height).all()
    assert 3500 < pretilt.brightness_temperature(short.intensity, 3e5).mean() < 7000
