import json
import resource

import h5py
import numpy as np
import pytest
import xarray
from helpers import (SHAPE, SPACING, distance, gas, heating, needs_mpi, read, refusal, report, run,
                     write_muram)


def test_the_file_describes_itself(tmp_path, muram, expected):
    found = heating(tmp_path, muram, "--iteration", "000200", "--accuracy", "default",
                    "--also", "optical_depth", "flux_map")
    assert distance(found, expected) < 1e-6
    with h5py.File(tmp_path / "heating.h5") as file:
        fluxes = file["heating"].attrs
        assert -found.sum(0).mean() * SPACING[0] == pytest.approx(
            fluxes["flux_top"] - fluxes["flux_bottom"], rel=1e-5)
        assert file["flux_map"][()].mean() == pytest.approx(fluxes["flux_top"], rel=1e-5)
        assert file.attrs["format_version"] == 1
        assert json.loads(file.attrs["options"])["transition_region"] is True
    with xarray.open_dataset(tmp_path / "heating.h5", engine="netcdf4") as data:
        assert data.heating.dims == data.optical_depth.dims == ("z", "y", "x")
        assert data.heating.units == "erg s-1 cm-3"
        assert data.y[1] == 1.5 * SPACING[1]


def test_the_corona_is_cut_unless_told_otherwise(tmp_path):
    temperature, pressure, density = gas()
    temperature[-1], pressure[-1] = 1e5, 1
    folder = write_muram(tmp_path / "3D", fields=[temperature, pressure, density])
    assert not heating(tmp_path, folder)[-1].any()
    assert heating(tmp_path, folder, "--no-transition-region")[-1].all()


def test_a_failure_leaves_the_earlier_result(tmp_path, muram):
    before = heating(tmp_path, muram)
    output = tmp_path / "heating.h5"
    for limit in (500, 12000):
        message = refusal("heat", muram, "-o", output, preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_FSIZE, (limit, limit)))
        assert "heating.h5" in message
    temperature, *rest = gas()
    temperature[3, 4, 5] = np.nan
    write_muram(muram, fields=[temperature, *rest])
    assert "temperature is NaN at cell (x, y, z) = (5, 4, 3)" in refusal(
        "heat", muram, "-o", output)
    assert np.array_equal(read(output, "heating"), before)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["3D", "heating.h5"]


def test_bench_reports_on_the_same_computation(muram, solver, expected):
    result = report("bench", muram, "--repeat", 2, "--threads", 1)
    assert result["ns_per_cell"] == pytest.approx(1e9 * result["seconds"] / np.prod(SHAPE))
    assert result["flux_top"] == pytest.approx(solver.number("flux_top"), rel=1e-6)
    tiled = report("bench", muram, "--repeat", 1, "--cells", 20, 32, 36)
    assert tiled["flux_top"] == pytest.approx(result["flux_top"], rel=1e-6)


def test_bench_takes_steps_that_the_memory_keeps(muram):
    limit = report("bench", muram, "--repeat", 1, "--advance", 0)["stable_step"]
    early, late = (report("bench", muram, "--repeat", repeat, "--advance", 2 * limit)
                   for repeat in (1, 3))
    # Had the steps been taken as rejected, both would have deferred the same energy.
    assert late["held_energy"] != pytest.approx(early["held_energy"], rel=1e-4)
    assert late["step_over_heating"] == pytest.approx(
        late["ns_per_cell"] / late["heating_ns_per_cell"])
    assert report("bench", muram, "--repeat", 1, "--advance", 30 * limit)["inner_steps"] > 1
    assert "--advance" in refusal("bench", muram, "--advance", -1)


@needs_mpi
def test_ranks_split_the_box(tmp_path, muram, expected):
    found = heating(tmp_path, muram, "--ranks", 2, 3, 1, "--also", "flux_map", ranks=6)
    assert distance(found, expected) < 1e-5
    for name, ranks in (("one.h5", None), ("four.h5", 4)):
        run("image", muram, "--mu", 0.4, "--phi", 30, "-o", tmp_path / name, ranks=ranks)
    assert distance(read(tmp_path / "four.h5", "intensity"),
                    read(tmp_path / "one.h5", "intensity")) < 1e-5
    assert report("bench", muram, "--ranks", 1, 1, 2, "--repeat", 1, ranks=2)["bytes_sent"] > 0
    assert "needs 4 ranks" in refusal("bench", muram, "--ranks", 2, 2, 1, ranks=2)
