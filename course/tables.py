"""The grades, which we write, and the marks, which the teacher fills in."""

import hashlib
import math
from pathlib import Path

from .assignments import CourseError
from .grading import Result, Score
from .sheets import read_table, write_table
from .submissions import Problem

_MARK_COLUMNS = ["student", "assignment", "out_of", "mark", "comment", "answer_id"]


def write_grades(path: Path, results: list[Result]) -> None:
    """One row a student and assignment, in which earned + lost + awaiting = possible."""
    width = max((len(result.scores) for result in results), default=0)
    header = ["student", "assignment", "status", "earned", "lost", "awaiting", "possible"]
    header += [*(f"task_{i + 1}" for i in range(width)), "file", "id", "late", "submitted"]
    rows = [
        [
            *(result.student, result.assignment.name, result.status, result.earned),
            round(result.possible - result.earned - result.awaiting, 9),
            *(result.awaiting, result.possible),
            *(score.earned for score in result.scores),
            *[None] * (width - len(result.scores)),
            *(result.file, result.id, result.sender.late, result.sender.submitted),
        ]
        for result in results
    ]
    write_table(path, header, rows)


def answer_id(result: Result, score: Score) -> str:
    """Ties a mark to the answer that earned it, whatever name the student goes by."""
    pictures = [picture for cell in score.work for _, picture in cell.pictures]
    return _digest(result.sender.key, result, score, *pictures)


def _digest(owner: str, result: Result, score: Score, *more: str) -> str:
    answer = [owner, result.assignment.name, score.task.title]
    answer += [*(cell.source for cell in score.work), *more]
    return "id" + hashlib.sha256(repr(answer).encode()).hexdigest()[:10]


def apply_marks(path: Path, results: list[Result]) -> list[Problem]:
    """Copy the teacher's marks into the results, and add a row for each new answer.

    No row with a mark or a comment is ever dropped, so one file can serve a whole term.
    """
    header, saved = read_marks(path)
    rows = dict(saved)
    problems = []
    for result in results:
        owner = {"student": result.student, "assignment": result.assignment.name}
        answers = {answer_id(result, s): s for s in result.scores if s.task.is_open and s.work}
        for key, score in answers.items():
            # Release 0.1.0 took the student's name from the path, and did not look at pictures.
            released = _digest(result.sender.filed_as, result, score)
            if released in rows and key not in rows:
                rows = {key if old == released else old: row for old, row in rows.items()}
        outdated = [
            k for k, row in rows.items() if k not in answers and owner.items() <= row.items()
        ]
        if any(rows[key]["mark"] for key in outdated) and answers.keys() - rows.keys():
            change = "the open answer changed after it was marked, and must be marked again"
            problems.append(Problem(result.student, result.file, change))
        for key in outdated:
            if not rows[key]["mark"] and not rows[key]["comment"]:
                del rows[key]
        for key, score in answers.items():
            row = rows.get(key, dict.fromkeys(header, ""))
            rows[key] = row | owner | {"out_of": f"{score.task.points:g}", "answer_id": key}
            if row["mark"].strip():
                score.earned = min(_number(row["mark"]), score.task.points)
            score.comment = row["comment"]
    if rows != saved:  # the file may still be open in a spreadsheet
        write_table(path, header, ([row[column] for column in header] for row in rows.values()))
    return problems


def read_marks(path: Path) -> tuple[list[str], dict[str, dict[str, str]]]:
    """The header, and the checked rows by answer id."""
    header, lines = read_table(path) if path.exists() else ([], {})
    if not lines and not "".join(header).strip():
        return _MARK_COLUMNS, {}
    if missing := [column for column in _MARK_COLUMNS if column not in header]:
        raise CourseError(f"{path} lacks the column '{missing[0]}'")
    rows = {}
    for where, row in lines.items():
        if not row["answer_id"] or row["answer_id"] in rows:
            raise CourseError(f"{where}: the answer_id is missing or repeated")
        if row["mark"].strip() and not 0 <= _number(row["mark"]) <= _number(row["out_of"]):
            raise CourseError(f"{where}: '{row['mark']}' is not a mark from 0 to {row['out_of']}")
        rows[row["answer_id"]] = row
    return header, rows


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
