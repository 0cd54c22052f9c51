"""How the command learns of its ranks, and how they write one file."""

import os
import re
import subprocess

import numpy as np
import pytest
from helpers import (BIN, LAUNCHER, SHAPE, call, distance, gas, heating, needs_mpi, read, refusal,
                     report, write_hdf5)

OTHER_LAUNCHER = os.environ.get("PRETILT_OTHER_LAUNCHER")


def through_shell(script, *arguments, ranks):
    """Each rank runs `script`, in which "$@" is the command."""
    return subprocess.run([LAUNCHER, "-np", str(ranks), "sh", "-c", script, "sh", BIN / "pretilt",
                           *map(str, arguments)], capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("sign", ["PMI_SIZE=2", "SLURM_STEP_NUM_TASKS=4", "PALS_RANKID=1"])
def test_copies_that_mpi_has_not_joined_are_refused(tmp_path, muram, sign):
    message = refusal("heat", muram, "-o", tmp_path / "heating.h5",
                      env=dict([*os.environ.items(), sign.split("=")]))
    assert f"{sign} says that several ranks were started" in message
    assert [path.name for path in tmp_path.iterdir()] == ["3D"]


@pytest.mark.parametrize("variables", [
    {"SLURM_NTASKS": "4", "SLURM_PROCID": "0"},  # a batch script
    {"SLURM_STEP_NUM_TASKS": "4", "PMI_SIZE": "1"}])  # one rank, launched within a larger step
def test_one_process_in_a_larger_job_runs(variables):
    assert call("--version", env=os.environ | variables).returncode == 0


@pytest.mark.skipif(not OTHER_LAUNCHER, reason="needs a second MPI, as in tests/ports/mpich")
def test_the_launcher_of_another_mpi_is_refused(tmp_path, muram):
    result = subprocess.run([OTHER_LAUNCHER, "-np", "2", BIN / "pretilt", "heat", muram, "-o",
                             tmp_path / "heating.h5"], capture_output=True, text=True, timeout=600)
    assert result.returncode != 0 and "MPI finds only one" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["3D"]


@needs_mpi
def test_the_number_of_ranks_comes_from_mpi(muram):
    assert report("bench", muram, "--repeat", 1, ranks=2,
                  env=os.environ | {"SLURM_STEP_NUM_TASKS": "5"})["ranks"] == 2


@needs_mpi
def test_a_split_box_is_written_in_large_pieces(tmp_path):
    """It takes two pieces, and the upper ranks have a part of both."""
    copies = (1, 21, 15)
    fields = {name: np.tile(field, copies) * np.linspace(1, 1.01, copies[2] * SHAPE[2], dtype="f4")
              for name, field in zip(("temperature", "pressure", "density"), gas())}
    box = write_hdf5(tmp_path / "box.h5", fields)
    flags = ["--accuracy", "fast", "--also", "flux_map", "optical_depth"]
    heating(tmp_path, box, *flags)
    result = through_shell('"$@" && grep syscw /proc/$$/io', "heat", box, *flags,
                           "--ranks", 2, 2, 1, "-o", tmp_path / "split.h5", ranks=4)
    assert result.returncode == 0, result.stderr
    for name in ("heating", "flux_map", "optical_depth"):
        assert distance(read(tmp_path / "split.h5", name),
                        read(tmp_path / "heating.h5", name)) < 1e-5
    writes = [int(count) for count in re.findall(r"syscw: (\d+)", result.stdout)]
    assert len(writes) == 4 and max(writes) < 1000  # each rank has 5040 rows
