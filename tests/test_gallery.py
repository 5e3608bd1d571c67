"""What the gallery promises. `make test` also runs each recipe, with its assertions."""

import ast
import base64
import sys
from pathlib import Path

import nbformat
import networkx as nx
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

import treeot_nb as tot

sys.path.insert(0, str(Path(__file__).parents[1] / "docs" / "_site"))

from gallery import LINK, stored_figure

GALLERY = Path(__file__).parents[1] / "nbs" / "gallery"
INDEX = {cell.id: cell.source for cell in nbformat.read(GALLERY / "index.ipynb", 4).cells}
RECIPES = [link["name"] for link in LINK.finditer(INDEX["recipes"])]
SHARP_FIGURES = "from treeot_nb.plot._screen import sharp_figures\n\nsharp_figures()"


def test_the_index_lists_every_notebook_once_under_its_title():
    links = LINK.finditer("\n".join(INDEX.values()))
    listed = [(link["name"], f"# {link['title']}") for link in links]
    pages = [path for path in GALLERY.glob("*.ipynb") if path.stem != "index"]
    titles = [(path.stem, nbformat.read(path, 4).cells[0].source.split("\n")[0]) for path in pages]
    assert sorted(listed) == sorted(titles)


def names_used(code):
    """Every attribute in the code, and every part of every name that it imports."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.alias):
            yield from node.name.split(".")
        elif isinstance(node, ast.ImportFrom):
            yield from node.module.split(".")


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_shows_all_the_code_that_it_needs_and_uses_nothing_private(name):
    cells = nbformat.read(GALLERY / f"{name}.ipynb", 4).cells
    setup, *rest = [cell for cell in cells if cell.cell_type == "code"]
    assert setup.source == SHARP_FIGURES
    for cell in rest:
        assert not {"hide-input", "hide-cell"} & set(cell.metadata.get("tags", []))
        assert [used for used in names_used(cell.source) if used.startswith("_")] == []


def drawing(picture, **metadata):
    output = new_output("display_data", {"image/png": base64.b64encode(picture).decode()})
    return new_code_cell("draw()", outputs=[output], metadata=metadata)


def test_the_thumbnail_is_the_tagged_figure_or_else_the_first(tmp_path):
    def chosen(*cells):
        nbformat.write(new_notebook(cells=list(cells)), tmp_path / "page.ipynb")
        return stored_figure(tmp_path / "page.ipynb")

    assert chosen(new_code_cell("x = 1"), drawing(b"first"), drawing(b"second")) == b"first"
    assert chosen(drawing(b"first"), drawing(b"second", tags=["thumbnail"])) == b"second"
    with pytest.raises(ValueError, match=r"page\.ipynb .* no stored figure"):
        chosen(new_code_cell("x = 1"))


@pytest.mark.parametrize("seed", range(5))
def test_an_edit_changes_curvature_only_where_the_recipe_recomputes_it(seed):
    with_edge = nx.gnm_random_graph(40, 70, seed=seed)
    u, v = max(with_edge.edges, key=lambda edge: min(with_edge.degree[x] for x in edge))
    without = nx.restricted_view(with_edge, [], [(u, v)])
    near = {u, v, *without[u], *without[v]}
    before, after = (tot.ollivier_ricci(G, exact=True) for G in (without, with_edge))
    changed = [set(edge) for edge in before if before[edge] != after[edge]]
    assert changed and all(ends & near for ends in changed)
