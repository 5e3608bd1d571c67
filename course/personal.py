"""Give a student by-hand instances of their own, and know them again in the notebook."""

import ast
import copy
import random
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from .assignments import Assignment, CourseError, is_given
from .download import Download
from .instances import DRAWS, Draw, Instance
from .sheets import write_table
from .students import Student, folder_names

# In the text of a cell, since some editors drop metadata.
_STAMP = "# Your own instance, no. {}. Leave this cell as it is."
_STAMPED = re.compile(r"^# Your own instance, no\. (\d{10})\.", re.MULTILINE)


def release_to(roster: list[Student], assignment: Assignment, output: Path, seed: int) -> None:
    """Write a download for each student, and apart from those the teacher's key."""
    folders = folder_names(student.label for student in roster)
    download = Download(assignment)
    key = []
    for student in roster:
        own, answers = personalise(assignment, student.number(seed))
        download.write(own, output / "release" / assignment.name / folders[student.label])
        key += [[student.label, student.id, name, repr(value)] for name, value in answers.items()]
    write_table(
        output / "keys" / f"{assignment.name}.csv", ["student", "id", "name", "answer"], key
    )


def personalise(assignment: Assignment, number: int) -> tuple[Assignment, dict[str, object]]:
    """The assignment with the instances of this number, and the answers to those."""
    given: dict[str, str] = {}
    answers: dict[str, object] = {}
    for index, draw in enumerate(DRAWS.get(assignment.name, [])):
        instance = _first_fair(draw, random.Random(f"{assignment.name} {index} {number}"))
        given |= instance.given
        answers |= instance.answers
    source = copy.deepcopy(assignment.source)
    for cell in filter(is_given, source.cells):
        if (changed := _reassign(cell.source, given)) is not None:
            cell.source = f"{_STAMP.format(number)}\n{changed}"
    if given:
        raise CourseError(f"{assignment.name} does not define `{next(iter(given))}` to be varied")
    return Assignment(assignment.name, source), answers


def find_number(sources: Iterable[str]) -> int | None:
    """The number of the instances in these cells, unless they are the common ones."""
    numbers = Counter(number for source in sources for number in _STAMPED.findall(source))
    return int(numbers.most_common(1)[0][0]) if numbers else None


def _first_fair(draw: Draw, rng: random.Random) -> Instance:
    while (instance := draw(rng)) is None:
        pass
    return instance


def _reassign(code: str, given: dict[str, str]) -> str | None:
    """Move into the code those values of `given` that it assigns. None if there are none."""
    lines, count = code.split("\n"), len(given)
    for statement in reversed(ast.parse(code).body):
        target = ast.unparse(statement).partition(" = ")[0]
        if isinstance(statement, ast.Assign) and target in given:
            lines[statement.lineno - 1 : statement.end_lineno] = [f"{target} = {given.pop(target)}"]
    return "\n".join(lines) if len(given) < count else None
