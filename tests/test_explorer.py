"""The explorer of the descent in a real browser, against the library's descent and tree costs."""

import random
import shutil
import subprocess
import sys
import zipfile
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest
from browsing import PHONE, centre, edge_point, visitor

import treeot_nb as tot
from treeot_nb.embedding import spanning_trees

ROOT = Path(__file__).resolve().parents[1]
HOUSE = tot.examples.house()
STUCK = [(0, 3), (1, 2), (2, 3), (3, 4)]

visit = pytest.fixture(visitor)


@pytest.fixture(scope="module")
def house():
    return tot.plot.explore(HOUSE.G, HOUSE.mu, HOUSE.nu, start=STUCK, pos=HOUSE.pos)


def status(page):
    return " ".join(page.locator("header span").first.inner_text().split()[2:])


def chip(page, group, name):
    return page.locator(f"#{group} label").filter(has_text=name)


def undirected(tree):
    return set(map(frozenset, tree))


def test_the_reader_is_stuck_on_the_house_until_the_repair(visit, house):
    page = visit(house)
    assert status(page) == "3 stuck" and page.locator("#steepest").is_disabled()
    page.check("#repair")
    seen = [status(page)]
    for button in ["steepest", "steepest", "undo", "restart"]:
        page.click(f"#{button}")
        seen.append(status(page))
    assert seen == ["3 + 6ε", "3 − 2ε", "2 + ε optimal", "3 − 2ε", "3 + 6ε"]
    page.uncheck("#repair")
    assert status(page) == "3 stuck"


def test_clicks_on_edges_give_the_costs_that_python_gives(visit):
    G, _, _, pos = tot.examples.six_vertices()
    nx.set_edge_attributes(G, {e: Fraction(k + 2, 5) for k, e in enumerate(G.edges)}, "km")
    mu, nu = {"s": Fraction(2, 3), "p": Fraction(1, 3)}, {"b": Fraction(1, 7), "t": Fraction(6, 7)}
    trees, rng = list(spanning_trees(G)), random.Random(0)
    tree = trees[0]
    page = visit(tot.plot.explore(G, mu, nu, start=tree, weight="km", pos=pos))
    for _ in range(10):
        after = rng.choice([other for other in trees if len(other - tree) == 1])
        for (edge,) in (after - tree, tree - after):
            page.mouse.click(*edge_point(page, G, edge))
        page.click("#exchange")
        assert Fraction(page.inner_text("#cost")) == tot.tree_cost(G, after, mu, nu, weight="km")
        tree = after


# Restarts, then presses "Steepest step" for as long as it works, and reads the page at each tree.
DESCEND = """(card, repair) => {
    const part = (id) => card.querySelector(`#${id}`), seen = [];
    part("restart").click();
    if (part("repair").checked !== repair) part("repair").click();
    while (seen.length < 99) {
        const tree = [...card.querySelectorAll("path.tree")].map((mark) => +mark.dataset.edge);
        seen.push([tree, part("cost").title, part("verdict").textContent]);
        if (part("steepest").ariaDisabled === "true") break;
        part("steepest").click();
    }
    return seen;
}"""
LENGTHS = [[1], [1, 2], [0, 1, 2], [Fraction(1, 3), Fraction(1, 2)], [10**20, 10**20 + 1]]
GRAINS = [1, Fraction(1, 7), 10**18 + 1]


def random_problem(seed):
    """Few masses and few lengths, for many ties. The nodes are shuffled, and some graphs split."""
    rng = random.Random(seed)
    G = nx.empty_graph(rng.sample(range(9), 9))
    edges = list(nx.gnm_random_graph(9, rng.randint(8, 18), seed).edges)
    for u, v in rng.sample(edges, len(edges)):
        G.add_edge(u, v, km=rng.choice(LENGTHS[seed % 5]), luck=rng.random())
    mu, nu = dict.fromkeys(G, 0), dict.fromkeys(G, 0)
    for _ in range(rng.choice([1, 2, 6])):
        source = rng.choice(edges)[0]
        mu[source] += GRAINS[seed % 3]
        nu[rng.choice(sorted(nx.descendants(G, source)))] += GRAINS[seed % 3]
    return G, mu, nu, nx.minimum_spanning_tree(G, "luck")


def test_steps_and_verdicts_are_those_of_steepest_descent(visit):
    problems = [random_problem(seed) for seed in range(15)]
    explorers = [
        tot.plot.explore(G, mu, nu, start=start, weight="km", pos=nx.circular_layout(G))
        for G, mu, nu, start in problems
    ]
    page, endings = visit("".join(explorer.to_html() for explorer in explorers)), set()
    for (G, mu, nu, start), card in zip(problems, page.locator("#card").all(), strict=True):
        edges, W = list(G.edges), tot.steepest_descent(G, mu, nu, weight="km").cost
        for repair in (False, True):
            descent = tot.steepest_descent(
                G, mu, nu, start=start, weight="km", cross_plateaus=repair
            )
            trees, costs, verdicts = zip(*card.evaluate(DESCEND, repair), strict=True)
            shown = [undirected(edges[i] for i in tree) for tree in trees]
            assert shown == list(map(undirected, descent.trees))
            assert list(map(Fraction, costs)) == descent.costs
            assert [v == "optimal" for v in verdicts] == [cost == W for cost in descent.costs]
            assert "stuck" not in verdicts[:-1]
            endings.add((repair, verdicts[-1]))
    assert endings == {(False, "stuck"), (False, "optimal"), (True, "optimal")}


def test_a_gain_that_floats_would_lose_is_taken_and_rounding_is_marked(visit):
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 2**0.5), (1, 2, 1e-200), (0, 2, 2**0.5)])
    page = visit(tot.plot.explore(G, {0: 0.1}, {2: 0.1}, start=[(0, 1), (1, 2)], weight="weight"))
    assert status(page) == "≈0.141"
    page.click("#steepest")
    assert status(page) == "≈0.141 optimal" and "1e−201" in page.inner_text("#story")


def test_dragging_theta_moves_the_flows_and_only_a_corner_allows_an_exchange(visit, house):
    page = visit(house)
    page.mouse.click(*edge_point(page, HOUSE.G, (0, 1)))
    (x0, y), (x1, _) = (centre(page.locator("#chart .corner").nth(i)) for i in (0, -1))
    ends = [centre(page.locator("#polytope .here"))]
    page.mouse.move(x0, y)
    page.mouse.down()
    page.mouse.move(x0 + 0.3 * (x1 - x0), y + 60)
    flows = page.locator("#graph .amount").all_text_contents()
    assert flows == ["0.3", "0.3", "0.7", "0.7", "1"]  # on 0-1, 0-3, 1-2, 2-3 and 3-4
    assert page.locator("#exchange").is_disabled()
    partway = centre(page.locator("#polytope .here"))
    page.mouse.move(x1 - 5, y)
    page.mouse.up()
    page.click("#exchange")
    assert status(page) == "3" and "0–1 in and 1–2 out" in page.inner_text("#story")
    ends.append(centre(page.locator("#polytope .here")))
    assert partway == pytest.approx([0.7 * a + 0.3 * b for a, b in zip(*ends, strict=True)], abs=1)


def test_the_curve_never_doubles_back_where_epsilon_is_enlarged(visit, house):
    page = visit(house)
    page.check("#repair")
    chip(page, "enters", "0–1").click()
    points = page.get_attribute("#chart .curve", "d")[1:].split("L")
    assert all(a <= b for a, b in pairwise(float(point.split(",")[0]) for point in points))


def test_the_keyboard_is_enough_and_its_keys_do_not_reach_the_page(visit, house):
    spy = "<script>heard = []; onkeydown = (event) => heard.push(event.key)</script>"
    page = visit(spy + house.to_html())
    page.focus("#restart")
    for key in ["Tab", "Space", "Tab", "Tab", "ArrowRight", "d", "d", "Enter"]:
        page.keyboard.press(key)
    assert "0–1 in and 0–3 out" in page.inner_text("#story")
    for key in ["Shift+Tab", "ArrowUp", "Tab", "Enter", "Enter"]:
        page.keyboard.press(key)
    assert status(page) == "2 optimal"
    page.keyboard.press("Control+s")
    assert page.evaluate("heard") == ["Control", "s"]


def test_touch_is_enough_on_a_phone(visit, house):
    page = visit(house, **PHONE)
    page.touchscreen.tap(*edge_point(page, HOUSE.G, (0, 1)))
    (x, y), (goal, _) = (centre(page.locator("#chart .corner").nth(i)) for i in (0, -1))
    touch = page.context.new_cdp_session(page)
    for kind, xs in [("Start", [x]), ("Move", [x + 40]), ("Move", [goal]), ("End", [])]:
        if kind == "End":  # lifted in mid-flight it is a fling, which swallows the next tap
            page.wait_for_timeout(300)
        points = [{"x": across, "y": y} for across in xs]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.tap("#exchange")
    page.tap("#steepest")
    assert status(page) == "2 optimal"
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


def test_a_step_counts_at_once_and_its_replay_ends(visit, house):
    page = visit(house, reduced_motion="no-preference")
    page.check("#repair")
    page.dblclick("#steepest")
    assert status(page) == "2 + ε optimal"
    page.wait_for_selector("#graph .leaves", state="attached")
    page.wait_for_selector("#graph .cycle", state="detached")


def test_every_tree_of_the_state_graph_can_be_visited(visit, house):
    page, costs = visit(house), []
    assert page.locator("#states .faint").count() == len(tot.state_graph(HOUSE.G).edges)
    for point in [centre(mark) for mark in page.locator("#states circle:not(.here)").all()]:
        page.mouse.click(*point)
        assert centre(page.locator("#states .here")) == pytest.approx(point, abs=0.5)
        costs.append(int(page.inner_text("#cost")))
    assert costs == [tot.tree_cost(HOUSE.G, T, HOUSE.mu, HOUSE.nu) for T in spanning_trees(HOUSE.G)]


@pytest.mark.parametrize(
    ("G", "mu", "nu", "panels"),
    [
        (nx.path_graph(2), {0: 1}, {1: 1}, 2),
        (nx.cycle_graph(3), {0: 1}, {0: 1}, 2),
        (nx.wheel_graph(5), {0: 15}, {1: 1, 2: 2, 3: 4, 4: 8}, 1),
        (nx.karate_club_graph(), {0: 1}, {33: 1}, 0),
    ],
)
def test_the_state_graph_and_polytope_show_only_when_small(visit, G, mu, nu, panels):
    page = visit(tot.plot.explore(G, iter(mu.get(v, 0) for v in G), nu))
    assert page.locator("#maps svg").count() == panels
    assert int(page.inner_text("#cost")) == tot.steepest_descent(G, mu, nu).costs[0]


def test_the_plain_explorer_has_no_buttons_and_is_solved_by_clicks_or_keys(visit):
    G, mu, nu, pos = HOUSE
    page = visit(tot.plot.explore(G, mu, nu, start=STUCK, pos=pos, plain=True))
    assert page.locator("button, input").count() == 0 and page.locator("svg").count() == 1
    assert "no single swap lowers the cost" in page.inner_text("#story")
    for edge in [(0, 1), (1, 2)]:
        page.mouse.click(*edge_point(page, G, edge))
    assert page.inner_text("#cost") == "3" and "stayed the same" in page.inner_text("#story")
    for key in ["ArrowRight", "Enter", "ArrowRight", "Enter"]:  # 0-4 enters, and 3-4 leaves
        page.press("#graph", key)
    assert page.inner_text("header") == "Cost 2 the cheapest"


def test_labels_stay_text(visit):
    names = ["</script><u>a</u>", "\"'&amp;`${x}`", "$x$ ü 東"]
    page = visit(tot.plot.explore(nx.cycle_graph(names), {names[1]: 1}, {names[2]: 1}))
    page.locator("#enters input").click()
    assert set(names) <= set(page.locator("#graph text").all_text_contents())
    assert all(name in page.inner_text("#story") for name in names)
    assert page.locator("u").count() == 0


def test_names_that_read_alike_are_told_apart(visit):
    page = visit(tot.plot.explore(nx.cycle_graph([0, 1, "1"]), {0: 1}, {1: 1}))
    assert page.inner_text("#enters bdi") == "1 (1)–1 (2)"


def test_explorers_on_one_page_are_independent_and_follow_its_theme(visit, house):
    page = visit(2 * house.to_html())
    page.locator("#repair").last.check()
    assert page.locator("#cost").all_inner_texts() == ["3", "3\xa0+\xa06ε"]
    assert page.locator(".dark").count() == 0 and page.locator("img:visible").count() == 0
    page.evaluate("document.body.style.color = '#ddd'")
    page.locator(".dark").nth(1).wait_for()
    # JupyterLab hides the page for an instant while it changes the theme.
    hidden = "body.hidden = true; body.style.color = '#111'; body.offsetTop; body.hidden = false"
    page.locator("body").evaluate(f"(body) => {{ {hidden} }}")
    page.locator(".dark").first.wait_for(state="detached")


def test_without_scripts_a_still_shows_and_says_why(visit, house):
    page = visit(house, java_script_enabled=False)
    assert page.locator("img").bounding_box()["width"] > 200
    assert "trust this notebook" in page.inner_text("body")


def test_an_embedding_is_small(house):
    assert len(house.to_html()) < 40_000


@pytest.mark.parametrize(
    ("G", "options", "message"),
    [
        (nx.path_graph(41), {}, "room for 40 nodes and 100 edges.* 41 nodes and 40 edges"),
        (nx.complete_graph(15), {}, "15 nodes and 105 edges"),
        (nx.empty_graph(2), {}, "no edges"),
        (nx.cycle_graph(3), {"start": [(0, 1)]}, "start does not span"),
        (nx.cycle_graph(3), {"pos": {0: (0, 0)}}, "pos has no point"),
    ],
)
def test_bad_input_is_named(G, options, message):
    with pytest.raises(ValueError, match=message):
        tot.plot.explore(G, {0: 1}, {1: 1}, **options)


def test_only_a_web_page_can_be_saved(house, tmp_path):
    with pytest.raises(ValueError, match=r"saved as \.html"):
        house.save(tmp_path / "house.gif")
    assert list(tmp_path.iterdir()) == []


def test_the_sources_are_in_the_wheel(tmp_path):
    shutil.copytree(ROOT / "treeot_nb" / "plot", tmp_path / "treeot_nb" / "plot")
    for name in [
        "treeot_nb/__init__.py",
        "settings.ini",
        "setup.py",
        "pyproject.toml",
        "README.md",
    ]:
        shutil.copy(ROOT / name, tmp_path / name)
    build = [sys.executable, "-m", "build", "--no-isolation", "--wheel", tmp_path]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if "/explorer_assets/" in name}
    sources = (ROOT / "treeot_nb/plot/explorer_assets").rglob("*.*")
    assert shipped == {path.relative_to(ROOT).as_posix() for path in sources}
