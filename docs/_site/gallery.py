"""A Sphinx extension that shows a list of links to notebooks as a grid of thumbnails.

The list is a Markdown cell with the tag `gallery`. The thumbnails are made at each build from the
notebooks' stored figures, so there are no image files to keep up to date.
"""

import base64
import io
import json
import re
from pathlib import Path
from typing import Any

from PIL import Image
from sphinx.application import Sphinx

LINK = re.compile(r"^- \[(?P<title>.+?)\]\((?P<name>\w+)\.ipynb\)", re.MULTILINE)
THUMBNAIL_PIXELS = (720, 480)  # about twice the size of a card, for dense screens


def stored_figure(path: Path) -> bytes:
    """The figure of the notebook's cell with the tag `thumbnail`, or else its first figure."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    tagged = [cell for cell in cells if "thumbnail" in cell["metadata"].get("tags", [])]
    for cell in tagged or cells:
        for output in cell.get("outputs", []):
            if encoded := output.get("data", {}).get("image/png"):
                return base64.b64decode("".join(encoded))
    raise ValueError(f"{path.name} is listed in a gallery, but has no stored figure")


def thumbnail(path: Path) -> str:
    """A small copy of the notebook's figure, as a data URI."""
    image = Image.open(io.BytesIO(stored_figure(path))).convert("RGB")
    image.thumbnail(THUMBNAIL_PIXELS, Image.Resampling.LANCZOS)
    file = io.BytesIO()
    image.save(file, "webp", quality=80)
    return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()


def as_cards(links: str, folder: Path) -> str:
    """The list with a thumbnail in each link, and with its notebooks added to the sidebar."""

    def illustrated(link: re.Match[str]) -> str:
        file = f"{link['name']}.ipynb"
        return f"- [![]({thumbnail(folder / file)}){link['title']}]({file})"

    cards = LINK.sub(illustrated, links)
    names = "\n".join(link["name"] for link in LINK.finditer(links))
    return f'<div class="gallery">\n\n{cards}\n\n</div>\n\n```{{toctree}}\n:hidden:\n\n{names}\n```'


def add_thumbnails(app: Sphinx, docname: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook: dict[str, Any] = json.loads(source[0])
    for cell in notebook["cells"]:
        if "gallery" in cell["metadata"].get("tags", []):
            cell["source"] = as_cards("".join(cell["source"]), path.parent)
            app.env.note_reread()  # a figure may change while this page does not
    source[0] = json.dumps(notebook)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_thumbnails)
