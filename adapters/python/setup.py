"""Builds libpretilt from this checkout and puts it inside the package."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

CHECKOUT = Path(__file__).resolve().parents[2]
CORE_ONLY = [f"-DPRETILT_{part}=OFF" for part in ("MPI", "IO", "FORTRAN", "TESTS", "EXAMPLES")]


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        with tempfile.TemporaryDirectory() as build:
            subprocess.run(["cmake", "-S", str(CHECKOUT), "-B", build, "-DCMAKE_UNITY_BUILD=ON",
                            *CORE_ONLY], check=True)
            subprocess.run(["cmake", "--build", build, "--target", "pretilt",
                            "--parallel", str(os.cpu_count() or 1)], check=True)
            shutil.copy(Path(build, "lib", "libpretilt.so.1"), Path(self.build_lib, "pretilt"))


class BinaryDistribution(Distribution):  # type: ignore[misc]
    """Marks the wheel as specific to this platform."""

    def has_ext_modules(self) -> bool:
        return True


setup(cmdclass={"build_py": BuildWithLibrary}, distclass=BinaryDistribution)
