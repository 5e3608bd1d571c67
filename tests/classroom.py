"""Students' notebooks and runs of the grader, for the tests of the course."""

import contextlib
import csv
import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))  # the course is not part of the installed package

from course import _harness, grading  # noqa: E402
from course.__main__ import main  # noqa: E402
from course.assignments import load_assignments  # noqa: E402
from course.kernel import Failure  # noqa: E402
from course.personal import personalise  # noqa: E402
from course.source import coursekit, hidden  # noqa: E402

ASSIGNMENTS = {assignment.name: assignment for assignment in load_assignments()}
FLOWS, EMBEDDING, POLYTOPE, STATES, DESCENT, CURVATURE, RICCI = ASSIGNMENTS
MODULES = {"coursekit": coursekit, "hidden": hidden, "_harness": _harness}


class InProcess:
    """Stands in for a kernel, which is slow to start, where the notebooks are known to behave."""

    def __init__(self, seed, timeout):
        self.seed = seed
        self.shell = SimpleNamespace(user_ns={"__name__": "__main__"}, tell_grader=lambda _: None)

    def run(self, code, **_):
        with (
            mock.patch("IPython.get_ipython", lambda: self.shell),
            mock.patch.dict(os.environ, COURSE_SEED=str(self.seed)),
        ):
            sys.modules.update(MODULES)
            try:
                exec(code, self.shell.user_ns)
            except Exception as error:
                return [Failure(type(error).__name__, str(error), getattr(error, "share_right", 0))]
        return []

    def close(self):
        pass


class Notebook:
    """A student's notebook, blank or rightly filled in; with a `number`, on their own instances."""

    def __init__(self, name, *, blank=False, number=None):
        self.name, assignment, key = name, ASSIGNMENTS[name], {}
        if number:
            assignment, key = personalise(assignment, number)
        self.content = assignment.handed_out
        cells = {cell.id: cell for cell in self.content.cells}
        for model in assignment.source.cells:
            cell = cells[model.id]
            if cell.metadata.nbgrader.solution and not blank:
                own = [f"{k} = {v!r}" for k, v in key.items() if f"{k} = " in cell.source]
                code = "\n".join(own) or model.source
                cell.source = "My answer." if cell.cell_type == "markdown" else code

    def cell(self, task, role="answer"):
        return next(cell for cell in self.content.cells if cell.id.endswith(f"-{task}-{role}"))

    def edit(self, task, old, new):
        assert old in self.cell(task).source
        self.cell(task).source = self.cell(task).source.replace(old, new)
        return self

    def begin(self, task, code):
        """Put a line at the start of the task's function."""
        return self.edit(task, "# BEGIN SOLUTION", code)

    def add(self, task, code):
        """Put a new cell before the task's answer."""
        cell = {"cell_type": "code", "source": code, "metadata": {}}
        place = next(i for i, each in enumerate(self.content.cells) if each is self.cell(task))
        self.content.cells.insert(place, type(self.content)(cell, id="added"))
        return self

    def save(self, folder, file=None):
        path = folder / (file or f"{self.name}.ipynb")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(self.content), encoding="utf-8")
        return path


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


class Run:
    """One use of the grade command, and what it wrote."""

    def __init__(self, base, *options, kernels=False):
        self.output = base / "out"
        before = snapshot(base / "in")
        arguments = ["grade", str(base / "in"), "-o", str(self.output), *map(str, options)]
        quick = mock.patch.multiple(grading, Kernel=InProcess, _check_model=lambda *_: None)
        with contextlib.nullcontext() if kernels else quick:
            assert main([*arguments, "--jobs", "2" if kernels else "1"]) == 0
        assert snapshot(base / "in") == before
        rows = read_csv(self.output / "grades.csv")
        self.rows = {(row["student"], row["assignment"]): row for row in rows}
        self.problems = read_csv(self.output / "problems.csv")

    def lost_tasks(self, student, name):
        row, tasks = self.rows[student, name], enumerate(ASSIGNMENTS[name].tasks, 1)
        return {i for i, task in tasks if row[f"task_{i}"] not in ("", f"{task.points:g}")}

    def page(self, student, name):
        path = self.output / "feedback" / student / f"{name}.html"
        return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")

    def marking(self):
        path = self.output / "marking.html"
        return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")

    def messages(self, student, name):
        return "\n".join(tag.text for tag in self.page(student, name).select(".message"))
