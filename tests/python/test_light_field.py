"""The flux vector, the force and the tensor, from the command and from Python."""

import numpy as np
import pretilt
import pytest
import xarray
from helpers import SHAPE, SPACING, distance, gas, heating, needs_mpi, read

NAMES = ("flux_vector", "force", "eddington_tensor")


@pytest.mark.parametrize("ranks", [None, pytest.param(4, marks=needs_mpi)])
def test_the_command_writes_components_first(tmp_path, muram, ranks):
    split = ["--ranks", 2, 2, 1] if ranks else []
    heating(tmp_path, muram, *split, "--also", *NAMES, ranks=ranks)
    solver = pretilt.Solver(SHAPE, SPACING)
    solver.set_gas(*gas())
    direct = np.empty((12, *SHAPE))
    for i, cube in enumerate(direct):
        solver.bind(pretilt.Field.FLUX_X + i, cube)
    solver.heating()
    for name, expected in zip(NAMES, np.split(direct, [3, 6])):
        assert distance(read(tmp_path / "heating.h5", name), expected) < 1e-4
    with xarray.open_dataset(tmp_path / "heating.h5", engine="netcdf4") as data:
        assert data.flux_vector.dims == ("flux_vector_component", "z", "y", "x")
        assert float(data.flux_vector[2, -1].mean()) == pytest.approx(data.flux_top, rel=0.02)
        np.testing.assert_allclose(data.eddington_tensor[:3].sum(axis=0), 1, rtol=1e-4)


def test_logarithms_are_bound_as_they_are(expected):
    temperature, pressure, density = (field.astype(float) for field in gas())
    solver = pretilt.Solver(SHAPE, SPACING)
    solver.bind(pretilt.Field.TEMPERATURE, np.log(temperature), log="ln")
    solver.bind(pretilt.Field.PRESSURE, pressure)
    solver.bind(pretilt.Field.DENSITY, np.log10(density * 1e3), unit=1e-3, log="log10")
    assert distance(solver.heating(), expected) < 1e-5
    with pytest.raises(ValueError, match="log2"):
        solver.bind(pretilt.Field.DENSITY, density, log="log2")
