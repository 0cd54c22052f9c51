"""The solver, on numpy arrays."""

import ctypes
import json
import numbers
import os
import warnings
from typing import Any, Callable, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._abi import Field, PretiltWarning
from ._arrays import Floats, borrow, in_our_order, split_bands
from ._gas import GasTable, set_gas_table
from ._output import warn_if_left_out, write_output
from ._units import FIELD_UNITS, in_unit, split_unit
from ._views import Images, PathLike, Spectrum, View

_MAPS = (Field.BOTTOM_INTENSITY, Field.TOP_INTENSITY, Field.FLUX_MAP)
_INSPECTED_OPTIONS = {"opacity_table", "transition_region", "check_units", "abundances",
                      "metallicity", "real_gas", "lines", "output"}
_FLOW = range(Field.VELOCITY_X, Field.MICROTURBULENCE + 1)


class Finding(NamedTuple):
    """Something that does not look right. docs/reference/inspection.md lists the kinds."""

    kind: str
    text: str


class PsfShape(NamedTuple):
    """In cells."""

    sigma_x: float
    sigma_y: float
    covariance: float


def _heights(z: Any) -> NDArray[np.float64]:
    values, to_cgs = split_unit(z, "cm", "z")
    heights = to_cgs * np.array(values, dtype=np.float64, ndmin=1)
    # Labelled arrays are turned to rise, so their heights must be too.
    return heights[::-1].copy() if hasattr(z, "dims") and heights[0] > heights[-1] else heights


def _even_wavelengths(centre: float, half_width: float, samples: int) -> NDArray[np.float64]:
    if samples < 1 or samples != int(samples):
        raise ValueError(f"samples is {samples}; it must be a whole number from 1")
    if not half_width > 0 and samples > 1:
        raise ValueError(f"half_width is {half_width} pm; it must be positive")
    offsets = np.linspace(-half_width, half_width, int(samples)) if samples > 1 else np.zeros(1)
    return np.array(centre + 1e-3 * offsets, dtype=np.float64)


def _wavelengths_from(listed: Optional[ArrayLike], centre: Optional[float],
                      half_width: Optional[float], samples: Optional[int]) -> NDArray[np.float64]:
    if listed is None and centre is not None and half_width is not None and samples is not None:
        return _even_wavelengths(centre, in_unit(half_width, "pm"), samples)
    if listed is None or half_width is not None or samples is not None:
        raise TypeError("give either wavelengths, or half_width and samples"
                        + (" and a centre" if centre is None else ""))
    values, to_nm = split_unit(listed, "nm", "wavelengths")
    grid = to_nm * np.array(values, dtype=np.float64, ndmin=1)
    if grid.ndim != 1:
        raise ValueError(f"wavelengths has shape {grid.shape}, but must be a row")
    return grid


class Solver:
    """One box. Arrays are borrowed, never copied, so later changes to them are seen.

    `shape` is (nz, ny, nx) and `spacing` is (dz, dy, dx) in cm. For a stretched grid, `z` holds
    the rising cell centres or `z_faces` their nz + 1 faces, or both, and dz is not used.
    `open_sides` holds "x", "y" or both for a cut-out.
    Other keywords are the JSON options. Astropy quantities are converted, and xarray arrays are
    taken by the names of their dimensions.
    """

    def __init__(self, shape: Sequence[int], spacing: Sequence[float],
                 z: Optional[ArrayLike] = None, *, z_faces: Optional[ArrayLike] = None,
                 open_sides: str = "", **options: Any) -> None:
        nz, ny, nx = shape
        dz, dy, dx = (in_unit(step, "cm") for step in spacing)
        if set(open_sides) - set("xy"):
            raise ValueError(f'open_sides is "{open_sides}"; it may hold "x" and "y"')
        self.shape = (nz, ny, nx)
        self._handle = _abi.Handle()
        # Keeps the arrays alive, each with its pretilt_array.
        self._bound: dict[tuple[Field, int], tuple[Floats, bytes]] = {}
        # A snapshot's: fields that are read when first needed, and what it says about spectra.
        self._unread: dict[Field, Callable[[], Floats]] = {}
        self._has_snapshots_capacity = False
        self._microturbulence = 0.0
        self._moment = 0, 0.0
        self._note_for_spectra = ""
        self._last_spectrum: Any = None
        self._seen_wavelengths: set[float] = {0}
        self._equation_of_state: Any = None  # keeps the callback alive
        self._raised: list[BaseException] = []  # by it
        self._inspected = False
        self._states = 0  # of the bindings that were computed with, since the opacity was set
        self._warned: set[tuple[str, Optional[float]]] = set()  # kinds, and their wavelengths
        heights = {name: _heights(given) for name, given in (("z", z), ("z_faces", z_faces))
                   if given is not None}
        for name, values in heights.items():
            if values.shape != (needed := (nz if name == "z" else nz + 1,)):
                raise ValueError(f"{name} has shape {values.shape}, but the grid needs {needed}")
        self._handle.call("set_grid", _abi.Grid(
            nx, ny, nz, dx, dy, dz, open_x="x" in open_sides, open_y="y" in open_sides,
            **{name: values.ctypes.data for name, values in heights.items()}))
        self.set_options(**options)

    def set_options(self, **options: Any) -> None:
        """Sets these options and keeps the others. None restores a default."""
        self._handle.call("set_options", _abi.as_json(options))
        if not _INSPECTED_OPTIONS.isdisjoint(options):
            self._inspected, self._states = False, 0

    def bind(self, field: Field, array: Optional[Floats], band: int = 0, unit: float = 1,
             log: Optional[str] = None) -> None:
        """Binds an input or an output, or unbinds it. The cgs value is the stored one * unit.

        `log` is "ln" or "log10" for an input that holds the logarithm of that stored value.
        """
        if log not in _abi.LOGARITHMS:
            raise ValueError(f'log is {log!r}; it may be "ln" or "log10"')
        field = Field(field)
        if array is None:
            self._handle.call("bind", field, band, None)
            self._remember(field, band, None)
            return
        name = field.name.lower()
        is_output = field >= Field.HEATING
        axes = "yx" if field in _MAPS else "zyx"
        values, to_cgs = split_unit(in_our_order(array, axes, name), FIELD_UNITS.get(field), name,
                                    may_copy=not is_output)
        described = borrow(values, self.shape[-len(axes):], name, unit * to_cgs)
        described.type += _abi.LOGARITHMS[log]
        if is_output and not values.flags.writeable:
            raise ValueError(f"{name} is an output, but the array is read-only")
        self._handle.call("bind", field, band, described)
        self._remember(field, band, (values, bytes(described)))

    def _remember(self, field: Field, band: int, binding: Optional[tuple[Floats, bytes]]) -> None:
        self._unread.pop(field, None)
        if field == Field.HEAT_CAPACITY:
            self._has_snapshots_capacity = False
        before = self._bound.pop((field, band), None)
        if binding is not None:
            self._bound[field, band] = binding
        if field < Field.HEATING and (before and before[1]) != (binding and binding[1]):
            self._inspected = False

    def _read(self, *fields: int) -> None:
        for field in self._unread.keys() & set(map(Field, fields)):
            self.bind(field, self._unread[field]())
            self._has_snapshots_capacity |= field == Field.HEAT_CAPACITY

    def set_gas(self, temperature: Floats, pressure: Optional[Floats] = None,
                density: Optional[Floats] = None) -> None:
        """The temperature, and at least one of the other two."""
        self.bind(Field.TEMPERATURE, temperature)
        self.bind(Field.PRESSURE, pressure)
        self.bind(Field.DENSITY, density)

    def set_real_gas(self, density: Floats, energy: Floats,
                     table: Optional[GasTable] = None) -> None:
        """The density and the internal energy per volume, from which the built-in gas or your own
        `table` gives the rest."""
        set_gas_table(self._handle, table)
        self.set_options(real_gas=True)
        for field in Field.TEMPERATURE, Field.PRESSURE, Field.HEAT_CAPACITY:
            self.bind(field, None)
        self.bind(Field.DENSITY, density)
        self.bind(Field.ENERGY, energy)

    def set_velocity(self, x: Optional[Floats] = None, y: Optional[Floats] = None,
                     z: Optional[Floats] = None) -> None:
        """For spectra, in cm/s. A component that is left out is zero."""
        for axis, component in enumerate((x, y, z)):
            self.bind(Field(Field.VELOCITY_X + axis), component)

    def set_magnetic_field(self, x: Optional[Floats] = None, y: Optional[Floats] = None,
                           z: Optional[Floats] = None) -> None:
        """For spectra, in gauss. A component that is left out is zero."""
        for axis, component in enumerate((x, y, z)):
            self.bind(Field(Field.MAGNETIC_X + axis), component)

    def set_electron_density(self, electrons: Optional[Floats]) -> None:
        """For optically thin emission and millimetre waves, in 1/cm^3. None takes that of LTE."""
        self.bind(Field.ELECTRON_DENSITY, electrons)

    def set_medium(self, extinction: Floats, source: Floats) -> None:
        """Your own extinction and source, indexed [z, y, x] or [band, z, y, x]."""
        self._bind_bands(Field.EXTINCTION, extinction)
        self._bind_bands(Field.SOURCE, source)

    def set_albedo(self, albedo: Optional[Floats]) -> None:
        """The scattering fraction of the extinction, indexed as the medium. None unbinds it."""
        self._bind_bands(Field.ALBEDO, albedo)

    def _bind_bands(self, field: Field, values: Optional[Floats]) -> None:
        for bound, band in list(self._bound):
            if bound == field:
                self.bind(field, None, band)
        for band, cube in enumerate([] if values is None else split_bands(values)):
            self.bind(field, cube, band)

    def set_equation_of_state(
            self, function: Optional[Callable[[Floats, Floats], tuple[ArrayLike, ArrayLike]]],
            energy: Optional[Floats] = None) -> None:
        """function(density, energy) returns temperature and pressure, all as rows in cgs.

        `energy` is the gas's internal energy per volume, which is bound. None takes both away.
        """
        raised = self._raised

        def call(count: int, *arrays: Any) -> int:
            assert function is not None
            density, energies, temperature, pressure = (
                np.ctypeslib.as_array(array, (count,)) for array in arrays[:4])
            try:
                temperature[:], pressure[:] = function(density.copy(), energies.copy())
            except BaseException as error:  # it cannot pass through the library
                raised.append(error)
                return 1
            return 0

        self.bind(Field.ENERGY, energy)
        if function and (self._has_snapshots_capacity or Field.HEAT_CAPACITY in self._unread):
            self.bind(Field.HEAT_CAPACITY, None)
        callback = _abi.EquationOfState(0) if function is None else _abi.EquationOfState(call)
        self._handle.call("set_equation_of_state", callback, None)
        self._equation_of_state = callback

    def _compute(self, name: str, *arguments: Any) -> None:
        if name != "compute_heating" or (Field.RELAXATION_RATE, 0) in self._bound:
            self._read(Field.HEAT_CAPACITY)
        try:
            self._handle.call(name, *arguments)
        except _abi.PretiltError:
            if self._raised:
                raise self._raised.pop() from None
            raise

    def _compute_heating(self, out: Optional[Floats], name: str, *arguments: Any) -> Floats:
        result = np.empty(self.shape) if out is None else out
        self.bind(Field.HEATING, result)
        self._compute(name, *arguments)
        return result

    def heating(self, out: Optional[Floats] = None, time_step: Optional[float] = None) -> Floats:
        """The heating in erg/s/cm^3, or its mean over so many seconds.

        Any other bound output is filled too.
        """
        if time_step is None:
            result = self._compute_heating(out, "compute_heating")
        else:
            result = self._compute_heating(out, "compute_mean_heating", in_unit(time_step, "s"))
        self._warn_once()
        return result

    def advance(self, time_step: float, out: Optional[Floats] = None) -> Floats:
        """The heating in erg/s/cm^3 to add for the next so many seconds, however stiff it is.

        Call it once for each step of a run, as it remembers the last.
        """
        result = self._compute_heating(out, "advance", in_unit(time_step, "s"))
        self._warn_once()
        return result

    def set_step_taken(self, seconds: float) -> None:
        """For how long the last `advance` was added, if not for its own step. 0 rejects it."""
        self._handle.call("set_step_taken", in_unit(seconds, "s"))

    def save_memory(self, path: PathLike) -> None:
        """Writes the state that `advance` keeps between time steps, for a restart."""
        self._handle.call("save_memory", os.fsencode(path))

    def restore_memory(self, path: Optional[PathLike]) -> None:
        """Reads what `save_memory` wrote. None clears the memory of earlier steps."""
        self._handle.call("restore_memory", None if path is None else os.fsencode(path))

    def stable_step(self) -> float:
        """The longest stable explicit step in s, less a quarter. It costs 17 heating calls."""
        seconds = ctypes.c_double()
        self._compute("measure_stable_step", seconds)
        return seconds.value

    def images(self, *views: View) -> Images:
        maps = Images(*np.empty((2, len(views), *self.shape[1:])))
        described = (_abi.View * len(views))()
        for i, view in enumerate(views):
            band = _abi.BAND_REFERENCE if view.band == "reference" else int(view.band)
            intensity, height = (ctypes.pointer(borrow(m[i], self.shape[1:], "")) for m in maps)
            described[i] = _abi.View(
                view.mu, in_unit(view.phi, "deg"), band,
                0 if view.height is None else _abi.VIEW_AT_HEIGHT,
                0 if view.wavelength is None else in_unit(view.wavelength, "nm"), intensity, height,
                view.surface_tau, 0 if view.height is None else in_unit(view.height, "cm"), None,
                None if view.response is None else os.fsencode(view.response))
            if described[i].wavelength not in self._seen_wavelengths:
                self._seen_wavelengths.add(described[i].wavelength)
                self._inspected, self._states = False, 0
            self._read_electrons_for(view.response, described[i].wavelength)
        self._handle.call("compute_images", described, len(views))
        if any(view.response for view in views):
            for note in dict.fromkeys(self._handle.text("response_notes").splitlines()):
                warnings.warn(note, PretiltWarning, stacklevel=2)
        self._warn_once()
        return maps

    def lines(self) -> dict[str, dict[str, Any]]:
        """The built-in lines and those of the option `lines`, each with its atomic data."""
        return dict(json.loads(self._handle.text("lines")))

    def describe_line_list(self, path: PathLike, shortest: float, longest: float) -> str:
        """Says what a spectrum between these nm in air takes from a list, and leaves out."""
        ends = in_unit(shortest, "nm"), in_unit(longest, "nm")
        return self._describe_line_list(path, sum(ends) / 2, *ends)

    def _describe_line_list(self, path: PathLike, *wavelengths: float) -> str:
        text = ctypes.c_char_p()
        self._handle.call("describe_line_list", os.fsencode(path), *wavelengths, text)
        return (text.value or b"").decode(errors="replace")

    def _centre_of(self, names: str) -> Optional[float]:
        # The library says what is wrong with a name that it does not know.
        first = self.lines().get(names.split(",")[0].strip(), {"wavelength": 500})
        return first["wavelength"] if names else None

    def _read_electrons_for(self, response: Any, nanometres: Any) -> None:
        """Only optically thin emission and millimetre waves use a snapshot's electron density."""
        if response or (isinstance(nanometres, numbers.Real) and float(nanometres) >= 1e5):
            self._read(Field.ELECTRON_DENSITY)

    def _read_electrons_for_output(self) -> None:
        for view in json.loads(self._handle.text("options/output/views")) or ():
            if isinstance(view, dict):
                self._read_electrons_for(view.get("response"), view.get("wavelength"))

    def _read_flow(self) -> None:
        self._read(*_FLOW)
        if note := self._note_for_spectra:
            self._note_for_spectra = ""
            warnings.warn(note, PretiltWarning, stacklevel=3)

    def spectrum(self, lines: Union[str, Sequence[str]] = "",
                 wavelengths: Optional[ArrayLike] = None, *, half_width: Optional[float] = None,
                 samples: Optional[int] = None, mu: float = 1, phi: float = 0,
                 height: Optional[float] = None, microturbulence: Optional[float] = None,
                 line_list: Optional[PathLike] = None, centre: Optional[float] = None,
                 surface_height: bool = False) -> Spectrum:
        """The Stokes profiles of named lines, of those in a list's file, or of both.

        Give `wavelengths` in nm in air, or else `samples` even ones that reach `half_width` pm to
        each side of the `centre` or the first line. The direction is as in `View`.
        `microturbulence` is in cm/s, and by default a model's own.
        """
        names = lines if isinstance(lines, str) else ",".join(lines)
        if not names and line_list is None:
            raise TypeError("give lines or a line_list")
        middle = self._centre_of(names) if centre is None else in_unit(centre, "nm")
        grid = _wavelengths_from(wavelengths, middle, half_width, samples)
        self._read_flow()
        speed = in_unit(self._microturbulence if microturbulence is None else microturbulence,
                        "cm s-1")
        is_new = (asked := (names, grid.tobytes(), speed, line_list)) != self._last_spectrum
        cube = (len(grid), *self.shape[1:])
        result = Spectrum(np.empty((4, *cube), np.float32), grid, np.empty(cube[1:], np.float32))
        # One line with near wavelengths has an even continuum, which needs no cube.
        is_wide = (line_list is not None or "," in names or centre is not None
                   or np.any(abs(grid / (middle or 1) - 1) > _abi.NARROW_SPAN))
        result.continua = (np.empty(cube, np.float32) if is_wide
                           else np.broadcast_to(result.continuum, cube))
        result.surface_height = np.empty(cube, np.float32) if surface_height else None
        *stokes, continuum, continua, heights = (
            None if array is None else ctypes.pointer(borrow(array, array.shape, ""))
            for array in (*result.stokes, result.continuum, result.continua if is_wide else None,
                          result.surface_height))
        self._handle.call("compute_spectrum", _abi.Spectrum(
            mu, in_unit(phi, "deg"), 0 if height is None else _abi.VIEW_AT_HEIGHT,
            0 if height is None else in_unit(height, "cm"), names.encode(), len(grid),
            grid.ctypes.data, speed, tuple(stokes), continuum,
            None if line_list is None else os.fsencode(line_list),
            0 if centre is None else middle, continua, heights))
        if is_new:
            self._last_spectrum, self._inspected, self._states = asked, False, 0
        if is_new and line_list is not None:
            ends = grid.min(), grid.max()
            text = self._describe_line_list(line_list, middle or sum(ends) / 2, *ends)
            warn_if_left_out(f"{os.fspath(line_list)}: {text}")
        self._warn_once()
        return result

    def write(self, path: PathLike, step: Optional[int] = None, time: Optional[float] = None,
              **output: Any) -> list[str]:
        """Writes images and spectra to .h5, .fits or .png, and returns the files' paths.

        Keywords, such as `views` and `spectra`, replace the option `output`. The step and the
        time in s are by default a snapshot's own.
        """
        if not all(isinstance(item, dict) for key in ("views", "spectra")
                   for item in output.get(key, ())):
            raise TypeError('views and spectra are lists of dicts, such as [{"mu": 1, "band": 0}]')
        output = output or json.loads(self._handle.text("options/output")) or {}
        if spectra := output.get("spectra"):
            output["spectra"] = [{"microturbulence": self._microturbulence, **item}
                                 for item in spectra]
            self._read_flow()
        self.set_options(output=output)
        self._read_electrons_for_output()
        paths, findings = write_output(self._handle, path,
                                       self._moment[0] if step is None else step,
                                       self._moment[1] if time is None else in_unit(time, "s"))
        inspected = self._warn_once()
        for finding in findings:
            if finding.split(":")[0] not in inspected:
                warnings.warn(finding, PretiltWarning, stacklevel=2)
        return paths

    def findings(self) -> list[Finding]:
        """Looks at the arrays as they are now, for what does not look like a star's surface."""
        return [Finding(found["kind"], found["text"]) for found in self.report()]

    def report(self) -> list[dict[str, Any]]:
        """The findings, each with its cause, whether it is grave, and its repair if it has one."""
        self._read_electrons_for_output()
        self._handle.call("inspect")
        return list(json.loads(self._handle.text("report")))

    def _warn_once(self) -> set[str]:
        """Returns the kinds of finding that it has seen, if it has inspected."""
        if self._inspected or not self._handle.has("inspect"):
            return set()
        self._states += 1
        # A host that binds new arrays at every step must not pay for an inspection at each.
        is_due = self._states <= 4 or not self._states & (self._states - 1)
        try:
            report = self.report() if is_due else None
        except _abi.PretiltError:  # advice must not fail a call that has its result
            report = None
        self._inspected = True
        if report is None:
            return set()
        texts = {(found["kind"], found.get("wavelength")): found["text"] for found in report}
        known, self._warned = self._warned, set(texts)
        for (kind, wavelength), text in texts.items():
            if (kind, wavelength) not in known:
                warnings.warn(f"{kind}: {text}", PretiltWarning, stacklevel=3)
        return {kind for kind, _ in texts}

    def number(self, name: str) -> float:
        """A result such as "flux_top", "flux_bottom" or "clamped_cells"."""
        value = ctypes.c_double()
        self._handle.call("get_number", name.encode(), value)
        return value.value


def psf_widths(mu: float, layers: float, phi: float = 0, spacing: Sequence[float] = (1, 1, 1),
               foreshortened: bool = False) -> PsfShape:
    """The blur of linear short characteristics over `layers`. `spacing` is (dz, dy, dx)."""
    dz, dy, dx = (in_unit(step, "cm") for step in spacing)
    phi = in_unit(phi, "deg")
    shape = _abi.PsfShape()
    _abi.Handle().call("psf_widths", _abi.Psf(mu, phi, layers, dx, dy, dz, foreshortened), shape)
    return PsfShape(shape.sigma_x, shape.sigma_y, shape.covariance)
