"""What the releases handed out. Their own commands wrote the notebooks, the kit and the tables."""

import copy
import json
import shutil
import sys
import types
import zipfile
from pathlib import Path

import pytest
from classroom import ASSIGNMENTS, CURVATURE, DESCENT, FLOWS, RICCI, Notebook, Run, read_csv
from classroom_release import pin_edition, pin_hand_outs

from course import editions
from course.assignments import FIRST_CELL_ID

FIRST = Path(__file__).parent / "releases" / "0.1.0" / "course"
LATER = sorted(set(FIRST.parents[1].glob("*/course")) - {FIRST})


def test_no_edit_has_reached_into_an_earlier_edition():
    released = editions.read_editions(editions.read_sources())
    assert {folder.parent.name for folder in [FIRST, *LATER]} <= set(released)
    assert editions.altered(released) == [], "run `python -m course.editions`"


def test_editions_outlast_a_new_release_and_an_edit(tmp_path, monkeypatch):
    monkeypatch.setattr(editions, "EDITIONS", shutil.copytree(editions.EDITIONS, tmp_path / "e"))
    today = editions.read_sources()
    pin_edition("10.0.0")
    before = editions.read_editions(today)
    edited = copy.deepcopy(today)
    edited[FLOWS].cells[1].source += "\nimport os"
    del edited[RICCI].cells[3]
    assert f"{FLOWS} of 0.1.0" in editions.altered(editions.read_editions(edited))
    editions.write_editions(before, edited)
    assert editions.read_editions(edited) == before
    assert before["10.0.0"] == today


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    base = tmp_path_factory.mktemp("earlier")
    shutil.unpack_archive(FIRST / "submitted.zip", base / "in")
    Notebook(CURVATURE).save(base / "in" / "Student D")
    return Run(base, "--marks", shutil.copy(FIRST / "marks.csv", base))


def test_earlier_notebooks_keep_their_points_and_marks(earlier):
    """Student B tried every edge, which the task then allowed. Student C has one part wrong."""
    before = [row for row in read_csv(FIRST / "grades.csv") if row["file"]]
    before[-1] |= {"student": "studentc", "task_1": "2", "earned": "18", "lost": "2"}
    for row in before:
        assert list(earlier.rows[row["student"], row["assignment"]].items())[:14] == list(
            row.items()
        )
    assert earlier.problems == []
    marks = read_csv(earlier.output.parent / "marks.csv")
    assert [row["comment"] for row in marks] == [*(f"Comment {i}" for i in range(1, 9)), ""]
    assert "Comment 8" in earlier.messages("studentc", CURVATURE)


def test_an_open_answer_stands_under_the_question_that_it_answered(earlier):
    sections = earlier.marking().select("section")
    (old,) = [section.text for section in sections if "karate" in section.text]
    (new,) = [section.text for section in sections if "My answer." in section.text]
    assert "Student A to hw6" in old and "Student C to hw6" in old and "11 crossing edges" in old
    assert "round graph" in new and "Student A" not in new
    assert "why the repair works" in earlier.page("Student B", DESCENT).text


def assert_graded_as_pinned(pinned, base):
    shutil.unpack_archive(pinned / "submitted.zip", base / "in")
    marks = Path(shutil.copy(pinned / "marks.csv", base))
    run = Run(base, "--marks", marks, "--roster", pinned / "roster.csv")
    assert list(run.rows.values()) == read_csv(pinned / "grades.csv")
    assert read_csv(marks) == read_csv(pinned / "marks.csv")
    return run


@pytest.mark.parametrize("pinned", LATER, ids=lambda folder: folder.parent.name)
def test_notebooks_of_later_releases_keep_their_points_and_marks(pinned, tmp_path):
    """Student A has the common instances. Student B has their own, and left one task out."""
    assert_graded_as_pinned(pinned, tmp_path)


def test_a_new_release_can_be_pinned(tmp_path):
    pin_hand_outs(tmp_path / "pinned", [FLOWS], kernels=False)
    run = assert_graded_as_pinned(tmp_path / "pinned", tmp_path)
    assert [row["earned"] for row in run.rows.values()] == ["19", "15.5"]


@pytest.mark.parametrize(
    ("release", "name"),
    [(FIRST, name) for name in list(ASSIGNMENTS)[:6]]
    + [(release, name) for release in LATER for name in ASSIGNMENTS],
)
def test_earlier_notebooks_pass_their_own_checks_with_their_own_kit(release, name, monkeypatch):
    kit = types.ModuleType("coursekit")
    with zipfile.ZipFile(release / "submitted.zip") as files:
        exec(files.read("Student A/coursekit.py"), vars(kit))
        cells = json.loads(files.read(f"Student A/{name}.ipynb"))["cells"]
    kit.__file__ = "coursekit.py"
    monkeypatch.setitem(sys.modules, "coursekit", kit)
    names = {"__name__": "__main__"}
    for cell in cells:
        if cell["cell_type"] == "code" and not cell["id"].endswith(("figure", FIRST_CELL_ID)):
            exec("".join(cell["source"]), names)
    assert isinstance(names["mine"], kit.OwnWork)
