"""The manual's links, and its tutorials as a reader would follow them."""

import os
import re
import subprocess

import numpy as np
from helpers import BIN, CHECKOUT, read
from PIL import Image

DOCS = CHECKOUT / "docs"


def blocks(page, language):
    """Those in "sh" are run here. Those in "bash" build and install what is already built."""
    text = (DOCS / "tutorials" / page).read_text()
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S))


def follow(page, folder, **environment):
    return subprocess.run(["bash", "-euc", blocks(page, "sh")], cwd=folder, check=True, text=True,
                          stdout=subprocess.PIPE, env=os.environ | environment).stdout


def test_from_nothing_to_a_picture(tmp_path):
    follow("first_picture.md", tmp_path, PATH=f"{BIN}:{os.environ['PATH']}")
    for name in ("sun.png", "telescope.png"):
        assert len(Image.open(tmp_path / name).convert("L").getcolors()) > 100
    assert read(tmp_path / "heating.h5", "heating").sum() < 0


def test_linking_a_small_host(tmp_path):
    subprocess.run(["cmake", "--install", BIN.parent, "--prefix", tmp_path], check=True)
    libraries = next(tmp_path.glob("**/libpretilt.so")).parent
    (tmp_path / "column.c").write_text(blocks("first_host.md", "c"))
    output = follow("first_host.md", tmp_path, PKG_CONFIG_PATH=str(libraries / "pkgconfig"),
                    LD_LIBRARY_PATH=str(libraries))
    temperatures = np.array(re.findall(r"(\d+) K", output), float)
    assert len(temperatures) == 10 and all(np.diff(temperatures) < 0)
    assert 4500 < temperatures[-1] < temperatures[0] < 7000


def test_every_link_leads_to_a_page_and_a_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    broken = []
    for page in [*CHECKOUT.glob("*.md"), *DOCS.rglob("*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, name, anchor))
    assert broken == []


def test_the_contents_name_every_page():
    for contents in (DOCS / "README.md", DOCS / "site/mkdocs.yml"):
        named = set(re.findall(r"\w+/\w+\.md", contents.read_text()))
        assert named == {str(page.relative_to(DOCS)) for page in DOCS.glob("*/*.md")}
