"""Which columns of a table are the ends, and whether the readers' advice can be followed."""

import io
import random
import warnings
from pathlib import Path

import networkx as nx
import pytest

import treeot_nb as tot
from treeot_nb._inputs.errors import Blank, FileError

FILES = Path(__file__).parent / "files" / "ends"


def sample(name):
    return (FILES / name).read_text()


def attempt(text, reader=tot.read_graph, **options):
    """What was read, or None, and the refusal or the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = reader(io.StringIO(text), **options)
        except FileError as error:
            return None, [error]
    return result, [warning.message for warning in caught]


def pairs(G):
    return " ".join(sorted({"-".join(sorted(map(str, edge))) for edge in G.edges()}))


def offered_columns(messages):
    return [r["columns"] for message in messages for r in message.remedies if "columns" in r]


DOUBTFUL = [  # the text, the edges, and the other pair that the warning offers
    (sample("score_columns.csv"), "Blue-Green Blue-Red Gold-Red Green-Red", "score1 score2"),
    (sample("start_end.csv"), "w-x w-y x-y y-z", "start end"),
    (sample("coefficient_columns.csv"), "1-2 1-3 2-3 3-4", "a1 a2"),
    (sample("rate_columns.csv"), "1-2 1-3 2-3 3-4", "ratea rateb"),
    (sample("contacts_tij.dat"), "101-102 101-103 102-103 103-104", "column1 column2"),
    (
        sample("biogrid.tab3.txt"),
        "11-12 11-13 12-13",
        ("official symbol interactor a", "official symbol interactor b"),
    ),
    (sample("middle_relation.txt"), "1-2 1-4 2-3 3-4", "column1 column2"),
    ("day,city,home,away,g1,g2\n1,X,a,b,0,1\n2,Y,b,a,2,3\n", "a-b", "g1 g2"),
    ("person,firm,start,end\nann,X,1,5\nbob,Y,2,6\n", "1-5 2-6", "person firm"),
    ("home,note,away,g1,g2\na,,b,0,1\nb,,a,2,3\n", "a-b", "g1 g2"),
    ("3,4,7,blue\n2,7,5,blue\n0,6,4,red\n", "0-6 2-7 3-4", "column2 column3"),
    ("1 likes 7\n2 likes 8\n1 likes 9\n", "1-likes 2-likes", "column1 column3"),
    ("u,v,from,to\n1,2,7,8\n", "7-8", "u v"),
    ("id,parent,km\n1,0,5\n2,1,7\n", "0-5 1-7", "id parent"),
    ("a_id,b_id,a_party,b_party\n1,2,L,R\n3,4,R,L\n", "1-2 3-4", "a_party b_party"),
    ("20 7 8\n40 7 9\n60 8 9\n", "20-7 40-7 60-8", "column2 column3"),
]


@pytest.mark.parametrize(("text", "expected", "other"), DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_a_choice_between_pairs_is_announced(text, expected, other):
    G, messages = attempt(text)
    assert pairs(G) == expected
    offered, taken = offered_columns(messages)
    assert offered == (tuple(other.split()) if isinstance(other, str) else other)
    assert pairs(attempt(text, columns=taken)[0]) == expected
    assert pairs(attempt(text, columns=offered)[0]) != expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source,target,weight\n1,2,3\n2,3,1\n", "1-2 2-3"),
        ("Source,Target,Start,End\na,b,1,2\n", "a-b"),
        ("id,label,source,target\n0,x,1,2\n1,y,2,3\n", "1-2 2-3"),
        ("km,from,to,lanes\n1,1,2,2\n2,2,3,1\n", "1-2 2-3"),
        ("u,v,capacity,flow\n1,2,2,1\n2,3,1,2\n", "1-2 2-3"),
        ("Von,Nach,Km,Spuren\na,b,1,2\nc,d,2,1\n", "a-b c-d"),
        ("0 1 1\n0 2 2\n0 3 3\n0 4 1\n", "0-1 0-2 0-3 0-4"),
        ("1 2 5 1999\n2 3 1 2000\n7 8 2 2001\n", "1-2 2-3 7-8"),
        ("# u v w\n1 2 3\n2 3 1\n", "1-2 2-3"),
        ("# t i j\n20 1 2\n40 2 3\n", "1-2 2-3"),
    ],
)
def test_ordinary_tables_are_quiet(text, expected):
    G, messages = attempt(text)
    assert (pairs(G), messages) == (expected, [])


def test_random_weighted_lists_are_quiet():
    rng = random.Random(0)
    for seed in range(60):
        n = rng.randint(5, 40)
        G = nx.gnm_random_graph(n, rng.randint(n, 2 * n), seed=seed)
        text = "".join(f"{u} {v} {rng.randint(1, n)}\n" for u, v in G.edges)
        H, messages = attempt(text, format="edgelist")
        assert (pairs(H), messages) == (pairs(G), [])


@pytest.mark.parametrize("columns", [(2, 3), ("2", "3"), ("column2", "column3"), [2, "Column3"]])
@pytest.mark.parametrize("head", ["", "time,p,q\n"])
def test_columns_by_position(columns, head):
    G, messages = attempt(head + "9,2,3\n8,3,4\n", columns=columns)
    assert (pairs(G), messages) == ("2-3 3-4", [])


def test_names_come_before_positions():
    text = "3,2,1\n5,6,7\n"
    assert pairs(attempt(text, columns=("1", "2"), header=True)[0]) == "6-7"
    assert pairs(attempt(text, columns=(1, 2), header=True)[0]) == "5-6"
    assert pairs(attempt("0,1\n5,6\n", columns=("0", "1"))[0]) == "5-6"
    assert "1 to 2 by position" in str(attempt("5,6\n", columns=(0, 1))[1][0])
    assert tot.read_measure(io.StringIO("x 0 5\n"), nx.path_graph(2), columns=(2, 3)) == {0: 5}


def test_uneven_rows_are_read_once_the_ends_are_given():
    text = sample("ragged_tail.edges")
    G, messages = attempt(text)
    assert G is None and offered_columns(messages) == [("column1", "column2")]
    G, messages = attempt(text, columns=(1, 2))
    assert (pairs(G), messages) == ("a-b a-c b-c", [])
    assert G.edges["b", "c"] == {"column3": "reply", "column4": "#x", "column5": "#y"}
    _, [warning] = attempt("a,b,1\nb,c,1,5\nc,d,2\n", columns=(1, 2))
    assert "differ in length" in str(warning)


def test_the_bulk_reader_makes_the_same_choice():
    text = "".join(f"{1000 + t} {t % 50} {(t + 7) % 50} x\n" for t in range(3300))
    G, messages = attempt(text)
    graph, also_said = attempt(text, tot.MetricGraph.from_file)
    assert len(G) == len(graph.nodes) == 50
    assert list(map(str, messages)) == list(map(str, also_said))


def read_masses(stream, **options):
    return tot.read_measure(stream, nx.path_graph(["Bern", "Thun"]), **options)


ADVISED = [  # the text, the options, and the values for any blanks in the advice
    *[(text, {}, {}) for text, _, _ in DOUBTFUL],
    (sample("ragged_tail.edges"), {}, {}),
    ("Ann,Bob\nCy,Di\n", {}, {}),
    ("from,to\nto,x\n", {}, {}),
    ("source,target\n", {}, {}),
    ("Roads\n\nBy me\n1,2\n2,3\n", {}, {}),
    ("Roads, 1999\nfrom,to\na,b\n", {}, {}),
    ("3 2\n1 2 5\n2 3 6\n", {"format": "edgelist"}, {}),
    ("a,b,1\nb,c,1,5\nc,d,2\n", {}, {}),
    ("1 2\n2 3\n4\n", {}, {}),
    ("a,x b\nb c\nc,y,z d\n", {}, {}),
    ("a;b;1.250\n", {}, {}),
    ("a b 1,5\n", {}, {}),
    ("a,b,x;y\n", {}, {}),
    ("a:b:2\n", {}, {"delimiter": ":"}),
    ("#x,#y\n", {}, {}),
    ("% tags of mine\n#x,#y\ny,z\nz,x\n", {}, {}),
    ("weight,x,y\n2,a,b\n", {}, {"columns": ("x", "y")}),
    ("0,1,2\n5,6,7\n", {"columns": ("1", "2")}, {}),
    ("head,relation,tail\nann,knows,bob\n", {"directed": True}, {}),
    ("town,2020\nBern,1\n", {"reader": read_masses}, {}),
    ("node,mu,nu\nBern,1,2\n", {"reader": read_masses}, {}),
    ("town,a,b\nBern,1,2\n", {"reader": read_masses}, {"columns": ("town", "b")}),
]


def has_blank(value):
    return any(isinstance(x, Blank) for x in (value if isinstance(value, tuple) else [value]))


@pytest.mark.parametrize(("text", "options", "chosen"), ADVISED, ids=range(len(ADVISED)))
def test_every_remedy_works(text, options, chosen):
    followed = 0
    for message in attempt(text, **options)[1]:
        text_parts = [part for part in message.parts if isinstance(part, str)]
        assert "=" not in "".join(text_parts), "advice must be data, not text"
        for remedy in message.remedies:
            filled = {k: chosen[k] if has_blank(v) else v for k, v in remedy.items()}
            result, later = attempt(text, **options | filled)
            assert result, (remedy, later)
            assert str(message) not in map(str, later)
            followed += 1
    assert followed
