"""Files of images and spectra, as a running host writes them."""

import ctypes
import os

from . import _abi
from ._views import PathLike


def write_output(solver: _abi.Handle, path: PathLike, step: int, time: float) -> list[str]:
    """Writes what the solver's option "output" lists. Returns the paths."""
    io = _abi.library("pretilt_io")
    io.pretilt_output_files.restype = ctypes.c_char_p
    io.pretilt_output_destroy.restype = None
    output = ctypes.c_void_p()
    solver.call("output_create", ctypes.byref(output), within="pretilt_io")
    try:
        solver.check(io.pretilt_output_write(output, os.fsencode(path), step, time))
        return os.fsdecode(io.pretilt_output_files(output)).splitlines()
    finally:
        io.pretilt_output_destroy(output)
