"""Find out who handed in what."""

import base64
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

from .assignments import Assignment
from .download import came_with_download
from .files import PICTURES, File, is_kit, is_notebook, list_files
from .notebooks import Cell, Work, read_cells, recognise
from .senders import Sender, find_senders, read_receipt
from .students import Account, Student, name_accounts


class Problem(NamedTuple):
    """A file that was not graded, or something else for the teacher to look at."""

    student: str
    file: str
    problem: str


class Submission(NamedTuple):
    """A notebook that was recognised."""

    file: str
    sender: Sender
    work: Work
    modified: float


@dataclass
class Inbox:
    """The contents of a folder of submissions; the keys are (student, assignment name)."""

    students: dict[str, str] = field(default_factory=dict)  # each with their one id, if known
    submissions: dict[tuple[str, str], Submission] = field(default_factory=dict)
    unreadable: dict[tuple[str, str], Sender] = field(default_factory=dict)
    unlinked: set[str] = field(default_factory=set)  # their other work may be under another name
    problems: list[Problem] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)  # for the teacher's eyes only


def collect(
    folder: Path, assignments: list[Assignment], roster: Sequence[Student] = (), seed: int = 0
) -> Inbox:
    """Sort every file into a submission or a problem."""
    names = [assignment.name for assignment in assignments]
    files = list(list_files(folder))
    sent = list(zip(files, find_senders(files, names), strict=True))
    found, refused = _read_all(sent, assignments)

    accounts = {sender.key: Account(sender) for _, sender in sent if sender.name}
    for _, sender, work, _ in found:
        accounts[sender.key].assignments.add(work.edition.name)
        accounts[sender.key].numbers |= {work.number} if work.number else set()
    labels, unlinked = name_accounts(accounts, list(roster), seed)

    inbox = Inbox({student.label: student.id for student in roster}, unlinked=unlinked)
    for key, label in labels.items():
        sender = accounts[key].sender
        # Moodle's numbers change with each assignment, and only serve to tell namesakes apart.
        lasting = "" if sender.platform == "Moodle" and label not in unlinked else sender.id
        inbox.students[label] = inbox.students.get(label) or lasting
    for path, sender, reason in refused:
        student = labels.get(sender.key, "")
        inbox.problems.append(Problem(student, str(path), f"not graded: {reason}"))
        if student and is_notebook(path):
            inbox.unreadable |= {(student, name): sender for name in names if name in str(path)}
    for submission in found:
        _accept(inbox, labels[submission.sender.key], submission)
    inbox.doubts = _doubt_names(inbox, roster) + _doubt_instances(inbox, roster, seed)
    return inbox


def _read_all(
    sent: list[tuple[File, Sender]], assignments: list[Assignment]
) -> tuple[list[Submission], list[tuple[PurePosixPath, Sender, str]]]:
    """The notebooks that were recognised, and the other files, each with the reason."""
    found, refused, shown = [], [], set[PurePosixPath]()
    pictures = defaultdict(list)
    for file, sender in sent:
        if file.path.suffix.lower() in PICTURES:
            pictures[sender.key].append(file)
    for file, sender in sent:
        if is_kit(file.path.name) or came_with_download(file.path) or read_receipt(file):
            continue
        try:
            if isinstance(file.content, str):
                raise ValueError(file.content)
            if not is_notebook(file.path):
                raise ValueError("it is not a notebook")
            cells = read_cells(file.content)
            cells = [_illustrate(cell, file, pictures[sender.key], shown) for cell in cells]
            work = recognise(cells, assignments)
            found.append(Submission(str(file.path), sender, work, file.modified))
        except ValueError as error:
            refused.append((file.path, sender, str(error)))
    return found, [each for each in refused if each[0] not in shown]


def _illustrate(
    cell: Cell, notebook: File, pictures: list[File], shown: set[PurePosixPath]
) -> Cell:
    """Attach the pictures beside the notebook that the cell names, and add them to `shown`."""
    for path, content, _ in pictures if cell.kind == "markdown" else []:
        if path.is_relative_to(notebook.path.parent) and isinstance(content, bytes):
            address = str(path.relative_to(notebook.path.parent))
            if address in unquote(cell.source):
                data = base64.b64encode(content).decode()
                url = f"data:image/{PICTURES[path.suffix.lower()]};base64,{data}"
                cell = cell._replace(pictures=(*cell.pictures, (address, url)))
                shown.add(path)
    return cell


def _accept(inbox: Inbox, student: str, submission: Submission) -> None:
    name = submission.work.edition.name
    if rival := inbox.submissions.get((student, name)):
        copies = [rival, submission]
        if all(each.sender.submitted and each.work.written for each in copies):
            other, submission = sorted(copies, key=lambda s: (s.sender.submitted, s.work.written))
        else:
            other, submission = sorted(
                copies, key=lambda s: (s.work.written, s.sender.upload, s.modified)
            )
        reason = f"not graded: {submission.file} is a fuller or later copy of {name}"
        inbox.problems.append(Problem(student, other.file, reason))
    inbox.submissions[student, name] = submission


def _doubt_names(inbox: Inbox, roster: Sequence[Student]) -> list[Problem]:
    listed = {student.label for student in roster}
    files = {student: submission.file for (student, _), submission in inbox.submissions.items()}
    doubts = []
    for student in inbox.students:
        if student in inbox.unlinked:
            doubt = "is shared, and Moodle's numbers change with each assignment: "
            doubt += "match their rows in grades.csv by the id"
        elif roster and student not in listed:
            doubt = "matches no one student of the roster"
        else:
            continue
        doubts.append(Problem(student, files.get(student, ""), f"this name {doubt}"))
    return doubts


def _doubt_instances(inbox: Inbox, roster: Sequence[Student], seed: int) -> list[Problem]:
    """A notebook is graded on the instances that it holds, which may be somebody else's."""
    owners = {student.number(seed): student.label for student in roster}
    users = defaultdict(set)
    for (student, name), submission in inbox.submissions.items():
        users[name, submission.work.number].add(student)
    personal = {name for name, number in users if number}
    doubts = []
    for (student, name), submission in inbox.submissions.items():
        number = submission.work.number
        if name not in personal or (number and owners.get(number) == student):
            continue
        if number is None:
            doubt = "are the common ones, although others have their own"
        elif number in owners:
            doubt = f"were set for {owners[number]}"
        elif others := sorted(users[name, number] - {student}):
            doubt = f"are also in the notebook of {', '.join(others)}"
        elif roster:
            doubt = f"were set for nobody on this roster with the seed {seed}"
        else:
            continue
        doubts.append(Problem(student, submission.file, f"graded, but its instances {doubt}"))
    return doubts
