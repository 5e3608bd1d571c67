"""The site's extensions, and one page in a browser. `make docs` builds the whole site."""

import base64
import io
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

import treeot_nb as tot

sys.path.insert(0, str(Path(__file__).parents[1] / "docs" / "_site"))

from book import with_joined_folds, without_directives
from reference import commented_fields, plain_signature, public_names, undocumented

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("kind", "source", "shown"),
    [
        ("code", ["#| export\n", "#| hide\n", "x = 1"], ["x = 1"]),
        ("code", "#| export\n\nx = 1", ["x = 1"]),
        ("code", ["#| default_exp flows"], []),
        ("code", 'text = """\n#| kept\n"""', ['text = """\n#| kept\n"""']),
        ("markdown", "#| kept", ["#| kept"]),
    ],
)
def test_only_leading_directives_are_stripped(kind, source, shown):
    cells = without_directives([{"cell_type": kind, "source": source}])
    assert [cell["source"] for cell in cells] == shown


def test_folds_in_a_row_are_joined_up_to_an_output():
    a, b, c, e = (new_code_cell(source, metadata={"tags": ["hide-input"]}) for source in "abce")
    b.outputs = [new_output("stream", text="shown")]
    cells = with_joined_folds([a, b, c, new_code_cell("d"), e])
    assert [cell["source"] for cell in cells] == ["a\n\nb", "c", "d", "e"]
    assert cells[0]["outputs"] == b.outputs


def test_each_public_name_is_listed_once_by_its_shortest_path():
    names = public_names()
    assert {"treeot_nb.transport", "treeot_nb.plot.flow", "treeot_nb.flows.arcs"} <= set(names)
    assert not {"treeot_nb.distance.transport", "treeot_nb.plot"} & set(names)
    assert not [name for name in names if "._" in name]


def test_a_name_missing_from_the_reference_is_found():
    documented = set(public_names()) - {"treeot_nb.basins"}
    assert undocumented(documented) == ["treeot_nb.basins"]


def test_signatures_are_plain():
    assert plain_signature(tot.wasserstein) == (
        "(G, mu, nu, *, weight=None, normalize=False, exact=False, penalty=None)",
        "Number",
    )
    assert plain_signature(tot.Transport.plan) == ("()", "dict[Edge, Number]")
    assert plain_signature(tot.MetricGraph.from_edges)[1] == "MetricGraph"


@pytest.mark.parametrize("name", ["Transport", "Curvature", "MetricGraph"])
def test_private_constructors_are_hidden(name):
    assert plain_signature(getattr(tot, name)) == ("", "")


class Parcel:
    mass: int  # how much it holds
    label: str
    _route: list  # private


def test_a_field_is_described_by_its_comment():
    assert commented_fields(Parcel) == [":ivar mass: how much it holds."]


# A page in a browser

ALT = 'Three panels, of which "b" is <the widest>'
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}


def figure(pixels, **metadata):
    file = io.BytesIO()
    Image.new("RGB", (pixels, pixels // 3), "white").save(file, "PNG")
    data = {"image/png": base64.b64encode(file.getvalue()).decode()}
    output = new_output("display_data", data, metadata={"image/png": metadata})
    return new_code_cell("draw()", outputs=[output], metadata={"mystnb": {"image": {"alt": ALT}}})


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """A book of one chapter and a gallery, built with the site's settings."""
    root = tmp_path_factory.mktemp("book")
    cells = [
        new_markdown_cell("# A chapter"),
        new_code_cell("#| export\nx = 1\ny = 2"),
        new_code_cell("checks()", metadata={"tags": ["hide-input"]}),
        figure(900),
        figure(1800, width=900, height=300),
        new_markdown_cell("<details><summary>Solution 1</summary>\n\nIt is $x^2$.\n\n</details>"),
        new_code_cell("assert solved", metadata={"tags": ["hide-cell", "solution"]}),
        new_markdown_cell("> **Theorem.** It is $y$.", metadata={"tags": ["theorem"]}),
        new_markdown_cell("> **Definition.** So named.", metadata={"tags": ["definition"]}),
        new_markdown_cell("> A plain quote."),
        new_markdown_cell("The end."),
    ]
    (root / "nbs" / "gallery").mkdir(parents=True)
    links = new_markdown_cell("- [How?](recipe.ipynb) Like this.", metadata={"tags": ["gallery"]})
    for name, cell in {"index": links, "recipe": figure(1800)}.items():
        page = new_notebook(cells=[new_markdown_cell(f"# The {name}"), cell])
        nbformat.write(page, root / "nbs" / "gallery" / f"{name}.ipynb")
    nbformat.write(new_notebook(cells=cells), root / "nbs" / "index.ipynb")
    command = [sys.executable, "-m", "sphinx", "-q", "-c", ROOT / "docs", root, root / "build"]
    subprocess.run(command, check=True, capture_output=True)
    return root


@pytest.fixture
def visit(browser, book):
    """Opens the page, which must raise no error and ask for nothing but files."""
    pages, faults = [], []

    def opened(name="index", **device):
        pages.append(page := browser.new_page(**device))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith("file:") or faults.append(sent.url))
        page.goto((book / "build" / "nbs" / f"{name}.html").as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert not faults


def test_a_figure_is_enlarged_by_mouse_and_by_keyboard(visit):
    page = visit()
    button, dialog = page.get_by_role("button", name=ALT).first, page.get_by_role("dialog")
    button.click()
    assert (
        dialog.get_by_alt_text(ALT).bounding_box()["width"] > 1.3 * button.bounding_box()["width"]
    )
    page.keyboard.press("Escape")
    dialog.wait_for(state="hidden")
    page.keyboard.press("Enter")  # the focus is back on the figure
    assert ALT in dialog.inner_text()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    dialog.wait_for(state="hidden")


def test_on_a_phone_a_wide_figure_scrolls_at_a_readable_size_and_opens_by_touch(visit):
    page = visit(**PHONE)
    page.get_by_text("Scroll sideways").nth(1).wait_for()
    for image in page.get_by_alt_text(ALT).all():
        box = image.bounding_box()
        assert (box["width"], box["height"]) == pytest.approx((675, 225), abs=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.get_by_alt_text(ALT).first.tap()
    assert page.get_by_role("dialog").get_by_alt_text(ALT).bounding_box()["width"] >= 900
    page.get_by_role("button", name="Close").tap()
    page.get_by_role("dialog").wait_for(state="hidden")


def test_one_click_unfolds_a_solution_with_its_mathematics_and_code(visit):
    page = visit()
    code, formula = page.get_by_text("assert solved"), page.locator("details mjx-container")
    assert page.get_by_text("The end.").is_visible()
    assert not code.is_visible() and not page.get_by_text("checks()").is_visible()
    page.get_by_text("Solution 1").click()
    formula.wait_for()
    assert code.is_visible() and 10 < formula.bounding_box()["width"] < 30


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_definitions_and_theorems_have_boxes_of_their_own_colours(visit, scheme):
    quotes = visit(color_scheme=scheme).locator("blockquote")
    colours = quotes.evaluate_all("all => all.map(q => getComputedStyle(q).backgroundColor)")
    assert len(set(colours)) == 3
    quotes.first.locator("mjx-container").wait_for()


def test_code_is_copied_and_the_notebook_is_offered_whole(visit, book):
    page = visit(permissions=["clipboard-read", "clipboard-write"])
    page.locator("button.copybtn").first.click()
    assert page.evaluate("navigator.clipboard.readText()") == "x = 1\ny = 2"
    link = page.get_by_role("link", name="Download notebook")
    offered = book / "build" / "nbs" / link.get_attribute("href")
    assert offered.name == "index.ipynb" and link.get_attribute("download") == ""
    assert offered.read_bytes() == (book / "nbs" / "index.ipynb").read_bytes()


def test_a_card_of_the_gallery_shows_its_notebook_s_figure_and_leads_there(visit):
    page = visit("gallery/index")
    assert page.locator(".sidebar-tree").get_by_role("link", name="The recipe").is_visible()
    card = page.locator(".gallery li")
    size = card.locator("img").evaluate("image => [image.naturalWidth, image.naturalHeight]")
    assert size == [720, 240]
    card.click(position={"x": 3, "y": 3})  # outside the picture and the title
    page.wait_for_url("**/gallery/recipe.html")


def figures_without_alt_text(notebook):
    return [
        cell.id
        for cell in notebook.cells
        if any(
            kind.startswith("image/")
            for out in cell.get("outputs", [])
            for kind in out.get("data", {})
        )
        and not cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "").strip()
    ]


def test_every_stored_figure_has_alt_text():
    bare = figure(30)
    del bare.metadata["mystnb"]
    assert figures_without_alt_text(new_notebook(cells=[figure(30), bare])) == [bare.id]
    paths = [path for path in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    lacking = {
        str(p.relative_to(ROOT)): figures_without_alt_text(nbformat.read(p, 4)) for p in paths
    }
    assert paths
    assert {name: cells for name, cells in lacking.items() if cells} == {}
