"""The files for the gradebooks of Canvas and Moodle, and the totals that the console prints."""

from classroom import EMBEDDING, FLOWS, Notebook, Run

CANVAS_EXPORT = """\
Student,ID,SIS User ID,SIS Login ID,Section,hw1_flows (77),Current Score
    Points Possible,,,,,20.00,(read only)
"A, Student",101,007,sa,Monday,,
"B, Student",102,008,sb,Monday,,
"C, Student",103,009,sc,Friday,,
"D, Student",104,010,sd,Friday,,
"""
MOODLE_EXPORT = """\
First name,Last name,ID number,Email address
Student,A,7,a@example.org
Student,B,,b@example.org
"""


def lines(run, file):
    return (run.output / "gradebook" / file).read_text(encoding="utf-8-sig").splitlines()


def unanswered(name):
    """Its open task is blank, so its grade is final at once."""
    return Notebook(name).edit(6, "My answer.", "")


def with_roster(base, text):
    (base / "roster.csv").write_text(text)
    return Run(base, "--roster", base / "roster.csv")


def test_canvas_gets_the_final_grades_and_no_others(tmp_path, capsys):
    Notebook(FLOWS).save(tmp_path / "in", "astudent_101_9001_hw1_flows.ipynb")
    Notebook(FLOWS).save(tmp_path / "in", "bstudent_102_9002_hw1_flows.ipynb")
    unanswered(FLOWS).save(tmp_path / "in" / "Student C")
    marks = with_roster(tmp_path, CANVAS_EXPORT).output / "marks.csv"
    marks.write_bytes(marks.read_bytes().replace(b",3,,", b",3,2.5,", 1))
    capsys.readouterr()
    run = with_roster(tmp_path, CANVAS_EXPORT)
    assert lines(run, f"canvas-{FLOWS}.csv") == [
        "Student,ID,SIS User ID,SIS Login ID,Section,hw1_flows (77)",
        "Points Possible,,,,,20",
        '"A, Student",101,007,sa,Monday,19.5',
        '"C, Student",103,009,sc,Friday,17',
    ]
    assert capsys.readouterr().out.splitlines()[:4] == [
        "A, Student, hw1_flows: 19.5 of 20",
        "B, Student, hw1_flows: 17 of 20, with 3 still to mark",
        "C, Student, hw1_flows: 17 of 20",
        "D, Student, hw1_flows: missing",
    ]
    assert run.problems == []


def test_only_canvas_s_own_numbers_reach_canvas(tmp_path, capsys):
    path = unanswered(FLOWS).save(tmp_path / "in", "astudent_101_9001_hw1_flows.ipynb")
    unanswered(FLOWS).save(tmp_path / "in" / "Student B")
    run = with_roster(tmp_path, "student,id\nStudent A,1\nStudent B,2\n")
    assert lines(run, f"canvas-{FLOWS}.csv")[2:] == ["Student A,101,,,,17"]
    assert "for want of an id: Student B." in capsys.readouterr().out
    assert [row["id"] for row in run.rows.values()] == ["1", "2"]
    path.unlink()
    assert list((Run(tmp_path).output / "gradebook").iterdir()) == []


def test_moodle_knows_students_by_the_roster_and_each_keeps_one_id(tmp_path, capsys):
    for student, number, name in [("A", 11, FLOWS), ("B", 12, FLOWS), ("A", 21, EMBEDDING)]:
        folder = tmp_path / "in" / f"Student {student}_{number}_assignsubmission_file"
        unanswered(name).save(folder)
    assert not (Run(tmp_path).output / "gradebook").exists()
    assert "Give --roster a gradebook export from Moodle" in capsys.readouterr().out
    run = with_roster(tmp_path, MOODLE_EXPORT)
    assert lines(run, f"moodle-{FLOWS}.csv") == [
        "Email address,Full name,hw1_flows",
        "a@example.org,Student A,17",
        "b@example.org,Student B,17",
    ]
    assert lines(run, f"moodle-{EMBEDDING}.csv")[1:] == ["a@example.org,Student A,17"]
    assert [row["id"] for row in run.rows.values()] == ["7", "7", *["b@example.org"] * 2]
