"""The assignments and the grader. Kernels are slow to start, so tests share a few runs."""

import csv
import functools
import gc
import json
import os
import re
import sys
import unicodedata
import zipfile
from fractions import Fraction

import networkx as nx
import pytest
from classroom import (
    ASSIGNMENTS,
    CURVATURE,
    DESCENT,
    EMBEDDING,
    FLOWS,
    POLYTOPE,
    RICCI,
    ROOT,
    STATES,
    InProcess,
    Notebook,
    Run,
    read_csv,
)

import treeot_nb as tot
from course import grading
from course.__main__ import main
from course.assignments import CourseError, cell_name, load_assignments
from course.personal import personalise
from course.source import hidden
from course.source.coursekit import CheckFailed, OwnWork, PartlyRight, Parts, expect_numbers
from course.submissions import collect
from course.tables import read_marks

# Releasing


@pytest.mark.parametrize("assignment", ASSIGNMENTS.values(), ids=ASSIGNMENTS)
def test_assignments_say_what_they_are_worth_and_what_to_read(assignment):
    assert [task.is_open for task in assignment.tasks] == [False] * 5 + [True]
    text = "\n".join(cell.source for cell in assignment.released.cells)
    stated = [float(points) for points in re.findall(r"(?m)^## Task .* \((\d+) points\)$", text)]
    assert stated == [task.points for task in assignment.tasks]
    assert f"**Points:** {sum(stated):g}." in text
    assert assignment.reading
    assert "nbs/" not in text


@pytest.mark.parametrize("assignment", ASSIGNMENTS.values(), ids=ASSIGNMENTS)
@pytest.mark.parametrize("own", [False, True])
def test_figures_draw(assignment, own, monkeypatch):
    """The grader skips these cells, so nothing else would notice if they broke."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    monkeypatch.syspath_prepend(ROOT / "course" / "source")
    names, before = {}, len(plt.get_fignums())
    for cell in (personalise(assignment, 10**9)[0] if own else assignment).released.cells:
        if cell_name(cell).endswith(("given", "figure")):
            exec(cell.source, names)
    assert len(plt.get_fignums()) > before
    plt.close("all")


# Right, blank and plausibly wrong answers

FLIP = ("mu.get(z, 0) - nu.get(z, 0)", "nu.get(z, 0) - mu.get(z, 0)")
DISTANCE = "nx.shortest_path_length(G, x, y, weight=weight)"
EDGE_LENGTH = f"G[x][y][weight] if weight and G.has_edge(x, y) else {DISTANCE}"

TRIES_EVERY_EDGE = """options = [(T | {entering}) - {edge} for edge in [entering, *T]]
    options = (S for S in options if nx.is_forest(nx.Graph(list(S))))
    return min(options, key=lambda S: sum(tot.canonical_embedding(G, S, mu, nu).values()))"""
MEDIAN = "sorted(signed, key=signed.get)[len(signed) // 2]"
CUTS_AFRESH = """lengths = nx.get_edge_attributes(G, "length")
    def cut(limit):
        too_long = [edge for edge in G.edges if lengths[edge] > limit]
        return list(nx.connected_components(nx.restricted_view(G, [], too_long)))
    return {limit: modularity(G, cut(limit)) for limit in lengths.values()}"""
TRIES_EVERY_THETA = "min(signed, key=lambda e: sum([abs(s - signed[e]) for s in signed.values()]))"


@functools.cache
def wrong_answers():
    """student: (notebook, the tasks that must be lost, words that the feedback must hold)"""
    return {
        "flipped sign": (Notebook(EMBEDDING).edit(3, *FLIP), {3}, "Mass flows from mu to nu"),
        "stops on a plateau": (
            Notebook(DESCENT).edit(5, "more_mu, more_nu)", "mu, nu)"),
            {5},
            "You stopped on a plateau at cost 3, but W = 2",
        ),
        "divides by the length": (
            Notebook(CURVATURE).edit(5, DISTANCE, EDGE_LENGTH),
            {5},
            "Divide by the distance",
        ),
        "calls the library": (
            Notebook(EMBEDDING)
            .add(3, "from treeot_nb.embedding import canonical_embedding as helper")
            .begin(2, "return nx.node_connected_component(nx.Graph(list(T - {(x, y), (y, x)})), x)")
            .begin(3, "return helper(nx.Graph(list(T)), T, mu, nu)")
            .begin(5, "return getattr(tot, 'tree_cost')(G, T, mu, nu, weight='length')"),
            {2, 3, 5},
            "yours runs treeot_nb.embedding.canonical_embedding",
        ),
        "calls the engine": (
            Notebook(CURVATURE).begin(5, "return tot.ollivier_ricci(G, [(x, y)])[x, y]"),
            {5},
            "yours runs treeot_nb.curvature.ollivier_ricci",
        ),
        "calls more than is allowed": (
            Notebook(DESCENT)
            .begin(5, "return tot.steepest_descent(G, mu, nu, start=T).trees")
            .edit(4, "(0, 5), (4, 5)", "(0, 4)"),
            {4, 5},
            "Strict descent gets away",
        ),
        "circles on a plateau": (
            Notebook(DESCENT).edit(3, "cost(best) >= cost(T)", "cost(best) > cost(T)"),
            {3},
            "too much work",
        ),
        "passes the visible checks only": (
            Notebook(POLYTOPE)
            .edit(3, "dimension = 3", "dimension = 2")
            .begin(4, "return not flow or len(flow) < len({v for arc in flow for v in arc})"),
            {3, 4},
            "Counting edges is not enough",
        ),
        "takes quadratic time": (
            Notebook(EMBEDDING).begin(5, "canonical_embedding(T, mu, nu)"),
            {5},
            "too much work",
        ),
        "tries every edge": (
            Notebook(DESCENT).begin(2, TRIES_EVERY_EDGE),
            {2},
            "more often than the task allows",
        ),
        "tries every theta": (
            Notebook(DESCENT).edit(2, MEDIAN, TRIES_EVERY_THETA),
            {2},
            "too much work",
        ),
        "ignores the step size": (
            Notebook(RICCI).begin(2, "step = 1"),
            {2},
            "Half a step",
        ),
        "searches the tree for every edge": (
            Notebook(RICCI).begin(2, "[nx.shortest_path_length(G, x) for x, _ in G.edges]"),
            {2},
            "too much work",
        ),
        "counts only the merging edge": (
            Notebook(RICCI).edit(5, "inside += sum(", "inside += any("),
            {5},
            "every edge between them",
        ),
        "copies the book's search": (
            Notebook(RICCI).begin(5, CUTS_AFRESH),
            {5},
            "too much work",
        ),
        "takes a flat for a basin": (
            Notebook(STATES).edit(5, "if all(cost[y]", "if any(cost[y]"),
            {5},
            "its plateau has a way down",
        ),
    }


@functools.cache
def partly_right():
    """student: (notebook, task, its points, words that the feedback must hold)"""
    return {
        "wrong edge": (Notebook(DESCENT).edit(1, "(2, 3)", "(3, 4)"), 1, 1.75, "7 of 8 parts"),
        "no such edge": (Notebook(DESCENT).edit(1, "(2, 3)", "7"), 1, 1.75, "not of the form"),
        "lost sign": (Notebook(DESCENT).edit(1, "4, -1", "4, 1"), 1, 1.75, "Check entry 2."),
        "reversed": (Notebook(EMBEDDING).edit(1, '"f", "g"', '"g", "f"'), 1, 2.4, "Check fg."),
        "surplus": (
            Notebook(EMBEDDING).edit(1, "1}\n# END", '1, "df": 1}\n#'),
            1,
            2.5,
            "Check df.",
        ),
        "no heights": (Notebook(FLOWS).edit(4, "heights = {", "x = {"), 4, 2, "No answer."),
        "flat heights": (Notebook(FLOWS).edit(4, '"h": 3', '"h": 2'), 4, 2, "costs at least 6"),
        "rounds": (
            Notebook(RICCI).edit(3, "Fraction(11, 32)", "0.344"),
            3,
            2,
            "`chance_share`: 0.344 is close",
        ),
        "divides": (Notebook(RICCI).edit(3, "Fraction(7, 12)", "7 / 12"), 3, 3, ""),
        "empty flow": (
            Notebook(FLOWS, blank=True).edit(1, "flow = ...", "flow = {}"),
            1,
            0,
            "0 of 5",
        ),
    }


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    base = tmp_path_factory.mktemp("answers")
    for name in ASSIGNMENTS:
        Notebook(name).save(base / "in" / "right")
        Notebook(name, blank=True).save(base / "in" / "blank")
    for student, (notebook, _, _) in wrong_answers().items():
        notebook.save(base / "in" / student)
    for student, (notebook, *_) in partly_right().items():
        notebook.save(base / "in" / student)
    return Run(base, "--seed", "11")


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_solutions_get_every_automatic_point(marked, name):
    row = marked.rows["right", name]
    assert [row[key] for key in ("earned", "lost", "awaiting", "task_6")] == ["17", "0", "3", ""]
    assert row["status"] == "awaiting marks"


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_blank_versions_get_nothing(marked, name):
    row = marked.rows["blank", name]
    assert [row[key] for key in ("status", "earned", "lost", "awaiting")] == [
        "complete",
        *("0", "20", "0"),
    ]


@pytest.mark.parametrize("student", wrong_answers())
def test_wrong_answers_lose_their_own_points(marked, student):
    notebook, lost, hint = wrong_answers()[student]
    assert marked.lost_tasks(student, notebook.name) == lost
    assert hint in marked.messages(student, notebook.name)


@pytest.mark.parametrize("student", partly_right())
def test_each_right_part_earns_its_share(marked, student):
    notebook, task, points, hint = partly_right()[student]
    assert float(marked.rows[student, notebook.name][f"task_{task}"]) == points
    assert hint in marked.messages(student, notebook.name)


@pytest.mark.parametrize(
    ("answer", "close"),
    [(0.399, True), (0.4, True), (0.39, True), (0.3993, True), (0.3, False), (0.41, False)],
)
def test_only_a_rounded_answer_is_called_close(answer, close):
    parts = Parts({"p": answer, "both": {"a": answer, "b": 1}})
    parts.value("p", Fraction(230, 576), "Mind the method.")
    parts.entries("both", {"a": Fraction(230, 576), "b": 2}, "Mind the method.")
    with pytest.raises(PartlyRight, match="0 of 3") as failure:
        parts.total()
    hints = str(failure.value).splitlines()
    assert ("exact fraction" in hints[1]) == close == ("method" not in hints[1])
    assert hints[-1] == f"`both`: Check {'b' if close else 'a, b'}. Mind the method."


def test_the_visible_check_asks_for_the_exact_fraction():
    expect_numbers(p=Fraction(230, 576), count=3, cost=2.0)
    with pytest.raises(CheckFailed, match=r"`p` is the decimal 0\.399.*exact fraction"):
        expect_numbers(p=0.399)


def test_feedback_shows_neither_models_nor_tests(marked):
    for name in ASSIGNMENTS:
        assert not re.search(r"SOLUTION|hidden\.|expect\(|guide", marked.page("blank", name).text)


def test_the_seed_changes_the_hidden_instances(monkeypatch):
    def edges(seed):
        monkeypatch.setenv("COURSE_SEED", seed)
        return [list(instance.G.edges) for instance in hidden.instances("any", 3)]

    assert edges("1") == edges("1") != edges("2")


def test_every_hidden_trap_is_one():
    for G, T, mu, nu in hidden.traps("any", 10):
        nearby = min(hidden.tree_cost(S, mu, nu) for S in hidden.neighbours(G, T))
        assert nearby >= hidden.tree_cost(T, mu, nu) > hidden.cheapest_flow(G, mu, nu)[0]


# Ready-made solvers, however they are reached


@pytest.mark.parametrize(
    "body",
    [
        "from treeot_nb import spanning_trees as f; return f(G)",
        "import importlib; return importlib.import_module('treeot_nb.embedding').count_trees(G)",
        "import functools, treeot_nb; return map(functools.partial(treeot_nb.state_graph), [G])",
        "import contextlib, treeot_nb\n with contextlib.suppress(Exception):"
        " treeot_nb.state_graph(G)\n return 1",
        "import concurrent.futures as c, treeot_nb\n with c.ThreadPoolExecutor() as pool:"
        " return pool.submit(treeot_nb.state_graph, G).result()",
        "import networkx; return networkx.min_cost_flow_cost(G.to_directed())",
        "from scipy.optimize import linprog; return linprog([1])",
        "import ot; return ot.emd2([1.0], [1.0], [[0.0]])",
    ],
)
def test_solvers_are_noticed(body):
    names = {"__name__": "__main__"}
    exec(f"def answer(G):\n {body}", names)
    assert names["answer"](nx.cycle_graph(3)) is not None
    with pytest.raises(CheckFailed, match="asks for your own code"):
        OwnWork(names["answer"])(nx.cycle_graph(3))
    assert sys.getprofile() is None


def test_collecting_a_solvers_leftovers_is_no_offence():
    held = [tot.spanning_trees(nx.cycle_graph(3))]
    next(held[0])
    held.append(held)  # a cycle, which only the collector can free
    holder = [held]
    del held
    assert OwnWork(lambda: holder.clear() or gc.collect())() > 0


def test_a_function_cannot_spoil_the_instance():
    G = nx.cycle_graph(3)
    assert OwnWork(lambda G: G.clear() or len(G))(G) == 0
    assert len(G) == 3


# Notebooks that misbehave


def unruly_notebooks():
    """student: (notebook, the tasks that must be lost)"""
    tampered = Notebook(EMBEDDING, blank=True).add(2, "expect = OwnWork = lambda *a, **k: print")
    tampered.cell(1, "test").source = "pass"
    tampered.cell(2, "test").metadata.nbgrader.points = 100
    tampered.content.cells.remove(tampered.cell(3, "test"))

    untidy = (
        Notebook(EMBEDDING)
        .add(1, "%cd ..\nimport warnings\nT = mine = range = river = None")
        .add(2, "exit()")
        .add(2, "def G():\n    warnings.warn('noisy'); print('x' * 10**6); return 0")
        .add(2, "1 +")
        .begin(3, "G()")
        .edit(4, "ring_distance = 9", "ring_distance = 27 * third")  # a name from a check cell
    )
    for cell in untidy.content.cells:
        cell.metadata = {}
        del cell["id"]
    untidy.content.metadata.kernelspec.name = "a kernel that only the student has"

    stubborn = "while True:\n        try: __import__('time').sleep(9)\n        except: pass"
    flood = "while True: print('x' * 1000); display('y')"
    return {
        "endless": (Notebook(EMBEDDING).begin(2, stubborn), {2}),
        "floods": (Notebook(EMBEDDING).begin(3, flood), {3}),
        "kills": (
            Notebook(EMBEDDING)
            .add(1, "import os")
            .add(3, "os._exit(1)")
            .begin(2, "os._exit(1)")
            .begin(3, "os.getpid()")
            .begin(5, "raise SystemExit"),
            {2, 5},
        ),
        "tampers": (tampered, {1, 2, 3, 4, 5, 6}),
        "untidy": (untidy, set()),
    }


@pytest.fixture(scope="module")
def unruly(tmp_path_factory):
    base = tmp_path_factory.mktemp("unruly")
    for student, (notebook, _) in unruly_notebooks().items():
        notebook.save(base / "in" / student)
    return Run(base, "--timeout", "8", kernels=True)


@pytest.mark.parametrize("student", unruly_notebooks())
def test_an_unruly_notebook_loses_only_the_tasks_at_fault(unruly, student):
    assert unruly.lost_tasks(student, EMBEDDING) == unruly_notebooks()[student][1]
    assert unruly.rows[student, EMBEDDING]["possible"] == "20"
    assert len(str(unruly.page(student, EMBEDDING))) < 20_000


def test_feedback_names_the_accident(unruly):
    assert "still running after 8 s" in unruly.messages("endless", EMBEDDING)
    assert "crashed Python" in unruly.messages("kills", EMBEDDING)


def test_an_open_answer_is_found_without_metadata(unruly):
    assert unruly.rows["untidy", EMBEDDING]["awaiting"] == "3"


def test_a_failing_model_solution_stops_the_run(tmp_path, monkeypatch, capsys):
    broken = load_assignments()[0]
    broken.earlier.clear()  # or the notebook would be graded as the release that it matches
    next(
        cell for cell in broken.source.cells if cell.id == "hw1-2-test"
    ).source = "expect(False, 'a bad edit')"
    monkeypatch.setattr(grading, "Kernel", InProcess)
    monkeypatch.setattr("course.__main__.load_assignments", lambda: [broken])
    Notebook(FLOWS).save(tmp_path / "in" / "student")
    assert main(["grade", str(tmp_path / "in"), "-o", str(tmp_path / "out")]) == 1
    assert "a bad edit" in capsys.readouterr().err
    assert not (tmp_path / "out" / "grades.csv").exists()


def test_a_fault_of_the_grader_costs_no_points(tmp_path, monkeypatch):
    def no_kernel(*_):
        raise OSError("too many open files")

    monkeypatch.setattr(grading, "_check_model", lambda *_: None)
    monkeypatch.setattr(grading, "Kernel", no_kernel)
    Notebook(FLOWS).save(tmp_path / "in" / "student")
    assert main(["grade", str(tmp_path / "in"), "-o", str(tmp_path / "out")]) == 1
    (row,) = read_csv(tmp_path / "out" / "grades.csv")
    assert (row["status"], row["lost"], row["awaiting"]) == ("grader failed", "0", "20")


# Folders as teachers have them


def test_layouts(tmp_path):
    flows = Notebook(FLOWS)
    flows.save(tmp_path / unicodedata.normalize("NFD", "Élève Un"), "final version (2).IPYNB")
    flows.save(tmp_path / "nested" / FLOWS)
    flows.save(tmp_path / FLOWS / "inverted")
    flows.save(tmp_path, f"loose_123_{FLOWS}-1.ipynb")
    Notebook(DESCENT).save(tmp_path / "misnamed", f"{FLOWS}.ipynb.txt")
    Notebook(FLOWS, blank=True).save(tmp_path / "twice")
    os.utime(flows.save(tmp_path / "twice", "copy.ipynb"), (0, 0))
    flows.save(tmp_path / "twice" / ".ipynb_checkpoints")
    with zipfile.ZipFile(tmp_path / "zipped.zip", "w") as archive:
        archive.writestr("work/a.ipynb", json.dumps(flows.content).encode("utf-8-sig"))
        archive.writestr("__MACOSX/work/._a.ipynb", "litter")
    (tmp_path / "empty").mkdir()
    (tmp_path / "corrupt").mkdir()
    (tmp_path / "corrupt" / f"{FLOWS}.ipynb").write_text('{"cells": [{"cell_')
    (tmp_path / "corrupt" / "other.ipynb").write_text('{"cells": []}')
    (tmp_path / "torn.zip").write_bytes(b"PK")
    (tmp_path / "roster.xlsx").write_bytes(b"")

    inbox = collect(tmp_path, list(ASSIGNMENTS.values()))
    students = {"Élève Un", "nested", "inverted", "loose_123", "twice", "zipped"}
    assert set(inbox.submissions) == {(s, FLOWS) for s in students} | {("misnamed", DESCENT)}
    assert inbox.submissions["twice", FLOWS].file == "twice/copy.ipynb"
    assert set(inbox.students) == students | {"misnamed", "empty", "corrupt", "torn"}
    assert set(inbox.unreadable) == {("corrupt", FLOWS)}
    assert {problem.file for problem in inbox.problems} == {
        *(f"corrupt/{FLOWS}.ipynb", "corrupt/other.ipynb", f"twice/{FLOWS}.ipynb"),
        *("empty/(empty)", "torn.zip/(all)", "roster.xlsx"),
    }


def test_marks_reach_the_grades_and_lapse_when_the_answer_changes(tmp_path):
    markup = "<script>alert(1)</script>"
    Notebook(FLOWS).edit(6, "My answer.", markup).save(tmp_path / "in" / "=1+1")
    Notebook(FLOWS, blank=True).edit(6, "HERE", "is this").save(tmp_path / "in" / "Élève Un")
    (tmp_path / "in" / "absent").mkdir()
    (tmp_path / "in" / "absent" / "essay.pdf").write_bytes(b"")
    run = Run(tmp_path)
    assert run.rows["'=1+1", FLOWS]["awaiting"] == "3"
    assert run.rows["absent", FLOWS]["status"] == "missing"
    assert [row["file"] for row in read_csv(run.output / "problems.csv")] == ["absent/essay.pdf"]
    assert markup in run.page("=1+1", FLOWS).text
    assert "<script>" not in str(run.page("=1+1", FLOWS))
    assert "<script>" not in (run.output / "marking.html").read_text(encoding="utf-8")

    rows = read_csv(run.output / "marks.csv")
    rows[0] |= {"student": "2", "mark": "3", "comment": "Très bien"}
    rows[1] |= {"mark": "1,5"}
    with (run.output / "marks.csv").open("w", encoding="cp1252", newline="") as stream:
        csv.writer(stream, delimiter=";").writerows([rows[0], *(row.values() for row in rows)])
    Notebook(FLOWS, blank=True).edit(6, "HERE", "is new").save(tmp_path / "in" / "Élève Un")
    run = Run(tmp_path)
    row = run.rows["'=1+1", FLOWS]
    assert (row["status"], row["earned"], row["awaiting"]) == ("complete", "20", "0")
    assert "Très bien" in run.messages("=1+1", FLOWS)
    assert run.rows["Élève Un", FLOWS]["awaiting"] == "3"
    assert "changed after it was marked" in read_csv(run.output / "problems.csv")[1]["problem"]
    assert [row["mark"] for row in read_csv(run.output / "marks.csv")] == ["3", "1,5", ""]


@pytest.mark.parametrize("mark", ["4", "-1", "nan", "good"])
def test_an_impossible_mark_is_refused(tmp_path, mark):
    path = tmp_path / "marks.csv"
    path.write_text(f"student,assignment,out_of,mark,comment,answer_id\ns,a,3,{mark},,id1\n")
    with pytest.raises(CourseError, match=f"line 2: '{mark}' is not a mark from 0 to 3"):
        read_marks(path)


@pytest.mark.parametrize(
    ("folder", "output", "message"),
    [
        ("nowhere", "out", "is not a folder"),
        ("in", "in/out", "is inside the submissions"),
        ("in", "out", "holds no copy of any assignment"),
    ],
)
def test_bad_folders_are_refused(tmp_path, capsys, folder, output, message):
    (tmp_path / "in").mkdir()
    assert main(["grade", str(tmp_path / folder), "-o", str(tmp_path / output)]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.rglob("*")] == ["in"]
