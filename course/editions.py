"""The assignments as each release handed them out, stored as what differs from today's.

`editions/VERSION.json` lists the cells of each assignment in order. A cell that the next edition
has too is given by its id alone, and a changed cell by its id and the fields that differ. The
edition after the newest release is today's notebook. So after editing an assignment, run
`python -m course.editions`, which saves the cells that you replaced.
"""

import argparse
import copy
import hashlib
import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import nbformat
from nbformat import NotebookNode

SOURCE = Path(__file__).with_name("source")
EDITIONS = Path(__file__).with_name("editions")

Notebooks: TypeAlias = dict[str, NotebookNode]  # by the assignment's name
_Entry: TypeAlias = str | dict[str, Any]


def read_sources(text_of: Callable[[Path], bytes] = Path.read_bytes) -> Notebooks:
    """Today's notebooks, in order."""
    return {
        path.stem: nbformat.reads(text_of(path).decode(), 4)  # type: ignore[no-untyped-call]
        for path in sorted(SOURCE.glob("*.ipynb"))
    }


def read_editions(today: Notebooks) -> dict[str, Notebooks]:
    """The notebooks of each release, the newest release first."""
    editions = {}
    later = today
    for version, stored in _stored().items():
        editions[version] = {
            name: _restore(stored[name]["cells"], later[name]) for name in stored if name in later
        }
        later = editions[version]
    return editions


def write_editions(editions: dict[str, Notebooks], today: Notebooks) -> None:
    """Store each release as what differs from the one after it."""
    later = today
    for version in sorted(editions, key=_numbers, reverse=True):
        stored = {
            name: {"digest": _digest(notebook), "cells": _differences(notebook, later[name])}
            for name, notebook in editions[version].items()
        }
        text = json.dumps(stored, indent=1, ensure_ascii=False)
        (EDITIONS / f"{version}.json").write_text(f"{text}\n", encoding="utf-8")
        later = editions[version]


def altered(editions: dict[str, Notebooks]) -> list[str]:
    """The notebooks that are no longer what their release handed out."""
    return [
        f"{name} of {version}"
        for version, stored in _stored().items()
        for name in stored
        if name not in editions[version]
        or _digest(editions[version][name]) != stored[name]["digest"]
    ]


def _stored() -> dict[str, Any]:
    paths = sorted(EDITIONS.glob("*.json"), key=lambda path: _numbers(path.stem), reverse=True)
    return {path.stem: json.loads(path.read_bytes()) for path in paths}


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]


def _digest(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps(notebook.cells, sort_keys=True).encode()).hexdigest()[:16]


def _differences(notebook: NotebookNode, later: NotebookNode) -> list[_Entry]:
    later_cells = {cell.id: cell for cell in later.cells}
    entries: list[_Entry] = []
    for cell in notebook.cells:
        twin = later_cells.get(cell.id, {})
        changed = {key: value for key, value in cell.items() if twin.get(key, ...) != value}
        if "source" in changed:
            changed["source"] = cell.source.split("\n")
        entries.append({"id": cell.id} | changed if changed else cell.id)
    return entries


def _restore(entries: list[_Entry], later: NotebookNode) -> NotebookNode:
    later_cells = {cell.id: cell for cell in later.cells}
    cells = []
    for entry in entries:
        changed = {"id": entry} if isinstance(entry, str) else dict(entry)
        if "source" in changed:
            changed["source"] = "\n".join(changed["source"])
        cell = dict(later_cells.get(changed["id"], {})) | changed
        if "cell_type" in cell:  # a teacher may have deleted it from their private copy
            cells.append(cell)
    restored = copy.deepcopy(dict(later) | {"cells": cells})
    return nbformat.from_dict(restored)  # type: ignore[no-untyped-call, no-any-return]


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m course.editions", description=__doc__)
    parser.add_argument(
        "commit", nargs="?", default="HEAD", help="a commit from before the edit (default: HEAD)"
    )
    commit = parser.parse_args().commit

    def committed(path: Path) -> bytes:
        command = ["git", "show", f"{commit}:./{path.name}"]
        shown = subprocess.run(command, cwd=SOURCE, stdout=subprocess.PIPE, check=False)
        return path.read_bytes() if shown.returncode else shown.stdout  # it may be a new one

    today = read_sources()
    for sources in (today, read_sources(committed)):
        editions = read_editions(sources)
        if not altered(editions):
            write_editions(editions, today)
            return
    parser.error(f"{commit} has lost {altered(editions)[0]} too; name a commit before the edit")


if __name__ == "__main__":
    _main()
