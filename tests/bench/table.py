#!/usr/bin/python3
"""Prints the tables of docs/validation that need the real snapshots.

    PRETILT_TEST_DATA=... tests/bench/table.py NAME

NAME is accuracy, diffusion, spectra, line_list FILE SHORTEST_NM, or scaling [TABLE [ROUNDS]].
Spectra and lists need the Python package.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np

PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/pretilt"
DATA = Path(os.environ["PRETILT_TEST_DATA"])
GRANULATION = DATA / "granulation_24km"


def run(command, *flags, snapshot=GRANULATION, table="grey", launcher=()):
    words = [
        *launcher, PROGRAM, command, snapshot, "--opacity", DATA / f"tables/kappa_{table}.dat",
        *flags
    ]
    return subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, check=True).stdout


def result(command, dataset, *flags):
    with tempfile.TemporaryDirectory() as folder:
        run(command, *flags, "-o", f"{folder}/out.h5")
        with h5py.File(f"{folder}/out.h5") as file:
            return file[dataset][()].astype(float)


def bench(*flags, **where):
    return json.loads(run("bench", "--json", *flags, **where))


def cube(name):
    return np.fromfile(GRANULATION / f"{name}.000200", "<f4").reshape(192, 192,
                                                                      64).transpose(2, 0, 1)


def distance(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def accuracy():
    reference = h5py.File(GRANULATION / "reference.h5")
    exact, images = reference["heating_grey"][()].astype(float), reference["intensity"][(
    )].astype(float)
    density = cube("result_prim_0")

    def errors(heating):
        flux = -heating.sum(0).mean() * 24e5 / reference["heating_grey"].attrs["flux_top"] - 1
        upper = distance((heating / density)[-14:-2], (exact / density)[-14:-2])
        return f"{distance(heating[2:], exact[2:]):.3f} | {upper:.3f} | {100 * flux:.2f} %"

    for flags in (["--accuracy", "fast"], ["--accuracy", "default"], ["--accuracy", "high"],
                  ["--method", "sc-linear"], ["--method", "sc-cubic"]):
        found = result("image", "intensity", *flags, "--mu", *reference["mu"], "--phi",
                       *reference["phi"])
        image_error = (np.sqrt(((found - images)**2).mean((1, 2))) / images.mean((1, 2))).max()
        cost = bench(*flags, "--threads", 1, "--repeat",
                     1 if "--method" in flags else 7)["ns_per_cell"]
        heating = result("heat", "heating", *flags)
        print(f"| {flags[1]} | {errors(heating)} | {image_error:.4f} | {cost:.0f} |")
    print(f"| MURaM | {errors(cube('Qtot').astype(float))} |")


def on_one_thread(*flags, table):
    return bench("--threads", 1, *flags, table=table)


def two_halves_at_once(table):
    """Two runs that exchange nothing. Two ranks can hardly do better on this machine."""
    with ThreadPoolExecutor() as pool:
        flags = ["--cells", 64, 192, 96, "--repeat", 15]
        runs = [pool.submit(on_one_thread, *flags, table=table) for _ in range(2)]
    slower = max((run.result() for run in runs), key=lambda report: report["seconds"])
    return {**slower, "ns_per_cell": slower["ns_per_cell"] / 2}


def scaling(table="grey", rounds=15):
    """Each round times every case between two plain runs, so that drifts of the machine cancel."""
    def two_ranks(*split):
        return bench("--ranks", *split, table=table, launcher=["mpirun", "-np", 2])

    cases = {
        "2 ranks in z": lambda: two_ranks(2, 1, 1),
        "2 ranks in x": lambda: two_ranks(1, 2, 1),
        "2 ranks in y": lambda: two_ranks(1, 1, 2),
        "2 threads": lambda: bench("--threads", 2, table=table),
        "2 halves that share nothing": lambda: two_halves_at_once(table),
        "32^3 at the surface": lambda: on_one_thread(
            "--cells", 32, 32, 32, "--first-layer", 16, "--repeat", 200, table=table),
        "10 times the cells": lambda: on_one_thread(
            "--cells", 64, 384, 960, "--repeat", 1, table=table)
    }
    speeds = {name: [] for name in cases}
    last = {}
    before = on_one_thread(table=table)
    for _ in range(int(rounds)):
        for name, case in cases.items():
            last[name], after = case(), on_one_thread(table=table)
            plain = (before["ns_per_cell"] + after["ns_per_cell"]) / 2
            speeds[name].append(plain / last[name]["ns_per_cell"])
            before = after
    for name, speed in speeds.items():
        low, median, high = np.percentile(speed, [25, 50, 75])
        print(f"| {name} | {median:.2f} | {low:.2f} to {high:.2f} | "
              f"{last[name]['working_bytes_per_cell']:.0f} |")


def diffusion():
    """Short characteristics against unbroken rays with the same steps and heating formula."""
    exact = h5py.File(GRANULATION / "reference.h5")["heating_grey"][()].astype(float)
    short, unbroken = (result("heat", "heating", "--method", method)
                       for method in ("sc-linear", "pretilt-linear"))
    for low, high in ((20, 28), (28, 36), (36, 42), (42, 48), (48, 54), (54, 62), (2, 64)):
        size = np.linalg.norm(exact[low:high])
        parts = [
            np.linalg.norm(d[low:high]) / size
            for d in (short - exact, unbroken - exact, short - unbroken)
        ]
        print(f"| {24 * low} to {24 * high} | " + " | ".join(f"{part:.2f}"
                                                             for part in parts) + " |")


def spectra():
    """Microseconds for each pixel and wavelength."""
    import pretilt
    snapshot = pretilt.open(DATA / "corona_96km")
    for line, mu, has_field in (("fe-617.33", 1, True), ("fe-617.33", 0.5, True),
                                ("fe-630.15", 1, True), ("fe-617.33", 1, False)):
        solver = snapshot.solver(threads=1)
        for axis in "" if has_field else "XYZ":
            solver.bind(pretilt.Field[f"MAGNETIC_{axis}"], None)
        seconds = median_seconds(lambda: solver.spectrum(line, half_width=40, samples=81, mu=mu))
        print(f"| {line} | {mu} | {has_field} | {1e6 * seconds / (64 * 64 * 81):.2f} |")


def median_seconds(work, rounds=9):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return np.median(times)


def line_list(path, shortest):
    """A list's time over one line's, on 128 columns and 2500 wavelengths over 5 nm."""
    import pretilt
    snapshot = pretilt.open(DATA / "corona_96km")
    gas, flow, field = ([snapshot[name][:, :8, :16] for name in names] for names in (
        ("temperature", "pressure", "density"),
        *([f"{vector}_{axis}" for axis in "xyz"] for vector in ("velocity", "magnetic"))))
    solver = pretilt.Solver(gas[0].shape, snapshot.spacing, transition_region=True, threads=1)
    solver.set_gas(*gas)
    solver.set_velocity(*flow)
    solver.set_magnetic_field(*field)
    grid = float(shortest) + np.linspace(0, 5, 2500)
    solver.set_options(lines={"one": solver.lines()["fe-617.33"] | {"wavelength": grid.mean()}})
    listed = solver.spectrum(wavelengths=grid, line_list=path)
    ratio = (median_seconds(lambda: solver.spectrum(wavelengths=grid, line_list=path), 5)
             / median_seconds(lambda: solver.spectrum("one", grid)))
    print(f"| {solver.describe_line_list(path, grid[0], grid[-1])} | "
          f"{1 - listed.stokes[0].mean() / listed.continua.mean():.0%} | {ratio:.1f} |")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (accuracy, diffusion, scaling, spectra, line_list)}
    tables[sys.argv[1]](*sys.argv[2:])
