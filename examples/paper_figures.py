#!/usr/bin/python3
"""Remakes the figures of Peck, Criscuoli & Rast (2017) for a snapshot.

Without a snapshot it takes the atmosphere of the granulation example. Whatever follows the
snapshot, such as --opacity TABLE or --iteration N, goes to the pretilt command.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.append(str(CHECKOUT / "adapters/python"))
import pretilt  # noqa: E402

Array = NDArray[np.float64]
VIEWS = (0.2, 0.49, 0.82, 0.99)
ELEVATIONS = np.arange(10, 90.1, 2.5)  # degrees above the horizontal, as in the paper
PAPER_LAYERS = 65


def mu_at(elevation: float) -> float:
    return float(np.sin(np.radians(elevation)))


def beam(method: str, mu: float, phi: float, layers: int, size: tuple[int, int],
         spacing: tuple[float, ...] = (1, 1, 1)) -> Array:
    """A point source of 1 in the first column, after so many layers of vacuum."""
    shape = (layers + 1, *size)
    solver = pretilt.Solver(shape, spacing, method=method, threads=1,
                            quadrature=[{"mu": mu, "phi": phi, "weight": 1}])
    solver.set_medium(np.zeros(shape), np.zeros(shape))
    source, mean = np.zeros(size), np.empty(shape)
    source[0, 0] = 2  # nothing comes down, so J = I / 2
    solver.bind(pretilt.Field.BOTTOM_INTENSITY, source)
    solver.bind(pretilt.Field.MEAN_INTENSITY, mean)
    solver.heating()
    return np.array(mean[-1])


def line_beam(method: str, elevation: float, layers: int,
              spacing: tuple[float, ...] = (1, 1, 1)) -> Array:
    drift = layers * spacing[0] / spacing[2] / np.tan(np.radians(elevation))
    line = beam(method, mu_at(elevation), 0, layers, (1, int(2 * drift) + 100), spacing)[0]
    return np.roll(line, 20)


def width(line: Array) -> float:
    x = np.arange(line.size)
    return float(np.sqrt(np.average((x - np.average(x, weights=line))**2, weights=line)))


class Snapshot:
    def __init__(self, programs: Path, flags: list[str], scratch: Path) -> None:
        if not flags:
            subprocess.run([programs / "granulation", "--save", scratch], check=True)
        self.command = [str(programs / "pretilt")]
        self.flags = flags or [str(scratch)]
        self.fits = self.run("compare", "-o", scratch / "compare.h5", "--mu", *VIEWS)["views"]
        self.file = h5py.File(scratch / "compare.h5")

    def run(self, name: str, *more: Any) -> Any:
        result = subprocess.run([*self.command, name, *self.flags, *map(str, more), "--json"],
                                stdout=subprocess.PIPE)
        if result.returncode:
            sys.exit(result.returncode)
        return json.loads(result.stdout)


def widths_figure(snapshot: Snapshot) -> Figure:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    for elevation in (80, 67.5, 55, 40, 30, 20):
        line = line_beam("sc-linear", elevation, PAPER_LAYERS)
        left.plot((np.arange(line.size) - 20) * mu_at(elevation), line, label=f"{elevation}°")
    left.set(xlim=(0, 90), xlabel="cells from the source, foreshortened", ylabel="intensity")
    left.legend(title=f"elevation; {PAPER_LAYERS} layers")

    probes = (10, 20, 35, 60, 90)
    found = [snapshot.run("psf", "--mu", mu_at(elevation)) for elevation in probes]
    spacing = tuple(found[0]["spacing_km"][::-1])
    depths = [np.interp(np.log(ELEVATIONS), np.log(probes), layers) for layers in
              zip(*[(view["layers"], *view["layers_range"]) for view in found])]
    linear = [[pretilt.psf_widths(mu_at(e), n, 0, spacing, True).sigma_x
               for e, n in zip(ELEVATIONS, layers)]
              for layers in (*depths, np.full(ELEVATIONS.size, depths[0][-1]))]
    right.fill_between(ELEVATIONS, linear[1], linear[2], color="0.8", label="τ from 0.5 to 1.5")
    right.plot(ELEVATIONS, linear[0], "k", label="linear, from τ = 1")
    right.plot(ELEVATIONS, linear[3], "k--", label="linear, from the vertical τ = 1")
    right.plot(ELEVATIONS, [mu_at(e) * width(line_beam("sc-cubic", e, round(n), spacing))
                            for e, n in zip(ELEVATIONS, depths[0])], label="monotone cubic")
    right.plot(np.degrees(np.arcsin(VIEWS)), [v["mu"] * v["fitted_sigma"] for v in snapshot.fits],
               "D", color="deeppink", label="fitted to the images")
    right.set(xlabel="elevation (degrees)", ylabel="σ in cells, foreshortened")
    right.legend()
    return figure


def images_figure(snapshot: Snapshot) -> Figure:
    figure = Figure(figsize=(11, 8), layout="constrained")
    panels = figure.subplots(2, len(VIEWS), width_ratios=VIEWS, sharey=True)
    images = snapshot.file["intensity"]
    km = [
        0, images.shape[2] * images.attrs["dx"] / 1e5, 0, images.shape[1] * images.attrs["dy"] / 1e5
    ]
    for column, mu in enumerate(VIEWS):
        pair = images[2 * column:2 * column + 2]
        black, white = np.percentile(pair[1], (0.5, 99.5))
        for panel, image in zip(panels[:, column], pair):
            panel.imshow(image, cmap="gray", origin="lower", vmin=black, vmax=white,
                         extent=(0, mu * km[1], 0, km[3]))
        panels[0, column].set_title(f"μ = {mu}")
    panels[0, 0].set_ylabel("short characteristics (km)")
    panels[1, 0].set_ylabel("pre-tilted (km)")
    return figure


def spectra_figure(snapshot: Snapshot) -> Figure:
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    spectra = snapshot.file["spectra_1"]
    for name, style, label in (("short", "k-", "short characteristics"),
                               ("pretilt", "k:", "pre-tilted"),
                               ("fit", "r-.", "pre-tilted, with the fitted blur")):
        amplitudes = spectra[name][()]
        axes.loglog(1e8 * spectra["frequency"][()], amplitudes / amplitudes.sum(), style,
                    label=label)
    axes.set(xlabel="cycles per Mm", ylabel="share of the amplitude", title=f"μ = {VIEWS[1]}",
             ylim=(1e-5, 1))
    axes.legend()
    return figure


def conservation_figure() -> Figure:
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    for method, style in (("sc-linear", "k^"), ("sc-cubic", "o")):
        axes.plot(ELEVATIONS, [line_beam(method, e, PAPER_LAYERS).sum() for e in ELEVATIONS], style,
                  label=method)
    axes.set(xlabel="elevation (degrees)", ylabel=f"intensity left after {PAPER_LAYERS} layers")
    axes.legend()
    return figure


def spots_figure(directions: list[tuple[float, float]]) -> Figure:
    figure = Figure(figsize=(11, 4.3), layout="constrained")
    for panel, (elevation, phi) in zip(figure.subplots(1, 3), directions):
        mu = mu_at(elevation)
        spot = beam("sc-linear", mu, phi, PAPER_LAYERS, (170, 190))
        place = np.array(np.meshgrid(np.arange(190), np.arange(170)), dtype=float)
        azimuth = np.array([np.cos(np.radians(phi)), np.sin(np.radians(phi))])[:, None, None]
        x, y = place - (1 - mu) * azimuth * (azimuth * place).sum(0)
        panel.contourf(x, y, spot / spot.max(), [0.125, 0.25, 0.5, 0.9, 1], cmap="Greys")
        peak = np.unravel_index(spot.argmax(), spot.shape)
        panel.set(xlim=(x[peak] - 15, x[peak] + 15), ylim=(y[peak] - 15, y[peak] + 15), aspect=1,
                  title=f"elevation {elevation}°, φ = {phi}°", xlabel="cells, foreshortened")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     usage="%(prog)s [-o FOLDER] [SNAPSHOT ...]",
                                     allow_abbrev=False)
    parser.add_argument("-o", dest="folder", type=Path, default=Path("figures"))
    parser.add_argument("--bin", type=Path, default=CHECKOUT / "build/bin",
                        help="the built programs")
    arguments, flags = parser.parse_known_args()
    os.environ.setdefault("PRETILT_LIBRARY", str(arguments.bin.parent / "lib/libpretilt.so.1"))
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        snapshot = Snapshot(arguments.bin, flags, Path(scratch))
        figures = {"2_widths": widths_figure(snapshot), "3_images": images_figure(snapshot),
                   "4_spectra": spectra_figure(snapshot), "5_conservation": conservation_figure(),
                   "psf_horizontal_planes": spots_figure([(54.7, 45), (54.7, 25), (54.7, 10)]),
                   "psf_vertical_planes": spots_figure([(25, 45), (24.1, 26.6), (30, 12)])}
    for name, figure in figures.items():
        path = arguments.folder / f"figure_{name}.png"
        figure.savefig(path, dpi=110, metadata={"Comment": "pretilt, format version 1"})
        print(path)


if __name__ == "__main__":
    main()
