"""Arrays as the library borrows them. xarray is known by its attributes, and never imported."""

from types import SimpleNamespace
from typing import Any, Iterable, Optional

import numpy as np
from numpy.typing import NDArray

from . import _abi

Floats = NDArray[np.floating[Any]]

_TYPES = {np.dtype(np.float32).str: _abi.FLOAT32, np.dtype(np.float64).str: _abi.FLOAT64}


def _axis_of(dimension: Any) -> str:
    name = str(dimension).lower()
    return "z" if name == "height" else name


def in_our_order(array: Any, axes: str, name: str) -> Any:
    """A view of a labelled array with these axes, each rising. Other arrays pass as they are."""
    if not hasattr(array, "dims"):
        return array
    for dimension, size in zip(array.dims, array.shape):
        if _axis_of(dimension) not in list(axes):
            if size > 1:
                raise ValueError(f'{name} has the dimension "{dimension}"; select one item of it, '
                                 f'or rename it to one of {", ".join(axes)}')
            array = array.isel({dimension: 0})
        elif dimension in getattr(array, "coords", ()):
            coordinates = np.asarray(array[dimension])
            if coordinates[0] > coordinates[-1]:
                array = array.isel({dimension: slice(None, None, -1)})
    dimensions = {_axis_of(dimension): dimension for dimension in array.dims}
    values = array.transpose(*(dimensions[axis] for axis in axes if axis in dimensions)).data
    with_all_axes = values[tuple(slice(None) if axis in dimensions else None for axis in axes)]
    return type(array)(data=with_all_axes, dims=tuple(axes), attrs=array.attrs)


def split_bands(array: Any) -> list[Any]:
    """The cubes along the dimension "band", or else along the first of four."""
    if "band" in getattr(array, "dims", ()):
        return list(array.transpose("band", ...))
    return list(array) if np.ndim(array) == 4 and not hasattr(array, "dims") else [array]


def _on_device(array: Any) -> Optional[dict[str, Any]]:
    """How CuPy, Numba, PyTorch and JAX describe an array in a GPU's memory."""
    return getattr(array, "__cuda_array_interface__", None)


def stream_of(arrays: Iterable[Any]) -> Optional[int]:
    """The stream on which work on these arrays may still be queued."""
    streams = {(_on_device(array) or {}).get("stream") for array in arrays} - {None}
    if len(streams) > 1:
        raise ValueError("the arrays on the GPU name different streams; put them all on one")
    return next(iter(streams), None)


def is_writeable(array: Any) -> bool:
    interface = _on_device(array)
    return bool(not interface["data"][1] if interface else array.flags.writeable)


def borrow(array: Floats, shape: tuple[int, ...], name: str, unit: float = 1) -> _abi.Array:
    if interface := _on_device(array):
        if interface.get("mask") is not None:
            raise ValueError(f"{name} has masked cells, which have no value to use")
        # The same memory as numpy would see it, which gives its strides. No value is read.
        seen = np.asarray(SimpleNamespace(__array_interface__={**interface, "version": 3}))
        described = borrow(seen, shape, name, unit)
        described.type += _abi.DEVICE
        return described
    if not isinstance(array, np.ndarray) or array.dtype.str not in _TYPES:
        found = array.dtype.str if isinstance(array, np.ndarray) else type(array).__name__
        raise TypeError(f"{name} must be a numpy array of native float32 or float64, not {found}")
    if np.any(getattr(array, "mask", False)):
        raise ValueError(f"{name} has masked cells, which have no value to use")
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, but the grid needs {shape}")
    strides = (*reversed(array.strides), 0)[:3]
    return _abi.Array(array.ctypes.data, _TYPES[array.dtype.str], *strides, unit)
