"""The statements of Chung and Robertson's paper, on the small graphs of networkx's atlas."""

import json
import math
import random
import re
from collections import Counter
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, pairwise, permutations
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest
from oracles import highs_distance, pot_curvature, pot_distance
from scipy.optimize import linprog, nnls

import treeot_nb as tot
from treeot_nb.descent import (
    best_exchange,
    fundamental_cycle,
    median_exchange,
    perturb,
    small_enough,
)
from treeot_nb.embedding import cost_of_tree, hang, signed_flow, spare_edges
from treeot_nb.flows import excess_of
from treeot_nb.glauber import transition_matrix
from treeot_nb.polytope import TreePolytope
from treeot_nb.states import exchange_path, minimizers, projection

PAGE = Path(__file__).parents[1] / "docs" / "paper.md"


@cache
def graphs():
    small = (G for G in nx.graph_atlas_g() if 2 <= len(G) <= 5 or (len(G) == 6 and G.size() <= 8))
    return [G for G in small if nx.is_connected(G)]


class Case(NamedTuple):
    G: nx.Graph
    mu: dict
    nu: dict
    grain: Fraction  # every mass is a multiple of it
    W: Fraction  # from HiGHS
    states: nx.Graph
    flow: dict
    cost: dict
    polytope: TreePolytope

    def __repr__(self):
        return f"Case({list(self.G.edges)}, {self.mu}, {self.nu})"

    def some_trees(self, k):
        return random.Random(0).sample(list(self.states), min(k, len(self.states)))

    def traps(self):
        """The trees above the optimum that have no strictly cheaper neighbour."""
        above = (T for T in self.states if self.cost[T] > self.W)
        return [T for T in above if all(self.cost[S] >= self.cost[T] for S in self.states[T])]


def make_case(G, supply, demand):
    grain, states = Fraction(1, len(supply)), tot.state_graph(G)
    mu, nu = ({v: grains.count(v) * grain for v in G} for grains in (supply, demand))
    W = round(highs_distance(G, mu, nu) / grain) * grain
    flow = {T: tot.canonical_embedding(G, T, mu, nu) for T in states}
    cost = {T: sum(flow[T].values()) for T in states}
    return Case(G, mu, nu, grain, W, states, flow, cost, tot.tree_polytope(G, mu, nu))


@cache
def cases():
    rng, found = random.Random(0), []
    for G in graphs():
        x, y = rng.sample(list(G), 2)
        found.append(make_case(G, [x], [y]))
        for grains in (3, 200):
            found.append(make_case(G, *(rng.choices(list(G), k=grains) for _ in range(2))))
    return found


def strict_steps(descent):
    return sum(after < before for before, after in pairwise(descent.costs))


def cycle_rank(edges):
    H = nx.MultiGraph(list(edges))
    return H.size() - len(H) + nx.number_connected_components(H)


def test_the_sweep_covers_the_atlas():
    assert Counter(map(len, graphs())) == {2: 1, 3: 2, 4: 6, 5: 21, 6: 60}


def test_equation_2_the_distance_is_the_least_tree_cost():
    for case in cases():
        best = min(case.cost, key=case.cost.get)
        assert tot.tree_cost(case.G, best, case.mu, case.nu) == case.cost[best] == case.W


def test_glauber_dynamics_is_symmetric_and_irreducible():
    for G in graphs():
        P, states = transition_matrix(G), tot.state_graph(G)
        assert (P == P.T).all() and (P.sum(axis=1) == 1).all() and nx.is_connected(states)
        assert ((P != 0) == (nx.to_numpy_array(states) + np.eye(len(P)) != 0)).all()


def test_lemma_2_1_plans_and_flows_agree():
    for case in cases():
        assert pot_distance(case.G, case.mu, case.nu) == pytest.approx(case.W)


def test_lemma_2_2_and_definition_2_3_the_flow_on_a_tree():
    for case in cases():
        for T, flow in case.flow.items():
            for x, y in T:
                side = {x}
                for _ in T:
                    side.update(*(edge for edge in T - {(x, y)} if side.intersection(edge)))
                s = sum(case.mu[z] - case.nu[z] for z in side)
                assert (flow.get((x, y), 0), flow.get((y, x), 0)) == (max(s, 0), max(-s, 0))
            assert all((x, y) in T or (y, x) in T for x, y in flow)


def test_lemma_2_2_the_solver_finds_that_same_flow():
    for case in cases():
        (T,) = case.some_trees(1)
        arcs = nx.Graph(list(T)).to_directed()
        B = -nx.incidence_matrix(arcs, oriented=True)
        best = linprog([1] * arcs.size(), A_eq=B, b_eq=[case.mu[v] - case.nu[v] for v in arcs])
        assert best.x == pytest.approx([case.flow[T].get(arc, 0) for arc in arcs.edges])


def test_remark_2_4_the_linear_system():
    for case in cases():
        excess = [float(case.mu[v] - case.nu[v]) for v in case.G]
        for T, flow in case.flow.items():
            B = np.array([[(v == x) - (v == y) for x, y in T] for v in case.G])
            X, _, rank, _ = np.linalg.lstsq(B, excess, rcond=None)
            signed = [float(flow.get((x, y), 0) - flow.get((y, x), 0)) for x, y in T]
            assert rank == len(T) and np.abs(X - signed).max() < 1e-9


def test_propositions_1_1_and_2_6_vertices_and_fibers():
    for case in cases():
        vertices, arcs = case.polytope.vertices, case.G.to_directed().edges
        assert {frozenset(K.items()) for K in vertices} == {
            frozenset(flow.items()) for flow in case.flow.values()
        }
        points = np.array([[1, *(K.get(arc, 0) for arc in arcs)] for K in vertices], dtype=float)
        for i, K in enumerate(vertices):
            if len(vertices) > 1:  # K is no average of the others
                assert nnls(np.delete(points, i, axis=0).T, points[i])[1] > 1e-6
            assert cycle_rank(K.support) == 0
            assert case.polytope.fiber(K) == [T for T in case.states if K.support <= T]


def test_propositions_1_2_and_3_1_trees_that_contain_a_forest():
    for G in graphs():
        states = tot.state_graph(G)
        forests = {frozenset(F) for T in states for k in range(len(T)) for F in combinations(T, k)}
        for F in forests:
            assert nx.is_connected(states.subgraph(T for T in states if F <= T))
    for case in cases():
        for S, T in combinations(case.some_trees(3), 2):
            path = exchange_path(case.G, S, T)
            assert nx.is_path(case.states, path) and (path[0], path[-1]) == (S, T)
            assert all(tree >= S & T for tree in path)


def test_lemma_3_2_fails_in_both_ways_and_its_weak_form_holds():
    never = not_from_every_tree = 0
    for case in cases():
        polytope, image = case.polytope, projection(case.polytope)
        assert all(polytope.skeleton.has_edge(*edge) for edge in image.edges)
        for K, L in polytope.skeleton.edges:
            lifts = [
                not set(case.states[T]).isdisjoint(polytope.fiber(L)) for T in polytope.fiber(K)
            ]
            assert any(lifts) == image.has_edge(K, L)
            assert any(lifts) or cycle_rank({*K, *L}) > 1
            never += not any(lifts)
            not_from_every_tree += any(lifts) and not all(lifts)
    assert never > 0 and not_from_every_tree > 0


def test_theorems_1_3_and_3_3_minimizers_are_connected():
    for case in cases():
        best = {T for T in case.states if case.cost[T] == case.W}
        assert best == minimizers(case.G, case.mu, case.nu)
        assert nx.is_connected(case.states.subgraph(best))


def test_lemma_4_1_a_polytope_edge_leads_down():
    for case in cases():
        cost, skeleton = case.polytope.costs(), case.polytope.skeleton
        for K in skeleton:
            assert any(cost[L] < cost[K] for L in skeleton[K]) == (cost[K] > case.W)


def test_theorem_4_2_a_strict_local_minimum_is_optimal():
    dips = [
        (case, T)
        for case in cases()
        for T in case.states
        if case.states[T] and all(case.cost[S] > case.cost[T] for S in case.states[T])
    ]
    assert dips and all(case.cost[T] == case.W for case, T in dips)


def test_theorems_1_5_and_4_3_the_only_basin_is_optimal():
    for case in cases():
        best = {T for T in case.states if case.cost[T] == case.W}
        assert tot.basins(case.G, case.mu, case.nu) == [best]


def test_theorems_3_3_and_4_3_extend_to_tied_and_zero_lengths():
    rng = random.Random(0)
    for case in cases():
        G = case.G.copy()
        nx.set_edge_attributes(G, {edge: rng.randrange(3) for edge in G.edges}, "km")
        (basin,) = tot.basins(G, case.mu, case.nu, weight="km")
        assert basin == minimizers(G, case.mu, case.nu, weight="km")


def test_lemma_5_1_and_theorem_5_2_fail_but_only_at_trees_with_an_idle_edge():
    traps = [(case, T) for case in cases() for T in case.traps()]
    assert traps
    for case, T in traps:
        assert len(case.flow[T]) < len(T)
        printed = tot.steepest_descent(case.G, case.mu, case.nu, start=T, cross_plateaus=False)
        assert printed.trees == [T] and not printed.optimal


def test_theorems_1_6_and_5_2_as_amended_and_lemma_5_3():
    for case in cases():
        gaps = [b - a for a, b in pairwise(sorted(set(case.cost.values())))]
        delta = min(gaps, default=math.inf)
        assert delta >= case.grain
        for T in case.traps() + case.some_trees(3):
            descent = tot.steepest_descent(case.G, case.mu, case.nu, start=T)
            assert descent.cost == case.W and nx.is_path(case.states, descent.trees)
            assert descent.costs == sorted(descent.costs, reverse=True)
            assert strict_steps(descent) <= (len(case.G) - 1) / delta
            n = len(case.G)
            assert len(descent.trees) - 1 <= n * (case.cost[T] - case.W) / case.grain + n * (n - 1)


def test_the_bound_on_all_steps_every_gaining_exchange_lowers_the_score():
    """The two facts from which chapter 5 derives the bound, for any choice of entering edge."""
    level_steps = 0
    for case in cases():
        G, n, excess = case.G, len(case.G), excess_of(case.G, case.mu, case.nu)
        light = perturb(G, excess, min(small_enough(G, excess), case.grain / n**3))
        heavy = perturb(G, excess, case.grain / n)
        for T in case.traps() + case.some_trees(8):
            score = cost_of_tree(G, T, heavy)
            assert abs(score - case.cost[T]) <= case.grain / n * math.comb(n, 2)
            parent = hang(G, T)
            for entering in spare_edges(G, T):
                gain, leaving = best_exchange(G, parent, signed_flow(parent, light), entering)
                if gain > 0:
                    after = T.exchange(entering, leaving)
                    assert score - cost_of_tree(G, after, heavy) >= case.grain / n
                    level_steps += cost_of_tree(G, after, excess) == case.cost[T]
    assert level_steps > 0


def test_section_6_the_median_rule_needs_one_orientation():
    def predicted_costs(case, T, arcs):
        s = [case.flow[T].get((x, y), 0) - case.flow[T].get((y, x), 0) for x, y in arcs]
        rest = case.cost[T] - sum(map(abs, s))
        return [rest + sum(abs(s_j - s_i) for s_j in [0, *s]) for s_i in s]

    wrong = 0
    for case in cases():
        (T,) = case.some_trees(1)
        for edge in set(case.G.edges) - T:
            path = fundamental_cycle(case.G, T, edge)[1:]
            as_listed = [(x, y) if (x, y) in T else (y, x) for x, y in path]
            costs = [case.cost[T.exchange(edge, leaving)] for leaving in as_listed]
            assert predicted_costs(case, T, path) == costs
            wrong += predicted_costs(case, T, as_listed) != costs
            best = median_exchange(case.G, T, edge, case.mu, case.nu)
            assert case.cost[best] == min(case.cost[T], *costs)
    assert wrong > 0


def test_section_6_the_starting_tree_and_the_step_bound():
    for G in graphs():
        trees = list(tot.spanning_trees(G))
        for x, y in (arc for arc in permutations(G, 2) if G.has_edge(*arc)):
            m_x, m_y = (tot.curvature.walk_measure(G, v) for v in (x, y))
            H = nx.Graph(list(tot.curvature.local_tree(G, x, y)))
            assert nx.is_tree(H) and set(H) == {*G[x], *G[y]}
            completions = [T for T in trees if sum(H.has_edge(*edge) for edge in T) == H.size()]
            assert tot.curvature.starting_tree(G, x, y) in completions
            kappa = pot_curvature(G, x, y)
            for T in completions:
                descent = tot.steepest_descent(G, m_x, m_y, start=T)
                assert descent.costs[0] <= 3 and 1 - descent.cost == pytest.approx(kappa)
                n, grains = len(G), math.lcm(G.degree(x), G.degree(y))
                assert strict_steps(descent) <= 3 * grains
                assert len(descent.trees) - 1 <= 3 * n * grains + n * (n - 1)


def test_section_6_the_printed_rule_can_stick_at_the_starting_tree():
    T = [(0, 1), (0, 2), (1, 4), (3, 5), (4, 5), (4, 6)]
    G = nx.Graph([*T, (1, 2), (2, 3)])
    m_x, m_y = (tot.curvature.walk_measure(G, v) for v in (4, 5))
    assert all(nx.Graph(T).has_edge(*edge) for edge in tot.curvature.local_tree(G, 4, 5))
    assert tot.steepest_descent(G, m_x, m_y, start=T, cross_plateaus=False).cost == Fraction(4, 3)
    assert highs_distance(G, m_x, m_y) == pytest.approx(7 / 6)
    assert tot.ollivier_ricci(G, exact=True)[4, 5] == 1 - Fraction(7, 6)


def rows_of_the_page():
    rows = [line.strip("| ").split(" | ") for line in PAGE.read_text("utf-8").splitlines()]
    return [row for row in rows if len(row) == 5 and row[0] != "Statement"]


def test_the_page_has_a_row_for_every_numbered_statement():
    numbers = [n for row in rows_of_the_page() for n in re.findall(r"\d\.\d", row[0])]
    sections = {1: 6, 2: 6, 3: 3, 4: 3, 5: 3}
    assert numbers == [f"{s}.{i + 1}" for s, count in sections.items() for i in range(count)]
    for _, _, functions, cell, status in rows_of_the_page():
        assert "`" in functions and ".ipynb" in cell
        assert status.startswith(("Definition", "Holds", "Amended", "False"))


def test_the_functions_on_the_page_exist():
    names = {name for row in rows_of_the_page() for name in re.findall("`(.+?)`", row[2])}
    missing = [
        name for name in names if not reduce(lambda a, b: getattr(a, b, None), name.split("."), tot)
    ]
    assert names and not missing


def test_the_headings_on_the_page_exist():
    links = set(re.findall(r"\[([^\[\]]+)\]\((\S+\.ipynb)#(\S+)\)", PAGE.read_text("utf-8")))
    assert links
    for heading, notebook, anchor in links:
        assert anchor == re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        cells = json.loads((PAGE.parent / notebook).read_text("utf-8"))["cells"]
        prose = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        assert heading in re.findall(r"(?m)^#+ (.+)$", prose), notebook
