"""The solver, on numpy arrays."""

import ctypes
import dataclasses
import json
import os
from typing import Any, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._abi import Field

Floats = NDArray[np.floating[Any]]

_MAPS = (Field.BOTTOM_INTENSITY, Field.TOP_INTENSITY, Field.FLUX_MAP)
_TYPES = {np.dtype(np.float32).str: _abi.FLOAT32, np.dtype(np.float64).str: _abi.FLOAT64}


@dataclasses.dataclass(frozen=True)
class View:
    """A direction, with a band or else a wavelength in nm for the built-in continuum."""

    mu: float = 1
    phi: float = 0  # degrees
    band: Union[int, str] = 0  # a number, or "reference"
    wavelength: Optional[float] = None
    height: Optional[float] = None  # cm; where pixels lie on their columns, if not at the top
    surface_tau: float = 1


class Images(NamedTuple):
    """Both are indexed [view, y, x]."""

    intensity: NDArray[np.float64]
    surface_height: NDArray[np.float64]


class PsfShape(NamedTuple):
    """In cells."""

    sigma_x: float
    sigma_y: float
    covariance: float


def _borrow(array: Floats, shape: tuple[int, ...], name: str, unit: float = 1) -> _abi.Array:
    if not isinstance(array, np.ndarray) or array.dtype.str not in _TYPES:
        found = array.dtype.str if isinstance(array, np.ndarray) else type(array).__name__
        raise TypeError(f"{name} must be a numpy array of native float32 or float64, not {found}")
    if np.any(getattr(array, "mask", False)):
        raise ValueError(f"{name} has masked cells, which have no value to use")
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, but the grid needs {shape}")
    strides = (*reversed(array.strides), 0)[:3]
    return _abi.Array(array.ctypes.data, _TYPES[array.dtype.str], *strides, unit)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, (np.generic, np.ndarray)) else os.fspath(value)


class Solver:
    """One box. Arrays are borrowed, never copied, so later changes to them are seen.

    `shape` is (nz, ny, nx) and `spacing` is (dz, dy, dx) in cm. For a stretched grid, `z` holds
    the rising cell centres and dz is not used. Keywords are the JSON options.
    """

    def __init__(self, shape: Sequence[int], spacing: Sequence[float],
                 z: Optional[ArrayLike] = None, **options: Any) -> None:
        nz, ny, nx = shape
        dz, dy, dx = spacing
        self.shape = (nz, ny, nx)
        self._handle = _abi.Handle()
        self._bound: dict[tuple[Field, int], Floats] = {}  # keeps the arrays alive
        centres = None if z is None else np.ascontiguousarray(z, dtype=np.float64)
        if centres is not None and centres.shape != (nz,):
            raise ValueError(f"z has shape {centres.shape}, but the grid needs {(nz,)}")
        self._handle.call("set_grid", _abi.Grid(nx, ny, nz, dx, dy, dz,
                                                None if centres is None else centres.ctypes.data))
        self.set_options(**options)

    def set_options(self, **options: Any) -> None:
        """Sets these options and keeps the others. None restores a default."""
        self._handle.call("set_options", json.dumps(options, default=_plain).encode())

    def bind(self, field: Field, array: Optional[Floats], band: int = 0, unit: float = 1) -> None:
        """Binds an input or an output, or unbinds it. The cgs value is the stored one * unit."""
        field = Field(field)
        if array is None:
            self._handle.call("bind", field, band, None)
            self._bound.pop((field, band), None)
            return
        name = field.name.lower()
        described = _borrow(array, self.shape[1:] if field in _MAPS else self.shape, name, unit)
        if field >= Field.HEATING and not array.flags.writeable:
            raise ValueError(f"{name} is an output, but the array is read-only")
        self._handle.call("bind", field, band, described)
        self._bound[field, band] = array

    def set_gas(self, temperature: Floats, pressure: Optional[Floats] = None,
                density: Optional[Floats] = None) -> None:
        """An opacity table needs all three; the built-in continuum needs two."""
        self.bind(Field.TEMPERATURE, temperature)
        self.bind(Field.PRESSURE, pressure)
        self.bind(Field.DENSITY, density)

    def set_medium(self, extinction: Floats, source: Floats) -> None:
        """Your own extinction and source, indexed [z, y, x] or [band, z, y, x]."""
        for field, values in ((Field.EXTINCTION, extinction), (Field.SOURCE, source)):
            for bound, band in list(self._bound):
                if bound == field:
                    self.bind(field, None, band)
            cubes: list[Floats] = list(values) if np.ndim(values) == 4 else [values]
            for band, cube in enumerate(cubes):
                self.bind(field, cube, band)

    def heating(self, out: Optional[Floats] = None) -> Floats:
        """The heating in erg/s/cm^3. Any other bound output is filled too."""
        result = np.empty(self.shape) if out is None else out
        self.bind(Field.HEATING, result)
        self._handle.call("compute_heating")
        return result

    def images(self, *views: View) -> Images:
        maps = Images(*np.empty((2, len(views), *self.shape[1:])))
        described = (_abi.View * len(views))()
        for i, view in enumerate(views):
            band = _abi.BAND_REFERENCE if view.band == "reference" else int(view.band)
            intensity, height = (ctypes.pointer(_borrow(m[i], self.shape[1:], "")) for m in maps)
            described[i] = _abi.View(
                view.mu, view.phi, band, 0 if view.height is None else _abi.VIEW_AT_HEIGHT,
                view.wavelength or 0, intensity, height, view.surface_tau, view.height or 0)
        self._handle.call("compute_images", described, len(views))
        return maps

    def number(self, name: str) -> float:
        """A result such as "flux_top", "flux_bottom" or "clamped_cells"."""
        value = ctypes.c_double()
        self._handle.call("get_number", name.encode(), value)
        return value.value


def psf_widths(mu: float, layers: float, phi: float = 0, spacing: Sequence[float] = (1, 1, 1),
               foreshortened: bool = False) -> PsfShape:
    """The blur of linear short characteristics over `layers`. `spacing` is (dz, dy, dx)."""
    dz, dy, dx = spacing
    shape = _abi.PsfShape()
    _abi.Handle().call("psf_widths", _abi.Psf(mu, phi, layers, dx, dy, dz, foreshortened), shape)
    return PsfShape(shape.sigma_x, shape.sigma_y, shape.covariance)
