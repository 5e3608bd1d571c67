"""From the launch of Python to a result: `python -m benchmarks.first_call FOLDER TASK LAUNCHED`."""

import sys
import time
from pathlib import Path

from .status import Status, own_peak_bytes

TASKS = ("import", "W1", "curvature, hops", "curvature, lengths")


def first_result(task: str) -> float:
    import treeot_nb as tot

    if task == "import":
        return 0.0
    import networkx as nx

    G = nx.karate_club_graph()
    if task == "W1":
        return float(tot.wasserstein(G, list(G), list(G)[::-1], normalize=True))
    weight = "weight" if task == "curvature, lengths" else None
    return float(tot.ollivier_ricci(G, alpha=0.5, weight=weight).to_numpy().sum())


def main(folder: Path, task: str, launched: float) -> None:
    Status(started=launched).save(folder)
    value = first_result(task)
    Status(seconds=[time.time() - launched], peak_bytes=own_peak_bytes()).save(folder)
    import numpy as np

    np.save(folder / "values.npy", value)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], float(sys.argv[3]))
