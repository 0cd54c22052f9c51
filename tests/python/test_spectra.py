"""pretilt spectrum, its files, and the same from Python."""

import json
import subprocess

import astropy.units as u
import h5py
import numpy as np
import pretilt
import pytest
import sunpy.map
import xarray
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS
from helpers import (DATA, SHAPE, SPACING, call, distance, gas, named_gas, needs_data, needs_mpi,
                     read, refusal, run, write_hdf5, write_muram)
from PIL import Image

LINE = ("--line", "fe-617.33", "--half-width", 40, "--samples", 41)
ARCSEC = 725.27e5  # cm


def vectors():
    """The velocity in cm/s and the field in gauss, each as x, y, z. No component varies in z."""
    _, y, x = 2 * np.pi * np.indices(SHAPE) / np.reshape(SHAPE, (3, 1, 1, 1))
    return (1e5 * np.array([np.sin(y), 0.5 + 0 * x, np.cos(x + y)], "f4"),
            300 * np.array([1 + 0 * x, np.cos(x), np.sin(x - y)], "f4"))


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    flow = {f"{name}_{axis}": component for name, vector in zip(("velocity", "magnetic"), vectors())
            for axis, component in zip("xyz", vector)}
    return write_hdf5(tmp_path_factory.mktemp("spectra") / "box.h5", {**named_gas(), **flow})


@pytest.fixture
def upright(tmp_path):
    """Centres of gravity give the true field only if it lies along the line of sight."""
    return write_hdf5(tmp_path / "upright.h5", {**named_gas(), "velocity_z": vectors()[0][2],
                                                "magnetic_z": vectors()[1][2]})


@pytest.fixture(scope="module")
def direct():
    solver = pretilt.Solver(SHAPE, SPACING, threads=1)
    solver.set_gas(*gas())
    solver.set_velocity(*vectors()[0])
    solver.set_magnetic_field(*vectors()[1])
    return solver


def spectrum(folder, source, *flags, **keywords):
    run("spectrum", source, *flags, "-o", folder / "out.h5", **keywords)
    with h5py.File(folder / "out.h5") as file:
        return {name: item[()] for name, item in file.items() if isinstance(item, h5py.Dataset)}


def from_options(folder, source, item, ranks=None, flags=(), **options):
    (folder / "options.json").write_text(json.dumps({"output": {"spectra": [item]}, **options}))
    return spectrum(folder, source, "--options", folder / "options.json", *flags, ranks=ranks)


def test_the_cube_in_h5py_and_xarray(tmp_path, box, direct):
    found = spectrum(tmp_path, box, *LINE, "--mu", 1, 0.6, "--phi", 40, "--microturbulence", 1)
    assert found["stokes"].shape == (2, 4, 41, *SHAPE[1:])
    assert found["wavelength"] == pytest.approx(617.3334 + np.linspace(-0.04, 0.04, 41), abs=3e-4)
    expected = direct.spectrum("fe-617.33", half_width=40, samples=41, mu=0.6, phi=40,
                               microturbulence=1e5)
    for parameter in range(4):
        assert distance(found["stokes"][1, parameter], expected.stokes[parameter]) < 1e-5
    assert distance(found["continuum"][1], expected.continuum) < 1e-6
    assert distance(found["line_core"][1], expected.stokes[0].min(0)) < 1e-6
    assert distance(found["mean_stokes"], found["stokes"].astype(float).mean((3, 4))) < 1e-6
    for engine in ("h5netcdf", "netcdf4"):
        with xarray.open_dataset(tmp_path / "out.h5", engine=engine) as data:
            assert data.stokes.dims == ("view", "parameter", "wavelength", "y", "x")
            assert (data.format, data.format_version) == ("pretilt spectra", 1)
            assert list(data.magnetogram.mu) == [1, 0.6] and data.magnetogram.units == "G"


def test_a_muram_folder_gives_its_velocity_and_field(tmp_path, muram, direct):
    velocity, field = vectors()
    numbers = (2, 3, 1, 6, 7, 5)  # MURaM's first axis is the vertical
    write_muram(muram, fields=[*velocity, *(field / np.sqrt(4 * np.pi))],
                names=[f"result_prim_{number}" for number in numbers])
    found = spectrum(tmp_path, muram, *LINE, "--mu", 0.7, "--phi", 30)
    opened, expected = (solver.spectrum("fe-617.33", found["wavelength"] * u.nm, mu=0.7, phi=30)
                        for solver in (pretilt.open(muram).solver(), direct))
    assert distance(found["stokes"][0, 1:], expected.stokes[1:]) < 1e-4
    assert distance(opened.stokes[1:], expected.stokes[1:]) < 1e-4


def test_the_maps_give_a_vertical_flow_and_field_back(tmp_path, upright):
    found = spectrum(tmp_path, upright, *LINE, "--mu", 1, "--products", "small")
    assert "stokes" not in found
    assert distance(found["dopplergram"][0], -vectors()[0][2, 0]) < 0.02
    assert distance(found["magnetogram"][0], vectors()[1][2, 0]) < 0.03


def test_the_maps_of_a_blend_are_those_of_its_first_line(tmp_path, upright):
    found = spectrum(tmp_path, upright, "--line", "fe-630.25,fe-630.15", "--centre", 630.2,
                     "--half-width", 100, "--samples", 101, "--mu", 1)
    profile = found["mean_stokes"][0, 0] / found["mean_continuum"][0]
    assert max(profile[25], profile[75]) < 0.7 and profile[50] > 0.95
    assert distance(found["dopplergram"][0], -vectors()[0][2, 0]) < 0.1
    assert distance(found["magnetogram"][0], vectors()[1][2, 0]) < 0.05


@pytest.mark.parametrize("power", [3e4, 2e6])
def test_the_resolution_is_a_gaussian_over_the_true_profile(tmp_path, box, direct, power):
    found = spectrum(tmp_path, box, *LINE[:4], "--samples", 7, "--mu", 1,
                     "--resolving-power", power)
    sigma = 617.3334 / power / 2.35482
    offsets = np.linspace(-5, 5, 101)
    weights = np.exp(-offsets**2 / 2) / np.exp(-offsets**2 / 2).sum()
    for sample in (0, 3, 4):
        fine = direct.spectrum("fe-617.33", found["wavelength"][sample] + sigma * offsets)
        error = found["stokes"][0, :, sample] - np.tensordot(weights, fine.stokes, (0, 1))
        assert abs(error).max() < 2e-4 * fine.continuum.mean()


def test_a_telescope_acts_on_the_light_and_not_on_the_maps(tmp_path, box):
    optics = ("--mu", 1, "--aperture", 0.4, "--pixel", 120e5 / ARCSEC)
    found = spectrum(tmp_path, box, *LINE, *optics)
    run("image", box, "--wavelength", 617.33, *optics, "-o", tmp_path / "image.h5")
    assert distance(found["continuum"], read(tmp_path / "image.h5", "intensity")) < 5e-3
    depth = found["continuum"][0].astype(float) - found["stokes"][0, 0]
    shift = found["wavelength"][:, None, None] / found["wavelength"][20] - 1
    velocity = 2.998e10 * np.trapz(shift * depth, axis=0) / np.trapz(depth, axis=0)
    assert distance(found["dopplergram"][0], velocity) < 1e-3
    assert velocity.std() < 0.8 * vectors()[0][2].std()
    run("spectrum", box, *LINE[:4], "--samples", 3, "--mu", 1, 0.5, "--sky",
        "-o", tmp_path / "a.h5")
    assert read(tmp_path / "a.h5", "view_1/stokes").shape == (1, 4, 3, 14, 8)


def test_the_flux_sums_the_disc(tmp_path, box, direct):
    found = spectrum(tmp_path, box, *LINE[:4], "--samples", 5, "--disc", 4, 4)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    expected = sum(
        np.pi / 3 * weight * mu * direct.spectrum("fe-617.33", found["wavelength"], mu=mu, phi=phi)
        .stokes[0].astype(float).mean((1, 2))
        for mu, weight in zip((1 + nodes) / 2, weights) for phi in (10, 130, 250))
    assert found["flux"] == pytest.approx(expected, rel=0.01)
    assert found["flux"][0] == pytest.approx(found["flux_continuum"], rel=0.01)


@pytest.mark.filterwarnings("error::astropy.wcs.FITSFixedWarning")
def test_fits_in_astropy_and_sunpy(tmp_path, box):
    flags = (*LINE, "--mu", 1, 0.6, "--disc", 1, 1)
    expected = spectrum(tmp_path, box, *flags)
    for products in ("cube", "small", "mean"):
        run("spectrum", box, *flags, "--products", products, "-o", tmp_path / f"{products}.fits")
        subprocess.run(["fitsverify", "-q", tmp_path / f"{products}.fits"], check=True)
        assert fits.getval(tmp_path / f"{products}.fits", "FORMATV") == 1
    with fits.open(tmp_path / "cube.fits", checksum=True) as file:
        assert np.array_equal([hdu.data for hdu in file[:2]], expected["stokes"])
        wcs = WCS(file[0].header)
    assert wcs.world_axis_physical_types[2:] == ["em.wl", "phys.polarization.stokes"]
    _, _, wavelength, stokes = wcs.pixel_to_world_values(0, 0, np.arange(41), 3)
    assert 1e9 * wavelength == pytest.approx(expected["wavelength"], abs=1e-9)
    assert wcs.wcs.ctype[2] == "AWAV" and stokes[0] == 4
    maps = sunpy.map.Map(tmp_path / "small.fits")
    assert [one.unit for one in maps[4::2]] == [u.cm / u.s, u.G]
    assert np.array_equal(maps[7].data, expected["magnetogram"][1])
    assert np.array_equal(Table.read(tmp_path / "mean.fits", "MEAN1")["V"],
                          expected["mean_stokes"][1, 3])
    flux = Table.read(tmp_path / "mean.fits", "FLUX")["FLUX"]
    assert np.array_equal(flux, expected["flux"]) and flux.unit == u.erg / u.s / u.cm**3


def test_the_picture_shows_the_signs_and_keeps_its_scales(tmp_path, box):
    run("spectrum", box, *LINE, "--mu", 1, "--products", "dopplergram", "--doppler-scale", 1, "-o",
        tmp_path / "a.png")
    picture = Image.open(tmp_path / "a.png")
    assert "format version 1" in picture.text["Comment"]
    assert "from -100000 to 100000" in picture.text["Comment"]
    red, _, blue = np.moveaxis(np.array(picture).astype(int), 2, 0)
    rows, columns = np.nonzero(abs(red - blue) > 60)
    top_row = (red - blue)[rows.min() + 2, columns.min():columns.max()]
    velocity = np.repeat(-vectors()[0][2, 0, -1], len(top_row))[::SHAPE[2]]
    assert np.corrcoef(top_row, velocity)[0, 1] > 0.8
    headline = red[:55]
    assert len(np.unique(headline)) > 50  # letters with smooth edges


@pytest.mark.parametrize("ranks", [None, pytest.param(4, marks=needs_mpi)])
def test_any_buffer_and_split_give_the_same(tmp_path, box, ranks):
    item = {"lines": "fe-617.33", "half_width": 20, "samples": 5, "resolving_power": 2e5, "mu": 0.7,
            "products": "all", "disc": {"inclinations": 1, "azimuths": 1}}
    whole = from_options(tmp_path, box, item)
    pieces = from_options(tmp_path, box, {**item, "buffer_megabytes": 0.035}, ranks,
                          ("--ranks", 2, 2, 1) if ranks else ())
    for name in ("stokes", "continuum", "line_core", "dopplergram", "magnetogram", "flux"):
        assert distance(pieces[name], whole[name]) < 1e-4, name


def test_a_box_without_velocity_and_field(tmp_path, muram, box):
    result = call("spectrum", muram, *LINE, "--mu", 1, "-o", tmp_path / "a.h5")
    assert "--microturbulence" in result.stderr
    stokes = read(tmp_path / "a.h5", "stokes")
    assert stokes[:, 0].all() and not stokes[:, 1:].any()
    assert not spectrum(tmp_path, box, *LINE, "--mu", 1, "--no-field")["stokes"][:, 1:].any()
    assert "field" in refusal("spectrum", muram, *LINE, "--mu", 1, "--products", "magnetogram",
                              "-o", tmp_path / "b.h5")


def test_refusals_name_the_cause_and_leave_nothing(tmp_path, box):
    def refused(*flags):
        return refusal("spectrum", box, *flags, "-o", tmp_path / "a.h5")

    assert "fe-630.25" in refused("--line", "fe-630.26", *LINE[2:], "--mu", 1)
    assert "--mu" in refused(*LINE)
    assert "--line" in refused()
    assert "65536" in refused(*LINE[:4], "--samples", 0, "--mu", 1)
    assert "limit" in refused(*LINE[:2], "--half-width", 20000, *LINE[4:], "--mu", 1)
    assert "GB" in refused(*LINE[:4], "--samples", 65536, "--mu", 1, "--aperture", 1,
                           "--pixel", 0.001)
    assert not list(tmp_path.iterdir())


def test_python_takes_units_and_refuses_clearly(direct):
    velocity, field = vectors()
    solver = pretilt.Solver(SHAPE, SPACING, threads=1)
    solver.set_gas(*gas())
    solver.set_velocity(*(velocity / 1e5 * u.km / u.s))
    solver.set_magnetic_field(*(xarray.DataArray(component / 1e4, dims=tuple("zyx"),
                                                 attrs={"units": "T"}) for component in field))
    found = solver.spectrum(["fe-617.33"], half_width=0.1 * u.AA, samples=3, mu=0.8,
                            microturbulence=1 * u.km / u.s)
    expected = direct.spectrum("fe-617.33", half_width=10, samples=3, mu=0.8, microturbulence=1e5)
    assert distance(found.stokes[1:], expected.stokes[1:]) < 1e-4
    with pytest.raises(pretilt.PretiltError, match="fe-617.33"):
        solver.spectrum("fe-617.3", half_width=10, samples=3)
    with pytest.raises(TypeError, match="either"):
        solver.spectrum("fe-617.33", half_width=10)


@needs_data
def test_convective_blueshift_and_the_magnetogram_of_a_real_box(tmp_path):
    found = spectrum(tmp_path, DATA / "corona_96km", *LINE, "--mu", 1, "--products", "small")
    depth = found["mean_continuum"][0] - found["mean_stokes"][0, 0]
    shift = 2.998e5 * (np.average(found["wavelength"], weights=depth) / found["wavelength"][20] - 1)
    assert -0.8 < shift < -0.1  # km/s; the Sun's is about -0.3

    snapshot = pretilt.Snapshot(DATA / "corona_96km")
    solver, tau = snapshot.solver(), np.empty(snapshot.shape)
    solver.bind(pretilt.Field.OPTICAL_DEPTH, tau)
    solver.heating()
    where_it_forms = (tau > 0.01) & (tau < 1)
    for name, sign, product in (("magnetic_z", 1, "magnetogram"),
                                ("velocity_z", -1, "dopplergram")):
        true = sign * snapshot[name].mean(0, where=where_it_forms).ravel()
        assert np.corrcoef(true, found[product].ravel())[0, 1] > 0.9
        # The line weighs the deepest layers, where both vary most, less than this mean does.
        assert 0.7 < np.polyfit(true, found[product].ravel(), 1)[0] < 1
