import re
import subprocess
import sys

import pytest
from helpers import BIN, CHECKOUT, read, run
from PIL import Image


def test_the_c_host_cools_and_leaves_a_series(tmp_path):
    first, last = map(float, re.findall(r"(\d+) K", run(10, program="granulation", cwd=tmp_path)))
    assert 5000 < last < first < 6500
    assert len(list(tmp_path.glob("images/granulation_0*"))) == 6
    blurred, sharp = read(tmp_path / "images/granulation_000000010.h5", "intensity").astype(float)
    assert abs(sharp[:, 1:] -
               sharp[:, :-1]).mean() > 2 * abs(blurred[:, 1:] - blurred[:, :-1]).mean()
    spectra = tmp_path / "images/granulation.fe-617.33_000000000.h5"
    field, light = (read(spectra, name)[0] for name in ("magnetogram", "continuum"))
    assert field.min() < -500 and field.max() > 500
    assert light[abs(field) > 500].mean() < light.mean()  # it lies in the lanes
    assert spectra.with_suffix(".png").exists()


@pytest.mark.skipif(not (BIN / "fortran_host").exists(), reason="built without Fortran or MPI")
def test_the_fortran_host_gives_the_same_on_any_ranks():
    one, three = ([
        float(line.split()[-1]) for line in run(program="fortran_host", ranks=ranks).splitlines()
    ] for ranks in (1, 3))
    assert three == pytest.approx(one, rel=1e-5)
    assert 3e10 < one[-1] < one[0] < 1e11


def test_the_papers_figures(tmp_path):
    subprocess.run([sys.executable, "-B", CHECKOUT / "examples/paper_figures.py", "--bin", BIN,
                    "-o", tmp_path], check=True)
    figures = [Image.open(path).convert("L") for path in tmp_path.glob("*.png")]
    assert len(figures) == 6
    assert all(len(figure.getcolors()) > 100 for figure in figures)
