"""Radiative heating, images and spectra. Arrays are indexed [z, y, x], in cgs, with z up."""

from ._abi import Field, PretiltError, PretiltWarning, Status, version
from ._draw import Panel, draw_maps
from ._gas import Gas, GasState, GasTable, Model, make_model
from ._observe import Observed, observe
from ._snapshot import Snapshot, iterations
from ._snapshot import open as open  # noqa: F401
from ._solver import Finding, PsfShape, Solver, psf_widths
from ._table import make_table
from ._views import Images, Spectrum, View, brightness_temperature
from ._yt import from_yt

# `open` is left out, since `from pretilt import *` would hide Python's own.
__all__ = ["Field", "Finding", "Gas", "GasState", "GasTable", "Images", "Model", "Observed",
           "Panel", "PretiltError", "PretiltWarning", "PsfShape", "Snapshot", "Solver", "Spectrum",
           "Status", "View", "brightness_temperature", "draw_maps", "from_yt", "iterations",
           "make_model", "make_table", "observe", "psf_widths", "version"]
