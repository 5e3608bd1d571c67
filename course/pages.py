"""The HTML pages. Unlike nbgrader's own feedback they show no hidden tests, and run no scripts."""

from collections import defaultdict
from pathlib import Path

from .grading import Result
from .markup import TEMPLATES
from .students import folder_names
from .submissions import Problem
from .tables import answer_id


def write_feedback(folder: Path, results: list[Result], problems: list[Problem]) -> None:
    """One folder a student, with one page an assignment."""
    folders = folder_names({result.student for result in results})
    for result in results:
        page = folder / folders[result.student] / f"{result.assignment.name}.html"
        own = [problem for problem in problems if problem.student == result.student]
        _write(page, "feedback.html", result=result, problems=own)


def write_marking(page: Path, results: list[Result]) -> None:
    """For the teacher: each question as it was set, its marking guide, and the answers to it."""
    questions = defaultdict(list)
    for result in sorted(results, key=lambda result: result.assignment.name):
        for score in result.scores:
            if score.task.is_open and score.work:
                questions[result.assignment.name, score.task.question].append((result, score))
    _write(page, "marking.html", questions=list(questions.values()), answer_id=answer_id)


def _write(page: Path, template: str, **values: object) -> None:
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(TEMPLATES.get_template(template).render(values), encoding="utf-8")
