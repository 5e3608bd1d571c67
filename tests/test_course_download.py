"""The week's download: what it holds, its first cell, and its reading. Also the book's figures."""

import io
import json
import re
import shutil
import subprocess
import zipfile
from types import SimpleNamespace

import pytest
from bs4 import BeautifulSoup
from classroom import ASSIGNMENTS, DESCENT, FLOWS, ROOT, InProcess, Notebook, Run
from PIL import Image

import treeot_nb as tot
from course.__main__ import main
from course.assignments import FIRST_CELL, FIRST_CELL_ID

WHEEL = f"treeot_nb-{tot.__version__}-py3-none-any.whl"


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    output = tmp_path_factory.mktemp("release")
    assert main(["release", "-o", str(output)]) == 0
    return {name: output / "release" / name / f"{name}.zip" for name in ASSIGNMENTS}


def contents(archive):
    with zipfile.ZipFile(archive) as files:
        return {name: files.read(name) for name in files.namelist()}


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_a_download_is_whole_and_holds_no_secrets(downloads, name):
    files = contents(downloads[name])
    pages = [f"reading/{chapter}.html" for chapter in ASSIGNMENTS[name].reading]
    assert set(files) == {f"{name}.ipynb", "coursekit.py", "START.txt", WHEEL, *pages}
    cells = json.loads(files[f"{name}.ipynb"])["cells"]
    assert next(cell["id"] for cell in cells if cell["cell_type"] == "code") == FIRST_CELL_ID
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    text = "\n".join("".join(cell["source"]) for cell in cells)
    assert not re.search(r"SOLUTION|HIDDEN|import hidden|hidden\.|Marking guide", text)

    source = "\n".join(cell.source for cell in ASSIGNMENTS[name].source.cells)
    secrets = re.findall(r"(?s)# BEGIN (?:SOLUTION|HIDDEN TESTS)\n(.*?)# END", source)
    assert len(secrets) == 10
    shipped = [text, files["coursekit.py"].decode()]
    shipped += [BeautifulSoup(files[page], "html.parser").text for page in pages]
    shipped += [
        file.decode(errors="ignore") for file in contents(io.BytesIO(files[WHEEL])).values()
    ]
    assert not [secret for secret in secrets if any(secret.strip() in each for each in shipped)]


def test_the_wheel_is_the_library_and_nothing_else(downloads):
    files = contents(io.BytesIO(contents(downloads[FLOWS])[WHEEL]))
    modules = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("treeot_nb/**/*.py")}
    assert {name for name in files if name.endswith((".py", ".ipynb"))} == modules
    assert any(name.endswith(".js") for name in files)


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_reading_is_typeset_and_leads_nowhere_else(downloads, name):
    files = contents(downloads[name])
    for chapter in ASSIGNMENTS[name].reading:
        page = BeautifulSoup(files[f"reading/{chapter}.html"], "html.parser")
        assert page.select("math") and page.select("img[src^='data:']")
        assert not page.select("merror, .math-core-unknown-cmd")
        assert not [part for part in page.select(".prose") if re.search(r"\$|\\[a-z]", part.text)]
        assert not [fold for fold in page.select("summary") if "Solution" in fold.text]
        for link in page.select("a[href]:not([href^='http'])"):
            file, _, anchor = link["href"].partition("#")
            target = files[f"reading/{file or f'{chapter}.html'}"]
            assert not anchor or f'id="{anchor}"'.encode() in target


def test_an_explorer_runs_offline(downloads, browser, tmp_path):
    shutil.unpack_archive(downloads[DESCENT], tmp_path)
    page = browser.new_context(offline=True).new_page()
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.goto((tmp_path / "reading" / "05_descent.html").as_uri())
    explorer = page.locator("[data-problem]").first
    explorer.locator("svg").first.wait_for()
    assert explorer.evaluate("element => element.matches(':defined')")
    assert errors == []


# The first cell. Pip is replaced here, so that the tests need no package index.


@pytest.fixture
def first_cell(tmp_path, monkeypatch):
    """Runs the cell where this version of the library is installed, and lists what it installs."""

    def run(version, pip_error=""):
        installed = []

        def pip(command, **_):
            installed.append(command[-1])
            return SimpleNamespace(returncode=bool(pip_error), stderr=pip_error)

        found = [SimpleNamespace(version=version)] if version else []
        with monkeypatch.context() as patch:
            patch.chdir(tmp_path)
            patch.setattr(subprocess, "run", pip)
            patch.setattr("importlib.metadata.distributions", lambda name: found)
            patch.setattr("importlib.util.find_spec", lambda name: version)
            exec(FIRST_CELL, {})
        return installed

    return run


@pytest.mark.parametrize("unzipped", [False, True])
@pytest.mark.parametrize(
    ("version", "installs"), [("", [WHEEL]), ("0.1.0", [WHEEL]), (tot.__version__, []), ("99", [])]
)
def test_the_first_cell_installs_only_what_is_missing(
    downloads, first_cell, tmp_path, capsys, unzipped, version, installs
):
    (shutil.unpack_archive if unzipped else shutil.copy)(downloads[FLOWS], tmp_path)
    assert first_cell(version) == installs
    assert (tmp_path / "coursekit.py").exists()
    assert bool(capsys.readouterr().out) == bool(installs)


def test_the_first_cell_says_what_went_wrong(downloads, first_cell, tmp_path):
    (tmp_path / f"{FLOWS}.zip").write_bytes(downloads[FLOWS].read_bytes()[:1000])
    with pytest.raises(FileNotFoundError, match="this week's zip file"):
        first_cell("")
    shutil.copy(downloads[FLOWS], tmp_path)
    with pytest.raises(RuntimeError, match="no network"):
        first_cell("", pip_error="no network")


def test_a_whole_folder_sent_back_is_graded_without_its_first_cell(
    downloads, tmp_path, monkeypatch
):
    ran, run_code = [], InProcess.run
    monkeypatch.setattr(InProcess, "run", lambda *a, **k: ran.append(a[1]) or run_code(*a, **k))
    shutil.unpack_archive(downloads[FLOWS], tmp_path / "in" / "whole")
    edited, stripped = Notebook(FLOWS), Notebook(FLOWS)
    edited.content.cells[1].source += "\nprint()"
    edited.save(tmp_path / "in" / "whole")
    del stripped.content.cells[1]["id"]
    stripped.save(tmp_path / "in" / "stripped")
    run = Run(tmp_path)
    assert [row["earned"] for row in run.rows.values()] == ["17", "17"]
    assert run.problems == []
    assert ran and not [code for code in ran if '"pip"' in code]


def test_figures_for_slides(tmp_path):
    stale = tmp_path / "figures" / "01_flows" / "99-gone.png"
    stale.parent.mkdir(parents=True)
    stale.touch()
    assert main(["figures", "-o", str(tmp_path)]) == 0
    page = BeautifulSoup((tmp_path / "figures" / "index.html").read_bytes(), "html.parser")
    shown = {tmp_path / "figures" / image["src"] for image in page.select("img")}
    assert shown == set(tmp_path.rglob("*.png"))
    chapters = {chapter for each in ASSIGNMENTS.values() for chapter in each.reading}
    assert {"tour", *chapters} < {path.parent.name for path in shown}
    for path in shown:
        with Image.open(path) as image:
            image.verify()
