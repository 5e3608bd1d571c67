"""Find out who handed in what. Nothing here writes to the folder or runs what is in it."""

import json
import os
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from nbgrader import utils  # type: ignore[import-untyped]

from .assignments import KIT, Assignment, cell_name

_MAX_BYTES = 50 << 20
_LITTER = {".ipynb_checkpoints", "__pycache__", "__MACOSX", ".git", ".DS_Store", "Thumbs.db"}


class Cell(NamedTuple):
    """A cell as submitted. `names` holds its nbgrader name and its id, where it has them."""

    kind: str
    source: str
    names: tuple[str, ...] = ()


class Problem(NamedTuple):
    """A file that was not graded, or something else for the teacher to look at."""

    student: str
    file: str
    problem: str


@dataclass(frozen=True)
class Submission:
    """What a student wrote in one notebook, by the source cell that it fills in or follows."""

    file: str
    work: dict[str, list[Cell]]
    written: int  # how many cells differ from the blank version
    modified: float = 0


@dataclass
class Inbox:
    """The contents of a folder of submissions; the keys are (student, assignment name)."""

    students: set[str] = field(default_factory=set)
    submissions: dict[tuple[str, str], Submission] = field(default_factory=dict)
    unreadable: set[tuple[str, str]] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)


class _File(NamedTuple):
    path: PurePosixPath  # within the folder, an archive counting as a folder
    content: bytes | str  # the bytes of a notebook, or the reason why they were not read
    modified: float = 0


def collect(folder: Path, assignments: list[Assignment]) -> Inbox:
    """Sort every file into a submission or a problem."""
    inbox = Inbox()
    names = [assignment.name for assignment in assignments]
    for file in _walk(folder, PurePosixPath()):
        student = _student(file.path, names)
        if student:
            inbox.students.add(student)
        if file.path.name == KIT.name:
            continue
        try:
            assignment, submission = _recognise(file, assignments)
        except ValueError as error:
            inbox.problems.append(Problem(student, str(file.path), f"not graded: {error}"))
            if student and _is_notebook(file.path):
                inbox.unreadable |= {(student, name) for name in names if name in str(file.path)}
        else:
            _accept(inbox, student, assignment, submission)
    return inbox


def read_work(cells: list[Cell], assignment: Assignment, file: str, modified: float) -> Submission:
    """Keep the student's own cells. Their copies of ours only show where those cells stand."""
    ours = {cell_name(cell): cell for cell in assignment.released.cells}
    by_text = {cell.source: name for name, cell in ours.items()}
    work: dict[str, list[Cell]] = {}
    place = next(iter(ours))
    for cell in cells:
        name = next((name for name in cell.names if name in ours), by_text.get(cell.source))
        place = name or place
        work.setdefault(place, [])
        blank = not cell.source or cell.source in by_text
        if name is None or utils.is_solution(ours[name]):
            work[place] += [] if blank and (name is None or cell.kind != "code") else [cell]
    written = sum(cell.source not in by_text for group in work.values() for cell in group)
    return Submission(file, work, written, modified)


def _recognise(file: _File, assignments: list[Assignment]) -> tuple[str, Submission]:
    """Tell the assignment from the cells, since files get renamed."""
    if isinstance(file.content, str):
        raise ValueError(file.content)
    cells = _read_cells(file.content)
    clues = {clue for cell in cells for clue in (cell.source, *cell.names)}
    matches = [
        sum(cell_name(cell) in clues or cell.source in clues for cell in assignment.released.cells)
        for assignment in assignments
    ]
    if not max(matches) or matches.count(max(matches)) > 1:
        raise ValueError("it is not a copy of any of the assignments")
    best = assignments[matches.index(max(matches))]
    return best.name, read_work(cells, best, str(file.path), file.modified)


def _accept(inbox: Inbox, student: str, assignment: str, submission: Submission) -> None:
    rival = inbox.submissions.get((student, assignment))
    if rival:
        other, submission = sorted([rival, submission], key=lambda s: (s.written, s.modified))
        reason = f"not graded: {submission.file} is a fuller or later copy of {assignment}"
        inbox.problems.append(Problem(student, other.file, reason))
    inbox.submissions[student, assignment] = submission


def _read_cells(content: bytes) -> list[Cell]:
    """Ask only for what grading needs: editors break the notebook schema in harmless ways."""
    try:
        return [_read_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise ValueError(f"the notebook is damaged ({type(error).__name__}: {error})") from error


def _read_cell(cell: dict[str, Any]) -> Cell:
    nbgrader = (cell.get("metadata") or {}).get("nbgrader") or {}
    names = tuple(str(name) for name in (nbgrader.get("grade_id"), cell.get("id")) if name)
    source = printable("".join(cell.get("source") or "")).replace("\r\n", "\n").rstrip()
    return Cell(str(cell["cell_type"]), source, names)


def printable(text: str) -> str:
    """The text with escapes for what UTF-8 cannot hold, such as the bytes of a foreign name."""
    return text.encode(errors="backslashreplace").decode()


def _student(path: PurePosixPath, assignments: list[str]) -> str:
    """The first folder that is not named after an assignment, or else the notebook's own name."""
    *folders, file = path.parts
    for folder in folders:
        name = re.sub(r"(?i)\.zip$", "", folder)
        if name not in assignments:
            return _without(assignments, name) if name != folder else name
    if not _is_notebook(path):
        return ""
    return _without(assignments, re.sub(r"(?i)\.ipynb.*", "", file))


def _without(assignments: list[str], name: str) -> str:
    pattern = rf"(?i)[ _-]*({'|'.join(map(re.escape, assignments))})( ?\(\d+\)|-\d$)?[ _-]*"
    return re.sub(pattern, " ", name).strip() or "(unnamed)"


def _is_notebook(path: PurePosixPath) -> bool:
    return ".ipynb" in path.name.lower()  # browsers append .txt or .json


def _is_litter(name: str) -> bool:
    return name in _LITTER or name.startswith("._")


def _join(place: PurePosixPath, name: str) -> PurePosixPath:
    return place / unicodedata.normalize("NFC", printable(name)).lstrip("/")


def _walk(folder: Path, place: PurePosixPath) -> Iterator[_File]:
    entries = sorted(entry for entry in folder.iterdir() if not _is_litter(entry.name))
    if place.parts and all(entry.name == KIT.name for entry in entries):
        yield _File(place / "(empty)", "the folder holds no work")
    for entry in entries:
        path = _join(place, entry.name)
        try:
            if entry.is_dir() and place.parts and entry.is_symlink():
                yield _File(path, "links to folders are not followed")
            elif entry.is_dir():
                yield from _walk(entry, path)
            elif not entry.is_file():
                yield _File(path, "it is not a regular file")
            elif entry.suffix.lower() == ".zip":
                yield from _unzip(entry, path)
            else:
                with entry.open("rb") as stream:
                    yield _File(path, _content(path, stream), entry.stat().st_mtime)
        except OSError as error:
            unread = path / "(all)" if os.path.isdir(entry) else path
            yield _File(unread, f"it cannot be read ({error.strerror})")


def _unzip(archive: Path, place: PurePosixPath) -> Iterator[_File]:
    try:
        with zipfile.ZipFile(archive) as members:
            if not members.namelist():
                yield _File(place / "(empty)", "the archive holds no work")
            for member in sorted(members.infolist(), key=lambda member: member.date_time):
                path = _join(place, member.filename)
                if not member.is_dir() and not any(map(_is_litter, path.parts)):
                    with members.open(member) as stream:
                        yield _File(path, _content(path, stream), archive.stat().st_mtime)
    except Exception as error:  # each decompressor has errors of its own
        yield _File(place / "(all)", f"the archive is damaged or locked ({error})")


def _content(path: PurePosixPath, stream: IO[bytes]) -> bytes | str:
    if not _is_notebook(path):
        return "it is not a notebook"
    content = stream.read(_MAX_BYTES + 1)
    return content if len(content) <= _MAX_BYTES else f"it is over {_MAX_BYTES >> 20} MB"
