"""First models, against Hopf's solution, MARCS and the solver's own heating."""

import numpy as np
import pretilt
import pytest
from helpers import DATA, needs_data, read, refusal, report, run

SIGMA = 5.670374e-5
pytestmark = pytest.mark.filterwarnings("ignore::pretilt.PretiltWarning")
IDEAL = {"ideal_gas": {"gamma": 5 / 3, "molecular_weight": 1}}


def at_depth(model, values, tau):
    return np.interp(-np.log(tau), -np.log(model.optical_depth), values)


def test_a_grey_atmosphere_is_that_of_hopf():
    with pytest.warns(pretilt.PretiltWarning, match="convection carries only 0 %"):
        model = pretilt.make_model(6000, 4, opacity_law={"opacity": 0.4}, quadrature="gauss-8x4",
                                   **IDEAL)
    tau = np.array([1e-5, 0.1, 1, 10])
    hopf = np.array([3**-0.5, 0.6279, 0.6985, 0.7104])
    np.testing.assert_allclose(at_depth(model, np.log(model.temperature), tau),
                               np.log(6000 * (0.75 * (tau + hopf))**0.25), atol=3e-3)
    np.testing.assert_allclose(model.pressure, 1e4 * model.optical_depth / 0.4, rtol=1e-6)
    assert at_depth(model, model.z, 1) == pytest.approx(0, abs=1)
    assert np.log(model.optical_depth[0]) == pytest.approx(6, abs=0.15)


@pytest.mark.parametrize("teff, log_g, flags", [
    (6200, 4, ("--metallicity", -2)),
    *(pytest.param(teff, log_g, ("--opacity", DATA / "tables/kappa_4_band.dat"), marks=needs_data)
      for teff, log_g in ((4500, 4.6), (6600, 4.2)))])
def test_a_model_is_in_balance(teff, log_g, flags, tmp_path):
    path = tmp_path / "model.txt"
    made = report("model", "--teff", teff, "--log-g", log_g, *flags, "-o", path)
    z, kelvin, pressure, density, _, entropy, tau, convective, _ = np.loadtxt(path).T
    weight = 10**log_g * np.sqrt(density[1:] * density[:-1]) * np.diff(z)
    np.testing.assert_allclose(-np.diff(pressure), weight, rtol=5e-3)
    assert entropy[0] == pytest.approx(made["base_entropy"]) and convective[0] > 0.99
    assert entropy[5] == pytest.approx(entropy[0], 1e-2)
    assert made["box_bottom"] == pytest.approx(z[0]) and 0 < made["box_top"] < z[-1]
    # The file tells the reader its composition, but an opacity table is given again.
    run("heat", path, *(flags if "--opacity" in flags else ()), "--also", "flux_vector",
        "-o", tmp_path / "heating.h5")
    flux = read(tmp_path / "heating.h5", "flux_vector")[2].ravel() / (SIGMA * teff**4)
    assert flux[tau < 0.01] == pytest.approx(1, abs=0.01)
    assert flux + convective == pytest.approx(1, abs=0.06)
    assert kelvin[tau < 0.01].max() < kelvin[tau > 0.02].min()


@needs_data
def test_the_sun_is_close_to_marcs():
    model = pretilt.make_model(5777, 4.44, opacity_table=DATA / "tables/kappa_4_band.dat")
    marcs = pretilt.open(DATA / "solar/marcs_sun.mod")
    pressure, kelvin = (marcs[name].ravel() for name in ("pressure", "temperature"))
    chosen = (pressure > 3e3) & (pressure < 1e5)
    found = np.interp(-np.log(pressure[chosen]), -np.log(model.pressure), model.temperature)
    np.testing.assert_allclose(found, kelvin[chosen], rtol=0.03)


def test_it_says_where_the_method_fails():
    with pytest.warns(pretilt.PretiltWarning) as caught:
        pretilt.make_model(9000, 1, opacity_law={"opacity": 0.4}, **IDEAL)
    said = " ".join(str(warning.message) for warning in caught)
    assert "radiation pressure" in said and "plane-parallel" in said


def test_bad_requests_write_nothing(tmp_path):
    for flags, words in ((("--teff", 5772, "--log-g", 27400), "log g"),
                         (("--teff", "nan", "--log-g", 4), "temperature"),
                         (("--teff", 3000, "--log-g", 5, "--depth", 20), "less depth")):
        assert words in refusal("model", *flags, "-o", tmp_path / "model.txt")
    assert list(tmp_path.iterdir()) == []
