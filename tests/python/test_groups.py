"""The groups of the source depend on each other one way."""

import re

from helpers import CHECKOUT

SOURCE = CHECKOUT / "plugin/src"
GROUPS = ["support", "parallel", "physics", "backend", "drivers", "scheme", "device", "cpu",
          "observe", "api", "instruments", "binning", "files", "products"]


def includes():
    for path in SOURCE.rglob("*.?pp"):
        for used in re.findall(r'^#include "(\w+)/', path.read_text(), re.M):
            if used != "pretilt":
                yield path.relative_to(SOURCE), used


def test_no_group_uses_a_later_one():
    """So the drivers know only the back end's interface, and neither the scheme nor the CPU."""
    assert {path.name for path in SOURCE.iterdir()} == set(GROUPS)
    assert [(path, used) for path, used in includes()
            if GROUPS.index(used) > GROUPS.index(path.parts[0])] == []


def test_the_file_libraries_reach_the_solver_through_its_c_functions_alone():
    assert [(path, used) for path, used in includes()
            if path.parts[0] in GROUPS[GROUPS.index("instruments"):] and used == "api"] == []


def test_only_the_last_group_drives_the_solver():
    assert {path.relative_to(SOURCE).parts[0] for path in SOURCE.rglob("*.?pp")
            if '#include "files/common/solver_ref.hpp"' in path.read_text()} == {"products"}


def test_adapters_share_helpers_with_the_libraries_and_none_of_their_workings():
    """The blur tools read and write frames, so they have the code of that format too."""
    adapters = CHECKOUT / "adapters"
    for path in filter(lambda path: path.suffix in (".cpp", ".hpp", ".cc", ".h"),
                       adapters.rglob("*")):
        shared = ("support/base/", "files/common/") if "cli" in path.parts else ()
        shared += ("instruments/", "files/", "products/") if path.parent.name == "blur" else ()
        for used in re.findall(rf'^#include "((?:{"|".join(GROUPS)})/.*)"', path.read_text(), re.M):
            assert used.startswith(shared), f"{path} includes {used}"
