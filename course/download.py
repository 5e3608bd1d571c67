"""The week's download: one zip file that holds all that a student needs."""

import functools
import io
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path, PurePosixPath

import nbformat

from .assignments import KIT, ROOT, Assignment, CourseError
from .reading import reading_pages

_START = """\
1. On your computer: unzip this file, and open {name}.ipynb in Jupyter, with Python 3.11 or later. (No Jupyter yet? Run "python -m pip install jupyterlab", then "python -m jupyterlab".)
2. Or, in a hosted notebook such as Colab: open {name}.ipynb there, and upload this whole zip file to the session's files.
3. Run the notebook's first code cell, read the pages of the folder "reading" in your browser, and do the tasks. Hand in the notebook alone.
"""  # noqa: E501
_START_FILE = "START.txt"
_PROJECT_FILES = ("LICENSE", "README.md", "pyproject.toml", "settings.ini", "setup.py")


class Download:
    """Writes one assignment's download. What all students share is packed only once."""

    def __init__(self, assignment: Assignment) -> None:
        files = reading_pages(assignment.reading)
        files[_START_FILE] = _START.format(name=assignment.name).encode()
        files[KIT.name] = KIT.read_bytes()
        files |= build_wheel()
        self._shared = io.BytesIO()
        with zipfile.ZipFile(self._shared, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    def write(self, assignment: Assignment, folder: Path) -> Path:
        """Write the zip file and return its path. The notebook and the kit also lie beside it."""
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(KIT, folder / KIT.name)
        notebook = folder / f"{assignment.name}.ipynb"
        nbformat.write(assignment.handed_out, notebook)  # type: ignore[no-untyped-call]
        path = notebook.with_suffix(".zip")
        path.write_bytes(self._shared.getvalue())
        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.write(notebook, notebook.name)
        return path


def came_with_download(path: PurePosixPath) -> bool:
    """Whether this is the wheel, the reading or the instructions, which students may send back."""
    return any(map(path.match, (_START_FILE, "treeot_nb-*.whl", "reading/[0-9]*.html")))


@functools.cache
def build_wheel() -> dict[str, bytes]:
    """The library's wheel under its file name. A fresh copy is built, so nothing stale gets in."""
    with tempfile.TemporaryDirectory() as temporary:
        project = Path(temporary)
        caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "treeot_nb", project / "treeot_nb", ignore=caches)
        for name in _PROJECT_FILES:
            shutil.copyfile(ROOT / name, project / name)
        script = "from setuptools import build_meta; build_meta.build_wheel('dist')"
        command = [sys.executable, "-c", script]
        build = subprocess.run(command, cwd=project, capture_output=True, text=True, check=False)
        if build.returncode:
            raise CourseError(f"the library's wheel could not be built:\n{build.stderr}")
        return {wheel.name: wheel.read_bytes() for wheel in project.glob("dist/*.whl")}
