"""The HTML pages. Unlike nbgrader's own feedback they show no hidden tests, and run no scripts."""

import hashlib
import re
from collections import Counter
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .assignments import Assignment
from .grading import Result
from .submissions import Problem
from .tables import answer_id

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["points"] = "{:g}".format


def write_feedback(folder: Path, results: list[Result], problems: list[Problem]) -> None:
    """One folder a student, with one page an assignment."""
    folders = _folder_names({result.student for result in results})
    for result in results:
        page = folder / folders[result.student] / f"{result.assignment.name}.html"
        own = [problem for problem in problems if problem.student == result.student]
        _write(page, "feedback.html", result=result, problems=own)


def write_marking(page: Path, assignments: list[Assignment], results: list[Result]) -> None:
    """For the teacher: each marking guide, followed by the answers to be marked with it."""
    _write(page, "marking.html", assignments=assignments, results=results, answer_id=answer_id)


def _write(page: Path, template: str, **values: object) -> None:
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(_TEMPLATES.get_template(template).render(values), encoding="utf-8")


def _folder_names(students: set[str]) -> dict[str, str]:
    """Names that are legal, and distinct even on a disk that ignores case."""
    names = {s: re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", s[:60]) for s in students}
    uses = Counter(name.casefold() for name in names.values())
    for student, name in names.items():
        if uses[name.casefold()] > 1:
            names[student] += "-" + hashlib.sha256(student.encode()).hexdigest()[:6]
    return names
