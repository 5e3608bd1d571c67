"""The class: read the roster, and give each person one name, however their files arrive."""

import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .assignments import CourseError
from .senders import Sender
from .sheets import read_table, read_text

# Headings of a roster, the preferred first. They cover the three platforms' lists of participants.
_NAMES = [
    ["student"],
    ["name"],
    ["full name"],
    ["first name", "last name"],
    ["first name", "surname"],
]
_IDS = ["id", "username", "id number", "student id", "email address", "email"]


class Student(NamedTuple):
    """A line of the roster. `label` is the name, followed by the id if there is a namesake."""

    label: str
    name: str
    id: str
    columns: dict[str, str]  # the whole line of a CSV file, under headings in lower case

    def number(self, seed: int) -> int:
        """Chooses the student's by-hand instances, whoever else joins or leaves the course."""
        digest = hashlib.sha256(f"{seed} {self.id or self.name}".encode()).digest()
        return int.from_bytes(digest) % (9 * 10**9) + 10**9


@dataclass
class Account:
    """All that one sender handed in: the assignments, and the numbers of their instances."""

    sender: Sender
    assignments: set[str] = field(default_factory=set)
    numbers: set[int] = field(default_factory=set)


def read_roster(path: Path) -> list[Student]:
    """A text file with a name on each line, or a CSV file with names and perhaps ids."""
    if path.suffix.lower() == ".txt":
        lines = enumerate(read_text(path).splitlines(), 1)
        people = {f"{path}, line {i}": (name, "") for i, name in lines if name.strip()}
        rows: dict[str, dict[str, str]] = {}
    else:
        header, rows = read_table(path)
        people = _names_and_ids(path, header, rows)
    people = {where: (_tidy(name), _tidy(id)) for where, (name, id) in people.items()}
    if not people:
        raise CourseError(f"{path} lists no students")
    names = Counter(name for name, _ in people.values())
    ids = Counter(id.casefold() for _, id in people.values())
    for where, (name, id) in people.items():
        if not name:
            raise CourseError(f"{where}: the name is missing")
        if id and ids[id.casefold()] > 1:
            raise CourseError(f"{where}: the id '{id}' is listed twice")
        if not id and names[name] > 1:
            raise CourseError(
                f"{where}: '{name}' is listed twice; tell them apart by a column 'id'"
            )
    return [
        Student(_label(name, id, names[name] > 1), name, id, _plain_headings(rows.get(where, {})))
        for where, (name, id) in people.items()
    ]


def _plain_headings(row: dict[str, str]) -> dict[str, str]:
    return {heading.strip().casefold(): value.strip() for heading, value in row.items()}


def _names_and_ids(
    path: Path, header: list[str], rows: dict[str, dict[str, str]]
) -> dict[str, tuple[str, str]]:
    columns = {column.strip().casefold(): column for column in header}
    name = next((parts for parts in _NAMES if set(parts) <= set(columns)), None)
    if name is None:
        raise CourseError(f"{path} needs a column 'student', or 'first name' and 'last name'")
    ids = [columns[each] for each in _IDS if each in columns]
    return {
        where: (full_name, next(filter(None, (row[column].strip() for column in ids)), ""))
        for where, row in rows.items()
        # Canvas puts these rows above the students.
        if (full_name := " ".join(row[columns[part]] for part in name)).strip() != "Points Possible"
        and (full_name.strip() or any(row[column].strip() for column in ids))
    }


def name_accounts(
    accounts: dict[str, Account], roster: list[Student], seed: int
) -> tuple[dict[str, str], set[str]]:
    """The student behind each account, and those who cannot be followed from week to week."""
    by_name = defaultdict(list)
    for account in accounts.values():
        if account.sender.platform:
            by_name[account.sender.name].append(account)
    weeks = len({name for account in accounts.values() for name in account.assignments})
    shared = {name for name, group in by_name.items() if _are_several(group, weeks)}

    labels, unlinked = {}, set()
    for key, account in accounts.items():
        sender = account.sender
        has_namesake = bool(sender.platform) and sender.name in shared
        student = _find(account, has_namesake, roster, seed)
        labels[key] = student.label if student else _label(sender.name, sender.id, has_namesake)
        if has_namesake and not student and sender.platform == "Moodle":
            unlinked.add(labels[key])
    return labels, unlinked


def _are_several(accounts: list[Account], weeks: int) -> bool:
    """Moodle gives a student a new number for each assignment; other ids last."""
    lasting = [account for account in accounts if account.sender.platform != "Moodle"]
    # Students often zip their earlier weeks along with the one that is due.
    handed_in = [max(account.assignments) for account in accounts if account.assignments]
    return len(lasting) > 1 or len(accounts) > weeks or len(handed_in) > len(set(handed_in))


def _find(account: Account, has_namesake: bool, roster: list[Student], seed: int) -> Student | None:
    """By id; else by name; and among namesakes, by the instances that they were given."""
    sender = account.sender
    id = "" if sender.platform == "Moodle" else (sender.id or sender.name).casefold()
    for student in roster:
        own_folder = not sender.platform and sender.name == student.label
        if own_folder or (id and id == student.id.casefold()):
            return student
    spelling = "".join(_words(sender.name))
    named = [student for student in roster if spelling in _spellings(student.name)]
    if has_namesake or len(named) > 1:
        named = [student for student in named if student.number(seed) in account.numbers]
    return named[0] if len(named) == 1 else None


def _spellings(name: str) -> set[str]:
    """Platforms drop spaces and punctuation, and may put the family name first."""
    words = _words(name)
    return {"".join(words[start:] + words[:start]) for start in range(len(words))}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _label(name: str, id: str, has_namesake: bool) -> str:
    return f"{name} ({id})" if has_namesake else name


def folder_names(students: Iterable[str]) -> dict[str, str]:
    """Names that are legal, and distinct even on a disk that ignores case."""
    names = {s: re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", s[:60]) for s in students}
    uses = Counter(name.casefold() for name in names.values())
    for student, name in names.items():
        if uses[name.casefold()] > 1:
            names[student] += "-" + hashlib.sha256(student.encode()).hexdigest()[:6]
    return names
