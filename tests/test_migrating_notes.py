"""The recipes at the end of docs/migrating.md, against POT."""

import re
from pathlib import Path

import pytest
from oracles import lazy_walk, pot_distance

PAGE = Path(__file__).parents[1] / "docs" / "migrating.md"


def run_recipe(heading):
    """The names left by the page's set-up and the first block under `heading`."""
    page, names = PAGE.read_text("utf-8"), {}
    for text in page, page.split(f"### {heading}\n")[1]:
        exec(re.search(r"```python\n(.*?)```", text, re.S)[1], names)
    return names


def test_walks_that_leave_out_one_end():
    names = run_recipe("ORC-ManL")
    G = names["G"]
    expected = [
        1
        - pot_distance(G, lazy_walk(G, x, 0, dict.fromkeys(set(G[x]) - {y}, 1)), lazy_walk(G, y, 0))
        for x, y in names["edges"]
    ]
    assert expected and names["one_sided"] == pytest.approx(expected)


def test_curvature_that_is_not_divided_by_the_distance():
    names = run_recipe("Weights in SCOTT")
    G = names["G"]
    walks = {x: lazy_walk(G, x, 0, {v: G[x][v]["weight"] for v in G[x]}) for x in G}
    expected = [1 - pot_distance(G, walks[x], walks[y], "weight") for x, y in G.edges]
    assert names["like_scott"] == pytest.approx(expected)
