"""Run each student's answers against our copies of the tests."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader import utils  # type: ignore[import-untyped]

from .assignments import Assignment, CourseError, Task, cell_name, is_given
from .files import printable
from .kernel import Failure, Kernel, harness
from .notebooks import Cell, Work, read_work
from .senders import Sender
from .submissions import Inbox

_MESSAGE_CHARACTERS = 3000
_HINTS = ("CheckFailed", "PartlyRight")  # the kit's own errors, whose messages stand alone
_TIMEOUTS_FOR_ADDED_CELLS = 3  # the time allowed for the cells that a student adds to one task


@dataclass
class Score:
    """The outcome of one task. `earned` is None while the points await the teacher."""

    task: Task
    earned: float | None
    messages: list[str] = field(default_factory=list)
    work: list[Cell] = field(default_factory=list)
    comment: str = ""  # the teacher's


@dataclass(eq=False)
class Result:
    """The outcome of one assignment for one student."""

    student: str
    id: str  # the same in all of the student's results
    sender: Sender
    assignment: Assignment
    scores: list[Score]
    file: str = ""
    failure: str = ""  # why nothing was graded

    @property
    def possible(self) -> float:
        return sum(score.task.points for score in self.scores)

    @property
    def earned(self) -> float:
        return sum(score.earned or 0 for score in self.scores)

    @property
    def awaiting(self) -> float:
        return sum(score.task.points for score in self.scores if score.earned is None)

    @property
    def status(self) -> str:
        return self.failure or ("awaiting marks" if self.awaiting else "complete")


def grade_all(
    inbox: Inbox, assignments: list[Assignment], *, seed: int, timeout: int, jobs: int
) -> Iterator[Result]:
    """One result for each student and assignment, whether or not it was handed in."""

    def grade(student: str, assignment: Assignment) -> Result:
        key = student, assignment.name
        submission = inbox.submissions.get(key)
        sender = submission.sender if submission else inbox.unreadable.get(key, Sender())
        id = inbox.students[student]
        if submission is None:
            failure = "unreadable" if key in inbox.unreadable else "missing"
            scores = [Score(task, 0) for task in assignment.tasks]
            return Result(student, id, sender, assignment, scores, failure=failure)
        work, failure = submission.work, ""
        try:
            scores = _score(work, seed, timeout)
        except Exception as error:  # not shown to be the student's fault, so nothing is lost
            failure, message = "grader failed", f"Not graded: {error!r}"
            scores = [Score(task, None, [message]) for task in work.assignment.tasks]
        return Result(student, id, sender, work.assignment, scores, submission.file, failure)

    def is_due(student: str, assignment: Assignment) -> bool:
        """What an unlinked student seems to lack, they may have handed in under another number."""
        own = {name for owner, name in [*inbox.submissions, *inbox.unreadable] if owner == student}
        return student not in inbox.unlinked or assignment.name in own

    names = {assignment.name for assignment in assignments}
    editions = {s.work.edition: None for (_, name), s in inbox.submissions.items() if name in names}
    students = sorted(inbox.students, key=lambda name: (name.casefold(), name))
    pool = ThreadPoolExecutor(jobs)
    try:
        list(pool.map(lambda edition: _check_model(edition, seed, timeout), editions))
        runs = [pool.submit(grade, s, a) for s in students for a in assignments if is_due(s, a)]
        yield from (run.result() for run in runs)
    finally:
        pool.shutdown(cancel_futures=True)


def _check_model(assignment: Assignment, seed: int, timeout: int) -> None:
    """A broken installation, a bad edit or a tight time limit must not cost students points."""
    cells = [Cell(c.cell_type, c.source, (cell_name(c),)) for c in assignment.source.cells]
    for score in _score(read_work(cells, assignment), seed, timeout):
        if not score.task.is_open and score.earned != score.task.points:
            raise CourseError(
                f"nothing was graded, because the model solution of {assignment.name} fails "
                f"'{score.task.title}': {' '.join(score.messages)}"
            )


def _score(work: Work, seed: int, timeout: int) -> list[Score]:
    with closing(Kernel(seed, timeout)) as kernel:
        run, tasks = _Run(kernel, work.cells, timeout), work.assignment.tasks
        return [run.read(task) if task.is_open else run.test(task) for task in tasks]


@dataclass
class _Run:
    """One pass through a notebook from top to bottom."""

    kernel: Kernel
    work: dict[str, list[Cell]]
    timeout: int
    spare_seconds: float = 0
    given: str = ""

    def read(self, task: Task) -> Score:
        """An open task earns nothing if it is blank, and otherwise waits for the teacher."""
        places = [cell_name(cell) for cell in task.cells if cell_name(cell) in self.work]
        work = [cell for place in places for cell in self.work[place]]
        if cell_name(task.marked) not in places:  # its cell is gone: the answer may be anywhere
            cells = (cell for group in self.work.values() for cell in group)
            work = [cell for cell in cells if cell in work or cell.kind != "code"]
        return Score(task, None, [], work) if work else Score(task, 0, ["No answer."])

    def test(self, task: Task) -> Score:
        score = Score(task, 0)
        self.spare_seconds = _TIMEOUTS_FOR_ADDED_CELLS * self.timeout
        for cell in task.cells[:-1]:
            if is_given(cell):
                self.given += f"{cell.source}\n"
                score.messages += _messages(self.kernel.run(cell.source, ours=True))
            self._run_work(cell, score)
        errors = self.kernel.run(harness("run_test", self.given, task.test), keep=False)
        share_right = errors[0].share_right if errors else 1
        score.earned = round(task.points * share_right, 2)
        score.messages += _messages(errors)
        if errors:
            self.kernel.run(harness("install_model", self.given, task.model), ours=True)
        self._run_work(task.marked, score)
        return score

    def _run_work(self, place: NotebookNode, score: Score) -> None:
        code = [c for c in self.work.get(cell_name(place), []) if c.kind == "code"]
        score.work += code
        for index, cell in enumerate(code):
            if index == 0 and utils.is_solution(place):
                score.messages += _messages(self.kernel.run(cell.source), "In your answer: ")
            elif self.spare_seconds > 0:
                start = time.monotonic()
                score.messages += _messages(self.kernel.run(cell.source), "In a cell you added: ")
                self.spare_seconds -= time.monotonic() - start
            else:
                score.messages.append("A cell you added was skipped: the others took too long.")


def _messages(errors: list[Failure], prefix: str = "") -> list[str]:
    return [prefix + printable(_describe(error)[:_MESSAGE_CHARACTERS]) for error in errors]


def _describe(error: Failure) -> str:
    if error.kind in _HINTS:
        return error.message
    return f"{error.kind}: {error.message}" if error.message else error.kind
