"""Pictures of the user's own maps."""

import ctypes
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _abi


class Panel(NamedTuple):
    values: ArrayLike  # indexed [y, x]
    title: str
    unit: str
    low: float  # the ends of the colour bar, which runs from blue to red if low = -high
    high: float


def draw_maps(path: "str | os.PathLike[str]", panels: Sequence[Panel],
              spacing: tuple[float, float], step: int = 0, time: float = 0) -> None:
    """Writes the panels to one PNG. `spacing` is (dy, dx) in cm, and `time` is in seconds."""
    maps = [np.ascontiguousarray(panel.values, np.float32) for panel in panels]
    given = (_abi.Panel * len(panels))()
    for n, (panel, values) in enumerate(zip(panels, maps)):
        if values.ndim != 2:
            raise ValueError(f"a map needs the axes y and x, but the shape is {values.shape}")
        one = _abi.Map(*values.shape[::-1], *spacing[::-1], False, False, values.ctypes.data)
        given[n] = _abi.Panel(ctypes.pointer(one), panel.title.encode(), panel.unit.encode(),
                              panel.low, panel.high)
    _abi.Handle().call("draw_maps", os.fsencode(path), given, len(panels), step, time,
                       within="pretilt_io")
