import helpers
import pretilt
import pytest


@pytest.fixture
def muram(tmp_path):
    return helpers.write_muram(tmp_path / "3D")


@pytest.fixture(scope="session")
def solver():
    """The atmosphere of `muram`, given straight to the library."""
    direct = pretilt.Solver(helpers.SHAPE, helpers.SPACING, threads=1)
    direct.set_gas(*helpers.gas())
    return direct


@pytest.fixture(scope="session")
def expected(solver):
    return solver.heating()
