"""The input of a measurement, as plain arrays that every library can be given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

ALPHA = 0.5
THREADS = 2


@dataclass(frozen=True)
class Problem:
    """A simple graph on the nodes 0 to n - 1, and perhaps measures on it."""

    n: int
    edges: Array
    lengths: Array | None = None  # None is the hop metric
    measures: Array | None = None  # one in each row, in integers with equal totals
    points: Array | None = None  # where the nodes lie in the unit square
    groups: Array | None = None  # the true community of each node

    def save(self, path: Path) -> None:
        np.savez(path, **{name: array for name, array in vars(self).items() if array is not None})

    @classmethod
    def load(cls, path: Path) -> "Problem":
        with np.load(path) as arrays:
            return cls(**{**arrays, "n": int(arrays["n"])})

    @property
    def costs(self) -> Array:
        return np.ones(len(self.edges), np.int64) if self.lengths is None else self.lengths

    @property
    def supply(self) -> Array:
        """The first measure minus the second."""
        if self.measures is None:
            raise ValueError("this problem has no measures")
        return np.asarray(self.measures[0] - self.measures[1])

    def arcs(self) -> tuple[Array, Array, Array]:
        """The tails, heads and costs of both directions of each edge, sorted."""
        tails, heads = np.concatenate([self.edges, self.edges[:, ::-1]]).T
        order = np.lexsort((heads, tails))
        return tails[order], heads[order], np.tile(self.costs, 2)[order]

    def matrix(self) -> Any:
        """The symmetric sparse matrix of lengths. Zero lengths are stored."""
        from scipy.sparse import csr_array

        tails, heads = np.concatenate([self.edges, self.edges[:, ::-1]], dtype=np.int32).T
        return csr_array((np.tile(self.costs, 2).astype(float), (tails, heads)), (self.n, self.n))

    def networkx(self) -> Any:
        """The graph, with any lengths as "weight". Sorted edges keep their order in `G.edges`."""
        import networkx as nx

        G = nx.empty_graph(self.n)
        if self.lengths is None:
            G.add_edges_from(self.edges.tolist())
        else:
            G.add_weighted_edges_from(
                zip(*self.edges.T.tolist(), self.lengths.tolist(), strict=True)
            )
        return G

    def sample(self) -> Array:
        """The positions of a hundred edges, for graphs too large to check in full."""
        return np.linspace(0, len(self.edges) - 1, 100).astype(int)

    def miniature(self) -> "Problem":
        """Two joined cliques with the same kind of lengths, to warm a library up."""
        clique = np.transpose(np.triu_indices(6, 1))
        edges = np.concatenate([clique, [(5, 6)], clique + 6])
        lengths = None if self.lengths is None else np.resize(self.lengths, len(edges))
        return Problem(12, edges, lengths, np.array([np.arange(12), np.arange(12)[::-1]]))
