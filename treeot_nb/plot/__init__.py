"""Figures of transport on graphs.

Every function takes `ax=` and `title=`, and `pos=` where it draws a graph, and returns the axes.
Without `pos`, nodes sit at their "pos" attributes if all have one, or else in a layout that depends
on hop distances alone. Titles and labels are plain text. Names and numbers are written out where
there is room; on larger graphs sizes and colours stand for them. The arcs of a directed graph carry
arrowheads, and opposite arcs bend apart; only the pictures of a descent and its trees refuse one.

`explore` and the `explore_...` functions return an `Explorer` instead of axes: something to play with
in a notebook or on a web page. They take undirected graphs only.
"""

from ._animation import Animation, animate
from ._canvas import panels
from ._charts import costs, idleness, race
from ._explorer import Explorer, explore
from ._explorer_curvature import explore_curvature
from ._explorer_glauber import explore_glauber
from ._explorer_prices import explore_prices
from ._explorer_ricci import explore_ricci_flow
from ._graphs import flow, measures, plan, potential, tree
from ._landscape import state_graph
from ._networks import communities, curvature
from ._shadows import polytope

__all__ = [
    "Animation",
    "Explorer",
    "animate",
    "communities",
    "costs",
    "curvature",
    "explore",
    "explore_curvature",
    "explore_glauber",
    "explore_prices",
    "explore_ricci_flow",
    "flow",
    "idleness",
    "measures",
    "panels",
    "plan",
    "polytope",
    "potential",
    "race",
    "state_graph",
    "tree",
]
