"""The results as Markdown."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from statistics import geometric_mean

from . import sections as rules
from .graphs import MEASURE_KINDS
from .results import OURS, TOLERANCE, Case, Measurement, Ratio, Section
from .sections import FLOW_SOLVERS, GRC, GRC_FLOWS, METRICS
from .worker import MOST_REPEATS, REPEAT_SECONDS

ABSENT = "–"

METHOD = f"""\
Each measurement has a process of its own. After an untimed call on a tiny graph, the time is the
best of up to {MOST_REPEATS} calls; none begins once they have taken {REPEAT_SECONDS:g} s together.
Memory is the peak of the whole process and its children, with the interpreter and the input.
A ratio is the peer's time over ours, so that one below 1 is a loss. ">" marks a peer that was
stopped, and a ratio that is therefore a lower bound; "{ABSENT}" marks one that was not tried.
Values must agree to {TOLERANCE:g}. GRC is GraphRicciCurvature."""


def _digits(number: float) -> str:
    return f"{number:,.0f}" if number >= 99.5 else f"{number:#.2g}".rstrip(".")


def time_text(seconds: float) -> str:
    return f"{_digits(seconds * 1000)} ms" if seconds < 0.0995 else f"{_digits(seconds)} s"


def memory_text(size: int) -> str:
    return f"{size / 1e6:.0f} MB" if size < 1e9 else f"{size / 1e9:.2f} GB"


def run_text(run: Measurement | None) -> str:
    if run is None:
        return ABSENT
    if run.outcome == "finished":
        return f"{time_text(run.seconds)}, {memory_text(run.peak_bytes)}"
    if run.outcome == "time limit":
        return f"> {time_text(run.seconds)}"
    return f"> {memory_text(run.peak_bytes)}" if run.outcome == "memory limit" else run.outcome


def ratio_text(ratio: Ratio | None) -> str:
    return ABSENT if ratio is None else f"{'> ' * ratio.at_least}{_digits(ratio.value)}×"


def _check_text(case: Case) -> str:
    return "FAILED" if case.faults else ", ".join(case.confirmed_by) or "unchecked"


def _plain(text: str) -> str:
    """A name, which may be a file's, as Markdown that shows just that name."""
    return re.sub(r"([\\`*|<\[$&]|\b_|_\b)", r"\\\1", " ".join(text.split()))


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1)]
    lines += [[_plain(name), *cells] for name, *cells in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


Columns = dict[str, Callable[[Case], str]]

EDGES: Columns = {"Edges": lambda case: f"{case.edges:,}"}
CHECK: Columns = {"Checked by": _check_text}


def _runs(*labels: str) -> Columns:
    def column(label: str) -> Callable[[Case], str]:
        return lambda case: run_text(case.runs.get(label))

    return {label: column(label) for label in labels}


def _ratio(title: str, peers: Sequence[str], ours: str = OURS) -> Columns:
    return {title: lambda case: ratio_text(case.speed_up(peers, ours))}


def _case_table(cases: list[Case], columns: Columns) -> str:
    rows = ([case.name, *(cell(case) for cell in columns.values())] for case in cases)
    return _table(["Case", *columns], rows)


def _curvature(cases: list[Case]) -> Iterator[str]:
    yield "## Curvature of all edges"
    yield (
        "From a networkx graph to the result, with alpha 1/2, on two threads or processes. GRC\n"
        'runs with `method="OTD"`, and on sparse graphs also with `shortest_path="pairwise"`.\n'
        "Every edge is compared; the values of orc-bound must be lower bounds."
    )
    ratios = _ratio("vs GRC", GRC[:1]) | _ratio("vs GRC at its best", GRC)
    yield _case_table(cases, EDGES | ratios | _ratio("vs orc-bound", ["orc-bound"]) | CHECK)
    yield _case_table(cases, _runs(OURS, *GRC, "orc-bound"))


def distance_summary(cases: list[Case]) -> str:
    ratios = {case.name: ratio for case in cases if (ratio := case.speed_up(FLOW_SOLVERS))}
    if not ratios:
        return "Neither LEMON nor OR-Tools gave a time."
    values, stopped = zip(*ratios.values(), strict=True)
    mean, worst = Ratio(geometric_mean(values), any(stopped)), min(ratios, key=ratios.__getitem__)
    return (
        f"Geometric mean of {len(ratios)} cases: {ratio_text(mean)}. "
        f"Worst: {ratio_text(ratios[worst])} ({_plain(worst)}). "
        f"Losses: {sum(value < 1 for value in values)}."
    )


def _distance(cases: list[Case]) -> Iterator[str]:
    yield "## One Wasserstein distance"
    yield (
        "On a prepared graph with integer masses and lengths, against the fastest of LEMON's\n"
        "network simplex, its capacity scaling (for few points) and OR-Tools. By default these\n"
        f"stop after {rules.FLOW_LIMIT:g} s or {rules.PEER_FACTOR} times our time, whichever is "
        f"longer, or a second after\n{rules.BEHIND_FACTOR} times the time of the best so far. "
        "Each of our values must also pass `verify()`."
    )
    variants = [f"{metric}, {kind}" for metric, kind in product(METRICS, MEASURE_KINDS)]
    ratios = {(case.graph, case.variant): case.speed_up(FLOW_SOLVERS) for case in cases}
    sizes = {case.graph: [f"{case.nodes:,}", f"{case.edges:,}"] for case in cases}
    rows = (
        [graph, *size, *(ratio_text(ratios.get((graph, variant))) for variant in variants)]
        for graph, size in sizes.items()
    )
    yield _table(["Graph", "Nodes", "Edges", *map(str.capitalize, variants)], rows)
    yield distance_summary(cases)
    yield "### Times and memory"
    yield _case_table(cases, _runs(OURS, *FLOW_SOLVERS, "POT", "networkx"))


def _scale(cases: list[Case]) -> Iterator[str]:
    def per_edge(case: Case) -> str:
        run = case.runs[OURS]
        return f"{_digits(1e6 * run.seconds / case.edges)} µs" if not case.faults else ABSENT

    yield "## Scale"
    yield "From an edge array to the curvature of all edges, with alpha 1/2, on two threads."
    yield _case_table(cases, EDGES | _runs(OURS) | {"Per edge": per_edge} | CHECK)


def _matrix(cases: list[Case]) -> Iterator[str]:
    yield "## Distance matrices"
    gain = _ratio("Gain", ["1 thread"], "2 threads")
    yield _case_table(cases, _runs("1 thread", "2 threads") | gain | CHECK)


def _startup(cases: list[Case]) -> Iterator[str]:
    def compilation(case: Case) -> str:
        if case.faults or "empty cache" not in case.runs:
            return ABSENT
        return time_text(case.runs["empty cache"].seconds - case.runs["cached"].seconds)

    yield "## Start-up"
    yield (
        "From the launch of Python to a result on the karate club graph: with the compiled code\n"
        "cached (best of 3), and with an empty cache. The difference is the one-time compilation."
    )
    yield _case_table(cases, _runs("cached", "empty cache") | {"Compilation": compilation})


def _communities(cases: list[Case]) -> Iterator[str]:
    yield "## Ricci communities"
    yield (
        "Each library's default number of rounds (GRC's is 10); GRC also with the even walk\n"
        "(`base=1, exp_power=0`). The adjusted Rand index is 1 for the true communities."
    )
    rows = (
        [
            case.name,
            library,
            run_text(case.runs.get(library)),
            f"{case.scores[library]:.3f}" if library in case.scores else ABSENT,
            "" if library == OURS else ratio_text(case.speed_up([library])),
        ]
        for case, library in product(cases, (OURS, *GRC_FLOWS))
    )
    yield _table(["Case", "Library", "Time, memory", "Adjusted Rand index", "Ratio"], rows)


_WRITERS = {
    "curvature": _curvature,
    "distance": _distance,
    "scale": _scale,
    "matrix": _matrix,
    "startup": _startup,
    "communities": _communities,
}


def faults(sections: dict[str, Section]) -> list[str]:
    return [
        f"{name}: {case.name}: {fault}"
        for name, section in sections.items()
        for case in section.cases.values()
        for fault in case.faults
    ]


def markdown(sections: dict[str, Section]) -> str:
    blocks = ["# Benchmarks", METHOD]
    environment = ""
    for name, section in sections.items():
        if section.environment != environment:  # sections may come from different runs
            blocks.append(environment := section.environment)
        blocks += _WRITERS[name](list(section.cases.values()))
    if failed := faults(sections):
        blocks += ["## Failures", "\n".join(f"- {_plain(fault)}" for fault in failed)]
    return "\n\n".join(blocks) + "\n"
