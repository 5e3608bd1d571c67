"""Draw docs/front.png, the README's picture of a transport and of curvature."""

from pathlib import Path

import networkx as nx
from matplotlib import pyplot

import treeot_nb as tot


def main(picture: Path) -> None:
    pyplot.switch_backend("agg")
    left, right = tot.plot.panels(2, size=3.7, widths=[1.05, 1.25])

    G, _, _, pos = tot.examples.six_vertices()
    mu, nu = {"s": 3, "p": 1}, {"t": 2, "b": 1, "c": 1}
    best = tot.transport(G, mu, nu)
    title = f"Moving the red mass to the blue costs {best.cost:g}"
    tot.plot.flow(G, best, mu, nu, pos=pos, ax=left, title=title)

    groups = nx.ring_of_cliques(3, 5)
    kappa = tot.ollivier_ricci(groups)
    tot.plot.curvature(groups, kappa, ax=right, title="Bridges have negative curvature")
    pyplot.savefig(picture, dpi=200)


if __name__ == "__main__":
    main(Path(__file__).resolve().parents[1] / "docs" / "front.png")
