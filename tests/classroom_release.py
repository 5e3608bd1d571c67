"""Pin what a release hands out, with its marks, so that later releases grade it alike.

Run `python tests/classroom_release.py tests/releases/VERSION`. It fills that folder's `course/`,
and records the notebooks as an edition in `course/editions/VERSION.json`.
"""

import itertools
import shutil
import sys
import tempfile
from pathlib import Path

from classroom import ASSIGNMENTS, Notebook, Run, read_csv

from course import editions
from course.assignments import KIT
from course.sheets import write_table
from course.students import read_roster


def pin_edition(version):
    today = editions.read_sources()
    earlier = editions.read_editions(today)
    if altered := editions.altered(earlier):
        sys.exit(f"{altered[0]} has changed; first run `python -m course.editions COMMIT`")
    editions.write_editions(earlier | {version: today}, today)


def pin_hand_outs(folder, names=ASSIGNMENTS, kernels=True):
    """Student A has the common instances. Student B has their own, and leaves task 2 out."""
    folder.mkdir(parents=True)
    roster, marks = folder / "roster.csv", folder / "marks.csv"
    roster.write_text("student,id\nStudent A,101\nStudent B,102\n", encoding="utf-8")
    number = read_roster(roster)[1].number(0)
    options = ["--roster", roster, "--marks", marks, "--seed", 0]
    with tempfile.TemporaryDirectory() as temporary:
        base = Path(temporary)
        for name in names:
            Notebook(name).save(base / "in" / "Student A")
            unfinished = Notebook(name, number=number)
            unfinished.cell(2).source = Notebook(name, blank=True).cell(2).source
            unfinished.save(base / "in" / "Student B")
        shutil.copy(KIT, base / "in" / "Student A")
        Run(base, *options, kernels=kernels)
        rows = read_csv(marks)
        for index, (row, mark) in enumerate(zip(rows, itertools.cycle(["2", "1.5", "3"])), 1):
            row |= {"mark": mark, "comment": f"Comment {index}"}
        write_table(marks, list(rows[0]), (list(row.values()) for row in rows))
        shutil.copy(Run(base, *options, kernels=kernels).output / "grades.csv", folder)
        shutil.make_archive(folder / "submitted", "zip", base / "in")


if __name__ == "__main__":
    release = Path(sys.argv[1])
    if (release / "course").exists():
        sys.exit(f"{release / 'course'} is pinned already")
    pin_edition(release.name)
    pin_hand_outs(release / "course")
