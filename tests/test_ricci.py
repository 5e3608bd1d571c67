"""Ricci flow, communities, and the page for users of other libraries.

Tests on small graphs take the `engine` fixture. The large ones would be slow as plain Python.
"""

import math
import os
import pickle
import random
import re
import subprocess
import sys
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import ot
import pytest
from oracles import pot_curvature

import treeot_nb as tot

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
EXPONENTIAL = tot.exponential_walk()


def with_lengths(G, lengths):
    H = nx.empty_graph(G)
    H.add_edges_from((u, v, {**G[u][v], "length": length}) for (u, v), length in lengths.items())
    return H


def random_graph(seed, n=10, m=20):
    G, rng = nx.gnm_random_graph(n, m, seed=seed), np.random.default_rng(seed)
    for _, _, data in G.edges(data=True):
        data.update(length=rng.uniform(0.2, 3), strength=int(rng.integers(1, 5)))
    return G


def by_strength(G, x):
    return {v: G[x][v]["strength"] for v in G[x]}


def by_length(G, x):
    return {v: math.exp(-(G[x][v]["length"] ** 2)) for v in G[x]}


def values(flow):
    return np.array(list(flow.lengths.values()))


def as_set(partition):
    return set(map(frozenset, partition))


WALKS = [
    (None, lambda G, x: None),
    ("strength", by_strength),
    (by_strength, by_strength),
    (EXPONENTIAL, by_length),
]


@pytest.mark.parametrize(("walk", "plain_walk"), WALKS)
@pytest.mark.parametrize(("alpha", "step"), [(0.5, 1), (0, 0.3)])
@pytest.mark.usefixtures("engine")
def test_every_round_matches_the_definition(walk, plain_walk, alpha, step):
    G = random_graph(1)
    flow = tot.ricci_flow(G, iterations=3, weight="length", walk=walk, alpha=alpha, step=step)
    lengths = np.array([length for _, _, length in G.edges(data="length")])
    assert len(flow.history) == 4
    for entry in flow.history:
        lengths /= lengths.mean()
        H = with_lengths(G, dict(zip(G.edges, lengths, strict=True)))
        kappa = np.array([pot_curvature(H, *e, alpha, "length", plain_walk) for e in G.edges])
        assert entry.lengths == pytest.approx(lengths)
        assert entry.curvature == pytest.approx(kappa, abs=1e-8)
        lengths = [nx.dijkstra_path_length(H, *e, "length") for e in G.edges] * (1 - step * kappa)
    assert list(flow.lengths) == list(flow.curvature) == list(G.edges)
    assert values(flow).tolist() == flow.history[-1].lengths.tolist()
    assert flow.curvature.to_numpy().tolist() == flow.history[-1].curvature.tolist()


@pytest.mark.parametrize(("walk", "plain_walk"), WALKS)
@pytest.mark.parametrize("iterations", [1, 2, 5])
@pytest.mark.usefixtures("engine")
def test_curvature_belongs_to_the_lengths_that_surgery_leaves(walk, plain_walk, iterations):
    G = random_graph(2, 14, 26)
    flow = tot.ricci_flow(G, iterations=iterations, weight="length", walk=walk, surgery=1.4)
    assert flow.removed and sorted([*flow.removed, *flow.lengths]) == sorted(G.edges)
    assert np.isnan(flow.history[-1].lengths).tolist() == [e in flow.removed for e in G.edges]
    H = with_lengths(G, flow.lengths)
    for edge, kappa in flow.curvature.items():
        assert kappa == pytest.approx(pot_curvature(H, *edge, 0.5, "length", plain_walk), abs=1e-8)


def test_surgery_removes_the_edges_past_its_threshold():
    G = nx.karate_club_graph()
    too_long = [e for e, length in tot.ricci_flow(G, iterations=1).lengths.items() if length > 1.3]
    assert too_long and tot.ricci_flow(G, iterations=1, surgery=1.3).removed == too_long


@pytest.mark.usefixtures("engine")
def test_a_walk_that_surgery_cuts_off_stays_put():
    G = nx.barbell_graph(4, 0)
    flow = tot.ricci_flow(G, surgery=1.5, walk=lambda G, x: {7 if x > 3 else 0: 1})
    assert flow.removed == [(3, 4)]
    across = tot.ricci_flow(G, surgery=1.2, walk=lambda G, x: {0 if x > 3 else 7: 1})
    assert across.removed == [(3, 4)]
    assert across.curvature.to_numpy() == pytest.approx(0)


@pytest.mark.parametrize("normalize", [True, False])
def test_the_transport_behind_a_final_curvature(normalize):
    flow = tot.ricci_flow(nx.karate_club_graph(), iterations=3, normalize=normalize)
    H = with_lengths(nx.karate_club_graph(), flow.lengths)
    behind = flow.curvature.transport(0, 31)
    distance = nx.dijkstra_path_length(H, 0, 31, "length")
    assert behind.verify() and 1 - behind.cost / distance == pytest.approx(flow.curvature[0, 31])


@pytest.mark.usefixtures("engine")
def test_without_normalising_a_clique_shrinks_by_its_curvature():
    G = with_lengths(nx.complete_graph(5), dict.fromkeys(nx.complete_graph(5).edges, 7))
    flow = tot.ricci_flow(G, iterations=4, weight="length", normalize=False)
    assert values(flow) == pytest.approx(7 * (3 / 8) ** 4) and not flow.converged


def test_convergence_is_reported_truthfully():
    G = nx.barbell_graph(4, 0)
    rested = tot.ricci_flow(G, iterations=200, tolerance=1e-6)
    rounds = len(rested.history) - 1
    further = tot.ricci_flow(G, iterations=rounds + 1, tolerance=0)
    assert rested.converged and values(further) == pytest.approx(values(rested), rel=1e-6)
    assert len(further.history) == rounds + 2
    assert tot.ricci_flow(G, iterations=rounds, tolerance=1e-6).converged
    assert not tot.ricci_flow(G, iterations=rounds - 1, tolerance=1e-6).converged
    assert not any(tot.ricci_flow(G, step=step).converged for step in (1e-7, 1e-30))


def test_components_flow_independently():
    club, petersen = nx.karate_club_graph(), nx.petersen_graph()
    together = tot.ricci_flow(nx.disjoint_union(club, petersen), iterations=5)
    assert values(together)[:78] == pytest.approx(values(tot.ricci_flow(club, iterations=5)))
    assert values(together)[78:] == pytest.approx(1)
    even = tot.ricci_flow(nx.disjoint_union(nx.complete_graph(3), petersen))
    assert even.converged and len(even.history) == 1


@pytest.mark.parametrize("walk", [None, EXPONENTIAL])
def test_fifty_rounds_on_the_karate_club(walk):
    G = nx.karate_club_graph()
    flow = tot.ricci_flow(G, iterations=50, tolerance=0, walk=walk)
    lengths = np.array([entry.lengths for entry in flow.history])
    assert lengths.shape == (51, 78) and lengths.min() == 1e-3
    assert lengths.mean(axis=1) == pytest.approx(1, abs=1e-3)
    assert nx.utils.graphs_equal(G, nx.karate_club_graph())


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"alpha": 0},
        {"alpha": 1},
        {"alpha": Fraction(1, 3), "min_length": 5e-324},
        {"min_length": 1, "step": 5e-324},
        {"surgery": 1 + 1e-15},
        {"surgery": 10**400, "tolerance": 10**400},
        {"walk": EXPONENTIAL, "min_length": 1e-300},
    ],
)
@pytest.mark.parametrize(
    "scales", [[1], [5e-324], [1.7e308], [1e-300, 1, 1e300], [10**400, Fraction(1, 10**400)]]
)
@pytest.mark.usefixtures("engine")
def test_lengths_stay_positive_and_finite(scales, options, normalize):
    G = nx.disjoint_union_all([nx.path_graph(2), nx.cycle_graph(3), nx.lollipop_graph(3, 2)])
    G = with_lengths(G, {edge: scales[i % len(scales)] for i, edge in enumerate(G.edges)})
    flow = tot.ricci_flow(G, iterations=5, weight="length", normalize=normalize, **options)
    assert (values(flow) > 0).all() and np.isfinite(values(flow)).all()
    assert np.isfinite(flow.curvature.to_numpy()).all()


@pytest.mark.parametrize(
    ("G", "length"), [(nx.complete_graph(3), 1e-290), (nx.heawood_graph(), 1e299)]
)
def test_endless_shrinking_or_growth_stays_within_the_floats(G, length):
    G = with_lengths(G, dict.fromkeys(G.edges, length))
    flow = tot.ricci_flow(G, iterations=100, weight="length", normalize=False)
    assert (values(flow) > 0).all() and np.isfinite(values(flow)).all() and not flow.converged


def test_an_unused_long_edge_changes_no_distance():
    G = nx.karate_club_graph()
    flows = []
    for length in (100, 1e32):
        G[0][1]["weight"] = length
        flows.append(values(tot.ricci_flow(G, iterations=2, weight="weight")))
    assert flows[0] == pytest.approx(flows[1])


@pytest.mark.parametrize("unit", [1e-200, 1e-6, 1e6, 10**30, Fraction(1, 7)])
def test_the_unit_of_length_does_not_matter(unit):
    G = nx.karate_club_graph()
    scaled = with_lengths(G, {(u, v): weight * unit for u, v, weight in G.edges(data="weight")})
    for normalize in (True, False):
        options = {"iterations": 4, "walk": EXPONENTIAL, "normalize": normalize}
        found = values(tot.ricci_flow(scaled, weight="length", **options))
        expected = values(tot.ricci_flow(G, weight="weight", **options))
        assert found / (1 if normalize else float(unit)) == pytest.approx(expected)
    communities = tot.ricci_communities(G, weight="weight")
    assert tot.ricci_communities(scaled, weight="length") == communities


def test_labels_threads_and_the_form_of_the_graph_do_not_matter():
    G = nx.planted_partition_graph(3, 15, 0.5, 0.1, seed=0)
    label = {v: [str(v), (v,), frozenset([v]), np.int64(v)][v % 4] for v in G}
    looped = nx.MultiGraph(G)
    looped.add_edges_from([(0, 0), *G.edges])
    expected = values(tot.ricci_flow(G, iterations=3, n_jobs=1)).tolist()
    for same in (G, nx.relabel_nodes(G, label), looped, tot.MetricGraph.from_networkx(G)):
        assert values(tot.ricci_flow(same, iterations=3, n_jobs=3)).tolist() == expected
    relabelled = [{label[v] for v in group} for group in tot.ricci_communities(G, n_jobs=1)]
    assert tot.ricci_communities(nx.relabel_nodes(G, label), n_jobs=3) == relabelled


def test_the_hash_seed_does_not_matter():
    code = (
        "import networkx as nx, treeot_nb as tot; G = nx.florentine_families_graph();"
        "print([sorted(c) for c in tot.ricci_communities(G)], dict(tot.ricci_flow(G).lengths))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    }
    assert len(outputs) == 1 and b"Medici" in outputs.pop()


def test_the_result_is_easy_to_use():
    G = nx.karate_club_graph()
    flow = pickle.loads(pickle.dumps(tot.ricci_flow(G, iterations=1)))
    nx.set_edge_attributes(G, flow.lengths, "length")
    assert G[0][1]["length"] == flow.lengths[1, 0] and (0, 9) not in flow.lengths
    assert repr(flow).startswith("<RicciFlow: not converged after 1 round; lengths of 78 edges")
    assert all(len(repr(part)) < 100 for part in (flow, flow.lengths, flow.history[0]))


@pytest.mark.parametrize("function", [tot.ricci_flow, tot.ricci_communities])
def test_progress_counts_rounds(function, capsys):
    function(nx.karate_club_graph(), iterations=3, progress=False)
    assert capsys.readouterr().err == ""
    function(nx.karate_club_graph(), iterations=3, progress=True)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize("n", [0, 1, 3])
@pytest.mark.parametrize("options", [{}, {"weight": "w", "walk": "w"}, {"walk": EXPONENTIAL}])
def test_graphs_without_edges(n, options):
    flow = tot.ricci_flow(nx.empty_graph(n), surgery=2, normalize=False, **options)
    assert flow.converged and flow.lengths == {} and "0 edges" in repr(flow)
    assert tot.ricci_communities(nx.empty_graph(n), **options) == [{v} for v in range(n)]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("iterations", value) for value in (-1, 2.5, None)],
        *[("step", value) for value in (0, -1, 1.5, math.nan, "1", Fraction(1, 10**400))],
        *[("min_length", value) for value in (0, 2, math.inf)],
        *[("surgery", value) for value in (1, True, -3, (len, 5))],
        ("tolerance", -1),
        ("alpha", 2),
        ("n_jobs", 0),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        tot.ricci_flow(nx.path_graph(3), **{name: value})


@pytest.mark.parametrize("function", [tot.ricci_flow, tot.ricci_communities])
def test_a_bad_graph_is_explained(function):
    with pytest.raises(ValueError, match="to_undirected"):
        function(nx.DiGraph([(0, 1)]))
    for length in (0, -1, math.nan, None):
        with pytest.raises(ValueError, match=r"\('a', 'b'\)"):
            function(nx.Graph([("a", "b", {"km": length})]), weight="km")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "model",
    [
        (2, 6, 0.9, 0.05),
        (2, 25, 0.5, 0.03),
        (3, 12, 0.7, 0.04),
        (4, 20, 0.6, 0),
        (12, 8, 0.9, 0.01),
    ],
)
def test_clear_planted_partitions_are_recovered(model, seed):
    G = nx.planted_partition_graph(*model, seed=seed)
    assert as_set(tot.ricci_communities(G)) == as_set(G.graph["partition"])


@pytest.mark.usefixtures("engine")
def test_a_ring_of_cliques_falls_apart():
    cliques = [set(range(start, start + 4)) for start in (0, 4, 8)]
    assert as_set(tot.ricci_communities(nx.ring_of_cliques(3, 4))) == as_set(cliques)


def test_groups_of_unequal_size_come_largest_first():
    G = nx.random_partition_graph([6, 24, 12], 0.8, 0.03, seed=0)
    assert tot.ricci_communities(G) == sorted(G.graph["partition"], key=len, reverse=True)


@pytest.mark.parametrize(
    "G",
    [
        *map(nx.complete_graph, (2, 3, 12)),
        nx.star_graph(6),
        nx.cycle_graph(12),
        nx.hypercube_graph(4),
        nx.complete_bipartite_graph(3, 5),
    ],
)
@pytest.mark.usefixtures("engine")
def test_a_graph_whose_edges_are_all_alike_is_one_community(G):
    assert tot.ricci_communities(G) == [set(G)]


def test_components_do_not_spoil_each_other():
    """This holds for some draws only: others split in three when alone, but not in this company."""
    rng, blurred = random.Random(2), nx.empty_graph(45)  # networkx's draws vary with its version
    for u, v in combinations(blurred, 2):
        if rng.random() < (0.6 if u // 15 == v // 15 else 0.08):
            blurred.add_edge(u, v)
    whole = [nx.complete_graph(9), nx.cycle_graph(10), nx.path_graph(2), nx.empty_graph(1)]
    G = nx.disjoint_union_all([blurred, *whole, *[nx.barbell_graph(4, 0)] * 40])
    found = tot.ricci_communities(G)
    assert nx.community.is_partition(G, found)
    assert [len(group) for group in found] == [15, 15, 15, 10, 9, *[4] * 80, 2, 1]


def test_small_cliques_stay_apart_beside_large_ones():
    G = nx.disjoint_union_all(map(nx.complete_graph, (20, 20, 5, 5)))
    cliques = list(nx.connected_components(G))
    G.add_edges_from([(0, 20), (21, 40), (41, 45), (46, 1)])
    assert tot.ricci_communities(G) == cliques


def surprise(G, partition):
    m = G.number_of_edges()
    shares = [
        (Fraction(G.subgraph(C).number_of_edges(), m), Fraction(nx.volume(G, C), 2 * m) ** 2)
        for C in partition
    ]
    q, p = map(sum, zip(*shares, strict=True))
    return sum(a * math.log(a / b) for a, b in [*shares, (1 - q, 1 - p)] if a) if q > p else 0


@pytest.mark.parametrize("seed", range(10))
def test_the_cut_is_the_best_of_all_thresholds(seed):
    G = nx.connected_watts_strogatz_graph(20, 4, 0.3, seed=seed)
    lengths = tot.ricci_flow(G, iterations=6, tolerance=0, walk=EXPONENTIAL).lengths
    scores = []
    for threshold in lengths.values():
        H = with_lengths(G, {e: x for e, x in lengths.items() if x <= threshold * (1 + 1e-6)})
        scores.append(surprise(G, list(nx.connected_components(H))))
    assert surprise(G, tot.ricci_communities(G)) == pytest.approx(max(scores))


def calls_on_the_page(library):
    """The page's names after its set-up, and its (their call, our call) rows for one library."""
    page = (Path(__file__).parents[1] / "docs" / "migrating.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    table = page.split(f"\n| {library} | treeot_nb |\n|---|---|\n")[1].split("\n\n")[0]
    return names, [re.findall(r"[^|`]*`([^`]+)`[^|]*", row) for row in table.splitlines()]


def test_the_page_reproduces_graph_ricci_curvature(tmp_path, monkeypatch):
    names, rows = calls_on_the_page("GraphRicciCurvature")
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(names["G"], "edges.txt", data=False)
    for _, ours in rows:
        exec(ours, names)
    G = with_lengths(names["G"], nx.get_edge_attributes(names["G"], "weight"))
    for edge, kappa in nx.get_edge_attributes(names["G"], "ricciCurvature").items():
        assert kappa == pytest.approx(pot_curvature(G, *edge, 0.5, "length", by_length), abs=1e-8)
    assert len(names["kappa"]) == len(names["flow"].lengths) == 78


def test_the_page_reproduces_pot():
    names, rows = calls_on_the_page("POT")
    M, mu, nu = nx.floyd_warshall_numpy(names["G"]), names["mu"], names["nu"]
    *distances, plans, potentials = [
        [eval(call, names | {"ot": ot, "M": M}) for call in row] for row in rows
    ]
    for theirs, ours in distances:
        assert ours == pytest.approx(np.array(theirs))
    cost = (plans[0] * M).sum()
    assert sum(M[pair] * mass for pair, mass in plans[1].items()) == pytest.approx(cost)
    assert sum(f * (mu[v] - nu[v]) for v, f in potentials[1].items()) == pytest.approx(cost)
