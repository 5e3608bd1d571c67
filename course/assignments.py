"""The source notebooks, and the student versions that nbgrader makes of them."""

import copy
import shutil
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors, utils  # type: ignore[import-untyped]

SOURCE = Path(__file__).parent / "source"
KIT = SOURCE / "coursekit.py"


class CourseError(ValueError):
    """Something that the teacher must put right before the command can go on."""


@dataclass(frozen=True)
class Task:
    """The cells of a source notebook from one marked cell up to and including the next."""

    title: str
    cells: list[NotebookNode]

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


@dataclass(frozen=True)
class Assignment:
    """One notebook, with and without its solutions."""

    name: str
    source: NotebookNode
    released: NotebookNode
    tasks: list[Task]

    @property
    def title(self) -> str:
        return str(self.source.cells[0].source).partition("\n")[0].lstrip("# ")


def cell_name(cell: NotebookNode) -> str:
    """The name by which a source cell is recognised in a submission."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id") or cell.id)


def is_given(cell: NotebookNode) -> bool:
    """Whether this is code that we supply and that answers and tests may rely on."""
    supplied = not utils.is_solution(cell) and not utils.is_grade(cell)
    return supplied and cell.cell_type == "code" and "figure" not in cell.metadata.get("tags", [])


def load_assignments() -> list[Assignment]:
    """Every assignment, in order."""
    assignments = []
    for path in sorted(SOURCE.glob("*.ipynb")):
        source = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
        assignments.append(Assignment(path.stem, source, _student_version(source), _tasks(source)))
    return assignments


def release(assignments: list[Assignment], output: Path) -> list[Path]:
    """Write one folder to hand out for each assignment, and return the notebooks' paths."""
    paths = []
    for assignment in assignments:
        folder = output / "release" / assignment.name
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(KIT, folder / KIT.name)
        paths.append(folder / f"{assignment.name}.ipynb")
        nbformat.write(assignment.released, paths[-1])  # type: ignore[no-untyped-call]
    return paths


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


def _tasks(source: NotebookNode) -> list[Task]:
    tasks: list[Task] = []
    title, start = "", 0
    for end, cell in enumerate(source.cells, 1):
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            title = cell.source.partition("\n")[0].removeprefix("## ").rsplit(" (", 1)[0]
        if utils.is_grade(cell):
            tasks.append(Task(title, source.cells[start:end]))
            start = end
    return tasks
