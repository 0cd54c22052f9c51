"""The Python package."""

import gc

import numpy as np
import pretilt
import pytest
from helpers import SHAPE, SPACING, distance, gas, run
from pretilt import Field, Solver, View


def test_arrays_of_any_layout_are_borrowed(expected):
    state = np.full((*SHAPE[::-1], 4), np.nan)  # x slowest, z down, the variables interleaved
    views = [state[:, :, ::-1, i].T for i in range(4)]
    solver = Solver(SHAPE, SPACING)
    solver.set_gas(*views[:3])
    for view, values in zip(views, gas()):
        view[...] = values
    assert solver.heating(out=views[3]) is views[3]
    assert distance(views[3], expected) < 1e-6


def test_the_solver_keeps_its_arrays_alive():
    solver = Solver((30, 2, 2), (1, 1, 1))
    solver.set_medium(np.ones((30, 2, 2)), np.full((30, 2, 2), 7.0))
    gc.collect()
    rubbish = [np.full((30, 2, 2), -1.0) for _ in range(50)]
    images = solver.images(View(1), View(0.5, surface_tau=4))
    assert images.intensity == pytest.approx(7, rel=1e-5) and len(rubbish) == 50
    assert images.surface_height[:, 0, 0] == pytest.approx([29, 28])


def test_errors_are_exceptions(solver):
    with pytest.raises(pretilt.PretiltError, match='did you mean "accuracy"') as caught:
        solver.set_options(acuracy="high")
    assert caught.value.status == pretilt.Status.OPTIONS
    with pytest.raises(TypeError, match=">f4"):
        solver.bind(Field.PRESSURE, np.ones(SHAPE, ">f4"))
    with pytest.raises(ValueError, match="shape"):
        solver.bind(Field.PRESSURE, np.ones(SHAPE[::-1]))
    with pytest.raises(ValueError, match="read-only"):
        solver.heating(out=np.broadcast_to(0.0, SHAPE))


def test_psf_widths():
    assert pretilt.psf_widths(2 / np.sqrt(5), 16).sigma_x == pytest.approx(2)


def test_the_versions_agree():
    assert run("--version").strip() == pretilt.version()
