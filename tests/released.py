"""What a release promises: its public surface, and what its pickles answer.

To pin a release, run `python tests/released.py tests/releases/VERSION` with that release imported.
"""

import argparse
import dataclasses
import inspect
import json
import pickle
import pkgutil
import sys
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np

import treeot_nb as tot
from treeot_nb._cli import _parser

PROTOCOLS = {"__call__", "__contains__", "__getitem__", "__iter__", "__len__", "__reversed__"}


def parameters(function):
    """Each argument as "name", "name=default", or with "*" in front if it is keyword-only."""
    return [
        {p.KEYWORD_ONLY: "*", p.VAR_POSITIONAL: "...", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        + p.name
        + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
        if p.name not in ("self", "cls") and not p.name.startswith("_")
    ]


def class_surface(cls):
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    fields += [*getattr(cls, "_fields", ())]
    surface = {"": parameters(cls) if fields else []}
    surface |= {f".{name}": [] for name in [*fields, *inspect.get_annotations(cls)]}
    for name, member in inspect.getmembers(cls):
        if name in PROTOCOLS or isinstance(member, property | cached_property):
            surface[f".{name}"] = []
        elif str(getattr(member, "__module__", "")).startswith("treeot_nb"):
            surface[f".{name}"] = parameters(member)
    return {
        name: value for name, value in surface.items() if name[1:2] != "_" or name[1:] in PROTOCOLS
    }


def python_surface():
    modules = [tot] + [
        import_module(f"treeot_nb.{module.name}")
        for module in pkgutil.iter_modules(tot.__path__)
        if not module.name.startswith("_")
    ]
    surface = {}
    for module in modules:
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(member):
                surface |= {path + part: value for part, value in class_surface(member).items()}
            else:
                surface[path] = parameters(member) if callable(member) else []
    return surface


def command_surface():
    surface, pending = {}, [_parser()]
    for parser in pending:
        surface[parser.prog] = [a.metavar for a in parser._actions if not a.option_strings]
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                pending += action.choices.values()
            for flag in action.option_strings:
                surface[f"{parser.prog} {flag}"] = [f"{action.nargs=}", f"{action.default=!s}"]
    return surface


def samples():
    """Small results of every kind that users keep."""
    G = nx.relabel_nodes(nx.house_graph(), {0: "a", 1: (1, 2)})
    for i, edge in enumerate(G.edges):
        G.edges[edge].update(km=1.5 + i / 7, calls=1 + i % 3, huge=10**30 + i)
    mu, nu = {"a": Fraction(2, 3), 2: Fraction(1, 3)}, {4: Fraction(3, 4), 2: Fraction(1, 4)}
    looked_at = tot.transport(G, mu, nu, weight="km")
    looked_at.verify()
    looked_at.note = "the user's own"
    searched = tot.ollivier_ricci(G, alpha=0.5)
    searched.by_node()
    drawn = tot.tree_polytope(G, mu, nu)
    assert drawn.skeleton
    ring = tot.MetricGraph.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)], n_nodes=5)
    one_way = nx.DiGraph([*G.edges(data=True), (4, "a", {"km": 0.5})])
    nx.add_cycle(one_way, ["a", (1, 2), 2, 3, 4], km=2.5)
    return {
        "labelled graph": tot.MetricGraph.from_networkx(G, "km"),
        "numbered graph": ring,
        "transport": looked_at,
        "normalized transport": tot.transport(ring, [1, 2, 0, 0, 0], {3: 5}, normalize=True),
        "exact transport": tot.transport(G, mu, nu, weight="huge", exact=True),
        "curvature": searched,
        "curvature of pairs": tot.ollivier_ricci(G, [(4, "a"), (2, 3), (4, "a")], exact=True),
        "Lin-Lu-Yau": tot.lin_lu_yau(G, weight="km", walk="calls"),
        "Ricci flow": tot.ricci_flow(
            nx.barbell_graph(4, 0), iterations=4, surgery=3, walk=tot.exponential_walk()
        ),
        "descent": tot.steepest_descent(G, mu, nu, weight="km"),
        "polytope": tot.tree_polytope(G, mu, nu),
        "polytope with skeleton": drawn,
        "Glauber walk": tot.glauber_walk(G, 5, seed=0),
        "exponential walk": tot.exponential_walk(2, 1),
        "directed graph": tot.MetricGraph.from_networkx(one_way, "km"),
        "directed transport": tot.transport(one_way, nu, mu, weight="km"),
        "transport with a penalty": tot.transport(G, mu, {4: 3}, weight="km", penalty=1),
        "directed curvature": tot.ollivier_ricci(one_way, alpha=0.5, weight="km"),
        "curvature of wide walks": tot.ollivier_ricci(G, walk=tot.multistep_walk(2)),
        "Forman curvature": tot.forman_ricci(G, variant="balanced"),
        "curvature without backtracking": tot.ollivier_ricci(G, alpha=0.5, backtracking=False),
        "multistep walk": tot.multistep_walk(2, 0.25),
        "heat walk": tot.heat_walk(0.5),
        "ball walk": tot.ball_walk(1),
    }


def plain(value):
    """A form for JSON in which the order of a set and the last digits of a float do not count."""
    if isinstance(value, float):
        return f"{round(value, 9) + 0:.9g}"
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if hasattr(value, "items"):
        return [plain(item) for item in value.items()]
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    return str(value)


def _curvature_answers(kappa):
    has_walks = kappa._stepping is not None  # Forman's curvature has none
    costs = [kappa.transport(*pair).cost for pair in kappa if has_walks]
    if kappa._graph.directed:
        return [kappa, kappa.to_numpy(), kappa.by_node(), costs]
    return [kappa, kappa.to_numpy(), kappa.by_node(), costs, [kappa[v, u] for u, v in kappa]]


def _transport_answers(t):
    answers = [t.cost, t.tree, t.flow, t.potential, t.plan(), t.verify(), getattr(t, "note", None)]
    return [*answers, t.unmatched] if t.unmatched else answers


def _walk_answers(walk):
    return tot.ollivier_ricci(nx.house_graph(), walk=walk)


QUESTIONS = {
    "MetricGraph": lambda G: [list(G), G.edges, tot.ollivier_ricci(G, alpha=0.25)],
    "Transport": _transport_answers,
    "Curvature": _curvature_answers,
    "RicciFlow": lambda f: [
        *(f.lengths, f.converged, f.removed, _curvature_answers(f.curvature)),
        [(entry.lengths, entry.curvature, entry.change) for entry in f.history],
    ],
    "Descent": lambda d: [d.trees, d.costs, d.potential, d.optimal],
    "TreePolytope": lambda p: [
        *(p.vertices, p.dimension, p.costs(weight="km"), p.optimal_face().vertices),
        *(list(p.skeleton.edges), [p.fiber(vertex) for vertex in p.vertices]),
    ],
    "Walk": list,
    "ExponentialWalk": _walk_answers,
    "MultistepWalk": _walk_answers,
    "HeatWalk": _walk_answers,
    "BallWalk": _walk_answers,
}


def answers(sample):
    return plain([repr(sample), QUESTIONS[type(sample).__name__](sample)])


def write_lines(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    folder, made = Path(sys.argv[1]), samples()
    folder.mkdir(parents=True)
    (folder / "samples.pickle").write_bytes(pickle.dumps(made))
    write_lines(folder / "answers.json", {name: answers(made[name]) for name in made})
    write_lines(folder / "surface.json", python_surface() | command_surface())
