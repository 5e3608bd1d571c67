"""The results as Markdown."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import ROUND_FLOOR, Context
from functools import partial
from itertools import product
from statistics import geometric_mean

from . import startup
from .graphs import MEASURE_KINDS
from .results import BASELINE, NOISE, OURS, TOLERANCE, Case, Measurement, Ratio, Section
from .sections import PEER_FACTOR, REMATCH_SECONDS, REMATCHES
from .worker import BRIEF_REPEATS, BRIEF_SECONDS, LOADING_SHARE, MOST_REPEATS, REPEAT_SECONDS
from .workloads import FLOW_LIMIT, FLOW_SOLVERS, GRC, METRICS, VERIFIED

ABSENT = "–"

METHOD = f"""\
- treeot_nb runs with **default settings, after one earlier process**, `treeot compile`, has stored
  its machine code. "First calls" shows what comes before that, and what a process pays once to
  load the code. Elsewhere a call that loaded code counts only if loading was under
  {LOADING_SHARE:.0%} of it. Outside "First calls" the baseline is forced to machine code, which is
  its best.
- Each measurement has a process of its own. Most are forked from one that has imported the
  libraries and started numba. Where memory is shown, the process was started afresh, and the figure
  is its peak, with the interpreter and the input.
- A time is the best of up to {MOST_REPEATS} calls, or {BRIEF_REPEATS} if they take under
  {1000 * BRIEF_SECONDS:g} ms. No call begins once they have taken {REPEAT_SECONDS:g} s together.
- A ratio is the peer's time over ours, so one below 1 is a loss. ">" marks a peer that was stopped,
  and a ratio that is therefore a lower bound; it is rounded down. "{ABSENT}" marks what was not
  tried.
- In brackets after a ratio to the baseline is its spread: from the baseline's best time over our
  median, to its median over our best. Without brackets there was only one call. If we seem over
  {NOISE:.0%} slower on a call of under {REMATCH_SECONDS:g} s, both run in up to {REMATCHES} more
  processes, by turns.
- Values must agree to {TOLERANCE:g}; a "POT sample" is 100 edges. GRC is GraphRicciCurvature."""


def _digits(number: float, at_least: bool = False) -> str:
    """Two digits, or all that stand before the point. A lower bound is rounded down."""
    if at_least:
        digits = max(2, len(str(int(number))))
        number = float(Context(digits, ROUND_FLOOR).create_decimal(repr(float(number))))
    text = f"{number:,.0f}" if number >= 99.5 else f"{number:#.2g}".rstrip(".")
    return f"> {text}" if at_least else text


def time_text(seconds: float, at_least: bool = False) -> str:
    if seconds < 0.0995:
        return f"{_digits(seconds * 1000, at_least)} ms"
    return f"{_digits(seconds, at_least)} s"


def memory_text(size: int) -> str:
    return f"{size / 1e6:.0f} MB" if size < 1e9 else f"{size / 1e9:.2f} GB"


def run_text(run: Measurement | None, memory: bool = True) -> str:
    if run is None:
        return ABSENT
    if run.outcome == "finished":
        shown = memory and not run.forked
        return time_text(run.seconds) + (f", {memory_text(run.peak_bytes)}" if shown else "")
    if run.outcome == "time limit":
        return time_text(run.seconds, at_least=True)
    return f"> {run.peak_bytes // 10**6:,} MB" if run.outcome == "memory limit" else run.outcome


def ratio_text(ratio: Ratio | None) -> str:
    return ABSENT if ratio is None else f"{_digits(ratio.value, ratio.at_least)}×"


def _check_text(case: Case) -> str:
    return "FAILED" if case.faults else ", ".join(case.confirmed_by) or "unchecked"


def _plain(text: str) -> str:
    """A name, which may be a file's, as Markdown that shows just that name."""
    return re.sub(r"([\\`*|<\[$&]|\b_|_\b)", r"\\\1", " ".join(text.split()))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1)]
    lines += [[_plain(name), *cells] for name, *cells in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


Columns = dict[str, Callable[[Case], str]]

EDGES: Columns = {"Edges": lambda case: f"{case.edges:,}"}


def _runs(*labels: str) -> Columns:
    def column(label: str) -> Callable[[Case], str]:
        return lambda case: run_text(case.runs.get(label))

    return {label: column(label) for label in labels}


def _versus_text(case: Case, peers: Sequence[str]) -> str:
    """The ratio, or why there is none."""
    ratio = case.speed_up(peers)
    if ratio is None:
        return run_text(case.runs.get(peers[0]))
    spread = case.spread() if peers[0] == BASELINE else None
    return ratio_text(ratio) + (f" ({_digits(spread[0])}–{_digits(spread[1])})" if spread else "")


def _versus(*peers: str, title: str = "") -> Columns:
    return {f"vs {title or peers[0]}": lambda case: _versus_text(case, peers)}


def _score(label: str) -> Columns:
    def cell(case: Case) -> str:
        return f"{case.scores[label]:.3f}" if label in case.scores else ABSENT

    return {f"ARI, {label}": cell}


def _case_table(cases: list[Case], columns: Columns) -> str:
    used = {k: cell for k, cell in columns.items() if any(cell(case) != ABSENT for case in cases)}
    rows = ([case.name, *(cell(case) for cell in used.values())] for case in cases)
    return table(["Case", *used], rows)


def _mean(ratios: Iterable[Ratio]) -> Ratio:
    values, stopped = zip(*ratios, strict=True)
    return Ratio(round(geometric_mean(values), 12), any(stopped))  # lest 2 come out as 1.999...


def summary(cases: list[Case], peers: Sequence[str], label: str = OURS) -> str:
    ratios = {case.name: ratio for case in cases if (ratio := case.speed_up(peers, label))}
    mean, worst = _mean(ratios.values()), min(ratios, key=ratios.__getitem__)
    return (
        f"Geometric mean of {len(ratios)} cases: {ratio_text(mean)}. "
        f"Worst: {ratio_text(ratios[worst])} ({_plain(worst)}). "
        f"Losses: {sum(ratio.value < 1 and not ratio.at_least for ratio in ratios.values())}."
    )


Writer = Callable[[list[Case]], Iterator[str]]


def _listed(*peers: Columns) -> Writer:
    """A row for each case: our time, the ratio to the baseline, and these columns."""

    def write(cases: list[Case]) -> Iterator[str]:
        columns = EDGES | _runs(OURS) | _versus(BASELINE)
        for more in peers:
            columns |= more
        yield _case_table(cases, columns | {"Checked by": _check_text})

    return write


def _by_graph(cases: list[Case], cell: Callable[[Case], str]) -> str:
    """A row for each graph, and a column for each kind of problem on it."""
    variants = [f"{metric}, {kind}" for metric, kind in product(METRICS, MEASURE_KINDS)]
    sizes = {case.graph: [f"{case.nodes:,}", f"{case.edges:,}"] for case in cases}
    cells = {(case.graph, case.variant): cell(case) for case in cases}
    rows = (
        [graph, *size, *(cells.get((graph, kind), ABSENT) for kind in variants)]
        for graph, size in sizes.items()
    )
    return table(["Graph", "Nodes", "Edges", *map(str.capitalize, variants)], rows)


def _both_times(case: Case) -> str:
    return "; ".join(run_text(case.runs.get(label)) for label in (OURS, VERIFIED.label))


def _distances(cases: list[Case]) -> Iterator[str]:
    yield "The time of `wasserstein`, and then of `transport`, which also gives the flow."
    yield _by_graph(cases, _both_times)
    for title, peers in [("the fastest peer", FLOW_SOLVERS), ("the baseline", (BASELINE,))]:
        if any(case.speed_up(peers) for case in cases):
            yield f"`wasserstein` against {title}. {summary(cases, peers)}"
            yield _by_graph(cases, partial(_versus_text, peers=peers))
    if any(case.speed_up(FLOW_SOLVERS, VERIFIED.label) for case in cases):
        with_flow = summary(cases, FLOW_SOLVERS, VERIFIED.label)
        yield f"`transport` against the fastest peer. {with_flow}"


def _cost_of_the_default(case: Case) -> str:
    default, forced = case.runs.get(startup.STORED), case.runs.get(startup.FORCED)
    if not (default and forced and default.calls and forced.calls):
        return ABSENT
    return f"{default.seconds / forced.seconds:.2f}× ({default.seconds - forced.seconds:+.2f} s)"


def _first_calls(cases: list[Case]) -> Iterator[str]:
    def time_of(label: str) -> Callable[[Case], str]:
        return lambda case: run_text(case.runs.get(label), memory=False)

    columns = {
        "First process": time_of(startup.EMPTY),
        "Second process": time_of(OURS),
        "After `treeot compile`": time_of(startup.STORED),
        "The same, forced": time_of(startup.FORCED),
        "Default over forced": _cost_of_the_default,
        "Baseline, first": time_of(startup.BASELINE_EMPTY),
        "Baseline, second": time_of(BASELINE),
    }
    yield _case_table(cases, columns)


_AGAINST_GRC = _listed(
    _runs("GRC"), _versus("GRC"), _versus(*GRC, title="GRC at its best"), _versus("orc-bound")
)

# The title, method and tables of each section.
_LAYOUTS: dict[str, tuple[str, str, Writer]] = {
    "startup": (
        "First calls",
        "The first call of a new process, with the import of treeot_nb. The first two rows also\n"
        "include the start of Python. The first process has an empty cache, and the second\n"
        'follows it. Settings are the defaults, but "forced" is `TREEOT_ENGINE=compiled`.',
        _first_calls,
    ),
    "local": (
        "Small problems on large graphs",
        "On a prepared graph that has answered one call. The neighbourhoods are the lazy walks\n"
        "from the ends of every edge, as rows of a sparse matrix. The curvature of the same edges\n"
        "is the same work.",
        _listed(_runs(BASELINE, "curvature"), _versus("curvature")),
    ),
    "small-worlds": (
        "Lengths and communities on small worlds",
        "From a networkx graph, on two threads: the curvature of all edges with alpha 1/2, and\n"
        "communities with default options. The power-law graph is\n"
        "`powerlaw_cluster_graph(20000, 5, 0.3)`. networkx's Louvain method has no weights.",
        _listed(_runs(BASELINE, "networkx Louvain")),
    ),
    "backtracking": (
        "Curvature without backtracking",
        "`backtracking=False`, with alpha 1/2, beside the ordinary curvature of the same edges.",
        _listed(_runs("with backtracking"), _versus("with backtracking", title="ordinary")),
    ),
    "curvature": (
        "Curvature in hops",
        "All edges, from a networkx graph, with alpha 1/2, on two threads or processes. GRC runs\n"
        'with `method="OTD"`, and on sparse graphs also with `shortest_path="pairwise"`. The\n'
        "values of orc-bound must be lower bounds.",
        _AGAINST_GRC,
    ),
    "lengths": (
        "Curvature with lengths",
        "The same. Points lie in 8 clusters, each joined to its 15 nearest; correlations join the\n"
        "closest fifth of the pairs of series. GRC is not tried on 30,000 points.",
        _AGAINST_GRC,
    ),
    "strengths": (
        "Curvature with strengths",
        '`walk="strength"` on unit lengths, with strengths from 1 to 10. GRC has no such walk.',
        _listed(),
    ),
    "directed": (
        "Directed curvature",
        "All arcs, in hops, from a networkx DiGraph, with alpha 1/2 and the in-out rule.",
        _listed(_runs("GRC"), _versus("GRC")),
    ),
    "forman": (
        "Forman curvature",
        "All edges, from a networkx graph.",
        _listed(_runs("GRC"), _versus("GRC")),
    ),
    "distance": (
        "One Wasserstein distance",
        "On a prepared graph with integer masses and lengths. The peers are LEMON's network\n"
        "simplex, its capacity scaling (for few points) and OR-Tools. By default these stop\n"
        f"after {FLOW_LIMIT:g} s or {PEER_FACTOR} times our time, whichever is longer, or once "
        "they are well behind\nanother. Each value must equal that of a `transport` that passes "
        "`verify()`, outside the clock.",
        _distances,
    ),
    "directed-distance": (
        "One directed distance",
        "The same, against LEMON alone. The generated graphs are strongly connected. On a file\n"
        "that is not, the second measure is the first after ten random steps along the arcs.",
        _distances,
    ),
    "matrix": (
        "Distance matrices",
        "On two threads. POT has two processes, and its distances between nodes are not timed.",
        _listed(_versus("1 thread"), _runs("POT"), _versus("POT")),
    ),
    "loops": (
        "Many small graphs",
        "One call for each networkx graph of 25 nodes and 50 edges. POT is given sparse matrices.",
        _listed(_versus("GRC"), _versus("POT")),
    ),
    "communities": (
        "Ricci communities",
        "Each library's default number of rounds (GRC's is 10). The adjusted Rand index (ARI) is\n"
        "1 for the true communities.",
        _listed(_versus("GRC flow"), _score(OURS), _score("GRC flow")),
    ),
    "scale": (
        "Scale",
        "From an edge array to the curvature of all edges, with alpha 1/2, on two threads.",
        _listed(),
    ),
    "cliffs": (
        "Awkward inputs",
        "Tiny masses, hubs, wide walks, and a local question on a large graph.",
        _listed(_versus("loop over wasserstein"), _runs("heat_walk")),
    ),
    "reading": (
        "Reading a large file",
        "`MetricGraph.from_file` on a text file of node numbers.",
        _listed(),
    ),
}


def _against_the_baseline(sections: dict[str, Section]) -> Iterator[str]:
    """A row for each section, and then one for each case in which we are behind."""
    rows, behind = [], []
    for name, section in sections.items():
        cases = list(section.cases.values())
        ratios = [ratio for case in cases if (ratio := case.speed_up([BASELINE]))]
        if ratios and name != "startup":
            lowest, mean = ratio_text(min(ratios)), ratio_text(_mean(ratios))
            slower = sum(case.is_slower() for case in cases)
            rows.append([_LAYOUTS[name][0], str(len(ratios)), mean, lowest, str(slower)])
            behind += [case for case in cases if case.seems_slower() or _is_larger(case)]
    if rows:
        yield "## Against the baseline"
        yield f"A loss is a case in which the whole spread lies below {1 - NOISE:g}."
        yield table(["Section", "Cases", "Geometric mean", "Lowest", "Losses"], rows)
    if behind:
        yield f"In these cases our best time or our peak memory is over {NOISE:.0%} behind."
        columns = _runs(OURS) | _versus(BASELINE)
        yield _case_table(behind, columns | {"Loss": _verdict, "Memory added": _memory_added})


def _verdict(case: Case) -> str:
    if not case.seems_slower():
        return "no"
    if case.spread() is None:
        return "too few calls to tell"
    return "yes" if case.is_slower() else "within the spread"


def _is_larger(case: Case) -> bool:
    own, old = case.runs.get(OURS), case.runs.get(BASELINE)
    if own is None or old is None or old.outcome != "finished":
        return False
    return own.peak_bytes > (1 + NOISE) * old.peak_bytes


def _memory_added(case: Case) -> str:
    return f"{(case.runs[OURS].peak_bytes - case.runs[BASELINE].peak_bytes) / 1e6:+.0f} MB"


def faults(sections: dict[str, Section]) -> list[str]:
    return [
        f"{name}: {case.name}: {fault}"
        for name, section in sections.items()
        for case in section.cases.values()
        for fault in case.faults
    ]


def all_times(sections: dict[str, Section]) -> str:
    def everything(label: str) -> Callable[[Case], str]:
        def cell(case: Case) -> str:
            run = case.runs.get(label)
            if run is None or run.outcome != "finished":
                return run_text(run)
            calls = f"median {time_text(run.typical)} of {len(run.calls)}"
            peak = memory_text(run.peak_bytes) + " (forked)" * run.forked
            return f"{time_text(run.seconds)}, {calls}, {peak}"

        return cell

    blocks = ["# Every time and peak", "A forked process counts only the libraries that it uses."]
    for name, section in sections.items():
        cases = list(section.cases.values())
        columns = {label: everything(label) for case in cases for label in case.runs}
        blocks += [f"## {_LAYOUTS[name][0]}", _case_table(cases, columns)]
    return "\n\n".join(blocks) + "\n"


def markdown(sections: dict[str, Section]) -> str:
    blocks = ["# Benchmarks", METHOD]
    environment = ""
    for name, section in sections.items():
        if section.environment != environment:  # sections may come from different runs
            blocks.append(environment := section.environment)
        (title, method, write), cases = _LAYOUTS[name], list(section.cases.values())
        blocks += [f"## {title}", method, *write(cases)]
        if kept := sum(not case.runs.keys().isdisjoint(case.left_out) for case in cases):
            blocks.append(f"In {kept} of these cases the peers' times are from an earlier run.")
    blocks += _against_the_baseline(sections)
    if failed := faults(sections):
        blocks += ["## Failures", "\n".join(f"- {_plain(fault)}" for fault in failed)]
    return "\n\n".join(blocks) + "\n"
