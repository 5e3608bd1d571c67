"""The book's figures as files, for slides."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .assignments import BOOK
from .markup import TEMPLATES
from .reading import description, read_chapter, slug

_TOUR = BOOK / "index.ipynb"
_NOTEBOOKS = (_TOUR.name, "[0-9]*.ipynb", "gallery/*.ipynb")


class Figure(NamedTuple):
    """A stored picture. Its file is named after its number and its section."""

    file: str
    description: str
    png: bytes


def export_figures(folder: Path) -> int:
    """Write a folder for each chapter and a page that shows them all, and count the figures."""
    paths = [path for pattern in _NOTEBOOKS for path in sorted(BOOK.glob(pattern))]
    chapters = {"tour" if path == _TOUR else path.stem: [*_figures(path)] for path in paths}
    chapters = {chapter: figures for chapter, figures in chapters.items() if figures}
    for chapter, figures in chapters.items():
        (folder / chapter).mkdir(parents=True, exist_ok=True)
        for earlier in (folder / chapter).glob("[0-9][0-9]-*.png"):  # the numbers may have shifted
            earlier.unlink()
        for figure in figures:
            (folder / chapter / figure.file).write_bytes(figure.png)
    page = TEMPLATES.get_template("figures.html").render(chapters=chapters)
    (folder / "index.html").write_text(page, encoding="utf-8")
    return sum(map(len, chapters.values()))


def _figures(path: Path) -> Iterator[Figure]:
    section, number = "opening", 0
    for cell in read_chapter(path):
        if cell.cell_type == "markdown":
            headings = [line for line in cell.source.splitlines() if line.startswith("##")]
            section = slug(headings[-1]) if headings else section
        for output in cell.get("outputs", []):
            if png := output.get("data", {}).get("image/png"):
                number += 1
                file = f"{number:02}-{section}.png"
                yield Figure(file, description(cell), base64.b64decode(png))
