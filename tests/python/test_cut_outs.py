"""Images of a box whose sides do not join up."""

import numpy as np
import pytest
from astropy.io import fits
from helpers import call, gas, read, refusal, run, write_hdf5
from PIL import Image

VIEW = ("--mu", 0.9, "--reference-height", 480)


@pytest.fixture
def boxes(tmp_path):
    """Five periods in x, and a part of them that ends half way through one."""
    fields = dict(zip(("temperature", "pressure"), (np.tile(a, 5) for a in gas())))
    return (write_hdf5(tmp_path / "whole.h5", fields),
            write_hdf5(tmp_path / "part.h5", {name: a[..., 2:58] for name, a in fields.items()}))


def image(path, *flags):
    run("image", path, *flags, "-o", path.with_suffix(".out.h5"))
    return read(path.with_suffix(".out.h5"), "intensity")[0]


def test_light_from_outside_is_nan_and_the_rest_is_right(boxes):
    whole, part = boxes
    found, expected = image(part, *VIEW), image(whole, *VIEW)[:, 2:58]
    known = np.isfinite(found)
    assert known[:, 10:46].all() and not known[:, [0, -1]].any()
    assert found[known] == pytest.approx(expected[known], rel=3e-3)
    assert np.isfinite(image(part, "--mu", 1)).all()
    assert np.isfinite(image(part, *VIEW, "--sides", "periodic")).all()
    assert np.isnan(image(whole, *VIEW, "--phi", 90, "--sides", "open-y")[0]).all()


def test_a_telescope_and_the_sky_take_nothing_from_beyond_the_sides(boxes):
    telescope = ("--mu", 1, "--aperture", 0.5)
    found, expected = (image(path, *telescope) for path in boxes[::-1])
    known = np.isfinite(found)
    assert 0.4 < known.mean() < 0.95
    assert found[known] == pytest.approx(expected[:, 2:58][known], rel=0.01)
    assert np.isnan(image(boxes[0], *VIEW, "--phi", 45, "--sky", "--sides", "open")[0, 0])


def test_pictures_show_the_known_part(tmp_path, boxes):
    for ending in ("png", "fits"):
        run("image", boxes[1], *VIEW, "-o", tmp_path / f"out.{ending}")
    assert np.array_equal(fits.getdata(tmp_path / "out.fits"), image(boxes[1], *VIEW),
                          equal_nan=True)
    picture = Image.open(tmp_path / "out.png")
    assert "nan" not in picture.text["Comment"] and len(np.unique(picture)) > 50
    run("image", boxes[1], "--mu", 0.05, "-o", tmp_path / "all_lost.png")


def test_the_heating_warns_or_is_refused(tmp_path, boxes):
    result = call("heat", boxes[1], "-o", tmp_path / "out.h5")
    assert result.returncode == 0 and "not periodic" in result.stderr
    assert "--sides periodic" in refusal("heat", boxes[1], "--sides", "open", "-o",
                                         tmp_path / "out.h5")
