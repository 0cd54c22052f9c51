"""Units of astropy's quantities and of xarray's attributes. Neither package is imported."""

import ctypes
import functools
from typing import Any, Optional

import numpy as np

from ._abi import Field, Handle, PretiltError

_INTENSITY = "erg s-1 cm-2 sr-1"
FIELD_UNITS = {
    Field.TEMPERATURE: "K", Field.PRESSURE: "dyn cm-2", Field.DENSITY: "g cm-3",
    Field.EXTINCTION: "cm-1", Field.SOURCE: _INTENSITY, Field.BOTTOM_INTENSITY: _INTENSITY,
    Field.TOP_INTENSITY: _INTENSITY, Field.HEATING: "erg s-1 cm-3",
    Field.MEAN_INTENSITY: _INTENSITY, Field.TOTAL_SOURCE: _INTENSITY, Field.OPTICAL_DEPTH: "",
    Field.ALBEDO: "", Field.ELECTRON_DENSITY: "cm-3",
    Field.FLUX_MAP: "erg s-1 cm-2", Field.HEAT_CAPACITY: "erg cm-3 K-1",
    Field.OTHER_HEATING: "erg s-1 cm-3", Field.ENERGY: "erg cm-3", Field.RELAXATION_RATE: "s-1",
    **{field: unit for field in Field for kind, unit in
       (("FLUX_", "erg s-1 cm-2"), ("FORCE_", "dyn cm-3"), ("EDDINGTON_", ""),
        ("VELOCITY_", "cm s-1"), ("MICROTURBULENCE", "cm s-1"), ("MAGNETIC_", "G"))
       if field.name.startswith(kind)},
}


@functools.lru_cache
def _factor(unit: str, wanted: str, name: str) -> float:
    factor = ctypes.c_double()
    try:
        Handle().call("unit_factor", unit.encode(), wanted.encode(), factor)
    except PretiltError:
        raise ValueError(
            f'{name} has the unit "{unit}", which does not convert to "{wanted}"') from None
    return factor.value


def split_unit(array: Any, wanted: Optional[str], name: str,
               may_copy: bool = True) -> tuple[Any, float]:
    """The bare values, if possible as a view, and the factor that turns them into `wanted`."""
    label = ""
    if hasattr(array, "dims"):
        label = str(array.attrs.get("units", "")).strip()
        array = array.data
        if not isinstance(array, np.ndarray):
            label = str(getattr(array, "units", label))
            if not may_copy:
                raise TypeError(f"{name} is an output, so its values must be a numpy array")
            array = np.asarray(getattr(array, "magnitude", array))
    if wanted is None:
        return array, 1.0
    if not hasattr(array, "to_value"):
        return array, _factor(label, wanted, name) if label else 1.0
    if hasattr(array.unit, "physical_unit"):  # a logarithm
        if not may_copy:
            raise TypeError(f"{name} is an output, so its unit cannot be logarithmic")
        array = array.physical
    return array.value, float(array.unit.to(wanted))


def in_unit(value: Any, wanted: str) -> float:
    """A number, which is taken to be in this unit unless it has its own."""
    if isinstance(value, (int, float)):
        return value
    bare, factor = split_unit(value, wanted, "a number")
    return factor * float(bare)
