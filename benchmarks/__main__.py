"""Time treeot_nb beside its peers. The run fails if values disagree or ours do not arrive."""

import argparse
import math
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from . import environment, figure, graphs, report
from .problem import Problem
from .results import Section
from .runner import ROOT, Runner
from .sections import SECTIONS, Bench


def positive(text: str) -> float:
    if not 0 < (number := float(text)) < math.inf:
        raise ValueError(text)
    return number


def regex(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("graphs", nargs="*", type=Path, metavar="GRAPH", help="a file; its weights are ignored")
    add("--lengths", action="append", default=[], type=Path, metavar="GRAPH",
        help="a file whose weights are lengths (repeatable)")  # fmt: skip
    add("--communities", action="append", default=[], nargs=2, metavar=("GRAPH", "ATTRIBUTE"),
        help="a file, and the node attribute with its true communities (repeatable)")  # fmt: skip
    add("--peers", default=sys.executable, metavar="PYTHON",
        help="a Python that has benchmarks/requirements.txt (default: this one)")  # fmt: skip
    add("--only", action="append", choices=SECTIONS, help="run this section alone (repeatable)")
    add("--cases", type=regex, metavar="REGEX",
        help="run the cases whose names match, and keep the other results")  # fmt: skip
    add("--huge", action="store_true", help="add the curvature of 50 million edges")
    add("--patience", type=positive, default=1.0, metavar="FACTOR",
        help="multiply the time limits")  # fmt: skip
    add("--memory", type=positive, default=0.7 * environment.memory_bytes() / 1e9, metavar="GB",
        help="stop a measurement that holds more (default: 70%% of the machine's)")  # fmt: skip
    add("--output", type=Path, default=ROOT / "build" / "bench", metavar="FOLDER",
        help="where the results, the report and the plot go (default: build/bench)")  # fmt: skip
    add("--report", action="store_true", help="measure nothing, and report the saved results")
    return parser


def _read(files: Sequence[tuple[Path, str | None, str | None]]) -> dict[str, Problem]:
    problems = {}
    for path, weight, group in files:
        if path.name in problems:
            raise ValueError(f"two files are called {path.name}")
        try:
            problems[path.name] = graphs.from_file(path, weight, group)
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from None
    return problems


def _bench(options: argparse.Namespace) -> Bench:
    if (python := shutil.which(options.peers)) is None:
        raise ValueError(f"--peers: {options.peers} is not a program")
    # Not resolved: a virtual environment's Python is a link to the one outside it.
    runner = Runner(str(Path(python).absolute()), options.memory * 1e9)
    files = _read(
        [(path, None, None) for path in options.graphs]
        + [(path, "weight", None) for path in options.lengths]
    )
    labelled = _read([(Path(path), None, group) for path, group in options.communities])
    return Bench(runner, files, labelled, options.cases, options.patience, options.huge)


def _measure(bench: Bench, names: Sequence[str], output: Path) -> int:
    """Run sections, save each case as it ends, and count the cases."""
    count, description = 0, environment.describe(bench.runner.peers_python)
    output.mkdir(parents=True, exist_ok=True)
    for name in names:
        path = output / f"{name}.json"
        section = Section(description, Section.load(path).cases if bench.pattern else {})
        for case in SECTIONS[name](bench):
            section.cases[case.name] = case
            section.save(path)
            runs = [f"{label} {report.run_text(run)}" for label, run in case.runs.items()]
            print(f"{name}: {case.name}:", "; ".join(runs + case.faults), file=sys.stderr)
            count += 1
    return count


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    output: Path = options.output
    if not options.report:
        try:
            bench = _bench(options)
        except (OSError, ValueError) as error:
            parser.error(str(error))
        if not _measure(bench, options.only or list(SECTIONS), output):
            parser.error("--cases matches no case")
    saved = {name: Section.load(output / f"{name}.json") for name in SECTIONS}
    if not (sections := {name: section for name, section in saved.items() if section.cases}):
        parser.error(f"there are no results in {output}")
    print(text := report.markdown(sections))
    (output / "report.md").write_text(text, encoding="utf-8")
    plotted = figure.save(sections, output / "speed-ups.png")
    print(f"Saved report.md{' and speed-ups.png' * plotted} in {output}", file=sys.stderr)
    return 1 if report.faults(sections) else 0


if __name__ == "__main__":
    sys.exit(main())
