"""Read a student's notebook: which assignment it is, and which cells are their own work."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from nbgrader import utils  # type: ignore[import-untyped]

from .assignments import FIRST_CELL, FIRST_CELL_ID, Assignment, cell_name
from .files import printable
from .personal import find_number, personalise


class Cell(NamedTuple):
    """A cell as submitted. `names` holds its nbgrader name and its id, where it has them."""

    kind: str
    source: str
    names: tuple[str, ...] = ()
    outputs: tuple[dict[str, str], ...] = ()  # each in several forms, by MIME type
    pictures: tuple[tuple[str, str], ...] = ()  # (its address in the source, a data: URL)


@dataclass(frozen=True)
class Work:
    """What a student wrote in one notebook, by the source cell that it fills in or follows."""

    edition: Assignment
    number: int | None  # of the student's own by-hand instances
    assignment: Assignment  # the edition, with those instances
    cells: dict[str, list[Cell]]
    written: int  # how many cells differ from the blank version


def recognise(cells: list[Cell], assignments: list[Assignment]) -> Work:
    """Tell the assignment and its edition from the cells, since files get renamed."""
    # Grading installs nothing.
    cells = [c for c in cells if FIRST_CELL_ID not in c.names and c.source != FIRST_CELL]
    clues = {clue for cell in cells for clue in (cell.source, *cell.names)}
    matches = {
        edition: sum((cell_name(c) in clues) + (c.source in clues) for c in edition.released.cells)
        for assignment in assignments
        for edition in (assignment, *assignment.earlier)
    }
    best = [edition for edition, count in matches.items() if count == max(matches.values())]
    if not matches[best[0]] or len({edition.name for edition in best}) > 1:
        raise ValueError("it is not a copy of any of the assignments")
    return read_work(cells, best[0], find_number(cell.source for cell in cells))


def read_work(cells: list[Cell], edition: Assignment, number: int | None = None) -> Work:
    """Keep the student's own cells. Their copies of ours only show where those cells stand."""
    assignment = edition if number is None else personalise(edition, number)[0]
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
    return Work(edition, number, assignment, work, written)


def read_cells(content: bytes) -> list[Cell]:
    """Ask only for what grading needs: editors break the notebook schema in harmless ways."""
    try:
        return [_read_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise ValueError(f"the notebook is damaged ({type(error).__name__}: {error})") from error


def _read_cell(cell: dict[str, Any]) -> Cell:
    nbgrader = (cell.get("metadata") or {}).get("nbgrader") or {}
    names = tuple(str(name) for name in (nbgrader.get("grade_id"), cell.get("id")) if name)
    source = _text(cell.get("source")).replace("\r\n", "\n").rstrip()
    try:
        outputs = tuple(map(_read_output, cell.get("outputs") or []))
        pictures = tuple(
            (f"attachment:{name}", f"data:{kind};base64,{_text(data)}")
            for name, forms in (cell.get("attachments") or {}).items()
            for kind, data in forms.items()
        )
    except (TypeError, AttributeError):  # no reason to leave the answers ungraded
        outputs, pictures = ({"text/plain": "(The output of this cell is damaged.)"},), ()
    return Cell(str(cell["cell_type"]), source, names, outputs, pictures)


def _read_output(output: dict[str, Any]) -> dict[str, str]:
    if output.get("output_type") == "error":
        return {"text/plain": _text(f"{output.get('ename')}: {output.get('evalue')}")}
    forms = output.get("data") or {"text/plain": output.get("text")}
    return {kind: _text(data) for kind, data in forms.items() if not kind.endswith("json")}


def _text(lines: str | list[str] | None) -> str:
    return printable("".join(lines or ""))
