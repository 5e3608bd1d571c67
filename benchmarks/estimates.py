"""The engine's estimates of time beside measured times: `python -m benchmarks.estimates [REGEX]`.

Each case is a public call on one thread. We note the estimate that each solver is given, and add up
the CPU time inside its kernels, as machine code and, for the small cases, as plain Python.
"""

import os
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import treeot_nb as tot
from treeot_nb._engine.compile import Kernel

from . import graphs
from .problem import Problem
from .report import ABSENT, table, time_text

Call = Callable[[], object]
LONGEST_IN_PYTHON = 3.0  # seconds, by the estimate


@dataclass
class Tally:
    estimated: float = 0.0  # as machine code
    slowdown: float = 0.0
    measured: float = 0.0


def tallies(call: Call, form: str) -> dict[str, Tally]:
    """Make the call in this form, and tally each solver that it uses."""
    found: dict[str, Tally] = defaultdict(Tally)
    form_for = Kernel.form_for

    def watched(kernel: Kernel[Any], seconds: float, dtype: Any = None) -> Any:
        tally = found[Path(kernel.source.__code__.co_filename).parent.name]
        tally.estimated = max(tally.estimated, seconds)  # every batch is told of the whole job
        tally.slowdown = kernel.solver.forms.slowdown
        function = form_for(kernel, seconds, dtype)

        def timed(*arguments: Any) -> Any:
            started = time.thread_time()
            result = function(*arguments)
            tally.measured += time.thread_time() - started
            return result

        return timed

    with mock.patch.object(Kernel, "form_for", watched):  # noqa: SIM117
        with mock.patch.dict(os.environ, TREEOT_ENGINE=form):
            call()
    return found


def _graph(problem: Problem) -> tot.MetricGraph:
    return tot.MetricGraph.from_edges(problem.edges, problem.lengths, n_nodes=problem.n)


def _transport(problem: Problem, kind: str) -> Call:
    measures = graphs.with_measures(problem, kind).measures
    assert measures is not None
    return partial(tot.transport, _graph(problem), *measures)


def _curvature(problem: Problem) -> Call:
    return partial(tot.ollivier_ricci, _graph(problem), problem.pairs, n_jobs=1, progress=False)


def cases() -> Iterator[tuple[str, Call]]:
    """Each solver on a small and a large input of several shapes."""
    for n in (100, 5000):
        social = graphs.clustered(n, 5, 0.5)
        roads = graphs.roads(n)
        yield f"transport, {n} roads, smooth", _transport(roads, "smooth")
        yield f"transport, {n} social, noisy", _transport(graphs.with_lengths(social), "noisy")
        yield f"transport, {n} grid, noisy", _transport(graphs.grid(int(n**0.5)), "noisy")
        yield f"hops, {n} social", _curvature(social)
        yield f"hops, {n} roads", _curvature(graphs.with_metric(roads, "hops"))
        yield f"lengths, {n} social", _curvature(graphs.with_float_lengths(social, 0.5, 1.5))
        yield f"lengths, {n} roads", _curvature(roads)
        yield f"lengths, {n} points", _curvature(graphs.neighbours(n, 2))
        hub = graphs.with_pairs(graphs.wheel(max(n, 600), 2), n // 50)
        yield f"lengths, {n // 50} spokes", _curvature(hub)
        for variant in ("augmented", "augmented4", "balanced"):
            forman: Call = partial(tot.forman_ricci, _graph(social), variant=variant)
            yield f"Forman {variant}, {n} social", forman


def _beside(estimated: float, measured: float) -> list[str]:
    return [time_text(estimated), time_text(measured), f"{measured / estimated:.2f}"]


def rows(name: str, call: Call) -> Iterator[list[str]]:
    tallies(call, "compiled")  # to load the code
    machine = tallies(call, "compiled")
    in_python = sum(tally.estimated * tally.slowdown for tally in machine.values())
    python = tallies(call, "python") if in_python < LONGEST_IN_PYTHON else {}
    for solver, tally in machine.items():
        row = [name, solver, *_beside(tally.estimated, tally.measured)]
        if solver in python:
            yield row + _beside(tally.estimated * tally.slowdown, python[solver].measured)
        else:
            yield row + [ABSENT] * 3


def main(pattern: str = "") -> None:
    header = ["Case", "Solver"]
    for form in ("Machine code", "Plain Python"):
        header += [f"{form}: estimated", "measured", "ratio"]
    chosen = ((name, call) for name, call in cases() if re.search(pattern, name))
    print(table(header, (row for name, call in chosen for row in rows(name, call))))


if __name__ == "__main__":
    main(*sys.argv[1:2])
