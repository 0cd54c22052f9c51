"""The Fortran module and the C headers declare the same things."""

import re
import shutil
import subprocess

import pytest
from helpers import CHECKOUT

pytestmark = pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")

MODULE = CHECKOUT / "adapters/fortran/pretilt_c.f90"
SCALARS = {"int": "int32_t", "long": "int64_t", "uint64_t": "int64_t", "pretilt_status": "int32_t",
           "pretilt_progress": "pointer", "pretilt_equation_of_state": "pointer"}


def declared(text):
    """A declaration as (name, type, array length). Every pointer is just a pointer."""
    kind, name, length = re.fullmatch(r"(.*?)(\w*)(\[\d+\])?", text.strip(), re.S).groups()
    if name == "" or kind == "":  # a function pointer, or void
        return re.findall(r"\w+", text)[-1], "pointer", None
    kind = "pointer" if "*" in kind else kind.split()[-1]
    return name, SCALARS.get(kind, kind), length


def interface(code):
    """Structs and functions by name, each with its members or its result and arguments."""
    code = re.sub(r"/\*.*?\*/|^\s*#.*?$", "", code, flags=re.S | re.M).replace("PRETILT_API", "")
    code = re.sub(r"typedef \w+ \(\*.*?;", "", code, flags=re.S)
    code = re.sub(r"\w+ \(\*(\w+)\)\(\)", r"void *\1", code)
    found = {}
    for body, name in re.findall(r"typedef struct \w+ \{(.*?)\} (\w+);", code, re.S):
        found[name] = []
        for line in filter(str.strip, body.split(";")):
            first, *more = line.split(",")
            kind = declared(first)[1]
            found[name] += [declared(first), *((other.strip(), kind, None) for other in more)]
    for head, arguments in re.findall(r"([\w *]+\bpretilt_\w+) ?\((.*?)\);", code, re.S):
        name, result, _ = declared(head)
        found[name] = [result
                       ] + [declared(a) for a in arguments.split(",") if a not in ("", "void")]
    return found


def headers():
    return "".join((CHECKOUT / "plugin/include/pretilt" / name).read_text()
                   for name in ("pretilt.h", "pretilt_io.h", "pretilt_mpi.h"))


def test_structs_and_functions(tmp_path):
    prototypes = subprocess.run(["gfortran", "-fc-prototypes", "-fsyntax-only", MODULE],
                                cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    in_c = interface(headers())
    del in_c["pretilt_mpi_attach"]  # it takes C's communicator
    assert len(in_c) > 25
    assert interface(prototypes) == in_c


def test_constants():
    pattern = r"\b(PRETILT_[A-Z0-9_]+) = (-?\d+)"
    assert dict(re.findall(pattern, MODULE.read_text())) == dict(re.findall(pattern, headers()))
