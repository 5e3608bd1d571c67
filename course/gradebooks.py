"""Files that the gradebooks of Canvas and Moodle import, one for each assignment.

An import overwrites what the gradebook holds, and an empty cell can erase a grade. So a file
has a row only for work that was handed in and is fully marked.
"""

import re
from pathlib import Path

from .grading import Result
from .sheets import write_table
from .students import Student

_CANVAS_COLUMNS = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
# What Moodle can know a student by: a roster's heading, and the heading in Moodle's own exports.
_MOODLE_KEYS = {
    "email address": "Email address",
    "email": "Email address",
    "id number": "ID number",
    "username": "Username",
}


def write_gradebooks(folder: Path, results: list[Result], roster: list[Student]) -> list[str]:
    """Write the files. The lines returned name them, and the students who lack an id for them."""
    listed = {student.label: student.columns for student in roster}
    report = []
    for name in sorted({result.assignment.name for result in results}):
        graded = [r for r in results if r.assignment.name == name and r.status == "complete"]
        for platform, write in {"Canvas": _write_canvas, "Moodle": _write_moodle}.items():
            path = folder / f"{platform.lower()}-{name}.csv"
            path.unlink(missing_ok=True)  # an earlier run's grades must not pass for today's
            known = write(path, graded, listed)
            if known:
                report.append(f"To import into {platform}: {path}")
            in_use = known or any(result.sender.platform == platform for result in graded)
            left_out = [result.student for result in graded if result not in known]
            if in_use and left_out:
                report.append(
                    f"Left out of {path.name}, for want of an id: {'; '.join(left_out)}.\n"
                    f"  Give --roster a gradebook export from {platform} that lists them."
                )
    return report


def _write_canvas(
    path: Path, graded: list[Result], listed: dict[str, dict[str, str]]
) -> list[Result]:
    known, rows = [], []
    for result in graded:
        columns = listed.get(result.student, {})
        # In any other roster, `id` is not Canvas's number, and might be another student's.
        exported = columns if {"student", "id", "section"} <= columns.keys() else {}
        sent_as = result.sender.id if result.sender.platform == "Canvas" else ""
        number = sent_as or exported.get("id", "")
        if number.isdecimal():
            rest = [exported.get(column.casefold(), "") for column in _CANVAS_COLUMNS[2:]]
            rows.append([exported.get("student", result.student), number, *rest, result.earned])
            known.append(result)
    if known:
        name = known[0].assignment.name
        # Canvas exports an assignment as "name (number)", and finds it again by the number.
        headings = next(iter(listed.values()), {})
        title = next((h for h in headings if re.fullmatch(rf"{re.escape(name)} \(\d+\)", h)), name)
        possible = ["Points Possible", "", "", "", "", known[0].possible]
        write_table(path, [*_CANVAS_COLUMNS, title], [possible, *rows])
    return known


def _write_moodle(
    path: Path, graded: list[Result], listed: dict[str, dict[str, str]]
) -> list[Result]:
    """The numbers in Moodle's downloads are not the students' own, so only a roster will do."""
    key = max(_MOODLE_KEYS, key=lambda key: sum(bool(row.get(key)) for row in listed.values()))
    known = [
        result
        for result in graded
        if result.sender.platform in ("Moodle", "") and listed.get(result.student, {}).get(key)
    ]
    if known:
        rows = [[listed[each.student][key], each.student, each.earned] for each in known]
        write_table(path, [_MOODLE_KEYS[key], "Full name", known[0].assignment.name], rows)
    return known
