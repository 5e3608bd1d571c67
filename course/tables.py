"""The CSV files: grades and problems, which we write, and marks, which the teacher fills in."""

import codecs
import csv
import hashlib
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from .assignments import CourseError
from .grading import Result, Score
from .submissions import Problem

_MARK_COLUMNS = ["student", "assignment", "out_of", "mark", "comment", "answer_id"]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Replace the file in one step, in a form that spreadsheets open correctly."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.part")
    with draft.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream).writerows([header, *(map(_field, row) for row in rows)])
    draft.replace(path)


def _field(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:g}"
    return f"'{value}" if _is_formula(value) else value


def _is_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@"))


def write_grades(path: Path, results: list[Result]) -> None:
    """One row a student and assignment, in which earned + lost + awaiting = possible."""
    width = max(len(result.scores) for result in results)
    header = ["student", "assignment", "status", "earned", "lost", "awaiting", "possible"]
    rows = [
        [
            *(result.student, result.assignment.name, result.status, result.earned),
            *(result.possible - result.earned - result.awaiting, result.awaiting, result.possible),
            *(score.earned for score in result.scores),
            *[None] * (width - len(result.scores)),
            result.file,
        ]
        for result in results
    ]
    write_table(path, [*header, *(f"task_{i + 1}" for i in range(width)), "file"], rows)


def answer_id(result: Result, score: Score) -> str:
    """Ties a mark to the words that earned it, whatever a spreadsheet does to the name."""
    answer = [result.student, result.assignment.name, score.task.title]
    answer += [cell.source for cell in score.work]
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
            score.messages += [row["comment"]] if row["comment"] else []
    if rows != saved:  # the file may still be open in a spreadsheet
        write_table(path, header, ([row[column] for column in header] for row in rows.values()))
    return problems


def read_marks(path: Path) -> tuple[list[str], dict[str, dict[str, str]]]:
    """The header, and the checked rows by answer id, of the file as a spreadsheet may save it."""
    text = _decode(path.read_bytes()) if path.exists() else ""
    if not text.strip():
        return _MARK_COLUMNS, {}
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter, restval="")
    header = list(reader.fieldnames or [])
    if missing := [column for column in _MARK_COLUMNS if column not in header]:
        raise CourseError(f"{path} lacks the column '{missing[0]}'")
    rows = {}
    for row in reader:
        where = f"{path}, line {reader.line_num}"
        if None in row:
            raise CourseError(f"{where}: too many fields; put text with a comma in double quotes")
        if not any(row.values()):
            continue
        if not row["answer_id"] or row["answer_id"] in rows:
            raise CourseError(f"{where}: the answer_id is missing or repeated")
        if row["mark"].strip() and not 0 <= _number(row["mark"]) <= _number(row["out_of"]):
            raise CourseError(f"{where}: '{row['mark']}' is not a mark from 0 to {row['out_of']}")
        rows[row["answer_id"]] = {column: _unescape(value) for column, value in row.items()}
    return header, rows


def _unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _is_formula(text[1:]) else text


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
