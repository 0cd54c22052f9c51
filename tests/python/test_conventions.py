"""Other people's names, units and signs are read as they are meant, or else are spoken of."""

import gzip

import h5py
import numpy as np
import pretilt
import pytest
from astropy.io import fits
from helpers import (SHAPE, SPACING, assert_holds, call, gas, named_gas, read, report, run,
                     write_hdf5, write_muram, write_table)

pytestmark = pytest.mark.filterwarnings("ignore::pretilt.PretiltWarning")

KM = 50.0 * np.arange(20) - 450
T, P, RHO = (cube[:, 0, 0].astype(float) for cube in gas())
ONE = np.ones(20)
LINE = ("--line", "fe-630.25", "--half-width", 30, "--samples", 7, "--mu", 1)


def model(folder, top, *columns, **options):
    np.savetxt(folder / "model.txt", np.transpose(columns), header=top, comments="")
    return pretilt.open(folder / "model.txt", **options)


def first(snapshot, *names):
    return [snapshot[name].flat[0] for name in names]


FIELD = ("magnetic_x", "magnetic_y", "magnetic_z")


@pytest.mark.parametrize("z, sign", [("z[km]", 1), ("depth[km]", -1)])
def test_vectors_as_an_observer_sees_them(tmp_path, z, sign):
    found = model(tmp_path, z + " T P B[kG] gamma[deg] phi[rad] v_los[km/s] v_micro[m/s]",
                  sign * KM, T, P, 2 * ONE, 60 * ONE, np.pi / 2 * ONE, 3 * ONE, 900 * ONE)
    assert first(found, *FIELD) == pytest.approx([0, 1732.05, 1000], abs=0.01)
    assert first(found, "velocity_z", "microturbulence") == pytest.approx([-3e5, 9e4])
    flipped = pretilt.open(tmp_path / "model.txt", flip=["velocity_z"])
    assert first(flipped, "velocity_z", "magnetic_z") == pytest.approx([3e5, 1000])


def test_usual_names_in_hdf5(tmp_path):
    temperature, pressure, density = gas()
    path = write_hdf5(tmp_path / "a.h5", {
        "tg": temperature, "lgrho": np.log10(density), "Pgas": pressure, "uz": temperature,
        "B": pressure, "inclination": 0 * pressure + 180, "qvisc": pressure, "more/ux": pressure})
    found = pretilt.open(path)
    assert_holds(found, named_gas() | dict(velocity_z=temperature, magnetic_z=-pressure))
    assert report("info", path)["unused"] == ["more/ux", "qvisc"]


def test_what_a_spectrum_might_have_wanted_is_named(tmp_path):
    found = model(tmp_path, "z[km] T P n_e B flow", KM, T, P, ONE, ONE, ONE)
    assert "B, flow" in run("info", tmp_path / "model.txt")
    said = call("spectrum", tmp_path / "model.txt", *LINE, "-o", tmp_path / "a.h5").stderr
    assert 'were not used: "B", "flow"' in said
    with pytest.warns(pretilt.PretiltWarning, match="flow"):
        found.solver().spectrum("fe-630.25", half_width=30, samples=3)


@pytest.mark.parametrize("top", [
    "# z [km]  T [K]  P [N m-2]  Bz [kG]\nz T P Bz",
    "# Heights z in km, P in N m-2; Bz (kG).\nz T P Bz",
    "# km K N m-2 kG\nz T P Bz",
    "z T P Bz\nkm K N / m^2 kG",
    "z in km,T,P [kg m^-1 s^-2],Bz_kG",
])
def test_units_hold_wherever_they_are_stated(tmp_path, top):
    found = model(tmp_path, top, KM, T, P / 10, ONE)
    assert found.z == pytest.approx(1e5 * KM)
    assert first(found, "pressure", "magnetic_z") == pytest.approx([P[0], 1000])


@pytest.mark.parametrize("key, mark", [("_FillValue", 32767), ("missing_value", [-1, 32767]),
                                       ("valid_max", 30000), ("valid_range", [0, 30000])])
def test_a_masked_cell_is_no_value(tmp_path, key, mark):
    fields = named_gas()
    fields["temperature"] = fields["temperature"].astype("i2")
    fields["temperature"][9, 1, 2] = 32767
    with h5py.File(write_hdf5(tmp_path / "a.h5", fields), "a") as file:
        file["temperature"].attrs[key] = np.int16(mark)
    with pytest.raises(pretilt.PretiltError, match=r"temperature\[9\]\[1\]\[2\].*missing"):
        pretilt.open(tmp_path / "a.h5")


def test_which_way_is_positive_and_the_unit_of_time(tmp_path):
    fields = named_gas() | {"velocity_z": gas()[0], "magnetic_z": gas()[0]}
    stored = {name: cube[None, ::-1, ::-1] for name, cube in fields.items()}
    path = write_hdf5(tmp_path / "a.h5", stored | dict(z=-1e5 * KM[::-1], time=[2.0]),
                      (None, *SPACING[1:]), {"time": "hours since 2020-01-01"})
    with h5py.File(path, "a") as file:
        file["z"].attrs["positive"], file["velocity_z"].attrs["positive"] = "down", "up"
    found = pretilt.open(path, as_is=True)
    assert_holds(found, fields | {"magnetic_z": -gas()[0]})
    assert found.time == 7200


def test_a_run_whose_z_points_down_keeps_its_handedness(tmp_path):
    """So the vertical current, which is a right-handed curl, keeps its sense."""
    _, y, x = np.indices(SHAPE)
    path = write_hdf5(tmp_path / "a.h5", named_gas() | {"bx": -1.0 * y, "by": 1.0 * x,
                                                        "bz": 2 + 0.0 * x})

    def current_along_field(**options):
        bx, by, bz = (pretilt.open(path, as_is=True, **options)[name] for name in FIELD)
        return np.mean((np.gradient(by, axis=2) - np.gradient(bx, axis=1)) / bz)

    assert current_along_field() == current_along_field(z_down=True) == 1
    assert current_along_field(turn_over=True) == 1
    assert current_along_field(z_down=True, flip=["y"]) == -1


def test_a_named_subdomain_is_the_one_that_is_read(tmp_path):
    folder = write_muram(tmp_path / "3D")
    part = {"temperature": gas(warmth=1.1)[0]}
    write_muram(folder, fields=gas(warmth=1.1), header="Header_Sub",
                names=("subdomain_8", "subdomain_9", "subdomain_0"))
    assert_holds(pretilt.open(folder / "eosT.000200"), named_gas())
    for name in ("Header_Sub.000200", "subdomain_0.000200"):
        assert_holds(pretilt.open(folder / name), part)
    (folder / "Header_Sub.000200").unlink()
    with pytest.raises(pretilt.PretiltError, match="Write Header_Sub.000200"):
        pretilt.open(folder / "subdomain_8.000200")
    assert_holds(pretilt.open(folder / "subdomain_8.000200", shape=[20, 16, 12],
                              **dict(zip(("dz", "dy", "dx"), SPACING))), part)


def test_a_muram_run_brings_its_table_and_its_transition_region(tmp_path):
    folder = write_muram(tmp_path / "3D")
    (tmp_path / "parameters.dat").write_text("kap_name = own.dat | table\nrt_tr_pre = 1e3\n")
    assert "own.dat" in pretilt.open(folder).description["notes"][0]
    write_table(tmp_path / "own.dat", bands=3)
    assert pretilt.open(folder).options["transition_region"] == {"pressure": 1e3}

    def bands(*flags):
        run("heat", folder, *flags, "-o", tmp_path / "a.h5")
        with h5py.File(tmp_path / "a.h5") as file:
            return file.attrs["bands"]

    assert bands() == 3 and bands("--opacity", write_table(tmp_path / "other.dat", bands=2)) == 2
    run("image", folder, "--mu", 1, "-o", tmp_path / "a.h5")
    assert read(tmp_path / "a.h5", "wavelength") == 500


def test_marcs_brings_its_abundances_and_microturbulence(tmp_path):
    def table(*columns):
        return "".join(f"{k + 1} " + " ".join(map(str, row)) + "\n"
                       for k, row in enumerate(np.transpose(columns)[::-1]))

    content = (" 2.0 Microturbulence parameter\n -1.0 0.4 Metallicity\nchemical number abundances\n"
               + "12 10.9 " + "3.0 " * 23 + "6.45\n 20 Number of depth points\n"
               + "k lgTau5 Depth T Pg\n"
               + table(ONE, -1e5 * KM, T, P) + "k KappaRoss Density\n" + table(ONE, RHO))
    (path := tmp_path / "star.mod.gz").write_bytes(gzip.compress(content.encode()))
    found = pretilt.open(path)

    def profile(solver, **keywords):
        return solver.spectrum("fe-630.25", half_width=30, samples=7, **keywords).stokes[0].ravel()

    others = {symbol: 3 for symbol in found.options["mixture"] if symbol not in ("He", "Fe")}
    direct = model(tmp_path, "z[km] T P rho", KM, T, P, RHO).solver(
        metallicity=-1, abundances=others | {"He": 10.9, "Fe": 6.45})
    assert profile(found.solver()) == pytest.approx(profile(direct, microturbulence=2e5), rel=1e-4)
    for flags, speed in (((), 2e5), (("--microturbulence", 0), 0)):
        run("spectrum", path, *LINE, *flags, "-o", tmp_path / "a.h5")
        assert read(tmp_path / "a.h5", "mean_stokes")[0, 0] == pytest.approx(
            profile(direct, microturbulence=speed), rel=1e-4)
    assert profile(found.solver(metallicity=0)).min() < 0.8 * profile(found.solver()).min()
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(pretilt.PretiltError, match="gzip.*cut short"):
        pretilt.open(path)


def test_heights_follow_from_column_mass_or_optical_depth(tmp_path):
    density = 3e-7 * np.exp(-KM / 150)
    mass = 150e5 * density
    for top, *columns in (("log_m T rho", np.log10(mass), T, density),
                          ("tau_ross T rho kappa_ross", 0.3 * mass, T, density, 0.3 * ONE)):
        assert np.diff(model(tmp_path, top, *columns).z) == pytest.approx(50e5, rel=1e-4)
    fine = np.linspace(-100, 400, 101)
    known = model(tmp_path, "z[km] T P", fine, np.interp(fine, KM, T), 1.2e5 * np.exp(-fine / 150))
    depth, solver = np.empty(known.shape), known.solver()
    solver.bind(pretilt.Field.OPTICAL_DEPTH, depth)
    solver.heating()
    found = model(tmp_path, "logtau500 T P", np.log10(depth.ravel()),
                  known["temperature"].ravel(), known["pressure"].ravel())
    assert np.diff(found.z) == pytest.approx(5e5, rel=0.02)
    assert abs(np.interp(0, found.z, np.log(depth.ravel()))) < 0.05


def test_an_atlas_deck(tmp_path):
    pressure = 1.2e5 * np.exp(-KM[::-1] / 150)
    layers = "".join(f"{p / 2.74e4:15.8E}   5000.0{p:10.3E} 1.0E+10 1.0E-01-1.0E-02 2.0E+05\n"
                     for p in pressure)
    (tmp_path / "deck").write_text(
        "TEFF 5777.\nABUNDANCE SCALE 0.10000 ABUNDANCE CHANGE 1 0.92040 2 0.07834\n"
        " ABUNDANCE CHANGE  3-10.94 26  -4.54\nREAD DECK6 20 RHOX,T,P\n" + layers + "PRADK 1.0\n")
    found = pretilt.open(tmp_path / "deck")
    scale_height = 8.314e7 * 5000 / (1.24 * 2.74e4)  # of atoms, which all but the deep layers are
    assert np.diff(found.z)[8:] == pytest.approx(scale_height / 3, rel=0.01)
    assert found.options["metallicity"] == -1 and found.description["microturbulence"] == 2e5
    assert found.options["mixture"] == pytest.approx({"He": 10.93, "Li": 1.1, "Fe": 7.5}, abs=0.01)


def test_fits_cubes_as_helita_names_them(tmp_path):
    temperature, pressure, density = (cube.astype(float) for cube in gas())
    for name, cube in (("lgtg", temperature), ("lgrho", 1e3 * density), ("lgpg", pressure / 10),
                       ("lgne", 1e26 * density), ("lgqjoule", density)):
        header = fits.Header(dict(CDELT1=0.06, CDELT2=0.07, CDELT3=0.05))
        fits.writeto(tmp_path / f"MURaM_run_{name}_7.fits", np.log10(cube), header)
    found = pretilt.open(tmp_path)
    assert_holds(found, named_gas())
    assert_holds(found, {"electron_density": 1e20 * density})
    assert found.description["unused"] == ["lgqjoule"]
