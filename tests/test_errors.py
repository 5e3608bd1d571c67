"""Transports that do not exist, and totals that differ only by rounding."""

import copy
import pickle

import networkx as nx
import numpy as np
import pytest
from oracles import pot_with_penalty

import treeot_nb as tot

PATH = nx.path_graph(3)
APART = nx.Graph([(0, 1), (2, 3)])
ONE_WAY = nx.path_graph(3, nx.DiGraph)
MU, NU = np.float32([0.1, 0.2, 0.7]), np.float32([0.3, 0.3, 0.4])
SOLVERS = {
    "distance": lambda G, mu, nu, **options: tot.wasserstein(G, mu, nu, **options),
    "transport": lambda G, mu, nu, **options: tot.transport(G, mu, nu, **options).cost,
    "matrix": lambda G, mu, nu, **options: tot.wasserstein_matrix(
        G, [mu] * 8, [nu], n_jobs=2, **options
    )[0, 0],
    "pairs": lambda G, mu, nu, **options: tot.wasserstein_pairs(
        G, [mu, nu], pairs=[(0, 1)], **options
    )[0],
}
every_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


@every_solver
@pytest.mark.parametrize(
    ("G", "mu", "nu", "costs"),
    [
        (PATH, {0: 1}, {2: 2}, {"normalize": 2, "penalty": 7}),
        (APART, {0: 1}, {3: 1}, {"penalty": 10}),
        (ONE_WAY, {2: 1}, {0: 1}, {"penalty": 10}),
    ],
)
def test_each_remedy_of_an_infeasible_transport_works(solve, G, mu, nu, costs):
    with pytest.raises(tot.InfeasibleError) as refusal:
        solve(G, mu, nu)
    assert [name for remedy in refusal.value.remedies for name in remedy] == list(costs)
    for name, cost in costs.items():
        assert solve(G, mu, nu, **{name: True if name == "normalize" else 5}) == cost


def test_a_curvature_without_a_transport():
    with pytest.raises(tot.InfeasibleError, match="no path"):
        tot.ollivier_ricci(APART, [(0, 3)])
    with pytest.raises(tot.InfeasibleError, match="no path"):
        tot.ollivier_ricci(ONE_WAY, [(2, 0)])
    fork = nx.DiGraph([(0, 1), (0, 2)])
    with pytest.raises(tot.InfeasibleError) as refusal:
        tot.ollivier_ricci(fork, direction="out", n_jobs=2)
    [remedy] = refusal.value.remedies
    assert tot.ollivier_ricci(fork, **remedy)[0, 1] == 0


def test_the_chapters_offer_no_option_that_they_lack():
    with pytest.raises(tot.InfeasibleError) as refusal:
        tot.tree_polytope(APART, {0: 1}, {3: 1})
    assert refusal.value.remedies == [] and "penalty" not in str(refusal.value)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda error: pickle.loads(pickle.dumps(error))])
def test_an_error_keeps_its_remedies_on_the_way_to_another_process(clone):
    with pytest.raises(tot.InfeasibleError) as refusal:
        tot.wasserstein(PATH, {0: 1}, {2: 2})
    sent, received = refusal.value, clone(refusal.value)
    assert type(received) is tot.InfeasibleError and str(received) == str(sent)
    assert received.remedies == sent.remedies != []


@every_solver
@pytest.mark.parametrize("penalty", [10, 1e9, 1e200])
@pytest.mark.parametrize("G", [PATH, nx.DiGraph(PATH)])
def test_a_penalty_does_not_charge_for_rounding(solve, penalty, G):
    found = solve(G, MU, NU, penalty=penalty)
    assert found == pytest.approx(0.5, abs=1e-7)
    assert found == pytest.approx(solve(G, MU, NU), rel=1e-9)
    assert solve(G, [0.1, 0.2, 0], [0, 0, 0.3], penalty=penalty) == pytest.approx(0.4, rel=1e-9)


@every_solver
def test_a_penalty_still_charges_for_a_real_difference(solve):
    two_paths = nx.disjoint_union(PATH, PATH)
    tiny = 2.0**-30
    mu, nu = np.float32([*MU, tiny, 0, 0]), np.float32([*NU, 0, 0, 0])
    assert solve(two_paths, mu, nu, penalty=2**30) == pytest.approx(1.5, abs=1e-7)
    assert solve(PATH, [1.0, 0, 0], [1 + tiny, 0, 0], penalty=2**30) == pytest.approx(1)
    assert solve(PATH, [10**17, 0, 0], [10**17 + 1, 0, 0], penalty=3) == 3


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("normalize", [False, True])
def test_components_that_agree_balance_under_any_penalty(kind, normalize):
    rng = np.random.default_rng(0)
    G = nx.disjoint_union_all([nx.cycle_graph(5)] * 6)
    for penalty in (0.7, 30, 1e12):
        mu, nu = (rng.dirichlet(np.ones(5), 6).ravel().astype(kind) for _ in range(2))
        best = tot.transport(G, mu, nu, penalty=penalty, normalize=normalize)
        best.verify()
        matrix = tot.wasserstein_matrix(G, [mu, nu], penalty=penalty, normalize=normalize)
        assert matrix[0, 1] == pytest.approx(best.cost, rel=2e-9)
        if penalty > 1:
            assert sum(map(abs, best.unmatched.values())) < 1e-15
            balanced = tot.wasserstein(G, mu, nu, normalize=normalize)
            assert best.cost == pytest.approx(balanced, rel=2e-9)
        elif not normalize:
            measures = (dict(enumerate(masses.tolist())) for masses in (mu, nu))
            expected = pot_with_penalty(G, *measures, penalty)
            assert best.cost == pytest.approx(expected, rel=20 * float(np.finfo(kind).eps) + 1e-9)
