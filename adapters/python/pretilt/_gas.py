"""The states of a gas, and a first model of a star."""

import os
import warnings
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._units import in_unit, split_unit
from ._views import PathLike

Doubles = NDArray[np.float64]

# In the order of the bits of PRETILT_GAS_*.
_UNITS = {"density": "g/cm3", "energy": "erg/cm3", "temperature": "K", "pressure": "dyn/cm2",
          "entropy": "erg/(g K)"}


class GasState(NamedTuple):
    """In cgs. The energy and the heat capacity are per volume, and the entropy is per gram."""

    density: Doubles
    energy: Doubles
    temperature: Doubles
    pressure: Doubles
    entropy: Doubles
    heat_capacity: Doubles
    sound_speed: Doubles


class GasTable(NamedTuple):
    """Your own gas, indexed [density, energy] on nodes that are evenly spaced in the logarithm.

    The ranges are log10 of the first and the last node, in g/cm^3 and erg/g. `energy_offset` is
    added to your energy per mass before a look-up.
    """

    log_density: tuple[float, float]
    log_energy: tuple[float, float]
    temperature: ArrayLike
    pressure: ArrayLike
    entropy: Optional[ArrayLike] = None
    energy_offset: float = 0


class Model(NamedTuple):
    """In cgs, from the base up. docs/how_to/first_model.md describes the members."""

    z: Doubles
    temperature: Doubles
    pressure: Doubles
    density: Doubles
    energy: Doubles
    entropy: Doubles
    optical_depth: Doubles
    convective_flux: Doubles
    convective_velocity: Doubles
    base_entropy: float
    flux: float
    scale_height: float
    box_bottom: float
    box_top: float
    box_width: float
    dx: float
    dz: float


def _in_cgs(name: str, given: ArrayLike) -> Doubles:
    values, to_cgs = split_unit(given, _UNITS[name], name)
    return np.array(to_cgs * np.asarray(values, np.float64), order="C")


def set_gas_table(handle: _abi.Handle, table: Optional[GasTable]) -> None:
    if table is None:
        return handle.call("set_gas_table", None)
    fields = {name: _in_cgs(name, values) for name in ("temperature", "pressure", "entropy")
              if (values := getattr(table, name)) is not None}
    shapes = {field.shape for field in fields.values()}
    if [len(shape) for shape in shapes] != [2]:
        raise ValueError(f"a gas table's fields have the shapes {sorted(shapes)}, but need one "
                         "shape of two axes")
    handle.call("set_gas_table", _abi.GasTable(
        *shapes.pop(), tuple(table.log_density), tuple(table.log_energy), table.energy_offset,
        **{name: field.ctypes.data for name, field in fields.items()}))


class Gas:
    """The built-in gas, for the composition that the keywords give as options.

    It is `table` if that is given, or the option `ideal_gas`.
    """

    def __init__(self, table: Optional[GasTable] = None, **options: Any) -> None:
        self._handle = _abi.Handle()
        self._handle.call("set_options", _abi.as_json(options))
        set_gas_table(self._handle, table)
        self._has_entropy = table is None or table.entropy is not None

    def state(self, **given: ArrayLike) -> GasState:
        """From the density with the energy, temperature, pressure or entropy; or from the pressure
        with the temperature or entropy. The two are broadcast against each other."""
        if len(given) != 2 or not given.keys() <= _UNITS.keys():
            raise TypeError(f"give two of {', '.join(_UNITS)}")
        inputs = {name: _in_cgs(name, values) for name, values in given.items()}
        shape = np.broadcast_shapes(*(values.shape for values in inputs.values()))
        arrays = {name: np.full(shape, inputs.get(name, np.nan)) for name in GasState._fields}
        self._handle.call("evaluate_gas", _abi.Gas(
            arrays["density"].size, sum(1 << list(_UNITS).index(name) for name in given),
            **{name: array.ctypes.data for name, array in arrays.items()
               if name != "entropy" or self._has_entropy or name in given}))
        return GasState(**arrays)


def make_model(teff: float, log_g: float, output: Optional[PathLike] = None, *,
               mixing_length: float = 0, depth: float = 0, gas_table: Optional[GasTable] = None,
               **options: Any) -> Model:
    """A 1D atmosphere and convective envelope, which is also written to `output` if that is given.

    `mixing_length` and `depth` are in pressure scale heights, and 0 takes their defaults. Other
    keywords are the solver's options, such as `opacity_table` and `metallicity`.
    """
    handle = _abi.Handle()
    handle.call("set_options", _abi.as_json(options))
    set_gas_table(handle, gas_table)
    made = _abi.Model(in_unit(teff, "K"), log_g, mixing_length, depth,
                      None if output is None else os.fsencode(output))
    handle.call("make_model", made)
    for line in made.warnings.decode(errors="replace").splitlines():
        warnings.warn(line, _abi.PretiltWarning, stacklevel=2)
    members = (getattr(made, name) for name in Model._fields)
    return Model._make(np.array(member[:made.layers]) if not isinstance(member, float) else member
                       for member in members)
