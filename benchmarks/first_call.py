"""The first call of a new process: `python -m benchmarks.first_call FOLDER TASK LAUNCHED`.

Each task makes its input, and returns the call to be timed. That call imports treeot_nb.
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from .status import Status, check_library, own_peak_bytes

Call = Callable[[Any], float]  # from the package to a value that can be compared


def _grid(rows: int, columns: int) -> Any:
    """The edges of a grid, as an array."""
    import numpy as np

    nodes = np.arange(rows * columns).reshape(rows, columns)
    across = np.c_[nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]
    down = np.c_[nodes[:-1].ravel(), nodes[1:].ravel()]
    return np.concatenate([across, down])


def _readme() -> Call:
    import networkx as nx

    def call(tot: Any) -> float:
        G = nx.karate_club_graph()
        best = tot.transport(G, {0: 1}, {33: 0.5, 16: 0.5})
        best.verify()
        return float(best.cost + tot.ollivier_ricci(G, alpha=0.5, exact=True)[0, 1])

    return call


def _flow() -> Call:
    import networkx as nx

    G = nx.karate_club_graph()
    return lambda tot: float(sum(tot.ricci_flow(G, progress=False).curvature.values()))


def _distance() -> Call:
    import numpy as np

    edges = _grid(130, 140)
    mu, nu = np.random.default_rng(0).random((2, 130 * 140))
    return lambda tot: tot.wasserstein(tot.MetricGraph.from_edges(edges), mu, nu, normalize=True)


def _far_pair() -> Call:
    import numpy as np

    edges = _grid(300, 300)
    lengths = np.random.default_rng(0).uniform(0.5, 1.5, len(edges))

    def call(tot: Any) -> float:
        graph = tot.MetricGraph.from_edges(edges, lengths)
        return float(tot.ollivier_ricci(graph, [(301, 89_000)], progress=False)[301, 89_000])

    return call


def _dense_edges() -> Call:
    import numpy as np

    joined = np.random.default_rng(0).random((1000, 1000)) < 0.3
    edges = np.argwhere(np.triu(joined, 1))
    pairs = [tuple(pair) for pair in edges[::10_000][:15].tolist()]

    def call(tot: Any) -> float:
        graph = tot.MetricGraph.from_edges(edges)
        return float(sum(tot.ollivier_ricci(graph, pairs, progress=False).values()))

    return call


def _every_solver() -> Call:
    """Stores the machine code of any version, if machine code is forced."""
    import networkx as nx

    G = nx.wheel_graph(5000)
    nx.set_edge_attributes(G, {edge: 2 + sum(edge) % 3 for edge in G.edges}, "weight")

    def call(tot: Any) -> float:
        tot.ollivier_ricci(G, [(0, 1), (1, 2)], weight="weight")
        tot.ollivier_ricci(nx.wheel_graph(6))
        tot.forman_ricci(nx.wheel_graph(6), variant="balanced")
        return float(tot.transport(G, {1: 1}, {3: 1}).cost)

    return call


FROM_LAUNCH: dict[str, Callable[[], Call]] = {  # these include the start of Python
    "import": lambda: lambda tot: 0.0,
    "README example": _readme,
}
TASKS = FROM_LAUNCH | {
    "Ricci flow of the karate club": _flow,
    "one distance on a 130 × 140 grid": _distance,
    "curvature of two far nodes of a 300 × 300 grid": _far_pair,
    "curvature of 15 edges of G(1000, 0.3)": _dense_edges,
}
EVERY_SOLVER = "every solver"


def main(folder: Path, task: str, launched: float) -> None:
    call = _every_solver() if task == EVERY_SOLVER else TASKS[task]()
    started = launched if task in FROM_LAUNCH else time.time()
    Status(started=started).save(folder)
    value = call(import_module("treeot_nb"))
    Status(seconds=[time.time() - started], peak_bytes=own_peak_bytes()).save(folder)
    check_library()
    import numpy as np

    np.save(folder / "values.npy", value)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], float(sys.argv[3]))
