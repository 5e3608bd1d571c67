"""The `treeot` command, in this process where that shows the same, else as a child."""

import csv
import errno
import io
import os
import re
import shlex
import stat
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from oracles import highs_distance

import treeot_nb as tot
from treeot_nb._cli import main
from treeot_nb._command.arguments import parse
from treeot_nb._command.messages import in_flags
from treeot_nb._inputs.errors import InputError, Remedy

TREEOT = [sys.executable, "-m", "treeot_nb"]
KITE = "source,target,curvature\na,b,1/2\na,c,1/3\nb,c,1/3\nc,d,0\n"
DISTANCE = ["distance", "kite.csv", "mu.csv", "nu.csv"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and pipes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("kite.csv", "From,To,Km\na,b,10\nb,c,1\nc,a,1\nc,d,0.5\n")
    write("mu.csv", "node,mass\na,0.75\nb,0.25\n")
    write("nu.csv", "d;1\n")


def write(name, text, encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)


@pytest.fixture
def run(capsys):
    """Run a command that must succeed in silence, and return what it printed."""

    def run(*argv):
        status, (out, err) = main(argv), capsys.readouterr()
        assert (status, err) == (0, "")
        return out

    return run


@pytest.fixture
def fail(capsys):
    """Run a command that must fail with one line and change no file, and return that line."""

    def contents():
        return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    def fail(*argv, status=1):
        before = contents()
        assert main(argv) == status
        out, err = capsys.readouterr()
        assert out == "" and err.startswith("treeot: error: ") and err.count("\n") == 1
        assert contents() == before
        return err

    return fail


def rows(text):
    return list(csv.reader(io.StringIO(text)))[1:]


def test_curvature_to_standard_output_or_a_file(run):
    assert run("curvature", "kite.csv", "--exact") == KITE
    assert run("curvature", "kite.csv", "--exact", "--jobs", "2", "-o", "out.csv") == ""
    assert Path("out.csv").read_bytes() == KITE.encode()


@pytest.mark.parametrize("alpha", ["0.5", "1/2"])
def test_curvature_agrees_with_linear_programming(alpha, run):
    G = nx.karate_club_graph()
    nx.write_edgelist(G, "karate.txt")
    found = rows(run("curvature", "karate.txt", "--alpha", alpha))
    assert len(found) == 78
    for u, v, kappa in found[::8]:
        mu, nu = ({x: 0.5} | dict.fromkeys(G[x], 0.5 / len(G[x])) for x in (int(u), int(v)))
        assert float(kappa) == pytest.approx(1 - highs_distance(G, mu, nu), abs=1e-9)


def test_weight_in_any_letter_case(run):
    assert rows(run("curvature", "kite.csv", "--weight", "KM", "--exact"))[0] == ["a", "b", "1/2"]
    assert run(*DISTANCE, "--weight", "km") == "1.5\n"
    assert run(*DISTANCE) == "2.0\n"


def test_exact_decimals_mean_what_they_say(run):
    long = "0.1234567890123456789012"
    write("edge.txt", f"a d {long}\n")
    write("mu.csv", f"a,{long}\n")
    write("nu.csv", f"d,{long}\n")
    out = run("distance", "edge.txt", "mu.csv", "nu.csv", "--weight", "weight", "--exact")
    assert Fraction(out) == Fraction(long) ** 2
    [[_, _, kappa]] = rows(run("curvature", "edge.txt", "--alpha", long, "--exact"))
    assert Fraction(kappa) == 2 * Fraction(long)


def test_plan_and_normalize(run, fail):
    write("nu.csv", "d,4\n")
    assert "pass --normalize to" in fail(*DISTANCE)
    assert run(*DISTANCE, "--normalize", "--exact", "--plan", "plan.csv") == "2\n"
    plan = Path("plan.csv").read_text()
    assert plan.startswith("source,target,mass\n")
    assert rows(plan) == [["a", "d", "3/4"], ["b", "d", "1/4"]]
    assert run(*DISTANCE, "--normalize", "--exact", "--plan", "-") == plan


def values(text):
    return {" ".join(row[:-1]): Fraction(row[-1]) for row in rows(text)}


def test_lin_lu_yau_and_values_by_node(run):
    nx.write_edgelist(nx.cycle_graph(5), "ring.txt")
    found = values(run("curvature", "ring.txt", "--kind", "lin-lu-yau", "--exact"))
    assert list(found.values()) == [Fraction(1, 2)] * 5
    by_node = ["curvature", "kite.csv", "--exact", "--by-node"]
    assert run(*by_node) == "node,curvature\na,5/12\nb,5/12\nc,2/9\nd,0\n"
    assert values(run(*by_node, "sum"))["c"] == Fraction(2, 3)


@pytest.mark.parametrize(
    ("variant", "expected"),
    [([], [0, -1, -1, 1, 2, 2]), (["--variant", "plain"], [0, -1, -1, -2, -1, -1])],
)
def test_forman(variant, expected, run):
    nx.write_edgelist(nx.house_graph(), "house.txt")
    found = values(run("curvature", "house.txt", "--kind", "forman", *variant))
    assert found == dict(zip(["0 1", "0 2", "1 3", "2 3", "2 4", "3 4"], expected, strict=True))


@pytest.mark.parametrize("lengths", [[], ["--weight", "km"]])
def test_strengths_steer_the_walk(lengths, run, fail):
    write("calls.csv", "from,to,Calls,km\na,b,3,1\nb,c,1,1\nc,a,1,1\n")
    # m_a is 3/4 on b and m_b is 3/4 on a; both have 1/4 on c.
    found = values(run("curvature", "calls.csv", "--strength", "CALLS", "--exact", *lengths))
    assert found["a b"] == Fraction(1, 4)
    assert "'texts'" in fail("curvature", "calls.csv", "--strength", "texts", *lengths)


def test_directions(run, fail, capsys):
    write("ring.gr", "p sp 4 4\na 1 2 1\na 2 3 1\na 3 4 1\na 4 1 1\n")
    assert main(["curvature", "ring.gr"]) == 0
    assert capsys.readouterr().err.endswith("are ignored unless you pass --directed\n")
    assert set(values(run("curvature", "ring.gr", "--directed")).values()) == {-2}
    along = values(run("curvature", "ring.gr", "--directed", "--direction", "out"))
    assert along == {"1 2": 0, "2 3": 0, "3 4": 0, "4 1": 0}
    write("mu.csv", "2,1\n")
    write("nu.csv", "1,1\n")
    assert run("distance", "ring.gr", "mu.csv", "nu.csv", "--directed", "--exact") == "3\n"
    write("fork.txt", "a b\na c\n")
    command = ["curvature", "fork.txt", "--directed", "--direction"]
    assert fail(*command, "out").endswith("pass --direction in-out\n")
    assert values(run(*command, "in-out")) == {"a b": 0, "a c": 0}
    for command in (["communities", "ring.gr"], ["curvature", "ring.gr", "--kind", "forman"]):
        assert main(command) == 0
        assert capsys.readouterr().err.endswith("directions are ignored\n")


def test_penalty(run, fail):
    nx.write_edgelist(nx.path_graph(5), "path.txt")
    write("mu.csv", "0,2\n3,1\n")
    write("nu.csv", "1,1\n4,3\n")
    command = ["distance", "path.txt", "mu.csv", "nu.csv"]
    assert "or --penalty P to" in fail(*command)
    assert run(*command, "--penalty", "0.25") == "1.75\n"
    assert (
        run(*command, "--penalty", "3/2", "--exact", "--plan", "plan.csv", "--plot", "a.svg")
        == "13/2\n"
    )
    assert Path("plan.csv").read_text() == "source,target,mass\n0,1,1\n0,,1\n3,4,1\n,4,2\n"
    write("mu.csv", "4,1\n")
    write("nu.csv", "0,1\n")
    assert "pass --penalty P" in fail(*command, "--directed")
    assert run(*command, "--directed", "--penalty", "5") == "10.0\n"


def test_the_distance_goes_to_a_file(run, fail):
    command = [*DISTANCE, "--weight", "km", "-o", "distance.txt"]
    assert run(*command) == ""
    assert Path("distance.txt").read_text() == "1.5\n"
    assert run(*command, "--exact", "--plan", "-") == "source,target,mass\na,d,3/4\nb,d,1/4\n"
    assert Path("distance.txt").read_text() == "3/2\n"
    assert "two outputs" in fail(*command, "--plan", "distance.txt")
    assert "is an input" in fail(*DISTANCE, "-o", "mu.csv")


@pytest.mark.parametrize("kind", ["ollivier", "lin-lu-yau"])
def test_no_backtracking(kind, run):
    nx.write_edgelist(G := nx.house_graph(), "house.txt", data=False)
    curvature = tot.ollivier_ricci if kind == "ollivier" else tot.lin_lu_yau
    expected = curvature(G, backtracking=False, exact=True)
    assert dict(expected) != dict(curvature(G, exact=True))
    found = rows(run("curvature", "house.txt", "--kind", kind, "--no-backtracking", "--exact"))
    assert len(found) == 6 and all(Fraction(x) == expected[int(u), int(v)] for u, v, x in found)


def test_forman_with_squares(run):
    write("square.txt", "a b\nb c\nc d\nd a\n")
    found = rows(run("curvature", "square.txt", "--kind", "forman", "--variant", "augmented4"))
    assert [float(x) for *_, x in found] == [4 - 2 - 2 + 2] * 4


def test_near_duplicates_are_merged_by_the_advised_flag(run, capsys):
    write("near.csv", "from,to,km\na,b,1e-16\nb,c,1\na,d,1\nc,d,1\n")
    command = ["curvature", "near.csv", "--weight", "km"]
    assert main(command) == 0
    advised = re.search(r"--merge-tolerance \S*\d'?", capsys.readouterr().err)[0]
    assert [float(x) for *_, x in rows(run(*command, *shlex.split(advised)))] == [0.5] * 3


def test_louvain(run):
    nx.write_edgelist(nx.barbell_graph(3, 0), "bell.txt", data=False)
    command = ["communities", "bell.txt", "--method", "louvain", "--seed", "3"]
    assert [group for _, group in rows(run(*command))] == list("111222")
    assert len({group for _, group in rows(run(*command, "--resolution", "100"))}) == 6


def test_communities(run):
    nx.write_weighted_edgelist(
        nx.Graph((u, v, {"weight": 1}) for u, v in nx.barbell_graph(3, 0).edges), "bell.txt"
    )
    expected = "node,community\n0,1\n1,1\n2,1\n3,2\n4,2\n5,2\n"
    assert run("communities", "bell.txt", "--plot", "bell.svg") == expected
    assert "Communities" in Path("bell.svg").read_text(encoding="utf-8")
    options = ["--iterations", "3", "--step", "1/2", "--alpha", "0.25", "--strength", "weight"]
    assert run("communities", "bell.txt", *options, "--weight", "weight") == expected


@pytest.mark.parametrize(
    ("text", "advice", "edge"),
    [
        ("4 3\n0 1\n1 2\n2 3\n", "--skip-rows 1", ["0", "1"]),
        ("4 3\n0 1\n1 2\n2 3\n", "--no-header", ["4", "3"]),
        ("a b c\nb c\nc d\n", "--format adjlist", ["a", "b"]),
        ("a,likes,x\nb,likes,y\nc,likes,y\n", "--columns column1 column3", ["a", "x"]),
    ],
)
def test_advice_on_formats_works_as_flags(text, advice, edge, run, capsys):
    write("graph.txt", text)
    main(["curvature", "graph.txt"])
    assert advice in capsys.readouterr().err
    assert rows(run("curvature", "graph.txt", *advice.split()))[0][:2] == edge


def printed_flags(message):
    """Each flag in a message, with the values that follow it, as a shell would split them."""
    value = r"""(?:'[^']*'|"[^"]*")+|[-\w]+"""
    counts = {"columns": 2, "header": 0, "no-header": 0, "directed": 0, "normalize": 0}
    counts |= {"merge-duplicates": 0, "exact": 0}
    for found in re.finditer(r"(?<= )--(?:mu-|nu-)?([a-z-]+)", message):
        values = rf"--[a-z-]+(?:[ =](?:{value})){{{counts.get(found[1], 1)}}}"
        yield shlex.split(re.match(values, message[found.start() :])[0])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Ann,Bob\nCy,Di\n", []),
        ("4 3\n0 1\n1 2\n2 3\n", []),
        ("a,likes,x\nb,likes,y\nc,likes,y\n", []),
        ("from;to;km\na;b;1.250\n", ["--weight", "km"]),
        ("from\tto\tkm\na\tb\t0\nb\tc\t1\n", ["--weight", "km"]),
        ("p sp 3 3\na 1 2 1\na 2 3 1\na 3 1 1\n", []),
        ("a b\na c\n", ["--directed", "--direction", "out"]),
    ],
)
def test_every_flag_that_a_message_prints_settles_it(text, options, run, capsys):
    write("graph.txt", text)
    command = ["curvature", "graph.txt", *options]
    main(command)
    message = capsys.readouterr().err
    assert not re.search(r"\w=", message)
    remedies = list(printed_flags(message))
    assert remedies
    for flags in remedies:
        assert rows(run(*command, *flags))


@pytest.mark.parametrize("value", ["it's $HOME", 'a "b"', "", ",", "-x", "two words", "#%"])
def test_a_value_in_advice_survives_the_shell(value):
    args = parse(DISTANCE)
    flags = shlex.split(in_flags(InputError(Remedy(sheet=value, header=False)), args, "nu_"))
    followed = parse([*DISTANCE, *flags])
    assert (followed.nu_sheet, followed.nu_header, followed.sheet) == (value, False, None)


def test_a_tab_in_advice_is_spelled_out():
    assert in_flags(InputError(Remedy(delimiter="\t")), parse(DISTANCE)) == "--delimiter tab"


def test_a_label_that_reads_like_advice_stays_as_it_is(fail):
    write("mu.csv", 'node,mass\n"x; pass header=True",1\n')
    assert "x; pass header=True" in fail(*DISTANCE)


def test_merging_is_advised_only_where_it_helps(fail):
    write("zero.csv", "from,to,km,calls\na,b,0,1\nb,c,1,1\n")
    command = ["curvature", "zero.csv", "--weight", "km"]
    assert fail(*command).endswith("one node with --merge-duplicates\n")
    assert fail(*command, "--strength", "calls").endswith("their distance is 0\n")
    assert "merge" not in fail(*command, "--directed")


def test_by_node_may_stand_before_the_file(run, fail):
    expected = run("curvature", "kite.csv", "--by-node", "mean")
    assert run("curvature", "--by-node", "kite.csv") == expected
    assert run("curvature", "--by-node", "mean", "kite.csv") == expected
    assert values(run("curvature", "--by-node", "sum", "kite.csv", "--exact"))["c"] == Fraction(
        2, 3
    )
    assert "not 'meen'" in fail("curvature", "kite.csv", "--by-node", "meen", status=2)
    assert "GRAPH" in fail("curvature", "--by-node", "sum", status=2)


@pytest.mark.parametrize("name", ["out.xlsx", "out.JSON", "out.tsv", "out.csv.gz", "out.png"])
def test_a_table_is_not_written_under_the_name_of_another_format(name, fail):
    for command in (["curvature", "kite.csv", "-o"], ["communities", "kite.csv", "-o"]):
        assert "end it in .csv" in fail(*command, name, status=2)
    assert "end it in .csv" in fail(*DISTANCE, "--plan", name, status=2)


@pytest.mark.parametrize("name", ["out", "out.txt", "tmp.Xa81k", "alpha0.5"])
def test_a_table_may_have_any_other_name(name, run):
    run("curvature", "kite.csv", "--exact", "-o", name)
    assert Path(name).read_text() == KITE


def test_one_workbook_holds_the_graph_and_the_measures(run, fail):
    with pd.ExcelWriter("all.xlsx") as book:
        for name in ("kite", "mu"):
            pd.read_csv(f"{name}.csv").to_excel(book, sheet_name=name, index=False)
    command = ["distance", "all.xlsx", "all.xlsx", "nu.csv", "--weight", "km", "--sheet", "kite"]
    assert "pass --mu-sheet kite or --mu-sheet mu" in fail(*command)
    assert run(*command, "--mu-sheet", "mu") == "1.5\n"


def test_plots(run):
    run("curvature", "kite.csv", "--plot", "kite.PNG")
    assert Path("kite.PNG").read_bytes().startswith(b"\x89PNG")
    assert run(*DISTANCE, "--plot", "flow.svg", "--exact") == "2\n"
    assert "optimal flow" in Path("flow.svg").read_text(encoding="utf-8")


def test_formulas_stay_text_and_negative_numbers_stay_numbers(run):
    labels = ["=1+1", "+A1", "-A1", "@SUM(A1)", "-1+1", "'=1+1", "-7", "it's", 'a,"b"']
    with open("star.csv", "w", newline="") as stream:
        csv.writer(stream).writerows([("hub", label) for label in labels])
    found = rows(run("curvature", "star.csv", "--no-header"))
    assert [v for _, v, _ in found] == ["'" + label for label in labels[:6]] + labels[6:]
    write("tree.txt", "-1 -2\n-1 3\n-1 4\n-2 5\n-2 6\n")
    assert rows(run("curvature", "tree.txt", "--exact"))[0] == ["-1", "-2", "-2/3"]


def test_warnings_are_one_line_with_flags(capsys):
    write("pairs.csv", "Zoë,Bob\nCy,Di\n", "cp1252")
    assert main(["curvature", "pairs.csv"]) == 0
    out, err = capsys.readouterr()
    assert rows(out) == [["Zoë", "Bob", "0.0"], ["Cy", "Di", "0.0"]]
    encoding, header = err.splitlines()
    assert encoding.startswith("treeot: warning: pairs.csv, line 1: ")
    assert "pass --encoding cp1250" in encoding
    assert header.endswith("pass --header or --no-header")


def test_each_file_has_its_own_flags(run, fail):
    write("both.csv", "town;before;after\na;1.000;0\nd;0;1000\n")
    command = ["distance", "kite.csv", "both.csv", "both.csv"]
    assert "pass --mu-columns A B" in fail(*command)
    command += ["--mu-columns", "town", "before", "--nu-columns", "Town", "After"]
    assert "pass --mu-decimal '.' or --mu-decimal ','" in fail(*command)
    assert run(*command, "--mu-decimal", ",") == "2000.0\n"


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ([], "COMMAND"),
        (["curvature"], "GRAPH"),
        (["curvature", "kite.csv", "--alpah", "1"], "--alpah"),
        *[(["curvature", "kite.csv", "--alpha", a], "--alpha") for a in ("2", "1/0", "nan")],
        (["curvature", "kite.csv", "--alpha", "1e-999999999"], "--alpha"),
        (["curvature", "kite.csv", "--jobs", "0"], "--jobs"),
        (["curvature", "kite.csv", "--plot", "kite.doc"], ".png"),
        (["curvature", "kite.csv", "--kind", "lin-lu-yau", "--alpha", "0.5"], "--alpha does not"),
        (["curvature", "kite.csv", "--kind", "forman", "--directed"], "--directed does not"),
        (["curvature", "kite.csv", "--variant", "plain"], "--variant does not"),
        (["curvature", "kite.csv", "--direction", "out"], "needs --directed"),
        (["curvature", "kite.csv", "--kind", "forman", "--no-backtracking"], "--no-backtracking d"),
        (["communities", "kite.csv", "--seed", "0"], "--seed needs --method louvain"),
        ([*DISTANCE, "-o", "distance.xlsx"], "plain CSV"),
        ([*DISTANCE, "--penalty", "inf"], "--penalty"),
        (["distance", "-", "-", "nu.csv"], "standard input"),
    ],
)
def test_usage_errors(argv, message, fail):
    assert message in fail(*argv, status=2)


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["no\nfile.csv"], "no file.csv: No such file"),
        (["kite.csv", "--weight", "miles"], "they have 'km'"),
        (["huge.net"], "pass --max-nodes 2000000000"),
        (["zero.txt", "--weight", "weight"], "'a'"),
    ],
)
def test_a_failed_run_leaves_the_output_whole(argv, message, fail):
    write("out.csv", "yesterday")
    write("huge.net", "*Vertices 2000000000\n")
    write("zero.txt", "a b 0\n")
    assert message in fail("curvature", *argv, "-o", "out.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "nowhere/out.csv"], "nowhere/out.csv: No such file"),
        (["--plot", "nowhere/out.png"], "nowhere/out.png: No such file"),
        (["-o", "."], "directory"),
        (["-o", ""], "empty"),
        (["-o", "./broken.csv"], "is an input"),
        (["-o", "x.svg", "--plot", "./x.svg"], "two outputs"),
    ],
)
def test_outputs_are_checked_before_reading(options, message, fail):
    write("broken.csv", "")
    assert message in fail("curvature", "broken.csv", *options)


def test_a_read_only_output_is_refused(fail, monkeypatch):
    write("out.csv", "yesterday")
    monkeypatch.setattr(os, "access", lambda *_: False)  # a mode would not bind the superuser
    assert "out.csv: Permission denied" in fail("curvature", "kite.csv", "-o", "out.csv")


def test_a_full_disk_leaves_every_file_whole(fail, monkeypatch):
    def fsync(descriptor):
        if os.fstat(descriptor).st_size > 1000:  # the plot, after the table has been written
            raise OSError(errno.ENOSPC, "No space left on device")

    write("out.csv", "yesterday")
    monkeypatch.setattr(os, "fsync", fsync)
    message = fail("curvature", "kite.csv", "-o", "out.csv", "--plot", "out.png")
    assert "out.png: No space left" in message


def test_ctrl_c_is_quiet(capsys, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    write("out.csv", "yesterday")
    monkeypatch.setattr(tot, "ollivier_ricci", interrupt)
    assert main(["curvature", "kite.csv", "-o", "out.csv"]) == 130
    assert capsys.readouterr() == ("", "")
    assert Path("out.csv").read_text() == "yesterday"


@posix_only
def test_links_and_permissions_survive(run, fail):
    write("real.csv", "yesterday")
    os.chmod("real.csv", 0o640)
    os.symlink("real.csv", "link.csv")
    run("curvature", "kite.csv", "--exact", "-o", "link.csv")
    assert Path("link.csv").is_symlink() and Path("real.csv").read_text() == KITE
    assert stat.S_IMODE(os.stat("real.csv").st_mode) == 0o640
    assert "is an input" in fail("curvature", "real.csv", "-o", "link.csv")
    run("curvature", "kite.csv", "-o", "new.csv")
    assert os.stat("new.csv").st_mode == os.stat("kite.csv").st_mode


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(run):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        run("curvature", "kite.csv", "--exact", "-o", "pipe")
        assert reader.read() == KITE.encode()


@posix_only
def test_standard_streams_carry_utf8_in_any_locale():
    write("log", "earlier\n")
    with open("log", "ab") as log:
        subprocess.run(
            [*TREEOT, "curvature", "-", "-o", "/dev/stdout"],
            input="Łódź,東京\n".encode("utf-16"),
            stdout=log,
            env=os.environ | {"PYTHONIOENCODING": "ascii"},
            check=True,
        )
    assert Path("log").read_bytes().decode() == "earlier\nsource,target,curvature\nŁódź,東京,0.0\n"


@posix_only
def test_a_closed_pipe_is_quiet_and_files_are_still_written():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        command = [*TREEOT, *DISTANCE, "--plan", "plan.csv"]
        child = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (child.returncode, child.stderr) == (141, b"")
    assert len(rows(Path("plan.csv").read_text())) == 2


@pytest.mark.parametrize(
    ("argv", "expected"),
    [
        (["--version"], f"treeot {tot.__version__}\n"),
        (["--help"], "curvature"),
        (["curvature", "--help"], "--alpha"),
        (["distance", "--help"], "--normalize"),
        (["compile", "--help"], "NUMBA_CACHE_DIR"),
    ],
)
def test_help_and_version_load_nothing_heavy(argv, expected):
    command = [sys.executable, "-X", "importtime", *TREEOT[1:], *argv]
    child = subprocess.run(command, capture_output=True, text=True, check=True)
    assert expected in child.stdout
    loaded = {line.rpartition("|")[2].strip() for line in child.stderr.splitlines()}
    assert "argparse" in loaded and not loaded & {"numba", "matplotlib", "numpy"}
