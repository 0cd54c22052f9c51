"""Radiative heating and synthetic images. Arrays are indexed [z, y, x], in cgs, with z up."""

from ._abi import Field, PretiltError, Status, version
from ._solver import Images, PsfShape, Solver, View, psf_widths

__all__ = ["Field", "Images", "PretiltError", "PsfShape", "Solver", "Status", "View",
           "psf_widths", "version"]
