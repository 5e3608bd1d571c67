"""The explorers of prices, the chain, curvature and Ricci flow, against the library's values."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from browsing import PHONE, centre, edge_point, visitor

import treeot_nb as tot
from treeot_nb.curvature import walk_measure
from treeot_nb.flows import flow_cost, lower_bound
from treeot_nb.glauber import transition_matrix

visit = pytest.fixture(visitor)

G, _, _, POS = tot.examples.six_vertices()
nx.set_edge_attributes(G, {e: Fraction(k + 2, 5) for k, e in enumerate(G.edges)}, "km")
MU, NU = {"s": Fraction(2, 3), "p": Fraction(1, 3)}, {"b": Fraction(1, 3), "t": Fraction(2, 3)}
SEEDED = """<script>
    seed = 1;
    Math.random = () => (seed = (seed * 48271) % (2 ** 31 - 1)) / 2 ** 31;
</script>"""


def number(words):
    return Fraction(words.replace("−", "-"))


def slider(page, node):
    return page.get_by_role("slider", name=f"Price at {node}")


def test_dragged_prices_give_the_bill_and_certify_the_cheapest_flow(visit):
    best = tot.transport(G, MU, NU, weight="km", exact=True)
    page = visit(tot.plot.explore_prices(G, best, weight="km", pos=POS))
    assert number(page.inner_text("#cost")) == best.cost
    page.click("#solve")
    goals = {v: centre(slider(page, v)) for v in G}
    page.click("#restart")
    assert page.inner_text("#bill") == "0"
    for v in sorted(G, key=lambda v: -goals[v][1]) * 2:  # a price snaps to its neighbours' reach
        slider(page, v).hover()
        page.mouse.down()
        page.mouse.move(*goals[v])
        page.mouse.up()
    prices = {v: number(slider(page, v).get_attribute("aria-valuetext")) for v in G}
    assert page.inner_text("#verdict") == "certified"
    assert number(page.inner_text("#bill")) == best.cost
    assert lower_bound(G, prices, MU, NU, weight="km") == best.cost


def test_steep_prices_prove_nothing_even_where_the_bill_equals_the_cost(visit):
    page = visit(tot.plot.explore_prices(nx.path_graph(3), {(0, 1): 1, (1, 2): 1}))
    for _ in range(2):
        slider(page, 0).press("ArrowUp")
    assert page.inner_text("#bill") == page.inner_text("#cost") == "2"
    assert page.inner_text("#verdict") == "too steep"
    assert page.get_attribute("#graph .steep", "data-edge") == "0"
    slider(page, 1).press("ArrowUp")
    assert page.inner_text("#verdict") == "certified"


def test_a_detour_has_no_certificate(visit):
    pieces = nx.disjoint_union(nx.cycle_graph(3), nx.path_graph(2))
    flow = {(0, 2): 1, (2, 1): 1, (4, 3): 5}
    page = visit(tot.plot.explore_prices(pieces, flow))
    page.click("#solve")
    assert int(page.inner_text("#cost")) == flow_cost(pieces, flow)
    assert int(page.inner_text("#bill")) == tot.wasserstein(pieces, {0: 1, 4: 5}, {1: 1, 3: 5})
    assert "no prices can certify it" in page.inner_text("#story")


def tree_on(page, graph):
    edges = list(graph.edges)
    shown = page.locator("path.tree").evaluate_all("marks => marks.map((m) => +m.dataset.edge)")
    return [edges[i] for i in shown]


def test_each_step_shows_a_tree_at_its_cost(visit):
    page = visit(SEEDED + tot.plot.explore_glauber(G, MU, NU, weight="km", pos=POS).to_html())
    trees = [tree_on(page, G)]
    for _ in range(12):
        page.press("#step", "Enter")
        trees.append(tree_on(page, G))
        assert number(page.inner_text("#cost")) == tot.tree_cost(G, trees[-1], MU, NU, weight="km")
    assert {len(set(after) - set(before)) for before, after in pairwise(trees)} == {0, 1}
    page.click("#restart")
    assert tree_on(page, G) == trees[0] and page.inner_text("#count") == "0"


# The spare edges after each of many steps, at the temperature on the slider.
RUN = """(explorer) => Array.from({ length: 30000 }, () => {
    explorer.step();
    return explorer.chain.spare.join("");
}).join(" ")"""


def test_the_chain_follows_the_matrix_when_hot_and_the_gibbs_weights_when_warm(visit):
    page = visit(SEEDED + tot.plot.explore_glauber(G, MU, NU, pos=POS).to_html())
    trees = list(tot.spanning_trees(G))
    spares = [frozenset(str(i) for i, e in enumerate(G.edges) if e not in T) for T in trees]

    def run():
        words = page.locator("[data-problem]").evaluate(RUN).split()
        return [spares.index(frozenset(word)) for word in words]

    seen = np.zeros((len(trees), len(trees)))
    for i, j in pairwise(run()):
        seen[i, j] += 1
    expected = transition_matrix(G).astype(float) * seen.sum(axis=1, keepdims=True)
    assert (np.abs(seen - expected) <= 4.5 * np.sqrt(expected)).all()

    page.fill("#heat", "16")
    tau, visits = float(page.inner_text("#temperature")), Counter(run())
    weights = np.array([math.exp(-tot.tree_cost(G, T, MU, NU) / tau) for T in trees])
    shares = [visits[i] / visits.total() for i in range(len(trees))]
    assert shares == pytest.approx(weights / weights.sum(), abs=0.012)


def test_cooling_ends_frozen_at_the_least_cost(visit):
    page = visit(SEEDED + tot.plot.explore_glauber(G, MU, NU, weight="km", pos=POS).to_html())
    page.click("#cool")
    page.get_by_text("frozen").wait_for()
    assert page.inner_text("#verdict") == "optimal" and page.inner_text("#play") == "Play"
    assert (
        number(page.inner_text("#cost")) == tot.transport(G, MU, NU, weight="km", exact=True).cost
    )


@pytest.mark.parametrize("options", [{}, {"alpha": Fraction(1, 3), "weight": "km"}])
def test_a_click_shows_the_walks_plan_and_curvature_of_its_edge(visit, options):
    kappa = tot.ollivier_ricci(G, exact=True, **options)
    page = visit(tot.plot.explore_curvature(G, pos=POS, **options))
    assert number(page.inner_text("#kappa")) == min(kappa.values())
    for x, y in G.edges:
        page.mouse.click(*edge_point(page, G, (x, y)))
        assert number(page.inner_text("#kappa")) == kappa[x, y]
        sent, received, total = Counter(), Counter(), 0
        for row in page.locator("#plan tr").all_inner_texts():
            move, mass, far, cost = row.split("\t")
            u, v = move.split(" → ") if "→" in move else 2 * [move.removeprefix("stay at ")]
            assert number(far) == nx.shortest_path_length(G, u, v, options.get("weight"))
            sent[u] += number(mass)
            received[v] += number(mass)
            total += number(cost)
        ends = page.inner_text("#x"), page.inner_text("#y")
        walks = [walk_measure(G, v, alpha=options.get("alpha", 0)) for v in ends]
        assert set(ends) == {x, y} and [sent, received] == walks
        assert total == number(page.inner_text("#total")) == kappa.transport(x, y).cost


def test_the_list_of_edges_serves_the_keyboard(visit):
    page = visit(tot.plot.explore_curvature(G, edge=("b", "s"), pos=POS))
    assert (page.inner_text("#x"), page.inner_text("#y")) == ("s", "b")
    page.press("#edge", "ArrowUp")
    assert (page.inner_text("#x"), page.inner_text("#y")) == ("s", "a")


def test_the_rounds_are_those_of_the_flow_and_surgery_removes_the_bridge(visit):
    barbell = nx.barbell_graph(4, 0)
    flow = tot.ricci_flow(barbell, iterations=4, surgery=3, tolerance=0)
    bridge, page = (
        list(barbell.edges).index((3, 4)),
        visit(tot.plot.explore_ricci_flow(barbell, flow)),
    )
    assert flow.removed == [(3, 4)]
    for entry in flow.history:
        story, length = page.inner_text("#story").replace("−", "-"), entry.lengths[bridge]
        if np.isnan(length):
            assert story == "Surgery has removed the edge 3–4."
        else:
            assert (
                f"3–4 has length {length:.3g} and curvature {entry.curvature[bridge]:.3g}" in story
            )
        assert page.locator("[data-edge]").count() == np.isfinite(entry.lengths).sum()
        page.press("#round", "ArrowRight")
    page.click("#play")  # from the last round, it starts again
    page.get_by_text("1 of 4").wait_for()


NAMES = ["</script><u>a</u>", "\"'&amp;`${x}`", "$x$ ü 東"]
TRIANGLE = nx.cycle_graph(NAMES)
MAKERS = {
    "prices": lambda graph: tot.plot.explore_prices(graph, dict.fromkeys(graph.edges, 1)),
    "glauber": lambda graph: tot.plot.explore_glauber(graph, {}, {}),
    "curvature": tot.plot.explore_curvature,
    "ricci": lambda graph: tot.plot.explore_ricci_flow(graph, tot.ricci_flow(TRIANGLE)),
}


def test_all_fit_a_dark_phone_keep_labels_as_text_and_have_a_still(visit):
    explorers = "".join(make(TRIANGLE).to_html() for make in MAKERS.values())
    head = '<meta name=viewport content="width=device-width"><body style="color:#ddd">'
    page = visit(head + explorers, **PHONE)
    page.locator(".dark").nth(len(MAKERS) - 1).wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    assert page.locator("u").count() == 0
    assert set(NAMES) <= set(page.locator("#graph text").all_text_contents())
    stills = visit(explorers, java_script_enabled=False).locator("img").all()
    assert [still.bounding_box()["width"] > 200 for still in stills] == [True] * len(MAKERS)


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.cycle_graph(401), "has room for .* 401 nodes"),
        (nx.empty_graph(2), "no edges"),
        (TRIANGLE.to_directed(), "to_undirected"),
    ],
)
def test_a_graph_that_does_not_suit_is_refused(kind, graph, message):
    with pytest.raises((ValueError, TypeError), match=message):
        MAKERS[kind](graph)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tot.plot.explore_prices(G, {("s", "t"): 1}), "not an edge"),
        (lambda: tot.plot.explore_prices(G, [1]), "flow must map"),
        (lambda: tot.plot.explore_glauber(nx.path_graph(3), {}, {}), "no cycle"),
        (lambda: tot.plot.explore_curvature(G, edge=("s", "t")), "not an edge"),
        (lambda: tot.plot.explore_curvature(G, edge=("s", "s")), "loop"),
        (lambda: tot.plot.explore_ricci_flow(G, {}), "must come from ricci_flow"),
        (lambda: MAKERS["ricci"](nx.complete_graph([*NAMES, 0])), "another graph"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
