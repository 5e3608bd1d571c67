"""The source notebooks, and the student versions that nbgrader makes of them."""

import copy
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode, v4
from nbgrader import preprocessors, utils  # type: ignore[import-untyped]

from .editions import SOURCE, read_editions, read_sources

ROOT = Path(__file__).parents[1]
BOOK = ROOT / "nbs"
KIT = SOURCE / "coursekit.py"
FIRST_CELL = (SOURCE / "first_cell.py").read_text(encoding="utf-8").rstrip()
FIRST_CELL_ID = "set-up"


class CourseError(ValueError):
    """Something that the teacher must put right before the command can go on."""


@dataclass(frozen=True)
class Task:
    """The cells of a source notebook from one marked cell up to and including the next.

    `question` is the text below the heading, and `test` the code that decides the points.
    """

    title: str
    question: str
    cells: list[NotebookNode]
    test: str

    @property
    def marked(self) -> NotebookNode:
        """The cell that carries the points: a test, or the written answer to an open task."""
        return self.cells[-1]

    @property
    def points(self) -> float:
        return float(self.marked.metadata.nbgrader.points)

    @property
    def is_open(self) -> bool:
        return bool(utils.is_solution(self.marked))

    @property
    def model(self) -> str:
        """The model solution; for an open task, the marking guide."""
        return "\n\n".join(cell.source for cell in self.cells if utils.is_solution(cell))


@dataclass(frozen=True, eq=False)
class Assignment:
    """One notebook with its solutions: today's, an earlier edition, or one student's own.

    `earlier` holds the editions that past releases handed out. Each of those has the `latest`.
    """

    name: str
    source: NotebookNode
    latest: NotebookNode | None = None
    earlier: list["Assignment"] = field(default_factory=list)

    @property
    def title(self) -> str:
        return str(self.source.cells[0].source).partition("\n")[0].lstrip("# ")

    @property
    def reading(self) -> list[str]:
        """The chapters that the introduction tells students to read."""
        return re.findall(r"`reading/(\w+)\.html`", self.source.cells[0].source)

    @cached_property
    def released(self) -> NotebookNode:
        """The source without its solutions and hidden tests."""
        return _student_version(self.source)

    @property
    def handed_out(self) -> NotebookNode:
        """What students get: `released`, with the cell that installs the library."""
        notebook = copy.deepcopy(self.released)
        cell = v4.new_code_cell(FIRST_CELL, id=FIRST_CELL_ID)  # type: ignore[no-untyped-call]
        cell.metadata.jupyter = {"source_hidden": True}  # folded to its first line
        notebook.cells.insert(1, cell)
        return notebook

    @cached_property
    def tasks(self) -> list[Task]:
        """A task that today's edition marks in parts is marked so in every edition."""
        in_parts = {
            cell.id: cell.source.partition("# BEGIN HIDDEN TESTS")[2]  # visible checks stop early
            for notebook in (self.latest or self.source, self.source)  # its own test prevails
            for cell in notebook.cells
            if "parts" in cell.metadata.get("tags", [])
        }
        tasks: list[Task] = []
        title, question, start = "", "", 0
        for end, cell in enumerate(self.source.cells, 1):
            if cell.cell_type == "markdown" and cell.source.startswith("## "):
                heading, _, question = cell.source.partition("\n")
                title = heading.removeprefix("## ").rsplit(" (", 1)[0]
            if utils.is_grade(cell):
                test = in_parts.get(cell.id, cell.source)
                tasks.append(Task(title, question, self.source.cells[start:end], test))
                start = end
        return tasks


def cell_name(cell: NotebookNode) -> str:
    """The name by which a source cell is recognised in a submission."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id") or cell.id)


def is_given(cell: NotebookNode) -> bool:
    """Whether this is code that we supply and that answers and tests may rely on."""
    supplied = not utils.is_solution(cell) and not utils.is_grade(cell)
    return supplied and cell.cell_type == "code" and "figure" not in cell.metadata.get("tags", [])


def load_assignments() -> list[Assignment]:
    """Every assignment, in order."""
    today = read_sources()
    releases = read_editions(today).values()
    assignments = []
    for name, source in today.items():
        earlier = [Assignment(name, old[name], latest=source) for old in releases if name in old]
        assignments.append(Assignment(name, source, earlier=earlier))
    return assignments


def _student_version(source: NotebookNode) -> NotebookNode:
    notebook = copy.deepcopy(source)
    clear_solutions = preprocessors.ClearSolutions()
    for step in (
        preprocessors.CheckCellMetadata(),
        preprocessors.LockCells(),
        clear_solutions,
        preprocessors.ClearHiddenTests(),
        preprocessors.ClearMarkScheme(),
        preprocessors.ClearOutput(),
    ):
        notebook, _ = step.preprocess(notebook, {})
    for cell in notebook.cells:
        if "by-hand" in cell.metadata.get("tags", []):  # it has blanks to fill in, not a stub
            cell.source = cell.source.removesuffix(clear_solutions.code_stub["python"])
        cell.source = cell.source.rstrip()
    preprocessors.ComputeChecksums().preprocess(notebook, {})
    return notebook
