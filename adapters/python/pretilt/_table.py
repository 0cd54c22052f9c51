"""Opacity tables from opacity distribution functions."""

import ctypes
import json
import os
import warnings
from typing import Any, Callable, Optional, Union

import numpy as np

from . import _abi
from ._snapshot import Snapshot
from ._snapshot import open as open_snapshot
from ._views import PathLike

_SOLVER_OPTIONS = ("metallicity", "mixture", "abundances", "transition_region", "quadrature",
                   "accuracy", "threads", "simd")


def _described(snapshot: Snapshot, kept: list[Any]) -> Any:
    """A pointer to its pretilt_star, whose memory stays in `kept`."""
    (nz, ny, nx), (dz, dy, dx) = snapshot.shape, snapshot.spacing
    grid = _abi.Grid(nx, ny, nz, dx, dy, dz, None if snapshot.z is None else snapshot.z.ctypes.data)
    fields = [np.ascontiguousarray(snapshot[name], np.float32) if name in snapshot else None
              for name in ("temperature", "pressure", "density")]
    kept += [snapshot, *fields]
    return ctypes.pointer(_abi.Star(
        ctypes.pointer(grid), *(None if field is None else field.ctypes.data for field in fields)))


def make_table(odf: PathLike, model: Union[PathLike, Snapshot], output: PathLike, *,
               check: Union[PathLike, Snapshot, None] = None,
               progress: Optional[Callable[[float], None]] = None,
               **request: Any) -> dict[str, Any]:
    """Writes a MURaM table for this star, with a record and a plot, and returns the record.

    Give `bins`, a number to search for or a list, or else `cuts` in log optical depth.
    docs/how_to/opacity_tables.md lists the other keywords.
    """
    given = {"model": model} if check is None else {"model": model, "check": check}
    stars = {role: star if isinstance(star, Snapshot) else open_snapshot(star)
             for role, star in given.items()}
    options = {**stars["model"].options, **request}
    solver = _abi.Handle()
    solver.call("set_options",
                _abi.as_json({key: options[key] for key in _SOLVER_OPTIONS if key in options}))
    request = {**{f"{role}_name": star.path for role, star in stars.items()},
               **{key: value for key, value in request.items() if key not in _SOLVER_OPTIONS},
               "odf": odf, "output": output}
    kept: list[Any] = []
    solver.call("make_table", _abi.as_json(request), _described(stars["model"], kept),
                None if check is None else _described(stars["check"], kept),
                _abi.Progress(lambda fraction, _: progress and progress(fraction)), None,
                within="pretilt_io")
    with open(os.fspath(output) + ".json", encoding="utf-8") as file:
        record: dict[str, Any] = json.load(file)
    for note in record["notes"]:
        warnings.warn(note, _abi.PretiltWarning, stacklevel=2)
    return record
