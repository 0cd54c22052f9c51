"""Mirrors and vacuum at the sides, in the command and in Python."""

import h5py
import numpy as np
import pretilt
import pytest
from helpers import (SHAPE, call, distance, heating, named_gas, needs_mpi, read, run, write_hdf5,
                     write_table)


@pytest.fixture
def boxes(tmp_path):
    """A box whose sides in x do not join up, the same with its mirror image, and their flags."""
    part = {name: a[..., :8] for name, a in named_gas().items()}
    doubled = {name: np.concatenate([a, a[..., ::-1]], axis=2) for name, a in part.items()}
    return (write_hdf5(tmp_path / "part.h5", part), write_hdf5(tmp_path / "doubled.h5", doubled),
            ("--opacity", write_table(tmp_path / "table.dat")))


def test_a_mirror_is_a_doubled_box_in_the_command_and_in_python(tmp_path, boxes):
    part, doubled, table = boxes
    expected = heating(tmp_path, doubled, *table)[..., :8]
    result = call("heat", part, *table, "--sides", "mirror-x", "-o", tmp_path / "out.h5")
    assert result.returncode == 0 and "periodic" not in result.stderr
    assert distance(read(tmp_path / "out.h5", "heating"), expected) < 1e-5
    solver = pretilt.open(part, sides="mirror-x").solver(opacity_table=str(table[1]))
    assert distance(solver.heating(), expected) < 1e-5


def test_a_telescope_sees_the_mirror_image(tmp_path, boxes):
    images = []
    for path, sides in zip(boxes, ("mirror-x", "periodic")):
        run("image", path, "--sides", sides, "--mu", 1, "--aperture", 0.5, "-o", tmp_path / "i.h5")
        images.append(read(tmp_path / "i.h5", "intensity")[0])
    assert images[0] == pytest.approx(images[1][:, :8], rel=1e-4)


@needs_mpi
def test_blocks_on_two_ranks_report_what_leaves_sideways(tmp_path, boxes):
    flags = (boxes[0], *boxes[2], "--sides", "vacuum")
    whole = heating(tmp_path, *flags)
    printed = run("heat", *flags, "--blocks", 5, 4, 6, "-o", tmp_path / "out.h5", ranks=2)
    assert "through the sides" in printed
    with h5py.File(tmp_path / "out.h5") as file:
        assert distance(file["heating"][()], whole) < 1e-5
        fluxes = [file.attrs[f"flux_{name}"] for name in ("bottom", "top", "sides")]
        depth = SHAPE[0] * (file["z"][1] - file["z"][0])
    assert fluxes[2] > fluxes[1] > 0
    assert whole.mean(dtype=float) * depth == pytest.approx(fluxes[0] - sum(fluxes[1:]), rel=1e-5)
