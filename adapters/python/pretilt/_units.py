"""Units of astropy's quantities and of xarray's attributes. Neither package is imported."""

import collections
import re
from typing import Any, Optional

import numpy as np

from ._abi import Field

_INTENSITY = "erg s-1 cm-2 sr-1"
FIELD_UNITS = {
    Field.TEMPERATURE: "K", Field.PRESSURE: "dyn cm-2", Field.DENSITY: "g cm-3",
    Field.EXTINCTION: "cm-1", Field.SOURCE: _INTENSITY, Field.BOTTOM_INTENSITY: _INTENSITY,
    Field.TOP_INTENSITY: _INTENSITY, Field.HEATING: "erg s-1 cm-3",
    Field.MEAN_INTENSITY: _INTENSITY, Field.TOTAL_SOURCE: _INTENSITY, Field.OPTICAL_DEPTH: "",
    Field.FLUX_MAP: "erg s-1 cm-2", Field.HEAT_CAPACITY: "erg cm-3 K-1",
    Field.OTHER_HEATING: "erg s-1 cm-3", Field.ENERGY: "erg cm-3", Field.RELAXATION_RATE: "s-1",
    **{field: unit for field in Field for kind, unit in
       (("FLUX_", "erg s-1 cm-2"), ("FORCE_", "dyn cm-3"), ("EDDINGTON_", ""),
        ("VELOCITY_", "cm s-1"), ("MICROTURBULENCE", "cm s-1"), ("MAGNETIC_", "G"))
       if field.name.startswith(kind)},
}

_DERIVED = {
    "m": (1e2, "cm"), "km": (1e5, "cm"), "Mm": (1e8, "cm"), "kg": (1e3, "g"),
    "dyn": (1.0, "g cm s-2"), "dyne": (1.0, "dyn"), "N": (1e5, "dyn"), "erg": (1.0, "dyn cm"),
    "J": (1e7, "erg"), "W": (1.0, "J s-1"), "Ba": (1.0, "dyn cm-2"), "Pa": (10.0, "Ba"),
    "nm": (1e-7, "cm"), "pm": (1e-10, "cm"), "angstrom": (1e-8, "cm"), "Angstrom": (1e-8, "cm"),
    "gauss": (1.0, "G"), "Gauss": (1.0, "G"), "kG": (1e3, "G"), "T": (1e4, "G"), "mT": (10.0, "G"),
    "tesla": (1.0, "T"),
}


def _reduce(unit: str) -> tuple[float, dict[str, int]]:
    """The factor and the powers of the cgs bases. Unknown symbols count as bases of their own."""
    factor = 1.0
    powers: dict[str, int] = collections.defaultdict(int)
    plain = re.sub(r"\^|\*\*|[{}]", "", unit)
    plain = re.sub(r"\((-?\d+)\)", r"\1", plain)
    plain = re.sub(r"/\s*\((.*?)\)", lambda group: "/" + "/".join(group[1].split()), plain)
    for slash, symbol, exponent in re.findall(r"(/?)\s*([^\s\d/*.-]+)(-?\d*)", plain):
        power = int(exponent or 1) * (-1 if slash else 1)
        size, made_of = _DERIVED.get(symbol, (1.0, ""))
        inner, parts = _reduce(made_of) if made_of else (1.0, {symbol: 1})
        factor *= (size * inner)**power
        for base, count in parts.items():
            powers[base] += count * power
    return factor, {base: count for base, count in powers.items() if count}


def _factor(unit: str, wanted: str, name: str) -> float:
    (given, powers), (ours, needed) = _reduce(unit), _reduce(wanted)
    if powers != needed or re.match(r"\s*(?!1\s*(/|$))\d", unit):
        raise ValueError(f'{name} has the unit "{unit}", which does not convert to "{wanted}"')
    return given / ours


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
