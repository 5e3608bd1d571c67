"""What was measured, how values and times compare, and the files that keep it."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from .problem import Array

OURS, BASELINE = "treeot_nb", "baseline"
TOLERANCE = 1e-9
NOISE = 0.05  # times that differ by less than this share are taken for equal

Outcome = Literal["finished", "time limit", "memory limit", "crashed", "not installed"]


@dataclass(frozen=True)
class Measurement:
    outcome: Outcome
    seconds: float = 0.0  # the best time, or the limit that was passed
    peak_bytes: int = 0
    forked: bool = False  # then the peak leaves out those parts of libraries that were never used
    calls: list[float] = field(default_factory=list)  # every time

    @property
    def typical(self) -> float:
        return median(self.calls or [self.seconds])

    def joined(self, later: "Measurement") -> "Measurement":
        """This measurement with the calls of another process added. A failure prevails."""
        for run in (self, later):
            if run.outcome != "finished":
                return run
        calls = self.calls + later.calls
        return replace(self, seconds=min(calls), calls=calls)


class Ratio(NamedTuple):
    value: float
    at_least: bool  # the peer was stopped, so the true ratio is larger


@dataclass
class Case:
    """One input, and how each library did on it."""

    graph: str
    variant: str = ""
    nodes: int = 0
    edges: int = 0
    runs: dict[str, Measurement] = field(default_factory=dict)
    scores: dict[str, float] = field(default_factory=dict)
    confirmed_by: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # any runs of these peers are earlier ones

    @property
    def name(self) -> str:
        return case_name(self.graph, self.variant)

    def compare(
        self, ours: Array | None, theirs: Array | None, source: str, *, lower_bound: bool = False
    ) -> None:
        """Record whether `source` confirms our values. None stands for a run that did not end."""
        if ours is None or theirs is None:
            return
        if ours.shape != theirs.shape:
            self.faults.append(f"{source} gives {theirs.size} values, not {ours.size}")
            return
        right = np.isclose(theirs, ours, rtol=TOLERANCE, atol=TOLERANCE)
        if lower_bound:
            right |= theirs < ours
        if (wrong := np.flatnonzero(~right)).size:
            self.faults.append(
                f"{source} disagrees on {wrong.size} of {ours.size} values, "
                f"first {theirs.flat[wrong[0]]} against {ours.flat[wrong[0]]}"
            )
        elif source not in self.confirmed_by:
            self.confirmed_by.append(source)

    def keep_peers_of(self, earlier: "Case") -> None:
        """Take over the times of the peers that this run left out."""
        if (earlier.nodes, earlier.edges) == (self.nodes, self.edges):
            self.runs |= {k: run for k, run in earlier.runs.items() if k in self.left_out}
            self.scores |= {k: score for k, score in earlier.scores.items() if k in self.left_out}

    def fastest(self, labels: Iterable[str]) -> Measurement | None:
        """The run with the least time, where a run that was stopped counts with its limit."""
        runs = [self.runs[label] for label in labels if label in self.runs]
        timed = [run for run in runs if run.outcome in ("finished", "time limit")]
        return min(timed, key=lambda run: run.seconds, default=None)

    def speed_up(self, peers: Iterable[str], label: str = OURS) -> Ratio | None:
        """The time of the fastest of `peers` over ours."""
        peer, own = self.fastest(peers), self.runs.get(label)
        if peer is None or own is None or own.outcome != "finished":
            return None
        return Ratio(peer.seconds / own.seconds, peer.outcome == "time limit")

    def spread(self) -> tuple[float, float] | None:
        """The baseline's time over ours: its best over our median, and its median over our best.

        None unless both finished more than one call.
        """
        own, old = self.runs.get(OURS), self.runs.get(BASELINE)
        if own is None or old is None or min(len(own.calls), len(old.calls)) < 2:
            return None
        return old.seconds / own.typical, old.typical / own.seconds

    def seems_slower(self) -> bool:
        """Whether our best time is behind the baseline's."""
        ratio = self.speed_up([BASELINE])
        return ratio is not None and not ratio.at_least and ratio.value < 1 - NOISE

    def is_slower(self) -> bool:
        """Whether our best time is even behind the baseline's median."""
        spread = self.spread()
        return spread is not None and spread[1] < 1 - NOISE


def case_name(graph: str, variant: str) -> str:
    return f"{graph}, {variant}" if variant else graph


@dataclass
class Section:
    """The cases of one section by name, and the machine and versions of its latest run."""

    environment: str = ""
    cases: dict[str, Case] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        draft = path.with_suffix(".draft")
        draft.write_text(json.dumps(asdict(self), indent=1))
        draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> "Section":
        if not path.exists():
            return cls()
        saved = json.loads(path.read_text())
        for case in saved["cases"].values():
            case["runs"] = {label: Measurement(**run) for label, run in case["runs"].items()}
        return cls(saved["environment"], {k: Case(**case) for k, case in saved["cases"].items()})
