"""A term of the course: downloads from the platforms, a roster, and what releases handed out."""

import hashlib
import io
import json
import sys
import zipfile
from pathlib import PurePosixPath

import pytest
from classroom import (
    ASSIGNMENTS,
    EMBEDDING,
    FLOWS,
    MODULES,
    Notebook,
    Run,
    read_csv,
)

from course.__main__ import main
from course.assignments import CourseError, is_given
from course.files import File
from course.personal import personalise
from course.senders import find_senders
from course.students import read_roster
from course.submissions import collect

TIME = "attempt_2026-03-02-23-59-01"


def archive(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as zipped:
        for name, content in members.items():
            zipped.writestr(
                name, json.dumps(content.content) if isinstance(content, Notebook) else content
            )
    return stream.getvalue()


def receipt(name, user):
    return f"Name: {name} ({user})\r\nAssignment: Homework\r\n"


def sort(folder, roster=()):
    return collect(folder, list(ASSIGNMENTS.values()), roster)


# Downloads


@pytest.mark.parametrize(
    ("path", "name", "id", "late"),
    [
        ("studenta_12345_9876543_hw6_curvature.ipynb", "studenta", "12345", "no"),
        ("studenta_LATE_12345_9876543_hw6_curvature-1.ipynb", "studenta", "12345", "yes"),
        ("student_a_late_12345_9876543_v_2_2026_x.ipynb", "student_a", "12345", "yes"),
        ("week 6/submissions.zip/group3_77_9876543_a.zip/b/c.ipynb", "group3", "77", "no"),
        ("studentlate_12345_text.html", "studentlate", "12345", "no"),
        ("anon_aB3dE_9876543_hw6_curvature.ipynb", "anon_aB3dE", "anon_aB3dE", "no"),
        ("LATE_anon_aB3dE_9876543_x.ipynb", "anon_aB3dE", "anon_aB3dE", "yes"),
        ("Student A_4711_assignsubmission_file_/x.ipynb", "Student A", "4711", ""),
        ("all.zip/Student A_4711_assignsubmission_file/x.ipynb", "Student A", "4711", ""),
        ("Student A_4711_assignsubmission_file_x_1_234_y.ipynb", "Student A", "4711", ""),
        (f"Homework 6_s_a1_{TIME}_x.ipynb", "s_a1", "s_a1", ""),
        (f"hw6_curvature_sa1_{TIME}_hw6_curvature.zip/x.ipynb", "sa1", "sa1", ""),
        ("Student A/hw6_curvature_12_345_final.ipynb", "Student A", "", ""),
        ("Student A/draft_20260302_1200_b.ipynb", "Student A", "", ""),
        ("Student A/draft_2026_03_02.ipynb", "Student A", "", ""),
    ],
)
def test_names_of_downloads(path, name, id, late):
    (sender,) = find_senders([File(PurePosixPath(path), b"")], list(ASSIGNMENTS))
    assert (sender.name, sender.id, sender.late) == (name, id, late)


def test_a_class_of_mixed_downloads(tmp_path):
    flows, embedding = Notebook(FLOWS), Notebook(EMBEDDING)
    slip = Notebook(FLOWS).edit(1, "= 12", "= 13")
    folder = tmp_path / "in"
    flows.save(folder, "studenta_101_9001_hw1_flows.ipynb")
    slip.save(folder, "studenta_LATE_102_9002_hw1_flows-1.ipynb")
    (folder / "studenta_101_9003_coursekit-1.py").write_text("")
    slip.save(folder / "Student B_4711_assignsubmission_file_")
    canvas = {
        "studenta_LATE_101_9004_work.zip": archive({"work/final.ipynb": embedding}),
        "studentc_103_9005_essay.pdf": "",
        "index.html": "",
    }
    (folder / "submissions.zip").write_bytes(archive(canvas))
    moodle = {"Student B_5822_assignsubmission_file/hw2_embedding.ipynb": embedding}
    (folder / "COURSE-Homework 2-17.zip").write_bytes(archive(moodle))
    blackboard = {
        f"HW_1_s_d4_{TIME}.txt": receipt("Student D", "s_d4"),
        f"HW_1_s_d4_{TIME}_hw1_flows.ipynb": flows,
        "HW_1_s_d4_attempt_2026-03-01-08-00-00_hw1_flows.ipynb": Notebook(FLOWS).add(1, "1"),
    }
    (folder / "gradebook.zip").write_bytes(archive(blackboard))

    run = Run(tmp_path, kernels=True)
    columns = ("status", "earned", "id", "late", "submitted")
    assert {key: [row[column] for column in columns] for key, row in run.rows.items()} == {
        ("studenta (101)", FLOWS): ["awaiting marks", "17", "101", "no", ""],
        ("studenta (101)", EMBEDDING): ["awaiting marks", "17", "101", "yes", ""],
        ("studenta (102)", FLOWS): ["awaiting marks", "16.4", "102", "yes", ""],
        ("studenta (102)", EMBEDDING): ["missing", "0", "102", "", ""],
        ("Student B", FLOWS): ["awaiting marks", "16.4", "", "", ""],
        ("Student B", EMBEDDING): ["awaiting marks", "17", "", "", ""],
        ("studentc", FLOWS): ["missing", "0", "103", "", ""],
        ("studentc", EMBEDDING): ["missing", "0", "103", "", ""],
        ("Student D", FLOWS): ["awaiting marks", "17", "s_d4", "", "2026-03-02 23:59:01"],
        ("Student D", EMBEDDING): ["missing", "0", "s_d4", "", ""],
    }
    assert {(row["student"], row["file"]) for row in run.problems} == {
        ("", "submissions.zip/index.html"),
        ("studentc", "submissions.zip/studentc_103_9005_essay.pdf"),
        ("Student D", "gradebook.zip/HW_1_s_d4_attempt_2026-03-01-08-00-00_hw1_flows.ipynb"),
    }
    assert len({row["answer_id"] for row in read_csv(run.output / "marks.csv")}) == 6
    assert "4 of 5 parts are right" in run.messages("studenta (102)", FLOWS)


def test_namesakes_on_moodle_stay_two_and_get_no_false_zeros(tmp_path):
    for number, name in [(11, FLOWS), (12, FLOWS), (21, EMBEDDING)]:
        Notebook(name, blank=True).save(
            tmp_path / "in" / f"Student A_{number}_assignsubmission_file"
        )
    run = Run(tmp_path)
    expected = [("Student A (11)", FLOWS), ("Student A (12)", FLOWS), ("Student A (21)", EMBEDDING)]
    assert list(run.rows) == expected
    assert [row["student"] for row in run.problems] == [student for student, _ in expected]


def test_earlier_weeks_sent_again_make_no_namesake(tmp_path):
    for number, name in [(11, FLOWS), (21, FLOWS), (21, EMBEDDING)]:
        Notebook(name).save(tmp_path / f"Student A_{number}_assignsubmission_file")
    assert set(sort(tmp_path).submissions) == {("Student A", FLOWS), ("Student A", EMBEDDING)}


def test_a_mark_outlives_a_new_upload_and_a_new_name(tmp_path):
    path = Notebook(FLOWS).save(tmp_path / "in", "studenta_101_9001_hw1_flows.ipynb")
    marks = Run(tmp_path).output / "marks.csv"
    marks.write_bytes(marks.read_bytes().replace(b",3,,", b",3,2,"))
    path.rename(path.with_name("studenta_LATE_101_9002_hw1_flows-1.ipynb"))
    (tmp_path / "roster.csv").write_text("student,id\nStudent A,101\n")
    run = Run(tmp_path, "--roster", tmp_path / "roster.csv")
    assert run.rows["Student A", FLOWS]["earned"] == "19"
    assert run.problems == []


def test_a_download_may_be_graded_as_it_is_and_survives_one_bad_member(tmp_path):
    members = {
        "a_1_901_x.ipynb": "spoilt",
        "b_2_902_x.zip": "PK",
        "XXl_3_903_x.ipynb": Notebook(FLOWS),
    }
    content = archive(members).replace(b"spoilt", b"SPOILT").replace(b"XXl_", "él_".encode())
    (tmp_path / "submissions.zip").write_bytes(content)
    inbox = sort(tmp_path / "submissions.zip")
    assert list(inbox.submissions) == [("él", FLOWS)]
    assert [(each.student, "damaged" in each.problem) for each in inbox.problems] == [
        ("a", True),
        ("b", True),
    ]


# A roster, and instances of one's own


@pytest.mark.parametrize(
    ("file", "text", "students"),
    [
        ("r.txt", "Student A\n\n B,  Student\n", [("Student A", ""), ("B, Student", "")]),
        (
            "r.csv",
            'Student,ID,Quiz\n,,Muted\n  Points Possible,,5\n"A, Student",101,\n',
            [("A, Student", "101")],
        ),
        (
            "r.csv",
            "First name;Last name;ID number;Email address\nStudent;A;;a@example.org\n",
            [("Student A", "a@example.org")],
        ),
        ("r.xls", "Last Name\tFirst Name\tUsername\nA\tStudent\tsa1\n", [("Student A", "sa1")]),
        ("r.csv", "name,id\nS,1\nS,2\n", [("S (1)", "1"), ("S (2)", "2")]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_rosters(tmp_path, file, text, students, encoding):
    (tmp_path / file).write_text(text, encoding=encoding)
    assert [(each.label, each.id) for each in read_roster(tmp_path / file)] == students


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Student A\nStudent B\n", "needs a column 'student'"),
        ("student\n", "lists no students"),
        ("student\nS\nS\n", "line 2: 'S' is listed twice"),
        ("student,id\nS,1\nT,1\n", "the id '1' is listed twice"),
        ("student,id\nS,1\n,2\n", "line 3: the name is missing"),
        ("PK\x03\x04", "is a workbook"),
    ],
)
def test_bad_rosters_are_refused(tmp_path, text, message):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(CourseError, match=message):
        read_roster(tmp_path / "roster.csv")


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_own_instances_differ_and_their_key_passes_every_check(name, monkeypatch):
    for module in MODULES.items():
        monkeypatch.setitem(sys.modules, *module)
    keys = set()
    for number in range(10**9, 10**9 + 6):
        own, key = personalise(ASSIGNMENTS[name], number)
        keys.add(repr(key))
        names = {}
        exec("\n".join(cell.source for cell in own.source.cells if is_given(cell)), names)
        by_hand = [task for task in own.tasks if "parts" in task.marked.metadata.get("tags", [])]
        assert by_hand
        for task in by_hand:
            exec(task.marked.source, names | key)
    assert len(keys) > 3


def test_a_number_always_draws_the_same_instances():
    """Notebooks that students hold are graded by drawing again."""
    own = [personalise(each, 1234567890)[0] for each in ASSIGNMENTS.values()]
    given = [c.source for each in own for c in each.source.cells if "1234567890" in c.source]
    assert hashlib.sha256(repr(given).encode()).hexdigest()[:12] == "d6e8b8b5908f"


def test_a_class_with_a_roster(tmp_path, monkeypatch):
    monkeypatch.setattr("course.download.build_wheel", dict)
    roster = tmp_path / "roster.csv"
    roster.write_text(
        "student,id\nStudent A,1\nStudent A,2\nStudent B,3\nStudent C,4\nStudent D,5\nStudent E,6\n"
    )
    options = ["--roster", str(roster), "--seed", "7", "--assignment", FLOWS]
    assert main(["release", "-o", str(tmp_path), *options]) == 0
    numbers = {student.label: student.number(7) for student in read_roster(roster)}
    assert len({*numbers.values(), read_roster(roster)[0].number(8)}) == 7
    folder = tmp_path / "release" / FLOWS
    assert {path.name for path in folder.iterdir()} == set(numbers)
    with zipfile.ZipFile(folder / "Student B" / f"{FLOWS}.zip") as download:
        handed_out = json.loads(download.read(f"{FLOWS}.ipynb"))
    blank = Notebook(FLOWS, blank=True, number=numbers["Student B"]).content
    assert ["".join(c["source"]) for c in handed_out["cells"]] == [c.source for c in blank.cells]
    assert {row["student"] for row in read_csv(tmp_path / "keys" / f"{FLOWS}.csv")} == set(numbers)

    def own(student):
        return Notebook(FLOWS, number=numbers[student])

    stripped, borrowed = own("Student A (2)"), own("Student B")
    for cell in stripped.content.cells:
        cell.metadata = {}
        del cell["id"]
    borrowed.cell(1).source = own("Student A (1)").cell(1).source
    own("Student A (1)").save(tmp_path / "in" / "Student A_71_assignsubmission_file")
    stripped.save(tmp_path / "in" / "Student A_72_assignsubmission_file")
    borrowed.save(tmp_path / "in", "bstudent_555_9001_x.ipynb")
    own("Student B").save(tmp_path / "in" / "4")
    Notebook(FLOWS).save(tmp_path / "in" / "Student D")
    Notebook(FLOWS, number=10**9).save(tmp_path / "in" / "Guest")

    run = Run(tmp_path, *options)
    assert {student: run.lost_tasks(student, FLOWS) for student, _ in run.rows} == {
        **{student: set() for student in [*numbers, "Guest"]},
        "Student B": {1},
        "Student E": {1, 2, 3, 4, 5, 6},
    }
    assert sorted(
        (row["student"], row["problem"].split("instances ")[-1]) for row in run.problems
    ) == [
        ("Guest", "this name matches no one student of the roster"),
        ("Guest", "were set for nobody on this roster with the seed 7"),
        ("Student C", "were set for Student B"),
        ("Student D", "are the common ones, although others have their own"),
    ]
    assert "Student B" not in run.page("Student C", FLOWS).text
    shared = {each.student for each in sort(tmp_path / "in").doubts if "also in" in each.problem}
    assert shared == {"4", "bstudent"}
