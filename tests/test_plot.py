"""What the figures show: their artists, scales and words, and the frames of the animation."""

import io
import itertools
import json
from collections import Counter
from fractions import Fraction
from html.parser import HTMLParser

import matplotlib as mpl
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.transforms import Bbox
from PIL import Image, ImageSequence
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist, pdist

import treeot_nb as tot
from treeot_nb import plot

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

THIRD = Fraction(1, 3)
G, MU, NU, POS = tot.examples.six_vertices()
SPREAD = {"s": 2 * THIRD, "a": THIRD}, {"a": THIRD, "t": THIRD, "p": THIRD}
TREE = [("s", "a"), ("s", "b"), ("b", "t"), ("a", "c"), ("c", "p")]
HOUSE = tot.examples.house()
STUCK = [(0, 3), (1, 2), (2, 3), (3, 4)]
ONE_WAY = nx.DiGraph(["sa", "as", "sb", "bt", "tb", "at", "ca", "cp"])


@pytest.fixture(autouse=True)
def _no_windows():
    mpl.use("agg")
    yield
    plt.close("all")


def house_descent(**options):
    return tot.steepest_descent(*HOUSE[:3], start=STUCK, **options)


def drawn(ax):
    ax.figure.canvas.draw()
    return ax


def layer(ax, gid):
    (artist,) = (child for child in ax.get_children() if child.get_gid() == gid)
    return artist


def words(ax):
    return [text.get_text() for text in ax.texts]


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def node_at(point, pos=POS):
    (node,) = (v for v, xy in pos.items() if np.allclose(xy, point))
    return node


def joined(lines, pos=POS):
    return [frozenset({node_at(s[0], pos), node_at(s[-1], pos)}) for s in lines.get_segments()]


def arrows(ax, gid="flow"):
    """{(tail, tip): width}, read from the polygons on the page."""
    collection, found = layer(drawn(ax), gid), {}
    on_page = {v: ax.transData.transform(xy) for v, xy in POS.items()}
    for path in collection.get_paths():
        outline = path.vertices[:-1]
        ends = (outline[0] + outline[-1]) / 2, outline[len(outline) // 2]
        arc = tuple(min(on_page, key=lambda v: np.linalg.norm(on_page[v] - end)) for end in ends)
        found[arc] = np.linalg.norm(outline[0] - outline[-1])
    return found


def points_of(ax):
    return np.asarray(layer(ax, "nodes").get_offsets())


# Measures, flows, trees, potentials and plans


@pytest.mark.parametrize("form", [dict, pd.Series, lambda m: (m.get(v, 0) for v in G)])
def test_mu_is_a_red_disc_and_nu_a_blue_square(form):
    ax = plot.measures(G, form({"s": THIRD}), form({"t": THIRD}), pos=POS)
    mu, nu = layer(ax, "μ"), layer(ax, "ν")
    assert [node_at(marks.get_offsets()[0]) for marks in (mu, nu)] == ["s", "t"]
    assert [marks.get_facecolor()[0, :3].argmax() for marks in (mu, nu)] == [0, 2]
    assert len(nu.get_paths()[0]) == 5 < len(mu.get_paths()[0])
    assert sorted(words(ax)) == sorted([*G, "μ = 1/3", "ν = 1/3"])


def test_lengths_are_written_only_when_asked_for():
    M = nx.MultiGraph([("x", "y", {"km": 7}), ("x", "y", {"km": 5}), ("y", "y", {"km": 1})])
    assert words(plot.measures(M)) == ["x", "y"]
    assert words(plot.measures(M, weight="km")) == ["x", "y", "5"]
    assert words(plot.measures(tot.MetricGraph.from_networkx(M, "km"))) == ["x", "y", "5"]


def test_arrows_point_along_the_flow_and_widen_with_it():
    ax = plot.flow(G, {("a", "s"): THIRD, ("a", "t"): 2, ("c", "p"): 0}, pos=POS)
    width = arrows(ax)
    assert width.keys() == {("a", "s"), ("a", "t")}
    assert width["a", "t"] > 1.5 * width["a", "s"]
    assert words(ax)[-2:] == ["1/3", "2"]


def test_opposite_arrows_do_not_coincide():
    ax = drawn(plot.flow(G, {("s", "a"): 1, ("a", "s"): 1}, pos=POS))
    level = ax.transData.transform(POS["a"])[1]
    there, back = (path.vertices[:, 1] for path in layer(ax, "flow").get_paths())
    assert back.max() < level < there.min()


def test_a_tree_shows_its_flow_its_idle_edges_and_the_exchange():
    mu = (MU.get(v, 0) for v in G)
    ax = plot.tree(G, nx.Graph(TREE), mu, NU, entering=("t", "a"), leaving=("s", "b"), pos=POS)
    assert set(joined(layer(ax, "tree"))) == set(map(frozenset, TREE))
    assert arrows(ax).keys() == {("s", "b"), ("b", "t")}
    assert joined(layer(ax, "entering")) == [{"a", "t"}]
    assert joined(layer(ax, "leaving")) == [{"s", "b"}]
    assert keys(ax) == ["μ", "ν", "tree", "flow", "enters", "leaves"]


def test_the_arrow_on_a_leaving_edge_stands_on_plain_ground():
    ax = drawn(plot.tree(G, TREE, MU, NU, leaving=("s", "b"), pos=POS))
    middle, arrow = layer(ax, "leaving middle"), layer(ax, "flow")
    assert middle.get_linestyle()[0][1] is None and middle.get_zorder() < arrow.get_zorder()
    outline = arrow.get_paths()[0].vertices[:-1] * 72 / ax.figure.dpi
    barbs = outline[len(outline) // 2 + np.array([-1, 1])]
    assert pdist(barbs)[0] < middle.get_linewidth()[0] < layer(ax, "leaving").get_linewidth()[0]


@pytest.mark.parametrize("form", [dict, pd.Series, lambda p: [p[v] for v in G]])
def test_potentials_colour_their_own_nodes(form):
    values = {"p": -2, "c": -1, "t": 0, "b": THIRD, "a": 1, "s": 2}
    ax = plot.potential(G, form(values), pos=POS)
    marks = layer(ax, "potential")
    shown = dict(zip(map(node_at, marks.get_offsets()), marks.get_array(), strict=True))
    assert shown == pytest.approx({v: float(x) for v, x in values.items()})
    assert {"−2", "1/3"} < set(words(ax)) and keys(ax) == ["potential"]


def test_a_potential_too_large_to_write_out_gets_a_colour_bar():
    ax = plot.potential(nx.path_graph(50), list(range(50)))
    assert layer(ax, "potential").colorbar.ax.get_ylabel() == "potential"


def test_edges_that_are_too_steep_are_marked_with_their_drops():
    prices = {"s": 4, "a": 3, "b": 1, "t": 1, "c": 2, "p": 2}
    ax = plot.potential(G, prices, tree=TREE, too_steep=tot.flows.too_steep(G, prices), pos=POS)
    assert set(joined(layer(ax, "too steep"))) == set(map(frozenset, ["sb", "ab", "at"]))
    assert set(joined(layer(ax, "tree"))) == set(map(frozenset, TREE))
    assert sorted(text for text in words(ax) if "drop" in text) == ["drop 2", "drop 2", "drop 3"]
    with pytest.raises(ValueError, match=r"too_steep names \('s', 't'\)"):
        plot.potential(G, prices, too_steep=[("s", "t")])


@pytest.mark.parametrize("root", [0, 7])
def test_a_tree_hangs_with_one_row_for_each_depth(root):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    T = nx.random_spanning_tree(grid, seed=root)
    points = points_of(plot.tree(grid, T, root=root))
    depth = nx.shortest_path_length(T, root)
    rows = np.unique(-points[:, 1], return_inverse=True)[1]
    assert list(rows) == [depth[v] for v in grid] and pdist(points).min() > 0.5


def test_a_forest_hangs_too_but_a_cycle_does_not():
    points = points_of(plot.tree(nx.path_graph(4), [(0, 1), (2, 3)], root=1))
    assert points[1, 1] == points[2, 1] > points[0, 1] == points[3, 1]
    with pytest.raises(ValueError, match="has a cycle"):
        plot.tree(G, G, root="s")
    with pytest.raises(ValueError, match="pos or root"):
        plot.tree(G, TREE, root="s", pos=POS)


@pytest.mark.parametrize("size", [2.0, 2.4, 2.8, 3.1])
def test_a_label_is_much_nearer_to_its_own_edge_than_to_any_other(size):
    flow = {("s", "b"): 1, ("s", "a"): 2, ("a", "t"): 3, ("p", "c"): 4}
    ax = drawn(plot.flow(G, flow, pos=POS, ax=plot.panels(1, size=size)[0]))
    lines = {frozenset(e): np.linspace(POS[e[0]], POS[e[1]], 99) for e in G.edges}
    for arc, mass in flow.items():
        (text,) = (text for text in ax.texts if text.get_text() == str(mass))
        centre = ax.transData.inverted().transform(text.get_window_extent()).mean(axis=0)
        away = {edge: cdist([centre], line).min() for edge, line in lines.items()}
        assert 1.5 * away.pop(frozenset(arc)) < min(away.values())


def test_a_plan_shows_its_marginals_and_flies_clear_of_other_nodes():
    ax = plot.plan(G, {("s", "b"): THIRD, ("p", "b"): THIRD, ("t", "t"): 1}, pos=POS)
    assert arrows(ax, "mass sent").keys() == {("s", "b"), ("p", "b")}
    assert Counter(words(ax)) >= Counter(["μ = 1/3", "μ = 1/3", "ν = 2/3", "μ = 1", "ν = 1"])
    outlines = np.vstack([path.vertices for path in layer(ax, "mass sent").get_paths()])
    for node in "ac":
        assert np.linalg.norm(outlines - ax.transData.transform(POS[node]), axis=1).min() > 14


def test_a_transport_stands_for_each_of_its_parts():
    result = tot.transport(G, *SPREAD, exact=True)
    assert arrows(plot.flow(G, result, pos=POS)).keys() == result.flow.keys()
    ax = plot.tree(G, result, pos=POS)
    assert set(joined(layer(ax, "tree"))) == set(map(frozenset, result.tree))
    assert arrows(ax).keys() == result.flow.keys()
    ax = plot.potential(G, result, flow=result, pos=POS)
    assert layer(ax, "potential").get_array().tolist() == [result.potential[v] for v in G]
    moved = {(u, v) for u, v in result.plan() if u != v}
    assert arrows(plot.plan(G, result, pos=POS), "mass sent").keys() == moved


def test_unequal_totals_are_drawn_as_they_are():
    ax = drawn(plot.flow(G, {("s", "a"): 1, ("a", "t"): 1}, {"s": 3}, {"t": 1}, pos=POS))
    assert {"μ = 3", "ν = 1"} < set(words(ax))


# Directed graphs


def heads(ax, gid, pos=POS):
    """{(tail, head): the tip of its arrowhead}, read from the polygons on the page."""
    ends = ax.transData.transform
    found = {}
    darts = layer(drawn(ax), f"{gid} heads").get_paths()
    for line, dart in zip(layer(ax, gid).get_segments(), darts, strict=True):
        tip, _, notch = dart.vertices[:3]
        if np.dot(tip - notch, ends(line[-1]) - ends(line[0])) < 0:
            line = line[::-1]
        found[node_at(line[0], pos), node_at(line[-1], pos)] = tip
    return found


@pytest.mark.parametrize("form", [nx.DiGraph, nx.MultiDiGraph, tot.MetricGraph.from_networkx])
def test_every_drawing_shows_each_arc_in_its_direction(form):
    D, arcs = form(ONE_WAY), set(ONE_WAY.edges)
    assert heads(plot.measures(D, MU, NU, pos=POS), "edges").keys() == arcs
    assert heads(plot.plan(D, {("p", "s"): 1}, pos=POS), "edges").keys() == arcs
    ax = plot.potential(D, dict.fromkeys(G, 0), flow={("a", "s"): 1}, pos=POS)
    assert arrows(ax).keys() == {("a", "s")} == arcs - heads(ax, "edges").keys()
    ax = plot.communities(D, [{"s", "a"}], pos=POS)
    assert heads(ax, "inside").keys() == {("s", "a"), ("a", "s")}
    assert heads(ax, "between").keys() == arcs - {("s", "a"), ("a", "s")}


def test_opposite_arcs_lie_apart_each_with_its_own_value():
    D = nx.DiGraph([("s", "a", {"km": 3}), ("a", "s", {"km": 8})])
    for ax, gid in [
        (plot.measures(D, weight="km", pos=POS), "edges"),
        (plot.curvature(D, nx.get_edge_attributes(D, "km"), pos=POS), "curvature"),
    ]:
        tips, level = heads(ax, gid), ax.transData.transform(POS["a"])[1]
        height = {text.get_text(): text.get_window_extent().intervaly.mean() for text in ax.texts}
        assert tips["a", "s"][1] < level - 5 and level + 5 < tips["s", "a"][1]
        assert height["8"] < level < height["3"]


def test_a_directed_tree_follows_the_arcs_however_its_edges_are_named():
    ax = plot.tree(ONE_WAY, [edge[::-1] for edge in TREE], MU, NU, pos=POS)
    assert arrows(ax).keys() == {("s", "b"), ("b", "t")}
    bands = {(node_at(s[0]), node_at(s[-1])) for s in layer(ax, "tree").get_segments()}
    assert bands == set(map(tuple, ["as", "sb", "bt", "ca", "cp"]))


def test_a_directed_transport_is_drawn_with_the_mass_that_it_leaves_unmatched():
    mu, nu = {"s": 3}, {"t": 1, "p": THIRD}
    result = tot.transport(ONE_WAY, mu, nu, penalty=5, exact=True)
    tree = plot.tree(ONE_WAY, result, mu, nu, pos=POS)
    assert set(joined(layer(tree, "tree"))) == set(map(frozenset, result.tree))
    assert arrows(tree).keys() == result.flow.keys()
    others = plot.flow(ONE_WAY, result, mu, nu, pos=POS), plot.plan(ONE_WAY, result, pos=POS)
    for ax in (tree, *others):
        rings = [node_at(*layer(ax, gid).get_offsets()) for gid in ("destroyed", "created")]
        assert rings == ["s", "p"]
        assert {"μ = 3", "2 destroyed", "ν = 1/3", "1/3 created"} < set(words(ax))


def test_a_large_directed_graph_has_heads_and_the_layout_of_its_edges():
    D = nx.gnm_random_graph(70, 600, seed=1, directed=True)
    ax = drawn(plot.curvature(D, {(u, v): u - v for u, v in D.edges}))
    assert np.array_equal(points_of(ax), points_of(plot.measures(D.to_undirected())))
    lines, darts = layer(ax, "curvature"), layer(ax, "curvature heads")
    assert len(darts.get_paths()) == 600
    assert np.allclose(darts.get_facecolor(), lines.get_edgecolor())


# Layout, room and plain text


@pytest.mark.parametrize("dpi", [72, 200])
def test_labels_keep_clear_of_nodes_each_other_and_the_legend(dpi):
    axes = plot.panels(3, widths=[1.2] * 3)
    plot.tree(G, TREE, *SPREAD, entering=("a", "t"), pos=POS, ax=axes[0])
    plot.potential(G, dict.fromkeys(G, THIRD), flow=dict.fromkeys(TREE, THIRD), pos=POS, ax=axes[1])
    plot.curvature(G, dict.fromkeys(G.edges, -THIRD), pos=POS, ax=axes[2])
    axes[0].figure.set_dpi(dpi)
    drawn(axes[0])
    for ax in axes:
        boxes = [text.get_window_extent() for text in ax.texts if text.get_text() not in G]
        reach = 6.4 * dpi / 72  # the square inside a node
        boxes += [Bbox([p - reach, p + reach]) for p in ax.transData.transform([*POS.values()])]
        boxes.append(ax.get_legend().get_window_extent())
        assert len(boxes) >= 15
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_marks_and_titles_are_fitted_to_about_the_final_width_of_their_axes():
    axes = plot.panels(3)
    before = axes[0].bbox.width
    for ax in axes:
        plot.tree(G, TREE, pos=POS, ax=ax, title="Cost 2: 13 of the 21 trees")
    assert drawn(axes[0]).bbox.width == pytest.approx(before, rel=0.1)
    assert "\n" not in axes[0].get_title()


def test_a_path_with_long_names_gets_room_for_its_labels():
    towns = ["Amsterdam", "Rotterdam", "Antwerpen", "Bruxelles", "Luxembourg", "Strasbourg"]
    flow = dict(zip(itertools.pairwise(towns), [2 / 3, 1, 1, 1, 2 / 3], strict=True))
    mu, nu = {towns[0]: 2 * THIRD, towns[1]: THIRD}, {towns[4]: THIRD, towns[5]: 2 * THIRD}
    ax = drawn(plot.flow(nx.path_graph(towns), flow, mu, nu))
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 6 + 5 + 4
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_no_node_of_the_petersen_graph_touches_a_line_or_a_label():
    H = nx.petersen_graph()
    ax = drawn(plot.curvature(H, dict.fromkeys(H.edges, -THIRD)))
    at = ax.transData.transform(points_of(ax))
    for u, v in H.edges:
        assert cdist(np.linspace(at[u], at[v]), np.delete(at, [u, v], axis=0)).min() > 22
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 10 + 15
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_the_layout_hands_scipy_32_bit_indices(monkeypatch):
    kinds = set()

    def watched(matrix, **options):
        kinds.update([matrix.indices.dtype.name, matrix.indptr.dtype.name])
        return dijkstra(matrix, **options)

    monkeypatch.setattr("treeot_nb.plot._layout.dijkstra", watched)
    plot.measures(nx.disjoint_union(nx.cycle_graph(50), nx.path_graph(3)))
    assert kinds == {"int32"}


def test_many_short_edges_are_left_without_numbers():
    H = nx.barbell_graph(5, 1)
    assert set(words(plot.curvature(H, dict.fromkeys(H.edges, 0.75)))) == set(map(str, H))


def test_positions_come_from_the_argument_then_the_nodes_then_hops():
    H = G.copy()
    default = points_of(plot.measures(H))
    nx.set_edge_attributes(H, {("s", "a"): 100}, "weight")
    H.nodes["s"]["pos"] = (5, 5)
    assert np.array_equal(points_of(plot.measures(H)), default)
    nx.set_node_attributes(H, POS, "pos")
    assert np.array_equal(points_of(plot.measures(H)), [POS[v] for v in G])
    given = dict(zip(G, 2 * default, strict=True))
    assert np.array_equal(points_of(plot.measures(H, pos=given)), 2 * default)
    nx.set_node_attributes(H, "noun", "pos")
    assert np.array_equal(points_of(plot.measures(H)), default)


def test_the_default_layout_parts_components_and_clusters():
    clusters = nx.planted_partition_graph(4, 50, 0.3, 0.005, seed=1)
    H = nx.disjoint_union_all([clusters, nx.star_graph(5), nx.path_graph(2), nx.empty_graph(3)])
    points = points_of(plot.measures(H))
    assert np.array_equal(points, points_of(plot.measures(H)))
    boxes = [
        Bbox([points[[*part]].min(axis=0), points[[*part]].max(axis=0)])
        for part in nx.connected_components(H)
    ]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    centres = points[:200].reshape(4, 50, 2).mean(axis=1)
    nearest = np.linalg.norm(points[:200, None] - centres, axis=2).argmin(axis=1)
    assert (nearest == np.arange(200) // 50).mean() > 0.95


def test_a_street_grid_is_a_few_collections_and_no_text():
    grid = nx.grid_2d_graph(40, 40)
    T = nx.bfs_tree(grid, (0, 0)).to_undirected()
    ax = drawn(plot.tree(grid, T, {(0, 0): 1599}, dict.fromkeys([*grid][1:], 1)))
    assert not ax.texts and len(ax.get_children()) < 25
    assert len(layer(ax, "flow").get_paths()) == 1599
    assert layer(ax, "μ").get_sizes()[0] > 1000 * layer(ax, "ν").get_sizes().max()
    assert keys(ax)[:2] == ["μ (largest: 1599)", "ν (largest: 1)"]


ODD_GRAPHS = {
    "no nodes": nx.Graph(),
    "one node": nx.empty_graph(1),
    "no edges": nx.empty_graph(3),
    "loops and twins": nx.MultiGraph([(0, 0), (0, 1), (0, 1), (1, 2)]),
    "mixed labels": nx.Graph([(1, "1"), ("1", (2, 3)), (frozenset(), 2.5)]),
    "prepared": tot.MetricGraph.from_edges([(0, 1), (1, 2), (2, 0)]),
}


@pytest.mark.parametrize("H", ODD_GRAPHS.values(), ids=ODD_GRAPHS)
def test_every_node_of_an_odd_graph_is_drawn(H):
    axes, zero = plot.panels(5), dict.fromkeys(H, 0)
    plot.tree(H, [], ax=axes[0])
    plot.plan(H, {}, ax=axes[1])
    plot.potential(H, zero, ax=axes[2])
    plot.curvature(H, {}, ax=axes[3])
    plot.communities(H, [], ax=axes[4])
    drawn(axes[0])
    for ax in axes:
        assert Counter(words(ax)) >= Counter(map(str, H))
        marks = layer(ax, "potential" if ax is axes[2] else "nodes").get_offsets()
        assert len(np.unique(marks, axis=0)) == len(H)


def test_labels_stay_plain_text_and_matplotlib_stays_as_it_was():
    before = mpl.rcParams.copy()
    names = ["$x$", "_a", "<b>", r"$\oops$"]
    H, axes = nx.cycle_graph(names), plot.panels(3)
    plot.measures(H, ax=axes[0], title=names[3])
    plot.race({name: [2, 1] for name in names}, ax=axes[1])
    plot.polytope(tot.tree_polytope(H, {"$x$": 1}, {"_a": 1}), ax=axes[2])
    drawn(axes[0])  # mathtext would refuse \oops here
    assert words(axes[0]) == keys(axes[1]) == names
    assert "$x$→_a\ncost 1" in words(axes[2])
    assert mpl.rcParams == before


def test_vector_formats_hold_the_labels_too():
    file = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        plot.tree(G, TREE, *SPREAD, pos=POS).figure.savefig(file, format="svg")
    assert ">μ = 2/3<" in file.getvalue() and 'id="flow"' in file.getvalue()


# Curvature and communities


@pytest.mark.parametrize("values", [(-1, 0.25), (0.5, 0.25), (-THIRD, -2), (0, 0)])
def test_the_curvature_scale_is_centred_and_negative_edges_are_dashed(values):
    kappa = dict(zip([("s", "a"), ("t", "b")], values, strict=True))
    ax = drawn(plot.curvature(G, kappa, pos=POS))
    lines = layer(ax, "curvature")
    assert lines.norm(0) == 0.5 and lines.norm.vmax == (max(map(abs, values)) or 1)
    dashed = itertools.cycle(pattern is not None for _, pattern in lines.get_linestyle())
    shown = dict(zip(joined(lines), zip(lines.get_array(), dashed, strict=False), strict=True))
    assert shown == {frozenset(edge): (float(x), x < 0) for edge, x in kappa.items()}
    assert len(layer(ax, "edges").get_segments()) == 6


def test_a_curvature_result_is_drawn_with_its_fractions_and_distant_pairs():
    kappa = tot.ollivier_ricci(G, [("a", "b"), ("s", "t")], exact=True)
    ax = plot.curvature(G, kappa, pos=POS)
    assert words(ax)[-2:] == [str(x).replace("-", "−") for x in kappa.values()]
    assert set(joined(layer(ax, "curvature"))) == set(map(frozenset, kappa))


def test_a_pair_asked_for_twice_is_drawn_once():
    kappa = tot.ollivier_ricci(G, [("a", "b"), ("a", "b"), ("c", "p")], exact=True)
    assert words(plot.curvature(G, kappa, pos=POS))[6:] == list(map(str, kappa.values()))


def test_a_few_long_negative_edges_do_not_colour_a_positive_graph():
    H, rng = nx.empty_graph(320), np.random.default_rng(0)
    for u, v in itertools.combinations(H, 2):  # networkx draws differently in each version
        if rng.random() < (0.9 if u // 20 == v // 20 else 0.007):
            H.add_edge(u, v)
    pos = {v: np.array(divmod(v // 20, 4)) + rng.uniform(-0.2, 0.2, 2) for v in H}
    kappa = {(u, v): 0.5 if u // 20 == v // 20 else -0.6 for u, v in H.edges}
    ax = drawn(plot.curvature(H, kappa, pos=pos))
    pixels = np.asarray(ax.figure.canvas.buffer_rgba()).astype(int)[:, : int(ax.bbox.x1)]
    warmth = pixels[..., 0] - pixels[..., 2]
    assert warmth.clip(min=0).sum() < -0.5 * warmth.clip(max=0).sum()


def test_the_histogram_counts_every_value_and_one_extreme_does_not_set_the_scale():
    H = nx.path_graph(1001)
    values = [-5000] + [-200] * 299 + [50] * 700
    ax = drawn(plot.curvature(H, dict(zip(H.edges, values, strict=True))))
    assert layer(ax, "curvature").get_clim() == (-200, 200)
    (histogram,) = ax.figure.findobj(lambda artist: artist.get_gid() == "distribution")
    low, high = (bar for bar in histogram.patches if bar.get_width())
    for bar, value, count in [(low, -200, 300), (high, 50, 700)]:
        assert bar.get_width() == count and 0 <= value - bar.get_y() <= bar.get_height()
    assert keys(ax) == [
        "κ < 0: 300 of 1,000",
        "κ ≥ 0: 700 of 1,000",
        "mean −29.8, from −5000 to 50",
    ]


def test_communities_differ_in_shape_and_colour():
    ax = plot.communities(G, [{"s", "a"}, set(), {"b", "t", "c"}], pos=POS)
    first, second = (marks for marks in ax.collections if marks.get_gid() == "community")
    assert [set(map(node_at, m.get_offsets())) for m in (first, second)] == [{*"sa"}, {*"btc"}]
    assert to_hex(first.get_facecolor()[0]) != to_hex(second.get_facecolor()[0])
    assert len(first.get_paths()[0]) != len(second.get_paths()[0])
    assert set(joined(layer(ax, "inside"))) == set(map(frozenset, ["sa", "bt", "ct"]))
    assert node_at(points_of(ax)[0]) == "p"
    assert keys(ax) == ["2 nodes", "3 nodes", "edge between"]


def test_many_communities_keep_every_node_and_a_short_legend():
    ax = plot.communities(nx.path_graph(100), ({v} for v in range(100)))
    assert sum(len(m.get_offsets()) for m in ax.collections if m.get_gid() == "community") == 100
    assert keys(ax)[-2] == "and 88 more"


# The state graph and the polytope


def test_the_state_graph_of_the_papers_figure():
    ax = plot.state_graph(G, MU, NU, pos=POS)
    discs = layer(ax, "trees")
    assert Counter(discs.get_array().tolist()) == {2: 13, 3: 7, 4: 1}
    assert sum(len(c.get_segments()) for c in ax.collections if c.get_gid() == "links") == 76
    assert keys(ax)[:3] == ["cost 2: 13 trees", "cost 3: 7 trees", "cost 4: 1 tree"]
    pictures = layer(ax, "pictures")
    middles = np.mean(pictures.get_segments(), axis=1)
    disc = np.linalg.norm(middles[:, None] - discs.get_offsets(), axis=2).argmin(axis=1)
    bold = pictures.get_linewidth() == np.max(pictures.get_linewidth())
    assert np.bincount(disc).tolist() == [5] * 21
    assert np.bincount(disc, bold).tolist() == discs.get_array().tolist()  # a unit on each
    ends = np.reshape(pictures.get_segments(), (-1, 2)) - discs.get_offsets()[disc.repeat(2)]
    assert pdist(discs.get_offsets()).min() > 2 * np.linalg.norm(ends, axis=1).max()


@pytest.mark.parametrize("H", [G, nx.cycle_graph("sat"), nx.complete_graph("sabt")], ids=len)
def test_no_link_passes_behind_a_tree(H):
    ax = plot.state_graph(H, MU, NU)
    centres = np.asarray(layer(ax, "trees").get_offsets())
    links = [s for c in ax.collections if c.get_gid() == "links" for s in c.get_segments()]
    radius = cdist(links[0][:1], centres).min()  # a link starts on a rim
    assert 2 * radius < pdist(centres).min() < 4 * radius
    for link in links:
        assert (
            cdist(np.linspace(link[:-1], link[1:], 5).reshape(-1, 2), centres).min()
            > 0.999 * radius
        )


def test_the_descent_walks_over_discs_of_its_costs():
    ax = drawn(plot.state_graph(*HOUSE[:3], descent=house_descent(), pos=HOUSE.pos))
    discs, ends = layer(ax, "trees"), layer(ax, "descent").ends
    nearest = np.linalg.norm(ends[:, :, None] - np.asarray(discs.get_offsets()), axis=3).argmin(2)
    assert discs.get_array()[nearest].tolist() == [[3, 3], [3, 2]]
    assert words(ax) == ["start", "end"]
    stuck = plot.state_graph(*HOUSE[:3], descent=house_descent(cross_plateaus=False))
    assert words(drawn(stuck)) == ["start, end"]


def test_many_trees_are_dots_with_a_colour_bar():
    K5 = nx.complete_graph(5)
    nx.set_edge_attributes(K5, {(u, v): u + v for u, v in K5.edges}, "km")
    ax = plot.state_graph(K5, {0: 1}, {4: 1}, weight="km")
    discs = layer(ax, "trees")
    assert len(discs.get_offsets()) == 125 and discs.norm.vmin == 4 and discs.colorbar
    assert "pictures" not in [collection.get_gid() for collection in ax.collections]


@pytest.mark.parametrize("dim", [2, 3])
def test_the_polytope_of_the_papers_figure(dim):
    left, right = plot.panels(2)
    ax = drawn(plot.polytope(tot.tree_polytope(G, MU, NU), dim=dim, ax=right))
    assert ax.figure.axes == [left, ax] and (ax.name == "3d") == (dim == 3)
    routes = {"sat": 2, "sbt": 2, "sabt": 3, "sbat": 3, "sact": 3, "sbact": 4}
    assert set(words(ax)) == {f"{'→'.join(route)}\ncost {x}" for route, x in routes.items()}
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))

    def named_ends(gid):
        def name(point):
            distances = [np.linalg.norm(box.get_points().mean(axis=0) - point) for box in boxes]
            return words(ax)[np.argmin(distances)].split()[0].replace("→", "")

        lines = layer(ax, gid).get_segments()
        return [set(map(name, ax.transData.transform(line))) for line in lines]

    assert len(named_ends("edge that lifts")) == 11
    assert sorted(map(sorted, named_ends("does not lift"))) == [["sabt", "sbact"], ["sabt", "sbat"]]
    assert named_ends("optimal edges") == [{"sat", "sbt"}]


def test_vertices_that_split_the_mass_are_named_by_their_paths():
    P = tot.tree_polytope(nx.path_graph(4), {0: 1}, {2: 2 * THIRD, 3: THIRD})
    assert words(drawn(plot.polytope(P))) == ["0→1→2: 1\n2→3: 1/3\ncost 7/3"]


def test_crowded_vertices_are_numbered_and_lengths_move_the_optimum():
    P = tot.tree_polytope(G, {"s": 4, "a": 2}, {"t": 3, "p": 3})
    assert words(plot.polytope(P)) == [str(k) for k in range(len(P.vertices))]
    H = nx.Graph([(0, 1, {"km": 9}), (0, 2, {"km": 1}), (2, 1, {"km": 1})])
    ax = drawn(plot.polytope(tot.tree_polytope(H, {0: 1}, {1: 1}), weight="km"))
    (star,) = ax.transData.transform(layer(ax, "optimal").get_xydata())
    beside = min(ax.texts, key=lambda text: np.linalg.norm(text.get_window_extent().p0 - star))
    assert beside.get_text() == "0→2→1\ncost 2"


@pytest.mark.parametrize("H", [nx.Graph(), nx.empty_graph(1), nx.path_graph(3)], ids=str)
def test_one_tree_and_no_mass(H):
    assert keys(drawn(plot.state_graph(H, {}, {})))[0] == "cost 0: 1 tree"
    assert words(drawn(plot.polytope(tot.tree_polytope(H, {}, {}), dim=3))) == ["no flow\ncost 0"]


# Charts


def test_costs_marks_plateaus_and_stars_only_a_proved_optimum():
    ax = plot.costs(house_descent())
    assert np.array_equal(layer(ax, "plateau").get_segments(), [[(0, 3), (1, 3)]])
    assert np.array_equal(layer(ax, "falls").get_segments(), [[(1, 3), (2, 2)]])
    assert keys(ax) == ["cost falls", "level step", "optimal"]
    assert keys(plot.costs(house_descent(cross_plateaus=False))) == ["stuck, not optimal"]
    assert keys(plot.costs([10**20 + 1, 10**20])) == ["cost falls"]  # level only as floats
    assert [t.get_text() for t in plot.costs([1, THIRD]).get_yticklabels()] == ["1/3", "1"]


def test_a_race_tells_its_runs_apart_under_its_legend():
    runs = {"walk": np.array([3, 4] * 200), "descent": house_descent()}
    ax = drawn(plot.race(runs, optimum=2, log_steps=True))
    walk, descent, optimum = ax.lines
    assert descent.get_ydata().tolist() == [3, 3, 2] and optimum.get_ydata() == [2, 2]
    assert walk.get_linestyle() != descent.get_linestyle()
    assert ax.get_legend().get_window_extent().y0 > ax.transData.transform((1, 4))[1]
    assert ax.get_xscale() == "symlog" and ax.get_xlim()[1] > 399


def test_idleness_joins_and_names_its_breakpoints():
    ax = plot.idleness([(0, -THIRD), (Fraction(1, 4), 0), (1, 0)])
    assert layer(ax, "idleness").get_xydata().tolist() == [[0, -1 / 3], [0.25, 0], [1, 0]]
    assert words(ax) == ["(0, −1/3)", "(1/4, 0)", "(1, 0)"]


# Bad input

BAD_CALLS = [
    (lambda: plot.state_graph(nx.DiGraph(G), MU, NU), ValueError, "directed"),
    (lambda: plot.animate(nx.DiGraph(HOUSE.G), house_descent(), {}, {}), ValueError, "is directed"),
    (lambda: plot.flow(ONE_WAY, {("b", "s"): 1}), ValueError, "not an arc"),
    (lambda: plot.tree(ONE_WAY, TREE, NU, MU), ValueError, r"\('b', 's'\), which is not an arc"),
    (lambda: plot.measures(G, {"z": 1}), ValueError, "mu names 'z'"),
    (lambda: plot.measures(G, {"s": 10**400}), ValueError, "too large to draw"),
    (lambda: plot.measures(G, pos={"s": (0, 0)}), ValueError, "no point for the node 'a'"),
    (lambda: plot.measures(G, pos=POS | {"t": (1, 2, 3)}), ValueError, "pos puts 't'"),
    (lambda: plot.measures(G, pos=[(0, 0)] * 6), TypeError, "pos must map"),
    (lambda: plot.measures(G, ax=[]), TypeError, "one matplotlib Axes"),
    (lambda: plot.flow(G, {("s", "t"): 1}), ValueError, "not an edge"),
    (lambda: plot.flow(G, {("s", "a"): -1}), ValueError, r"flow on \('s', 'a'\) is -1"),
    (lambda: plot.flow(G, TREE), TypeError, "flow must map"),
    (lambda: plot.tree(G, TREE, MU), ValueError, "both mu and nu"),
    (lambda: plot.tree(G, TREE[1:], MU, NU), ValueError, "does not span"),
    (lambda: plot.tree(G, TREE, entering=("s", "p")), ValueError, "entering names"),
    (lambda: plot.potential(G, {"s": 1}), ValueError, "no value at the node 'a'"),
    (lambda: plot.potential(G, [1, 2]), ValueError, "2 values for 6 nodes"),
    (
        lambda: plot.potential(HOUSE.G, house_descent(cross_plateaus=False)),
        ValueError,
        "no potential",
    ),
    (lambda: plot.curvature(G, {("s", "a"): np.nan}), ValueError, "holds nan"),
    (lambda: plot.curvature(G, {("s", "a"): "1"}), TypeError, "real numbers"),
    (lambda: plot.communities(G, [{"s"}, {"s"}]), ValueError, "'s' is in two"),
    (lambda: plot.communities(G, {"s": 0}), TypeError, "list of sets"),
    (lambda: plot.state_graph(nx.complete_graph(30), {}, {}), ValueError, "limit"),
    (lambda: plot.state_graph(G, MU, NU, descent=house_descent()), ValueError, "not a node"),
    (lambda: plot.polytope(G), TypeError, "tree_polytope"),
    (lambda: plot.polytope(tot.tree_polytope(G, MU, NU), dim=4), ValueError, "2 or 3"),
    (lambda: plot.costs([]), ValueError, "no costs"),
    (lambda: plot.race([[1]]), TypeError, "map labels"),
    (lambda: plot.idleness([(1, 0), (0, 1)]), ValueError, "rising order"),
    (lambda: plot.panels(0), ValueError, "at least 1"),
    (lambda: plot.panels(2, widths=[1]), ValueError, "2 positive numbers"),
    (lambda: plot.animate(G, [TREE], MU, NU), TypeError, "steepest_descent"),
    (lambda: plot.animate(HOUSE.G, house_descent(), {}, {}, seconds=0), ValueError, "seconds"),
]


@pytest.mark.parametrize(("call", "error", "message"), BAD_CALLS, ids=[c[2] for c in BAD_CALLS])
def test_bad_input_is_named_and_leaves_no_figure(call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert not plt.get_fignums()


# The animation


@pytest.fixture(scope="module")
def animation():
    name = dict(enumerate(['"><b>', "{x}", "$y$", "&amp;", "</div>"]))
    H, mu, nu = nx.relabel_nodes(HOUSE.G, name), {name[1]: 1}, {name[4]: 1}
    descent = tot.steepest_descent(H, mu, nu, start=[(name[u], name[v]) for u, v in STUCK])
    return plot.animate(H, descent, mu, nu, seconds=0.5)


def test_the_gif_has_a_different_frame_for_each_tree(animation, tmp_path):
    animation.save(tmp_path / "descent.GIF")
    with Image.open(tmp_path / "descent.GIF") as gif:
        frames = [
            (f.convert("RGB").tobytes(), f.info["duration"]) for f in ImageSequence.Iterator(gif)
        ]
    assert len({pixels for pixels, _ in frames}) == 3
    assert [duration for _, duration in frames] == [500, 500, 1000]
    with pytest.raises(ValueError, match=r"\.gif or \.html"):
        animation.save(tmp_path / "descent.mp4")
    assert [path.name for path in tmp_path.iterdir()] == ["descent.GIF"]


def test_the_player_is_self_contained_and_escapes_labels(animation):
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(animation._repr_html_())
    assert {tag for tag, _ in tags} == {"div", "img", "button", "input", "p"}
    assert all(a["src"].startswith("data:image/png") for tag, a in tags if tag == "img")
    assert not any({"id", "href"} & attributes.keys() for _, attributes in tags)
    captions = [caption for *_, caption in json.loads(tags[0][1]["data-frames"])]
    assert '"><b>–{x} enters' in captions[0] and "stays level" in captions[0]
    assert captions[2] == "Step 2 of 2: cost 2. The descent ends: optimal."


def test_two_players_run_apart_in_a_browser(animation, browser):
    page = browser.new_page(viewport={"width": 320, "height": 700})
    page.clock.install(time=0)
    page.clock.pause_at(60)
    page.set_content(2 * animation.to_html())
    first, second = page.locator(".treeot-player").all()

    def state():
        texts = [
            p.locator(tag).inner_text()[:6] for p in (first, second) for tag in ("p", "button")
        ]
        one, other = (p.locator("img").first.get_attribute("src") for p in (first, second))
        return [*texts, one == other]

    first.get_by_role("button").click()
    page.clock.run_for(750)
    assert state() == ["Step 1", "Pause", "Step 0", "Play", False]
    page.clock.run_for(2000)
    assert state() == ["Step 2", "Play", "Step 0", "Play", False]
    second.get_by_role("slider").fill("2")
    assert state() == ["Step 2", "Play", "Step 2", "Play", True]
    assert page.evaluate("document.documentElement.scrollWidth") == 320
