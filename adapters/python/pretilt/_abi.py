"""pretilt.h for ctypes."""

import ctypes
import enum
import functools
import json
import os
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any, Optional


class Status(enum.IntEnum):
    OK = 0
    ARGUMENT = 1
    OPTIONS = 2
    DATA = 3
    FILE = 4
    STATE = 5
    UNSUPPORTED = 6
    MEMORY = 7
    COMMUNICATION = 8
    INTERNAL = 9


class Field(enum.IntEnum):
    TEMPERATURE = 1
    PRESSURE = 2
    DENSITY = 3
    EXTINCTION = 4
    SOURCE = 5
    BOTTOM_INTENSITY = 6
    TOP_INTENSITY = 7
    HEAT_CAPACITY = 8
    OTHER_HEATING = 9
    ENERGY = 10
    VELOCITY_X = 11
    VELOCITY_Y = 12
    VELOCITY_Z = 13
    MAGNETIC_X = 14
    MAGNETIC_Y = 15
    MAGNETIC_Z = 16
    MICROTURBULENCE = 17
    ALBEDO = 18
    ELECTRON_DENSITY = 19
    HEATING = 32
    MEAN_INTENSITY = 33
    TOTAL_SOURCE = 34
    OPTICAL_DEPTH = 35
    FLUX_MAP = 36
    RELAXATION_RATE = 37
    FLUX_X = 38
    FLUX_Y = 39
    FLUX_Z = 40
    FORCE_X = 41
    FORCE_Y = 42
    FORCE_Z = 43
    EDDINGTON_XX = 44
    EDDINGTON_YY = 45
    EDDINGTON_ZZ = 46
    EDDINGTON_XY = 47
    EDDINGTON_XZ = 48
    EDDINGTON_YZ = 49


FLOAT32 = 1
FLOAT64 = 2
DEVICE = 1024  # added to the type
LOGARITHMS = {None: 0, "ln": 256, "log10": 512}  # added to the type
BAND_REFERENCE = -1
VIEW_AT_HEIGHT = 1
NARROW_SPAN = 0.002


class PretiltError(Exception):
    """What the library reported. The solver is still usable."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(status, message)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[1])


class PretiltWarning(UserWarning):
    """The atmosphere does not look right, or something was assumed about it."""


class Sized(ctypes.Structure):
    _fields_: Any = [("struct_size", c_uint64)]

    def __init__(self, *members: Any, **named: Any) -> None:
        super().__init__(ctypes.sizeof(self), *members, **named)


class Grid(Sized):
    _fields_ = [("nx", c_int64), ("ny", c_int64), ("nz", c_int64),
                ("dx", c_double), ("dy", c_double), ("dz", c_double), ("z", c_void_p),
                ("z_faces", c_void_p), ("open_x", c_int32), ("open_y", c_int32)]


class Array(Sized):
    _fields_ = [("data", c_void_p), ("type", c_int64), ("stride_x", c_int64),
                ("stride_y", c_int64), ("stride_z", c_int64), ("unit", c_double)]


class View(Sized):
    _fields_ = [("mu", c_double), ("phi", c_double), ("band", c_int32), ("flags", c_int32),
                ("wavelength", c_double), ("intensity", POINTER(Array)),
                ("surface_height", POINTER(Array)), ("surface_tau", c_double),
                ("height", c_double), ("method", c_char_p), ("response", c_char_p)]


class Spectrum(Sized):
    _fields_ = [("mu", c_double), ("phi", c_double), ("flags", c_int64), ("height", c_double),
                ("lines", c_char_p), ("count", c_int64), ("wavelengths", c_void_p),
                ("microturbulence", c_double), ("stokes", POINTER(Array) * 4),
                ("continuum", POINTER(Array)), ("line_list", c_char_p), ("centre", c_double),
                ("continua", POINTER(Array)), ("surface_height", POINTER(Array))]


class Psf(Sized):
    _fields_ = [("mu", c_double), ("phi", c_double), ("layers", c_double), ("dx", c_double),
                ("dy", c_double), ("dz", c_double), ("foreshortened", c_int64)]


class PsfShape(Sized):
    _fields_ = [("planes", c_int64), ("centre_x", c_double), ("centre_y", c_double),
                ("sigma_x", c_double), ("sigma_y", c_double), ("covariance", c_double)]


class Map(Sized):
    _fields_ = [("nx", c_int64), ("ny", c_int64), ("dx", c_double), ("dy", c_double),
                ("open_x", c_int32), ("open_y", c_int32), ("values", c_void_p)]


class Panel(Sized):
    _fields_ = [("map", POINTER(Map)), ("title", c_char_p), ("unit", c_char_p), ("low", c_double),
                ("high", c_double)]


class Star(Sized):
    _fields_ = [("grid", POINTER(Grid)), ("temperature", c_void_p), ("pressure", c_void_p),
                ("density", c_void_p)]


class GasTable(Sized):
    _fields_ = [("densities", c_int64), ("energies", c_int64), ("log_density", c_double * 2),
                ("log_energy", c_double * 2), ("energy_offset", c_double),
                ("temperature", c_void_p), ("pressure", c_void_p), ("entropy", c_void_p)]


class Gas(Sized):
    _fields_ = [("count", c_int64), ("given", c_int64), ("density", c_void_p), ("energy", c_void_p),
                ("temperature", c_void_p), ("pressure", c_void_p), ("entropy", c_void_p),
                ("heat_capacity", c_void_p), ("sound_speed", c_void_p)]


class Model(Sized):
    _fields_ = [("teff", c_double), ("log_g", c_double), ("mixing_length", c_double),
                ("depth", c_double), ("path", c_char_p), ("layers", c_int64),
                *((name, POINTER(c_double)) for name in (
                    "z", "temperature", "pressure", "density", "energy", "entropy", "optical_depth",
                    "convective_flux", "convective_velocity")),
                *((name, c_double) for name in (
                    "base_entropy", "flux", "scale_height", "box_bottom", "box_top", "box_width",
                    "dx", "dz")),
                ("warnings", c_char_p)]


Progress = ctypes.CFUNCTYPE(None, c_double, c_void_p)
EquationOfState = ctypes.CFUNCTYPE(c_int32, c_int64, *[POINTER(c_double)] * 4, c_void_p)

_ARGUMENTS: dict[str, list[Any]] = {
    "create": [POINTER(c_void_p)],
    "destroy": [c_void_p],
    "message": [c_void_p],
    "set_grid": [c_void_p, POINTER(Grid)],
    "set_options": [c_void_p, c_char_p],
    "bind": [c_void_p, c_int32, c_int32, POINTER(Array)],
    "compute_heating": [c_void_p],
    "compute_mean_heating": [c_void_p, c_double],
    "advance": [c_void_p, c_double],
    "set_stream": [c_void_p],
    "set_step_taken": [c_void_p, c_double],
    "save_memory": [c_void_p, c_char_p],
    "restore_memory": [c_void_p, c_char_p],
    "measure_stable_step": [c_void_p, POINTER(c_double)],
    "set_equation_of_state": [c_void_p, EquationOfState, c_void_p],
    "set_gas_table": [c_void_p, POINTER(GasTable)],
    "evaluate_gas": [c_void_p, POINTER(Gas)],
    "make_model": [c_void_p, POINTER(Model)],
    "compute_images": [c_void_p, POINTER(View), c_int64],
    "compute_spectrum": [c_void_p, POINTER(Spectrum)],
    "describe_line_list": [c_void_p, c_char_p, c_double, c_double, c_double, POINTER(c_char_p)],
    "inspect": [c_void_p],
    "unit_factor": [c_void_p, c_char_p, c_char_p, POINTER(c_double)],
    "get_text": [c_void_p, c_char_p, POINTER(c_char_p)],
    "get_number": [c_void_p, c_char_p, POINTER(c_double)],
    "psf_widths": [c_void_p, POINTER(Psf), POINTER(PsfShape)],
}

_READER_ARGUMENTS: dict[str, list[Any]] = {
    "create": [POINTER(c_void_p)],
    "destroy": [c_void_p],
    "message": [c_void_p],
    "list": [c_void_p, c_char_p, c_char_p, POINTER(POINTER(c_int64)), POINTER(c_int64)],
    "open": [c_void_p, c_char_p, c_char_p],
    "get_grid": [c_void_p, POINTER(Grid)],
    "get_text": [c_void_p, c_char_p, POINTER(c_char_p)],
    "read": [c_void_p, c_char_p, c_int32, c_void_p, c_void_p, POINTER(Array)],
}

# By library: what its functions' names start with, and their arguments.
_LIBRARIES: dict[str, tuple[str, dict[str, list[Any]]]] = {
    "pretilt": ("pretilt", _ARGUMENTS),
    "pretilt_reader": ("pretilt_reader", _READER_ARGUMENTS),
    "pretilt_io": ("pretilt", {
        "output_create": [c_void_p, POINTER(c_void_p)],
        "output_destroy": [c_void_p],
        "output_write": [c_void_p, c_char_p, c_int64, c_double],
        "output_files": [c_void_p],
        "output_notes": [c_void_p],
        "observe_map": [c_void_p, c_char_p, POINTER(Map), POINTER(Map)],
        "draw_maps": [c_void_p, c_char_p, POINTER(Panel), c_int64, c_int64, c_double],
        "make_table": [c_void_p, c_char_p, POINTER(Star), POINTER(Star), Progress, c_void_p]}),
}


@functools.lru_cache(maxsize=None)
def library(name: str = "pretilt") -> ctypes.CDLL:
    """At or beside PRETILT_LIBRARY, else the package's own copy, else the system's."""
    is_core = name == "pretilt"
    bundled = Path(__file__).with_name(f"lib{name}.so.1")
    path = str(bundled) if bundled.exists() else bundled.name
    if chosen := os.environ.get("PRETILT_LIBRARY"):
        path = chosen if is_core else os.path.join(os.path.dirname(chosen), bundled.name)
    if name == "pretilt_io":
        library()  # which it needs, and would not find beside itself
    try:
        loaded = ctypes.CDLL(path)
    except OSError as error:
        if is_core:
            raise
        raise OSError(f"{error}; to read and write files, install the development files of HDF5, "
                      "CFITSIO, libpng and KISS FFT, and then pretilt again") from error
    prefix, functions = _LIBRARIES[name]
    for function, arguments in functions.items():
        # An older library serves all that does not need its missing functions.
        if hasattr(loaded, f"{prefix}_{function}"):
            getattr(loaded, f"{prefix}_{function}").argtypes = arguments
    getattr(loaded, prefix + "_destroy").restype = None
    getattr(loaded, prefix + "_message").restype = c_char_p
    return loaded


def version() -> str:
    library().pretilt_version.restype = c_char_p
    return str(library().pretilt_version().decode())


def _plain(value: Any) -> Any:
    if hasattr(value, "unit"):
        raise TypeError(f"options take plain numbers, not the quantity {value}")
    return value.tolist() if hasattr(value, "tolist") else os.fspath(value)


def as_json(options: dict[str, Any]) -> bytes:
    return json.dumps(options, default=_plain).encode()


class Handle:
    """A pretilt_solver or a pretilt_reader, whose failures become exceptions."""

    def __init__(self, name: str = "pretilt") -> None:
        self._pointer = c_void_p()
        self._name = name
        self._library = library(name)
        if self._function("create")(ctypes.byref(self._pointer)):
            raise MemoryError(f"{name}_create failed")

    def __del__(self) -> None:
        if self._pointer:
            self._function("destroy")(self._pointer)

    def _function(self, name: str) -> Any:
        return getattr(self._library, f"{self._name}_{name}")

    def has(self, function: str) -> bool:
        return hasattr(self._library, f"{self._name}_{function}")

    def call(self, name: str, *arguments: Any, within: Optional[str] = None) -> None:
        """`within` names another library that works on this handle."""
        function = getattr(library(within), f"pretilt_{name}") if within else self._function(name)
        self.check(function(self._pointer, *arguments))

    def check(self, status: int) -> None:
        if status:
            message = self._function("message")(self._pointer).decode(errors="replace")
            raise PretiltError(Status(status), message)

    def text(self, name: str) -> str:
        text = c_char_p()
        self.call("get_text", name.encode(), text)
        return (text.value or b"").decode(errors="replace")
