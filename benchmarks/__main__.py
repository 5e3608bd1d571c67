"""Time treeot_nb beside its peers. The run fails if values disagree or ours do not arrive."""

import argparse
import math
import re
import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from . import baseline, environment, figure, graphs, report
from .processes import ROOT
from .results import Section
from .runner import Runner
from .sections import SECTIONS, Bench
from .workloads import Builders, Files, public_files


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
    add("--directed", action="append", default=[], type=Path, metavar="GRAPH",
        help="a file to read as arcs (repeatable)")  # fmt: skip
    add("--communities", action="append", default=[], nargs=2, metavar=("GRAPH", "ATTRIBUTE"),
        help="a file, and the node attribute with its true communities (repeatable)")  # fmt: skip
    add("--data", type=Path, metavar="FOLDER",
        help="add the public files that benchmarks/workloads.py names, from here")  # fmt: skip
    add("--baseline", metavar="VERSION",
        help="also measure this git revision or checkout of treeot_nb")  # fmt: skip
    add("--no-peers", action="store_true",
        help="leave out the other libraries, and keep any times saved for them")  # fmt: skip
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


def _read(files: Sequence[tuple[Path, str | None, str | None]], directed: bool = False) -> Builders:
    problems = {}
    for path, weight, group in files:
        if path.name in problems:
            raise ValueError(f"two files are called {path.name}")
        try:
            problems[path.name] = graphs.from_file(path, weight, group, directed)
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from None
    return {name: partial(problems.__getitem__, name) for name in problems}


def _files(options: argparse.Namespace) -> Files:
    files: Files = defaultdict(dict, public_files(options.data) if options.data else {})
    files["hops"] |= _read([(path, None, None) for path in options.graphs])
    files["lengths"] |= _read([(path, "weight", None) for path in options.lengths])
    files["directed"] |= _read([(path, None, None) for path in options.directed], directed=True)
    files["communities"] |= _read([(Path(path), None, key) for path, key in options.communities])
    if twice := files["hops"].keys() & files["lengths"].keys():
        raise ValueError(f"two files are called {min(twice)}")
    return files


def _bench(options: argparse.Namespace) -> tuple[Bench, str]:
    """The run that the options ask for, and its machine and versions in words."""
    if (python := shutil.which(options.peers)) is None:
        raise ValueError(f"--peers: {options.peers} is not a program")
    # Not resolved: a virtual environment's Python is a link to the one outside it.
    cache = options.output.resolve() / "machine-code"
    runner = Runner(str(Path(python).absolute()), options.memory * 1e9, cache)
    files = _files(options)
    name, old = (
        baseline.export(options.baseline, options.output) if options.baseline else (None, None)
    )
    choices = not options.no_peers, options.cases, options.patience, options.huge
    return Bench(runner, files, old, *choices), environment.describe(runner.peers_python, name)


def _saved_sections(output: Path) -> dict[str, Section]:
    saved = {name: Section.load(output / f"{name}.json") for name in SECTIONS}
    return {name: section for name, section in saved.items() if section.cases}


def _write_tables(output: Path) -> None:
    sections = _saved_sections(output)
    (output / "report.md").write_text(report.markdown(sections), encoding="utf-8")
    (output / "times.md").write_text(report.all_times(sections), encoding="utf-8")


def _measure(bench: Bench, description: str, names: Sequence[str], output: Path) -> int:
    """Run sections, save each case and the tables so far as it ends, and count the cases."""
    count, start = 0, time.monotonic()
    output.mkdir(parents=True, exist_ok=True)
    for name in names:
        earlier = Section.load(path := output / f"{name}.json").cases
        section = Section(description, earlier if bench.pattern or not bench.with_peers else {})
        for case in bench.cases(name):
            runs = [f"{label} {report.run_text(run)}" for label, run in case.runs.items()]
            if case.name in earlier:
                case.keep_peers_of(earlier[case.name])
            section.cases[case.name] = case
            section.save(path)
            _write_tables(output)
            heading = f"[{(time.monotonic() - start) / 60:.1f} min] {name}: {case.name}:"
            print(heading, "; ".join(runs + case.faults), file=sys.stderr)
            count += 1
    return count


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    output: Path = options.output
    if not options.report:
        try:
            bench, description = _bench(options)
        except (OSError, ValueError) as error:
            parser.error(str(error))
        with closing(bench.runner):
            if not _measure(bench, description, options.only or SECTIONS, output):
                parser.error("--cases matches no case")
    if not (sections := _saved_sections(output)):
        parser.error(f"there are no results in {output}")
    _write_tables(output)
    print(report.markdown(sections))
    plotted = figure.save(sections, output / "speed-ups.png")
    print(f"Saved report.md, times.md{', speed-ups.png' * plotted} in {output}", file=sys.stderr)
    return 1 if report.faults(sections) else 0


if __name__ == "__main__":
    sys.exit(main())
