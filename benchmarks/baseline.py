"""Another version of treeot_nb, copied to where its caches can be written."""

import compileall
import hashlib
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from .processes import ROOT

PACKAGE = "treeot_nb"


class Baseline(NamedTuple):
    name: str
    folder: Path  # holds the package and nothing else


def _git(folder: Path, *arguments: str) -> str:
    done = subprocess.run(["git", "-C", folder, *arguments], capture_output=True, text=True)
    if done.returncode:
        raise ValueError(f"--baseline needs a checkout or a revision: {done.stderr.strip()}")
    return done.stdout.strip()


def _copy(source: str, folder: Path) -> str:
    """Put the package of a checkout or a revision in `folder`, and name its version."""
    if ((checkout := Path(source)) / PACKAGE).is_dir():
        caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(checkout / PACKAGE, folder / PACKAGE, ignore=caches)
        for path in filter(Path.is_dir, folder.rglob("*")):
            path.chmod(0o755)  # the checkout may be read-only
        if not (checkout / ".git").exists():
            return checkout.resolve().name
        edited = _git(checkout, "--no-optional-locks", "status", "--porcelain", PACKAGE)
        return _git(checkout, "rev-parse", "--short", "HEAD") + " with changes" * bool(edited)
    commit = _git(ROOT, "rev-parse", "--short", "--verify", f"{source}^{{commit}}")
    _git(ROOT, "archive", "--output", str(archive := folder / "package.zip"), commit, PACKAGE)
    shutil.unpack_archive(archive, folder)
    archive.unlink()
    return commit


def export(source: str, parent: Path) -> Baseline:
    """Copies are named by their contents, so that a later run finds its machine code."""
    parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=parent) as scratch:
        (draft := Path(scratch, "draft").resolve()).mkdir()
        name = _copy(source, draft)
        sources = b"".join(path.read_bytes() for path in sorted(draft.rglob("*.py")))
        folder = parent.resolve() / f"baseline-{hashlib.sha256(sources).hexdigest()[:12]}"
        if not folder.exists():
            compileall.compile_dir(draft.rename(folder), quiet=1)
    return Baseline(name, folder)
