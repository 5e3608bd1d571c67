"""The site's two Sphinx extensions. `make docs` builds the site itself, with warnings as errors."""

import sys
from pathlib import Path

import pytest

import treeot_nb as tot

sys.path.insert(0, str(Path(__file__).parents[1] / "docs" / "_site"))

from book import without_directives
from reference import commented_fields, plain_signature, public_names, undocumented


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
        "(G, mu, nu, *, weight=None, normalize=False, exact=False)",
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
