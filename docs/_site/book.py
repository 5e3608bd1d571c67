"""A Sphinx extension that makes pages of the notebooks."""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

# Kept out of the front notebook, where Jupyter and code hosts would show it as raw text.
CONTENTS = Path(__file__).with_name("contents.md")

END_OF_FOLD = "</details>"
BOX_TAGS = ("definition", "theorem")

Cell = dict[str, Any]


def without_directives(cells: list[Cell]) -> list[Cell]:
    """The cells without nbdev's leading `#|` lines, and without those that hold nothing else."""
    kept = []
    for cell in cells:
        lines = "".join(cell["source"]).splitlines(keepends=True)
        while cell["cell_type"] == "code" and lines and lines[0].startswith("#|"):
            del lines[0]
        if source := "".join(lines).strip("\n"):
            kept.append(cell | {"source": source})
    return kept


def with_whole_solutions(cells: list[Cell]) -> list[Cell]:
    """The cells with each solution's code inside the fold of its prose, so both open at once."""
    kept: list[Cell] = []
    for cell in cells:
        solves = "solution" in cell["metadata"].get("tags", [])
        if solves and kept and kept[-1]["source"].endswith(END_OF_FOLD):
            prose = kept.pop()
            tags = [tag for tag in cell["metadata"]["tags"] if tag != "hide-cell"]
            kept += [
                prose | {"source": prose["source"].removesuffix(END_OF_FOLD)},
                cell | {"metadata": cell["metadata"] | {"tags": tags}},
                prose | {"id": f"{cell['id']}-end", "source": END_OF_FOLD},
            ]
        else:
            kept.append(cell)
    return kept


def is_folded(cell: Cell) -> bool:
    return "hide-input" in cell["metadata"].get("tags", [])


def with_joined_folds(cells: list[Cell]) -> list[Cell]:
    """The cells with each run of folded code as one fold, unless an output stands between."""
    kept: list[Cell] = []
    for cell in cells:
        if kept and is_folded(cell) and is_folded(kept[-1]) and not kept[-1].get("outputs"):
            earlier = kept.pop()
            kept.append(cell | {"source": f"{earlier['source']}\n\n{cell['source']}"})
        else:
            kept.append(cell)
    return kept


def boxed(cell: Cell) -> Cell:
    """The cell, wrapped for the style sheet if it is tagged as a definition or a theorem."""
    for tag in BOX_TAGS:
        if tag in cell["metadata"].get("tags", []):
            return cell | {"source": f'<div class="statement {tag}">\n\n{cell["source"]}\n\n</div>'}
    return cell


def prepare_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    if app.env.doc2path(docname).suffix != ".ipynb":
        return
    notebook = json.loads(source[0])
    cells = with_whole_solutions(without_directives(notebook["cells"]))
    notebook["cells"] = [boxed(cell) for cell in with_joined_folds(cells)]
    # nbdev-clean removes this, and without it no code is highlighted.
    notebook["metadata"]["language_info"] = {"name": "python"}
    if docname == app.config.root_doc:
        contents = {"id": "contents", "cell_type": "markdown", "metadata": {}}
        # Below the title but above all sections, or the book would nest in the last of them.
        notebook["cells"].insert(1, contents | {"source": CONTENTS.read_text(encoding="utf-8")})
    source[0] = json.dumps(notebook)


def setup(app: Sphinx) -> None:
    app.connect("source-read", prepare_notebook)
