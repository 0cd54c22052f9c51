"""The built-in gas, against closed forms, the laws of thermodynamics and MURaM's table."""

import numpy as np
import pretilt
import pytest
from helpers import DATA, SHAPE, SPACING, distance, gas, needs_data, refusal, report, run

K, H, ELECTRON, U, EV = 1.380649e-16, 6.62607015e-27, 9.1093837e-28, 1.66053907e-24, 1.602177e-12


@pytest.fixture(scope="module")
def solar():
    return pretilt.Gas()


def test_hydrogen_follows_saha_and_sackur_and_tetrode():
    hydrogen = pretilt.Gas(metallicity=-10, abundances={"He": 0})
    density, kelvin = np.meshgrid(np.logspace(-18, -9, 19), np.geomspace(5000, 1e8, 80))
    nuclei = density / (1.008 * U)
    states = (2 * np.pi * ELECTRON * K * kelvin / H**2)**1.5
    saha = states * np.exp(-13.598 * EV / (K * kelvin)) / nuclei
    ions = 2 / (1 + np.sqrt(1 + 4 / saha))
    found = hydrogen.state(density=density, temperature=kelvin)
    np.testing.assert_allclose(found.pressure, nuclei * (1 + ions) * K * kelvin, rtol=5e-3)
    np.testing.assert_allclose(
        found.energy, nuclei * (1.5 * (1 + ions) * K * kelvin + (2.239 + 13.598 * ions) * EV),
        rtol=2e-2)
    protons = states * (1.008 * U / ELECTRON)**1.5
    entropy = K / (1.008 * U) * (5 + np.log(protons / nuclei) + np.log(2 * states / nuclei))
    np.testing.assert_allclose(found.entropy[-20:], entropy[-20:], rtol=1e-4)


def test_cold_gas_is_diatomic_and_hot_gas_monatomic(solar):
    cold, hot = (solar.state(density=1e-10, temperature=kelvin) for kelvin in (300, 1e7))
    helium = 10**-1.07
    capacity = (2.5 / 2 + 1.5 * helium) / (1 / 2 + helium)  # for each particle
    assert cold.heat_capacity * 300 / cold.pressure == pytest.approx(capacity, 2e-3)
    assert cold.sound_speed**2 * 1e-10 / cold.pressure == pytest.approx(1 + 1 / capacity, 2e-3)
    assert hot.heat_capacity * 1e7 / hot.pressure == pytest.approx(1.5, 1e-3)
    assert hot.sound_speed**2 * 1e-10 / hot.pressure == pytest.approx(5 / 3, 1e-3)


@pytest.mark.parametrize("entropy", [9e8, 1.3e9, 1.8e9, 3e9])
def test_the_entropy_obeys_the_first_law(solar, entropy):
    """From molecules to ions: along an adiabat de = -P dV, and c^2 = dP / drho."""
    top = solar.state(temperature=1200, density=np.logspace(-21, -3, 500))
    start = top.density[np.argmin(abs(top.entropy - entropy))]
    path = solar.state(density=np.geomspace(start, 1e-3, 600), entropy=entropy)
    for values, slope, steps in ((path.energy / path.density, path.pressure, -1 / path.density),
                                 (path.pressure, path.sound_speed**2, path.density)):
        summed = np.cumsum((slope[1:] + slope[:-1]) / 2 * np.diff(steps))
        np.testing.assert_allclose(values[0] + summed, values[1:], rtol=1e-2)


def test_every_pair_leads_back_to_the_same_state(solar):
    density, kelvin = np.meshgrid(np.logspace(-22, -2, 23), np.geomspace(200, 1e9, 61))
    known = solar.state(density=density, temperature=kelvin)._asdict()
    for pair in ("density energy", "density pressure", "density entropy", "pressure temperature",
                 "pressure entropy"):
        found = solar.state(**{name: known[name] for name in pair.split()})
        np.testing.assert_allclose(found, list(known.values()), rtol=1e-6, err_msg=pair)


@pytest.mark.parametrize("given", [
    {"density": 0.1, "temperature": 1e4}, {"density": 1e-7, "temperature": 20},
    {"density": -1, "energy": 1}, {"density": 1e-7, "energy": np.nan},
    {"pressure": 1e14, "temperature": 1e4}, {"pressure": 1e5, "entropy": 1e11},
    {"pressure": np.inf, "temperature": 1e4}, {"density": 1e-7, "temperature": -1}])
def test_a_state_outside_is_refused(solar, given):
    with pytest.raises(pretilt.PretiltError, match="no gas has.*1e-22 to 0.01"):
        solar.state(**given)


@needs_data
def test_against_the_table_of_muram(solar):
    """Its axis counts the energy from cold molecules too, and its runs subtract an offset."""
    raw = np.fromfile(DATA / "tables/eos_small.dat", "<f4").astype(float)
    energies, densities = raw[:2].astype(int)
    pressure, kelvin = np.exp(raw[14:14 + 2 * energies * densities].reshape(2, densities, energies))
    own = pretilt.Gas(pretilt.GasTable(raw[6:8] / np.log(10), raw[4:6] / np.log(10), kelvin,
                                       pressure, energy_offset=raw[12]))
    density, energy, kelvin, pressure = (
        np.fromfile(DATA / f"corona_96km/{name}.000010", "<f4").reshape(-1, 192)[::9, :72]
        for name in ("result_prim_0", "result_prim_4", "eosT", "eosP"))
    for found, error in ((own.state(density=density, energy=energy), 1e-4),
                         (solar.state(density=density, energy=energy + raw[12] * density), 0.02)):
        np.testing.assert_allclose([found.temperature, found.pressure], [kelvin, pressure], error)


@pytest.mark.filterwarnings("ignore::pretilt.PretiltWarning")
def test_a_solver_takes_the_gas_of_its_composition():
    options = {"abundances": {"He": 11.3}, "opacity_law": {"opacity": 0.4}}
    kelvin, _, density = gas()
    state = pretilt.Gas(**options).state(density=density, temperature=kelvin)
    given, real = (pretilt.Solver(SHAPE, SPACING, **options) for _ in range(2))
    given.set_gas(kelvin, state.pressure, density)
    real.set_real_gas(density, state.energy)
    assert distance(real.heating(), given.heating()) < 1e-4
    assert distance(real.heating(time_step=20), given.heating(time_step=20)) < 0.02
    real.set_options(abundances=None)
    assert distance(real.heating(), given.heating()) > 0.1


def test_the_table_for_athena_is_read_as_that_code_does(solar, tmp_path):
    state = report("gas", "--density", 3e-7, "--temperature", 6000, "-o", tmp_path / "gas.tab")
    assert state == pytest.approx(solar.state(density=3e-7, temperature=6000)._asdict())
    rows = [np.array(line.split(), float) for line in open(tmp_path / "gas.tab") if line[0] != "#"]
    fields, ratios = np.reshape(rows[4:], rows[0].astype(int)), rows[3]

    def ratio(field, value, density):
        places = [(np.log10(x) - ends[0]) / (ends[1] - ends[0]) * (count - 1) for x, ends, count in
                  zip((value * ratios[field] / density, density), rows[1:3], fields.shape[1:])]
        (i, j), (a, b) = np.int_(places), np.mod(places, 1)
        return 10**sum(fields[field, i + m, j + n] * abs(1 - m - a) * abs(1 - n - b)
                       for m in (0, 1) for n in (0, 1))

    gases = solar.state(density=np.logspace(-10, -3.1, 40)[:, None],
                        temperature=np.geomspace(2000, 1e6, 200))
    rho, e, p = gases.density, gases.energy, gases.pressure
    np.testing.assert_allclose(ratio(0, e, rho) * e, p, rtol=1e-6)
    np.testing.assert_allclose(ratio(1, p, rho) * p, e, rtol=3e-3)
    np.testing.assert_allclose(ratio(2, p, rho) * p / rho, gases.sound_speed**2, rtol=1e-2)


def test_the_command_needs_a_pair_or_an_output():
    assert "-o OUT.tab" in refusal("gas")
    assert "give the density with" in refusal("gas", "--energy", 1, "--temperature", 6000)
    assert "--entropy" in run("gas", "--help")
