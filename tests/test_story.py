"""What the tour, the chapters and the case studies promise their readers."""

import ast
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

import treeot_nb as tot

NOTEBOOKS = Path(__file__).parents[1] / "nbs"
CHAPTERS = sorted(NOTEBOOKS.glob("0[1-8]*.ipynb"))
STUDIES = [
    NOTEBOOKS / "gallery" / f"{n}.ipynb" for n in ("social_network", "street_grid", "digits")
]
LESSONS = [*CHAPTERS, *STUDIES]
PAGES = [NOTEBOOKS / "index.ipynb", *CHAPTERS, *sorted(NOTEBOOKS.glob("gallery/*.ipynb"))]
VOCABULARY = {"Node", "Edge", "Exact", "Number", "Array"}  # types that only annotate


def cells(path, kind):
    found = json.loads(path.read_text("utf-8"))["cells"]
    return [
        cell | {"source": "".join(cell["source"])} for cell in found if cell["cell_type"] == kind
    ]


def folded(cell):
    return bool({"hide-input", "hide-cell", "remove-cell"} & set(cell["metadata"].get("tags", [])))


def syntax(some_cells):
    return [node for cell in some_cells for node in ast.walk(ast.parse(cell["source"]))]


def module_of(path):
    """The name of its module, if it exports one."""
    return re.findall(r"default_exp (\w+)", path.read_text("utf-8"))


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_no_chapter_uses_a_later_one(path):
    later = {name for other in CHAPTERS if other > path for name in module_of(other)}
    used = set()
    for node in syntax(cells(path, "code")):
        if isinstance(node, ast.ImportFrom):
            used.add(node.module)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "tot":
            member = getattr(tot, node.attr)
            used.add(getattr(member, "__module__", member.__name__))
    assert used & {f"treeot_nb.{name}" for name in later} == set()


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_visible_cells_use_only_public_names(path):
    code = cells(path, "code")
    modules = [import_module(f"treeot_nb.{name}") for c in CHAPTERS for name in module_of(c)]
    public = {name for module in modules for name in module.__all__}
    hidden = set()
    for node in syntax(filter(folded, code)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.col_offset == 0:
            hidden.add(node.name)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("treeot_nb._"):
            hidden.update(alias.name for alias in node.names)
    visible = syntax(cell for cell in code if not folded(cell))
    names = {node.id for node in visible if isinstance(node, ast.Name)}
    attributes = {node.attr for node in visible if isinstance(node, ast.Attribute)}
    assert (names & hidden) - public - VOCABULARY == set()
    assert [name for name in names | attributes if re.match(r"_\w", name)] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_cells_fold_in_jupyter_too_show_their_results_and_describe_their_figures(path):
    for cell in cells(path, "code"):
        metadata, source = cell["metadata"], cell["source"]
        assert folded(cell) == metadata.get("jupyter", {}).get("source_hidden", False), source
        if re.search(r"(?m)^ *assert ", source) and not folded(cell):
            assert cell["outputs"], source
        if any("image/png" in output.get("data", {}) for output in cell["outputs"]):
            assert metadata["mystnb"]["image"]["alt"], source


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_everything_to_try_has_a_solution_that_asserts(path):
    prose = "\n".join(cell["source"] for cell in cells(path, "markdown"))
    exercises = re.findall(r"(?m)^(\d)\. ", prose.split("## Things to try")[1])
    solutions = [c for c in cells(path, "code") if "solution" in c["metadata"].get("tags", [])]
    assert exercises and re.findall(r"<summary>Solution (\d)", prose) == exercises
    assert ["assert " in cell["source"] for cell in solutions] == [True] * len(exercises)
