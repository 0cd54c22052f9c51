#!/usr/bin/python3
"""Prints the tables of docs/performance.md and docs/blur.md that need the real snapshots.

    PRETILT_TEST_DATA=... tests/bench/table.py accuracy | scaling | diffusion
"""

import json
import os
import subprocess
import sys
import tempfile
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


def scaling(rounds=7):
    """Each round times every case beside the plain one, so that drifts of the machine cancel."""
    two = {"launcher": ["mpirun", "-np", 2]}
    cases = {
        "2 threads": (["--threads", 2], {}),
        "2 ranks in z": (["--ranks", 2, 1, 1], two),
        "2 ranks in x": (["--ranks", 1, 2, 1], two),
        "2 ranks in y": (["--ranks", 1, 1, 2], two),
        "32^3 at the surface":
        (["--threads", 1, "--cells", 32, 32, 32, "--first-layer", 16, "--repeat", 200], {}),
        "10 times the cells": (["--threads", 1, "--cells", 64, 384, 960, "--repeat", 1], {})
    }
    ratios = {name: [] for name in cases}
    last = {}
    for _ in range(rounds):
        before = bench("--threads", 1)
        for name, (flags, where) in cases.items():
            last[name], after = bench(*flags, **where), bench("--threads", 1)
            ratios[name].append(2 * last[name]["ns_per_cell"] /
                                (before["ns_per_cell"] + after["ns_per_cell"]))
            before = after
    for name, ratio in ratios.items():
        print(f"| {name} | time {np.median(ratio):.2f} ({min(ratio):.2f} to {max(ratio):.2f}) | "
              f"speed-up {1 / np.median(ratio):.2f} | "
              f"{last[name]['working_bytes_per_cell']:.0f} bytes a cell |")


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


if __name__ == "__main__":
    {"accuracy": accuracy, "scaling": scaling, "diffusion": diffusion}[sys.argv[1]]()
