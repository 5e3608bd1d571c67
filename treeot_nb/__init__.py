"""Exact Wasserstein distance and Ollivier-Ricci curvature on graphs.

>>> import networkx as nx, treeot_nb as tot
>>> tot.wasserstein(nx.path_graph(4), {0: 1}, {3: 1})
3.0
>>> tot.ollivier_ricci(nx.complete_graph(3))[0, 1]
0.5

Call `help` on any of these names for its arguments and an example.

Transport
    wasserstein, transport, wasserstein_matrix, wasserstein_pairs
Curvature
    ollivier_ricci, lin_lu_yau, idleness_function, forman_ricci
Walks, to pass as `walk=`
    exponential_walk, multistep_walk, heat_walk, ball_walk
Ricci flow
    ricci_flow, ricci_communities, ricci_louvain
Graphs and files
    read_graph, read_measure, MetricGraph
Spanning trees of small graphs
    spanning_trees, canonical_embedding, tree_cost, tree_polytope, state_graph, basins,
    glauber_walk, steepest_descent
Results
    Transport, Curvature, RicciFlow, Descent
Errors
    FileError, InfeasibleError, CertificateError
Figures and small problems to try
    plot, examples

Signatures use these names for types.

AnyGraph    a networkx graph or a MetricGraph
AnyTree     a spanning tree, as a graph or as a collection of edges
Measure     masses by node: a mapping, a pandas Series, or a sequence in the order of list(G)
Node, Edge  any hashable label, and a pair of them
Number      an int, a float or a Fraction
Array       a numpy array
Source      a path or an open file
Walk        for `walk=`: an edge attribute's name, a function, a mapping, a matrix or a walk above

The library follows Chung and Robertson, "Optimal Transport on Graphs and Stochastically Evolving
Trees". The chapters of its book are modules too, such as `treeot_nb.flows`, and state the
mathematics in plain Python.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._running.imports import uninterrupted as _uninterrupted

__version__ = "0.3.0"

# Names load on first use, so that importing the package costs neither numba nor matplotlib.
_NAMES_BY_MODULE = {
    "_files.graphs": ["read_graph"],
    "_files.measures": ["read_measure"],
    "_inputs.errors": ["FileError", "InfeasibleError"],
    "_inputs.graphs": ["MetricGraph"],
    "_inputs.walks": ["exponential_walk"],
    "_inputs.wide_walks": ["ball_walk", "heat_walk", "multistep_walk"],
    "_results.certificate": ["CertificateError"],
    "_results.curvature": ["Curvature"],
    "_results.transport": ["Transport"],
    "curvature": ["forman_ricci", "idleness_function", "lin_lu_yau", "ollivier_ricci"],
    "descent": ["Descent", "steepest_descent"],
    "distance": ["transport", "wasserstein", "wasserstein_matrix", "wasserstein_pairs"],
    "embedding": ["canonical_embedding", "spanning_trees", "tree_cost"],
    "glauber": ["glauber_walk"],
    "polytope": ["tree_polytope"],
    "ricci": ["RicciFlow", "ricci_communities", "ricci_flow", "ricci_louvain"],
    "states": ["basins", "state_graph"],
}
_HOME = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
_SUBMODULES = ["examples", "plot"]
_CHAPTERS = ["flows", *(module for module in _NAMES_BY_MODULE if not module.startswith("_"))]

if TYPE_CHECKING:
    from . import examples as examples
    from . import flows as flows
    from . import plot as plot
    from ._files.graphs import read_graph as read_graph
    from ._files.measures import read_measure as read_measure
    from ._inputs.errors import FileError as FileError
    from ._inputs.errors import InfeasibleError as InfeasibleError
    from ._inputs.graphs import MetricGraph as MetricGraph
    from ._inputs.walks import exponential_walk as exponential_walk
    from ._inputs.wide_walks import ball_walk as ball_walk
    from ._inputs.wide_walks import heat_walk as heat_walk
    from ._inputs.wide_walks import multistep_walk as multistep_walk
    from ._results.certificate import CertificateError as CertificateError
    from ._results.curvature import Curvature as Curvature
    from ._results.transport import Transport as Transport
    from .curvature import forman_ricci as forman_ricci
    from .curvature import idleness_function as idleness_function
    from .curvature import lin_lu_yau as lin_lu_yau
    from .curvature import ollivier_ricci as ollivier_ricci
    from .descent import Descent as Descent
    from .descent import steepest_descent as steepest_descent
    from .distance import transport as transport
    from .distance import wasserstein as wasserstein
    from .distance import wasserstein_matrix as wasserstein_matrix
    from .distance import wasserstein_pairs as wasserstein_pairs
    from .embedding import canonical_embedding as canonical_embedding
    from .embedding import spanning_trees as spanning_trees
    from .embedding import tree_cost as tree_cost
    from .glauber import glauber_walk as glauber_walk
    from .polytope import tree_polytope as tree_polytope
    from .ricci import RicciFlow as RicciFlow
    from .ricci import ricci_communities as ricci_communities
    from .ricci import ricci_flow as ricci_flow
    from .ricci import ricci_louvain as ricci_louvain
    from .states import basins as basins
    from .states import state_graph as state_graph
else:
    __all__ = sorted([*_HOME, *_SUBMODULES])

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES or name in _CHAPTERS:
            with _uninterrupted():
                return _import_module(f".{name}", __name__)
        if name not in _HOME:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with _uninterrupted():
            home = _import_module(f".{_HOME[name]}", __name__)
        globals()[name] = getattr(home, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
