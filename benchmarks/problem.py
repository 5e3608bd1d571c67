"""The input of a measurement, as plain arrays that every library can be given."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

ALPHA = 0.5
THREADS = 2
PIECE_NODES = 25


@dataclass(frozen=True, eq=False)
class Problem:
    """A simple graph on the nodes 0 to n - 1, and perhaps measures on it."""

    n: int
    edges: Array
    lengths: Array | None = None  # None is the hop metric
    measures: Array | None = None  # one in each row; integers have equal totals
    points: Array | None = None  # where the nodes lie in the unit square
    groups: Array | None = None  # the true community of each node
    strengths: Array | None = None  # the walk's preference for each edge
    pairs: Array | None = None  # the edges whose curvature is wanted, if not all
    directed: bool = False
    backtracking: bool = True

    def save(self, path: Path) -> None:
        np.savez(path, **{name: array for name, array in vars(self).items() if array is not None})

    @classmethod
    def load(cls, path: Path) -> "Problem":
        with np.load(path) as arrays:
            fields = dict(arrays)
        single = {name: value.item() for name, value in fields.items() if value.ndim == 0}
        return cls(**fields | single)

    @property
    def costs(self) -> Array:
        return np.ones(len(self.edges), np.int64) if self.lengths is None else self.lengths

    @property
    def supply(self) -> Array:
        """The first measure minus the second."""
        if self.measures is None:
            raise ValueError("this problem has no measures")
        return np.asarray(self.measures[0] - self.measures[1])

    @property
    def wanted(self) -> Array:
        return self.edges if self.pairs is None else self.pairs

    def _by_arc(self, values: Array) -> tuple[Array, Array, Array]:
        arcs = [self.edges] if self.directed else [self.edges, self.edges[:, ::-1]]
        tails, heads = np.concatenate(arcs).T
        return tails, heads, np.tile(values, len(arcs))

    def arcs(self) -> tuple[Array, Array, Array]:
        """The tails, heads and costs of the arcs, or of both directions of each edge, sorted."""
        tails, heads, costs = self._by_arc(self.costs)
        order = np.lexsort((heads, tails))
        return tails[order], heads[order], costs[order]

    def matrix(self, values: Array | None = None) -> Any:
        """The sparse matrix of lengths, or of other values by edge. Zeros are stored."""
        from scipy.sparse import csr_array

        tails, heads, values = self._by_arc(self.costs if values is None else values)
        ends = tails.astype(np.int32), heads.astype(np.int32)
        return csr_array((values.astype(float), ends), (self.n, self.n))

    def networkx(self) -> Any:
        """The graph, with any "weight" and "strength". Sorted edges keep their order in it."""
        import networkx as nx

        G = nx.empty_graph(self.n, nx.DiGraph if self.directed else nx.Graph)
        G.add_edges_from(edges := list(map(tuple, self.edges.tolist())))
        for name, values in [("weight", self.lengths), ("strength", self.strengths)]:
            if values is not None:
                nx.set_edge_attributes(G, dict(zip(edges, values.tolist(), strict=True)), name)
        return G

    def pieces(self) -> Iterator["Problem"]:
        """The small graphs that this one holds side by side."""
        starts = range(0, self.n, PIECE_NODES)
        bounds = self.edges[:, 0].searchsorted([*starts, self.n])
        for start, (a, b) in zip(starts, pairwise(bounds), strict=True):
            n = min(PIECE_NODES, self.n - start)
            lengths = None if self.lengths is None else self.lengths[a:b]
            measures = None if self.measures is None else self.measures[:, start : start + n]
            yield Problem(n, self.edges[a:b] - start, lengths, measures)

    def sample(self) -> Array:
        """The positions of a hundred wanted edges, for graphs too large to check in full."""
        return np.linspace(0, len(self.wanted) - 1, 100).astype(int)

    def miniature(self) -> "Problem":
        """Two joined cliques with the same kinds of numbers, to warm a library up."""
        clique = np.transpose(np.triu_indices(6, 1))
        edges = np.concatenate([clique, [(5, 6)], clique + 6])
        if self.directed:
            edges = np.unique(np.concatenate([edges, edges[:, ::-1]]), axis=0)
        lengths, strengths = (
            None if values is None else np.resize(values, len(edges))
            for values in (self.lengths, self.strengths)
        )
        measures = np.array([np.arange(12), np.arange(12)[::-1]])
        kinds: dict[str, Any] = {"directed": self.directed, "backtracking": self.backtracking}
        return Problem(12, edges, lengths, measures, strengths=strengths, **kinds)
