"""Quantities, labelled arrays and warnings in the Python package."""

import subprocess
import sys
import warnings

import astropy.units as u
import numpy as np
import pretilt
import pytest
import xarray
from helpers import SHAPE, SPACING, distance, gas
from pretilt import Solver, View


def test_quantities_are_converted_and_still_borrowed(solver, expected):
    temperature, pressure, density = gas()
    converted = Solver(SHAPE, [50 * u.km, 7e6, 0.06 * u.Mm], z=(25 + 50 * np.arange(20)) * u.km)
    in_si = 0 * pressure * u.Pa
    converted.set_gas(temperature / 1e3 * u.kK, in_si, u.Dex(density.astype(float) * u.g / u.cm**3))
    in_si += pressure / 10 * u.Pa
    out = converted.heating(out=np.empty(SHAPE) * u.W / u.m**3)
    assert distance(10 * out.value, expected) < 1e-5
    found = converted.images(View(0.5, 0.5 * np.pi * u.rad, wavelength=0.5 * u.um, height=5 * u.km))
    plain = solver.images(View(0.5, 90, wavelength=500, height=5e5))
    assert distance(found.intensity, plain.intensity) < 1e-5
    with pytest.raises(u.UnitConversionError):
        converted.set_gas(temperature * u.K, density * u.g / u.cm**3)


def labelled(cube, **attributes):
    """With x slowest, z falling, and a time axis."""
    array = xarray.DataArray(cube[None], dims=("time", "z", "y", "x"), coords={"z": np.arange(20)},
                             attrs=attributes)
    return array[:, ::-1].transpose("x", "time", "z", "y")


@pytest.mark.parametrize("unit", ["kg m-3", "kg/m^3", "kg m**-3", "kg / (m2 m)"])
def test_xarray_goes_by_its_dimensions_and_units(expected, unit):
    temperature, pressure, density = gas()
    solver = Solver(SHAPE, SPACING)
    solver.set_gas(labelled(temperature), labelled(pressure / 10, units="Pa"),
                   labelled(density * 1e3, units=unit))
    result = np.zeros(SHAPE)
    solver.heating(out=labelled(result))
    assert distance(result, expected) < 1e-5


def test_xarray_that_cannot_be_understood_is_refused():
    solver = Solver(SHAPE, SPACING)
    for unit in ("bar", "1e5 Pa", "log10(Pa)"):
        with pytest.raises(ValueError, match="has the unit"):
            solver.set_gas(gas()[0], labelled(gas()[1], units=unit))
    with pytest.raises(ValueError, match='dimension "dim_0"'):
        solver.set_gas(xarray.DataArray(gas()[0]))


def test_xarray_bands_and_slices():
    extinction, source = np.random.default_rng(1).uniform(1, 2, (2, 3, 9, 1, 4))
    plain, by_name = Solver((9, 1, 4), (1, 1, 1)), Solver((9, 1, 4), (1, 1, 1))
    plain.set_medium(extinction, source)
    by_name.set_medium(*(xarray.DataArray(a[:, :, 0].T, dims=("x", "z", "band"))
                         for a in (extinction, source)))
    assert np.array_equal(by_name.heating(), plain.heating())


def test_neither_package_is_imported():
    subprocess.run([sys.executable, "-B", "-c", "import sys, pretilt; "
                    "assert not {'astropy', 'xarray'} & set(sys.modules)"], check=True)


def test_findings_are_warnings_once_for_each_state():
    solver = Solver(SHAPE, SPACING)
    upside_down = [cube[::-1] for cube in gas()]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for fields, count in ((gas(), 0), (upside_down, 1), (upside_down, 1), (gas(), 1),
                              (upside_down, 2)):
            solver.set_gas(*fields)
            solver.heating()
            assert len(caught) == count
    assert caught[0].category is pretilt.PretiltWarning and caught[0].filename == __file__
    assert [finding.kind for finding in solver.findings()] == ["upside-down"]


def test_open_sides():
    solver = Solver(SHAPE, SPACING, open_sides="y")
    solver.set_gas(*gas())
    along_x, along_y = solver.images(View(0.9), View(0.9, 90)).intensity
    assert np.isfinite(along_x).all() and np.isnan(along_y[0]).all()
