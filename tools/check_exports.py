"""Fail if treeot_nb/ differs from what the notebooks export. Changes nothing."""

import shutil
import sys
import tempfile
from pathlib import Path

from nbdev.export import nb_export

ROOT = Path(__file__).resolve().parents[1]
NOT_EXPORTED = {"__init__.py", "_modidx.py"}


def modules(root: Path) -> dict[str, str]:
    return {
        path.relative_to(root).as_posix(): path.read_text(encoding="utf-8")
        for path in (root / "treeot_nb").rglob("*.py")
        if path.name not in NOT_EXPORTED
    }


def stale_modules(root: Path) -> list[str]:
    """The modules that differ from their notebook, are missing, or have no notebook."""
    with tempfile.TemporaryDirectory() as folder:
        fresh = Path(folder).resolve()
        shutil.copytree(root / "nbs", fresh / "nbs", ignore=shutil.ignore_patterns(".*"))
        for notebook in sorted((fresh / "nbs").rglob("*.ipynb")):
            nb_export(notebook, lib_path=fresh / "treeot_nb")
        expected, found = modules(fresh), modules(root)
    return sorted(name for name in expected | found if expected.get(name) != found.get(name))


if __name__ == "__main__":
    if stale := stale_modules(ROOT):
        advice = "Run `make export`, and delete any module whose notebook is gone."
        sys.exit("Out of step with nbs/: " + ", ".join(stale) + "\n" + advice)
    print("The exported modules match the notebooks.")
