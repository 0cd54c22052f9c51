"""The device's back end in the command and in Python. Its kernels are emulated."""

import numpy as np
import pretilt
import pytest
from helpers import (DATA, SHAPE, SPACING, distance, gas, heating, named_gas, needs_data, needs_mpi,
                     refusal, write_hdf5, write_table)


class OnDevice:
    """An array that shows only what one of CuPy's would."""

    def __init__(self, values, stream=None):
        self.values = values
        self.__cuda_array_interface__ = {**values.__array_interface__, "stream": stream}


def test_python_takes_arrays_by_their_cuda_interface(tmp_path):
    table = str(write_table(tmp_path / "table.dat"))
    on_cpu = pretilt.Solver(SHAPE, SPACING, opacity_table=table)
    on_cpu.set_gas(*gas())
    solver = pretilt.Solver(SHAPE, SPACING, opacity_table=table, device="emulated")
    solver.set_gas(*(OnDevice(np.asfortranarray(field), stream=1) for field in gas()))
    out = OnDevice(np.full(SHAPE, np.nan))
    assert solver.advance(0.01, out=out) is out
    assert solver.number("on_device") == 1
    assert distance(out.values, on_cpu.advance(0.01)) < 1e-4
    with pytest.raises(ValueError, match="different streams"):
        solver.heating(out=OnDevice(out.values, stream=2))


@needs_data
@pytest.mark.parametrize("snapshot, table, ranks", [
    ("granulation_24km", "grey", None), pytest.param("corona_96km", "4_band", 2, marks=needs_mpi)])
def test_real_snapshots_are_heated_as_on_the_cpu(tmp_path, snapshot, table, ranks):
    flags = (DATA / snapshot, "--opacity", DATA / f"tables/kappa_{table}.dat")
    found = heating(tmp_path, *flags, "--device", "emulated", ranks=ranks)
    assert 0 < distance(found, heating(tmp_path, *flags)) < 1e-4


def test_without_a_gpu_the_command_says_so_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    box = write_hdf5(tmp_path / "box.h5", named_gas())
    assert "GPU" in refusal("heat", box, "--device", "cuda", "-o", tmp_path / "out.h5")
    assert not (tmp_path / "out.h5").exists()
