"""What a file is taken for, and the formats beyond the edge list."""

import gzip
import io
import json
import pickle
import random
import re
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import treeot_nb as tot
from treeot_nb._inputs.errors import FileError

pytestmark = pytest.mark.filterwarnings("error")
FILES = Path(__file__).parent / "files"


def read(content, name="graph.txt", warning=None, **options):
    """Read with no warning but the one given, and check that `from_file` agrees."""

    def attempt(reader):
        stream = io.BytesIO(content if isinstance(content, bytes) else content.encode())
        stream.name = name
        with warnings.catch_warnings(record=True, action="always") as caught:
            return reader(stream, **options), [str(w.message) for w in caught]

    (G, said), (graph, also_said) = attempt(tot.read_graph), attempt(tot.MetricGraph.from_file)
    assert said == also_said and len(said) == bool(warning), said
    assert not warning or re.search(warning, said[0]), said
    expected = tot.MetricGraph.from_networkx(G, options.get("weight"))
    assert graph.nodes == expected.nodes and graph.is_directed() == G.is_directed()
    assert graph.edges == expected.edges
    assert nx.utils.graphs_equal(graph.to_networkx(), expected.to_networkx())
    return G


def edges(G):
    """The edges as text, such as 'a-b b-c:2.5', with any weights."""
    pairs = [(e[:2] if G.is_directed() else sorted(e[:2]), e[2]) for e in G.edges(data="weight")]
    return " ".join(sorted(f"{u}-{v}" + f":{w}" * (w is not None) for (u, v), w in pairs))


def saved(write, *args, **options):
    stream = io.BytesIO()
    write(stream, *args, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


DIRECTED = "declared directed"
SAMPLES = {  # nodes, edges, warning
    "adj.npy": (3, "0-1:1.0 0-2:1.0 1-2:1.0", None),
    "bool.graphml": (2, "a-b", None),
    "corr.csv": (4, "0-1:0.5 0-2:0.2 0-3:0.1 1-2:0.3 1-3:0.4 2-3:0.6", None),
    "count_first.txt": (5, "0-1 1-2 2-3 3-4", "skip_rows=1"),
    "default_weight.net": (3, "a-b:4 b-c", None),
    "descr.col": (3, "1-2 2-3", None),
    "doubled.col": (3, "1-2 2-3", "4 edges are declared and 2 listed"),
    "empty_cell.tntp": (2, "1-2 1-2", DIRECTED),
    "fortran.mtx": (3, "1-2:1.0 2-3:0.25", None),
    "gephi_space.csv": (3, "a-b a-c b-c", None),
    "hex_colour.gexf": (2, "a-b", None),
    "ig.net": (3, 'a b-c"d:1.5 c"d-é:2', None),
    "k4.graph": (4, "1-2 1-3 1-4 2-3 2-4 3-4", None),
    "matrix_R.csv": (4, "1-2:1 1-4:1 2-3:1 3-4:1", None),
    "matrix_Rnames.csv": (3, "left a-left b:2 left a-left c:3 left b-left c:1", None),
    "mincost.min": (3, "1-2:2 2-3:3", DIRECTED),
    "negative_list.net": (3, "a-b a-c", DIRECTED),
    "no_p_line.col": (4, "1-2 1-3 2-3 3-4", None),
    "noid.gml": (3, "1-2", "named by their numbers"),
    "nx.adjlist": (4, "0-1 1-2 2-3", None),
    "old.gexf": (2, "a-b", None),
    "partition.paj": (3, "a-b b-c", None),
    "plus.gml": (2, "1-2", None),
    "relation_prefix.net": (3, "a-b b-c", None),
    "ring.adjlist": (5, "0-1 0-4 1-2 2-3 3-4", None),
    "ring.graph": (4, "1-2 1-4 2-3 3-4", None),
    "roads.tntp": (3, "1-2 2-3", DIRECTED),
    "selfloops.csv": (4, "0-1:1 1-2:1 2-3:1", None),
    "string.tsv": (3, "AA-BB BB-CC", None),
    "tab.sif": (4, "A-B A-D B-C C-D", None),
    "time_noweight.net": (3, "a-b b-c", None),
    "toplist.gml": (2, "1-2", None),
    "town_flow.tntp": (3, "1-2 1-3 2-3", None),
    "triples.tsv": (3, "ann-bob ann-cy bob-cy", "triples"),
    "twomode_matrix.net": (5, "p-x:1 p-y:1 q-y:1 q-z:1", None),
}
REFUSED = {"skew.mtx": "skew-symmetric", "tree.nwk": "Newick", "tree2.nwk": "Newick"}
REFUSED |= {
    "graphology.json": "graphology",
    "out.bip": "bipartite",
    "records.json": "JSON list of records",
    "size_in_comment.mtx": "line 2: the size .* in a comment",
    "tiny.dot": "Graphviz",
    "two_networks.paj": "line 6: .*a second begins",
}
WITHOUT_EXTENSION = {
    "ring.adjlist": "an adjacency list",
    "tab.sif": "triples",
    "no_p_line.col": "DIMACS",
}


def sample(name, warning=None, **options):
    return read((FILES / name).read_bytes(), name, warning, **options)


@pytest.mark.parametrize("name", [*SAMPLES, *REFUSED])
def test_samples_under_their_own_name_and_another(name):
    content = (FILES / name).read_bytes()
    for data, called in [
        (content, name),
        (zipped(**{f"data/{name}": content}), name),
        (gzip.compress(content), "download"),
    ]:
        if name in REFUSED:
            with pytest.raises(FileError, match=REFUSED[name]):
                read(data, called)
            continue
        n_nodes, expected, warning = SAMPLES[name]
        G = read(data, called, warning if called == name else WITHOUT_EXTENSION.get(name, warning))
        assert (len(G), edges(G)) == (n_nodes, expected)


def test_what_else_the_samples_hold():
    assert edges(sample("count_first.txt", skip_rows=1)) == "0-1 1-2 2-3"
    assert len(sample("count_first.txt", header=False)) == 5
    assert edges(sample("default_weight.net", weight="weight")) == "a-b:4 b-c:1"
    roads = sample("roads.tntp", directed=True, weight="length")
    assert list(roads.edges(data="length")) == [(1, 2, 5), (2, 3, 7)]
    names = {"node1_string_id": "1.a", "node2_string_id": "1.b", "combined_score": 0.9}
    assert sample("string.tsv").edges["AA", "BB"] == names
    assert sample("bool.graphml").nodes["a"] == {"ok": True}
    assert sample("old.gexf").nodes["a"] == {"n": 1}
    assert sample("tab.sif").edges["C", "D"] == {"interaction": "pd"}
    assert sample("gephi_space.csv").edges["a", "b"] == {"note": "x, y"}
    flow = sample("mincost.min", directed=True)
    assert flow.edges[1, 2] == {"lower": 0, "capacity": 4, "weight": 2}
    assert dict(flow.nodes(data="value")) == {1: 4, 2: None, 3: -4}


MATRIX_WRITERS = {
    "numpy": lambda frame: saved(np.savetxt, frame.to_numpy()),
    "bare": lambda frame: frame.to_csv(header=False, index=False),
    "named": lambda frame: frame.to_csv(),
    "named columns": lambda frame: frame.to_csv(index=False),
    "named rows": lambda frame: frame.to_csv(header=False, sep="\t"),
    "named corner": lambda frame: frame.rename_axis("Region").to_csv(sep=";", decimal=","),
    "no corner": lambda frame: frame.to_csv(index_label=False, sep=" "),
    "numbered": lambda frame: pd.DataFrame(frame.to_numpy()).to_csv(),
    "numbered columns": lambda frame: pd.DataFrame(frame.to_numpy()).to_csv(index=False),
    "shuffled columns": lambda frame: frame[frame.columns[::-1]].to_csv(),
    "title and last commas": lambda frame: "Brain\n\n" + frame.to_csv().replace("\n", ",\n"),
    "count first": lambda frame: f"{len(frame)}\n" + frame.to_csv(header=False, sep=" "),
    "blank for zero": lambda frame: frame.replace(0, np.nan).to_csv(),
    "upper half": lambda frame: frame.where(np.triu(np.ones(frame.shape, bool))).to_csv(),
    "staircase": lambda frame: re.sub(
        ",+\n", "\n", frame.where(np.tri(len(frame), dtype=bool)).to_csv()
    ),
    "npy": lambda frame: saved(np.save, frame.to_numpy()),
    "npz": lambda frame: saved(np.savez_compressed, frame.to_numpy()),
    "sparse": lambda frame: saved(sparse.save_npz, sparse.csr_array(frame.to_numpy())),
    "xlsx": lambda frame: saved(frame.to_excel),
}


@pytest.mark.parametrize("writer", MATRIX_WRITERS)
@pytest.mark.parametrize(("n", "diagonal", "kind"), [(4, 0, int), (5, 1, float), (40, 7, int)])
def test_matrices_as_programs_save_them(writer, n, diagonal, kind):
    rng = np.random.default_rng(n)
    half = np.triu(rng.integers(0, 4, (n, n)) * (0.25 if kind is float else 1), 1)
    names = [f"r{i + 1}" for i in range(n)]
    frame = pd.DataFrame(half + half.T + diagonal * np.eye(n, dtype=int), names, names)
    G = read(MATRIX_WRITERS[writer](frame), weight="weight")
    assert type(G) is nx.Graph and list(G) in (names, list(range(n)))
    assert (nx.to_numpy_array(G) == half + half.T).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1,1\n1,0,0\n1,0,0\n", "0-1:1 0-2:1"),
        ("1 .5\n.5 1\n", "0-1:0.5"),
        (",a,b\na,0,1\nb,1,0\n", "a-b:1"),
        ("a,b,c\n0,1,0\n1,0,2\n0,2,0\n", "a-b:1 b-c:2"),
        ("a 0 1 0\nb 1 0 2\nc 0 2 0\n", "a-b:1 b-c:2"),
        (",source,target,x\nsource,0,1,0\ntarget,1,0,0\nx,0,0,0\n", "source-target:1"),
        ('"","a","b","c"\n"1",0,1,0\n"2",1,0,0\n"3",0,0,0\n', "a-b:1"),
        (",X7,X9\n7,0,2\n9,2,0\n", "7-9:2"),
        ("NA,.5,NA\n.5,NA,.25\nNA,.25,NA\n", "0-1:0.5 1-2:0.25"),
        ("-,3,4\n3,-,5\n4,5,-\n", "0-1:3 0-2:4 1-2:5"),
        ("NA,1,0,0\n1,1,1,0\n0,1,1,1\n0,0,1,1\n", "0-1:1 1-2:1 2-3:1"),
        ("17,12,53,49\n0,1,0,0\n1,0,2,0\n0,2,0,3\n0,0,3,0\n", "12-17:1 12-53:2 49-53:3"),
        ("17,0,1,0,0\n12,1,0,2,0\n53,0,2,0,3\n49,0,0,3,0\n", "12-17:1 12-53:2 49-53:3"),
        ("0 2 inf\n2 0 3\ninf 3 0\n", "0-1:2 1-2:3"),
        (",a,b,c\na,-,TRUE,FALSE\nb,TRUE,-,TRUE\nc,FALSE,TRUE,-\n", "a-b:1 b-c:1"),
        ("1 0.3 0\n0.30000000000000004 1 -0.5\n0 -0.5 1\n", "0-1:0.3 1-2:-0.5"),
        ("0\n1 0\n0 2 0\n0 0 3 0\n", "0-1:1 1-2:2 2-3:3"),
        ("0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n", "0-1:1 0-2:2 0-3:3 1-2:1 1-3:2 2-3:1"),
    ],
)
def test_small_matrices(text, expected):
    assert edges(read(text)) == expected


def test_a_matrix_keeps_its_digits_its_twins_and_its_direction():
    assert read("1 0.1\n0.1 1\n", exact=True).edges[0, 1]["weight"] == Fraction(1, 10)
    G = read(",a,a,b\na,0,1,0\na,1,0,1\nb,0,1,0\n", warning="the label 'a' repeats")
    assert edges(G) == "0-1:1 1-2:1"
    text = ",a,b,c\na,0,2,0\nb,3,0,1\nc,0,0,0\n"
    G = read(text, warning="line 2: .*not symmetric at row 'a', column 'b'.*directed=True")
    assert edges(G) == "a-b:2 a-b:3 b-c:1"
    assert edges(read(text, directed=True)) == "a-b:2 b-a:3 b-c:1"


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("a b c\nb c\nc\nd\n", "x.adjlist", "a-b a-c b-c"),
        ("0,1,2,3\n1\n2\n3\n", "x.adjlist", "0-1 0-2 0-3"),
        ("New York\tBoston\tSalem\nBoston\n", "x.adjlist", "Boston-New York New York-Salem"),
        ("a b 0.5\nb c 2\n", "x.adjlist", "a-b:0.5 b-c:2"),
        ("a b c d\nb a\nc a\nd a\n", "x.txt", "a-b a-c a-d"),
        ("0: 1, 2\n1: 2\n2:\n", "x.txt", "0-1 0-2 1-2"),
        ("a: [b, c]\nb: []\n", "x.txt", "a-b a-c"),
        ("A pp B C\nD\nB pd C\n", "x.sif", "A-B A-C B-C"),
        ("big A\tbinds to\tB\nC\nD\nE\n", "x.sif", "B-big A"),
        ("A 1 B\nB -1 C\n", "x.sif", "A-B B-C"),
        ("1 pp 2\n2 pp 3\n", "x.sif", "1-2 2-3"),
        ("A B 0.5\nB C 2\n", "x.sif", "A-B:0.5 B-C:2"),
        ("source\tinteraction\ttarget\nA\tpp\tB\nB\tpp\tC\n", "x.sif", "A-B B-C"),
        ("subject,predicate,object\nann,knows,bob\n", "x.csv", "ann-bob"),
        ("% star\n4 2\n2 4\n1\n\n1\n", "x.txt", "1-2 1-4"),
        ("3 2 001\n2 5\n1 5 3 7\n2 7\n", "x.txt", "1-2:5 2-3:7"),
        ("3 1 110 2\n9 1 2 2\n9 3 4 1\n9 5 6\n", "x.graph", "1-2"),
        ("1 2\n2 3\n", "x.graph", "1-2 2-3"),
        ("p tw 3 2\n1 2\n2 3\n", "x.gr", "1-2 2-3"),
        ("%%MatrixMarket matrix array real hermitian\n2 2\n0d0\n1.5D0\n0.D+00\n", "x", "1-2:1.5"),
        ("A title\n*Vertices 2\n*Edges\n+1 2 h1 6\n", "x", "1-2"),
        ("*Vector v\n*Vertices 1\n5\n*Network\n*Vertices 2\n*Edges\n1 2 [1, 3]\n", "x", "1-2"),
        ("Version -1.0 a[b[]] graph[node[id 1]node[id 2]edge[source 01 target 2]]", "x", "1-2"),
        ("#Gene A\tGene B\nTP53\tMDM2\nMDM2\tATM\n", "x", "ATM-MDM2 MDM2-TP53"),
        ('"a, b" c\nc "d; e"\nc "f, g"\n', "x", "a, b-c c-d; e c-f, g"),
        ("(0, 0);(0, 1)\n(0, 1);(1, 1)\n", "x", "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ("a b 1 0 1 1 0\nb c 1 1 0 0 1\n", "x", "a-b:1 b-c:1"),
        ("a b c d\nb c\nc\nd\n", "x", "a-b a-c a-d b-c"),
        (
            "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\nA\tpp\tB\nB\tpp\tC\n",
            "x.sif",
            "A-B B-C",
        ),
        ("A interaction B\nB interaction C\n", "x.sif", "A-B B-C"),
        ("PAR1 MATLAB\n", "x", "MATLAB-PAR1"),
        ("0 1 5\n1 2 7\n2 0 3\n", "x", "0-1:5 0-2:3 1-2:7"),
        ("from,to,w\n0,1,2\n1,2,3\n2,3,4\n", "x", "0-1 1-2 2-3"),
    ],
)
def test_other_texts(text, name, expected):
    assert edges(read(text, name)) == expected


RING = "0 1 4\n1 0 2\n2 1 3\n3 2 4\n4 3 0\n"
NEAREST = "a b c\nb a c\nc a d\nd a b\n"
LIKES = "ann likes tea\nbob likes ham\nann likes ham\n".replace(" ", ",")


@pytest.mark.parametrize(
    ("text", "warning", "options", "expected"),
    [
        ("1 2 3\n2 3 1\n3 1 2\n", '"matrix"', {"format": "matrix"}, "0-1:2 0-2:3 1-2:1"),
        ("1 2 3\n2 3 1\n3 1 2\n", '"edgelist"', {"format": "edgelist"}, "1-2:3 1-3:2 2-3:1"),
        (
            "My graph\n0 1 2.5\n1 2 1\n2 3 1\n",
            "skip_rows=",
            {"skip_rows": 1},
            "0-1:2.5 1-2:1 2-3:1",
        ),
        (
            "who,relation,whom\na,r,b\nb,r,c\n",
            "'who' and 'whom'",
            {"columns": ("who", "whom")},
            "a-b b-c",
        ),
        ("0 1 2 3 4\n1 2 3 4 0\n", '"edgelist"', {"format": "edgelist"}, "0-1:2 1-2:3"),
        (RING, '"adjlist"', {"format": "adjlist"}, "0-1 0-4 1-2 2-3 3-4"),
        (RING, '"edgelist"', {"format": "edgelist"}, "0-1:2 0-1:4 1-2:3 2-3:4 3-4:0"),
        (NEAREST.replace(" ", ","), '"adjlist"', {"format": "adjlist"}, "a-b a-c a-d b-c b-d c-d"),
        ("a -> b\nb -> c\n", '"sif"', {"format": "sif"}, "a-b b-c"),
        ("a,r,b\nb,r,c\n", "column2", {"columns": ("column1", "column2")}, "a-r b-r"),
        (
            LIKES.replace("ann,likes,h", "cy,likes,h"),
            "column3",
            {"columns": ("column1", "column3")},
            "ann-tea bob-ham cy-ham",
        ),
        ("# graph\n3 3 2\n1 2 5\n2 3 6\n", "skip_rows=2", {"skip_rows": 2}, "1-2:5 2-3:6"),
        ("3 2\n1 2\n2 1\n2 3\n3 2\n", "skip_rows=1", {"skip_rows": 1}, "1-2 2-3"),
        (
            "1.5 2.5\n3.5 4.5\n5.5 6.5\n",
            "not look like edges",
            {"format": "edgelist"},
            "1.5-2.5 3.5-4.5 5.5-6.5",
        ),
    ],
)
def test_a_warning_names_the_option_that_settles_it(text, warning, options, expected):
    with pytest.warns(UserWarning) as caught:
        tot.read_graph(io.StringIO(text))
    assert any(warning in str(w.message) for w in caught)
    assert edges(read(text, **options)) == expected


SMALL = saved(np.save, np.array([[1, 2, 5], [2, 3, 6], [3, 4, 7]]))
TWO_SHEETS = workbook(Nodes=[["id", "age"], ["a", 5]], Edges=[["from", "to"], ["a", "b"]])


@pytest.mark.parametrize(
    ("content", "advice", "options", "expected"),
    [
        (
            "0 1 2\n2 0 3\n1 2 0\n",
            '"matrix"',
            {"format": "matrix", "directed": True},
            "0-1:1 0-2:2 1-0:2 1-2:3 2-0:1 2-1:2",
        ),
        ("0 1 2\n2 0 3\n1 2 0\n", '"edgelist"', {"format": "edgelist"}, "0-1:2 0-2:3 1-2:0"),
        ("4 3\n0 1 2.5\n1 2 1\n2 3 1\n", "skip_rows=", {"skip_rows": 1}, "0-1:2.5 1-2:1 2-3:1"),
        ("1 2 3\n2 3\n3 4\n", '"adjlist"', {"format": "adjlist"}, "1-2 1-3 2-3 3-4"),
        (".1 .2 5 6\n.2 .3 7 8\n", '"edgelist"', {"format": "edgelist"}, ".1-.2:5 .2-.3:7"),
        ("((a b\n", 'Newick.*"edgelist"', {"format": "edgelist"}, "((a-b"),
        (
            "Владивосток,Екатеринбург".encode("utf-16-le"),
            'encoding="utf-16-le"',
            {"encoding": "utf-16-le"},
            "Владивосток-Екатеринбург",
        ),
        (SMALL, '"edgelist"', {"format": "edgelist"}, "1-2:5 2-3:6 3-4:7"),
        (
            SMALL,
            '"matrix"',
            {"format": "matrix", "directed": True},
            "0-1:2 0-2:5 1-0:2 1-2:6 2-0:3 2-1:4",
        ),
        (TWO_SHEETS, "'Nodes', 'Edges'; pass sheet=", {"sheet": "edges"}, "a-b"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
def test_an_error_names_the_option_that_settles_it(content, advice, options, expected):
    with pytest.raises(ValueError, match=advice):
        read(content)
    assert edges(read(content, **options)) == expected


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def changed(data, part, old, new):
    """A zip archive with `old` replaced in one of its members."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[part]
    return zipped(**members | {part: members[part].replace(old, new)})


def table(rows, columns, high, header=False):
    values = np.random.default_rng(0).integers(0, high, (rows, columns))
    frame = pd.DataFrame(values).rename(index="row {}".format, columns="{}th".format)
    return frame.to_csv(header=header, index=header)


BOOK, SHEET = workbook(Roads=[["from", "to"], ["a", "b"]]), "xl/worksheets/sheet2.xml"
CSR = {"format": "csr", "shape": (2, 2), "data": [1], "indptr": [0, 1, 1]}
REFUSALS = [
    ("MATLAB", saved(scipy.io.savemat, {"A": np.eye(3)})),
    ("binary file", saved(scipy.io.savemat, {"A": np.eye(3)}, format="4")),
    ("binary file", random.Random(0).randbytes(3000)),
    ("pickle", pickle.dumps(nx.path_graph(3))),
    ("pickle", pickle.dumps(nx.path_graph(3), 0)),
    ("pickled objects", saved(np.save, np.array([{}, {}]))),
    ("pickled objects", saved(np.savez, **CSR, indices=np.array([{}]))),
    ("PyTorch", zipped(**{"model/data.pkl": ""})),
    ("2 files that may be data", zipped(**{"edges.csv": "a,b", "nodes.csv": "a"})),
    ("HDF5", b"\x89HDF\r\n\x1a\n"),
    ("Newick", "(A,B,(C,D));\n"),
    ("Newick", "[&R] (A:0.1,B:0.2)root;\n(A,B);\n"),
    ("Newick", "(\n(A:1,\nB:2):1,\nC:1);\n"),
    ("dictionary", "{0: [1, 2], 1: [2]}"),
    ("tuples", "(1, 2)\n(2, 3)\n"),
    ("tuples", "[(1, 2), (2, 3)]"),
    ("Graphviz", "/* made\n by hand */\n// today\ngraph {\n a -- b\n}"),
    ("LEDA", "# a comment\nLEDA.GRAPH\nstring\nint\n"),
    ("UCINET", "DL\nN=2\nformat=edgelist1\ndata:\n1 2\n"),
    ("RDF", "<http://a> <http://knows> <http://b> .\n"),
    ("TSPLIB", "NAME: a\nTYPE: TSP\nDIMENSION: 2\n"),
    ("DIMACS of a kind", "p cnf 3 2\n1 -3 0\n2 3 0\n"),
    ("multiline", "\n".join(nx.generate_multiline_adjlist(nx.path_graph(3)))),
    ("JSON of another kind", '{"a": ["b"]}'),
    ("line 2: broken JSON", '{"nodes": [],\n"links": ['),
    ("'c', which is not a node", '{"nodes": ["a"], "links": [{"source": "a", "target": "c"}]}'),
    ("nested too deeply", '{"a": ' + "[" * 10**5),
    ("TNTP file is no network", "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5;\n"),
    ("2 links are declared", "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 2\n1 2 ;\n"),
    ("not square", table(30, 6, 2)),
    ("not square", table(6, 6, 2).replace("\n", ",a note\n")),
    ("not square", table(60, 100, 50)),
    ("not square", table(9, 6, 2, header=True)),
    ("not square", saved(np.savetxt, np.random.default_rng(0).random((50, 4)))),
    ("different names", table(6, 6, 2, header=True)),
    ("line 3: an entry is '1O'", ",a,b,c\na,0,1,0\nb,1,0,1O\nc,0,1,0\n"),
    ("neither a square matrix", saved(np.save, np.ones((4, 5)))),
    ("neither a square matrix", saved(np.save, np.full((4, 2), 0.5))),
    (r"float64 of shape \(2, 2, 2\)", saved(np.save, np.ones((2, 2, 2)))),
    ("'x', 'y' is the graph", saved(np.savez, x=np.eye(2), y=np.eye(2))),
    ("damaged", saved(np.savez, **CSR, indices=[9])),
    ("damaged", saved(np.save, np.eye(2))[:-8]),
    ("damaged", changed(BOOK, SHEET, b"</row>", b"")),
    ("empty", workbook()),
    # Small files that would grow large.
    (
        "too short",
        saved(np.save, np.eye(2)).replace(b"(2, 2), }" + b" " * 12, b"(9999999, 9999999), }"),
    ),
    ("max_nodes=1000000000000", saved(sparse.save_npz, sparse.coo_array((10**12, 10**12)))),
    ("max_nodes=2000000000", "<NUMBER OF NODES> 2000000000\n<NUMBER OF LINKS> 0\n"),
    (
        "max_bytes",
        changed(
            BOOK,
            SHEET,
            b'<row r="2"><c r="A2"',
            b'<row r="9999"><c r="XFD2" t="n"/></row><row r="99999"><c r="XFD2"',
        ),
    ),
    ("entities", changed(BOOK, SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet')),
]


@pytest.mark.parametrize(("message", "content"), REFUSALS, ids=[message for message, _ in REFUSALS])
def test_refusals_name_the_kind(message, content):
    with pytest.raises(FileError, match=rf"^graph\.txt.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.graph", "4 3\n2\n1 3\n2\n", "6 ends of METIS edges are declared, but the file has 4"),
        ("x.graph", "3 2\n2\n1 3\n1\n", "line 3: .*2 lists 3, which does not list it"),
        ("x.metis", "2 1 1\n2\n1\n", "line 2: '2' does not fit"),
        ("x.metis", "2000000000 1\n2\n1\n", "max_nodes=2000000000"),
        ("x.sif", "A pp B\nB pp\n", "line 2: expected a node after"),
        ("x_node.tntp", "Node X Y ;\n1 5 6 ;\n", "tntp format"),
        ("x.lgl", "# a\nb 1\n# b\nc 2\n", "LGL"),
        ("x.mat", "\0\1\0\0\0\2\0\0\0\3", "MATLAB"),
    ],
)
def test_an_extension_helps_to_name_the_fault(name, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, name)


@pytest.mark.parametrize(
    "content",
    [BOOK, saved(np.savez_compressed, np.ones((30, 30))), saved(np.save, np.ones((30, 30), bool))],
    ids=["xlsx", "npz", "npy"],
)
def test_containers_keep_the_limit_on_size(content):
    with pytest.raises(ValueError, match="limit of 2,000 bytes; pass max_bytes"):
        read(content, max_bytes=2000)
    assert read(content, max_bytes=10**5).number_of_edges() in (1, 435)


def test_arrays_of_edges_and_sparse_matrices():
    pairs = np.array([[5, 6], [6, 7], [7, 8], [8, 5]])
    for content in (saved(np.save, pairs), saved(np.save, pairs.T.astype(float))):
        assert edges(read(content, directed=True)) == "5-6 6-7 7-8 8-5"
    content = saved(np.savez, x=np.eye(4), edge_index=pairs.T)
    assert edges(read(content, warning="only the array 'edge_index'")) == "5-6 5-8 6-7 7-8"
    A = sparse.csr_array([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    parts = {f"adj_{part}": getattr(A, part) for part in ("data", "indices", "indptr", "shape")}
    assert edges(read(saved(np.savez, **parts, names=np.array([{}])))) == "0-1:2 1-2:1"
    for layout in ("coo", "csc", "dia", "bsr"):
        assert edges(read(saved(sparse.save_npz, A.asformat(layout)))) == "0-1:2 1-2:1"
    A.data[:2] = 0
    assert edges(read(saved(sparse.save_npz, A), warning="stored zero")) == "0-1:0 1-2:1"
    noisy = np.array([[1, 0.3], [0.30000004, 1]], np.float32)
    assert read(saved(np.save, noisy)).number_of_edges() == 1


def test_workbooks():
    rows = [
        ["Roads"],
        [],
        [None, "From", "To", "Km"],
        [None, "007", 7, 1.25],
        [None, 7, 'a "b", c', 2],
    ]
    content = workbook(Roads=rows, Masses=[["node", "mass"], ["007", 0.5]])
    G = read(content, sheet="Roads", weight="km")
    assert list(G.edges(data="km")) == [("007", "7", 1.25), ("7", 'a "b", c', 2)]
    assert tot.read_measure(io.BytesIO(content), G, sheet="Masses") == {"007": 0.5}
    with pytest.raises(ValueError, match="line 6: the length 'km'"):
        read(workbook(Roads=[*rows, [None, "x", "y", -1]]), weight="km")
    assert edges(read(workbook(About=[["Roads"]], Data=[[1, 2]]))) == "1-2"
    assert edges(read(workbook(Pasted=[["a,b"], ["b,c"]]))) == "a-b b-c"
    with pytest.raises(ValueError, match="sheet is for workbooks"):
        read("a b\n", sheet="Roads")
    with pytest.raises(ValueError, match="NumPy file"):
        tot.read_measure(io.BytesIO(SMALL), G)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("key", ["links", "edges"])
def test_node_link_json(kind, key):
    G = kind([("a", "b", {"weight": 0.1}), ("c", "b", {"weight": 2})], name="roads")
    G.add_node("lone", size=3)
    with warnings.catch_warnings(action="ignore"):  # networkx has changed its default key
        data = nx.node_link_data(G)
    data[key] = data.pop("links", None) or data.pop("edges")
    H = read(json.dumps(data), directed=G.is_directed())
    assert (edges(H), H.graph, dict(H.nodes)) == (edges(G), G.graph, dict(G.nodes))


def test_json_links_by_position_or_by_name():
    def text(key, source, target):
        nodes = [{key: "Ann"}, {key: "Bob"}]
        return json.dumps({"nodes": nodes, "links": [{"source": source, "target": target}]})

    assert edges(read(text("name", 1, 0), directed=True)) == "Bob-Ann"
    assert edges(read(text("name", "Ann", "Bob"))) == "Ann-Bob"
    assert edges(read(text("id", 0, 1), warning="read as positions")) == "Ann-Bob"


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("format", ["pajek", "gml", "graphml", "ncol", "adjacency"])
def test_what_igraph_writes(format, directed, tmp_path):
    G = nx.gnm_random_graph(9, 20, seed=1, directed=directed)
    graph = igraph.Graph(9, list(G.edges), directed=directed)
    graph.vs["name"], graph.es["weight"] = list(map(str, G)), [1] * 20
    graph.write(str(tmp_path / "graph"), format=format)
    H = read((tmp_path / "graph").read_bytes(), directed=True, weight="weight")
    found = {tuple(int(str(v).lstrip("n")) for v in edge) for edge in H.edges}
    assert found == set((G if format == "ncol" else G.to_directed()).edges)


def test_pajek_relations_and_colours():
    text = '*Vertices 2\n1 a ic 1 0 0 bw 2\n2 b\n*Edges :1 "likes"\n*Edges\n1: 1 2 3 [1-2] c Red\n'
    G = read(text)
    assert G.nodes["a"] == {"id": 1, "ic": (1, 0, 0), "bw": 2}
    assert G.edges["a", "b"] == {"weight": 3, "note": "[1-2]", "c": "Red", "relation": "likes"}


def test_tntp_columns():
    head = (
        "~ Town\n<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n"
    )
    for names in ("", "~ \tInit node \tTerm node \tCapacity (veh/h)\tLength \tFree Flow Time\t;\n"):
        G = read(head + names + "\t1\t2\t900.5\t6\t7;\n", directed=True)
        assert len(G) == 3 and G.edges[1, 2] == {
            "capacity": 900.5,
            "length": 6,
            "free_flow_time": 7,
        }
    free = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n75674 75778 ;\n"
    assert edges(read(free, directed=True)) == "75674-75778"


XML = '<node id="1"/><node id="2"/><node id="3"/>{}<edge source="1" target="2"/>'
XML += '<edge source="2" target="3" {}/>'


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 2\n",
        "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n3 2\n",
        "p sp 3 2\na 1 2\ne 2 3\n",
        "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3\n3 2\n",
        "1: 2\n2: 3\n3: 2\n",
        '<graphml><graph edgedefault="directed">'
        + XML.format("", 'directed="false"')
        + "</graph></graphml>",
        '<gexf><graph defaultedgetype="directed"><nodes>'
        + XML.format("</nodes><edges>", 'type="mutual"')
        + "</edges></graph></gexf>",
    ],
)
def test_directed_keeps_arcs_and_doubles_undirected_edges(text):
    G = read(text, directed=True)
    assert type(G) is nx.DiGraph and edges(G) == "1-2 2-3 3-2"


@pytest.mark.parametrize(
    "text",
    [
        "# Undirected graph\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
        "2 1\n2\n1\n",
    ],
)
def test_an_undirected_file_is_symmetric(text):
    assert edges(read(text, directed=True)) == "1-2 2-1"


def test_repeated_and_parallel_arcs():
    G = read(
        "a b 1\nb a 1\na b 2\na b 1\n", warning="line 4: .*repeats", directed=True, weight="weight"
    )
    assert type(G) is nx.MultiDiGraph and edges(G) == "a-b:1 a-b:2 b-a:1"
    facts = "head,relation,tail\nann,knows,bob\n"
    assert edges(read(facts, warning="from 'tail' to 'head'.*columns=", directed=True)) == "bob-ann"
    assert edges(read(facts, directed=True, columns=("head", "tail"))) == "ann-bob"


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_graph_or_a_message(name):
    rng, content = random.Random(0), (FILES / name).read_bytes()
    pieces = [b'"', b"\n", b" ", b",", b":", b"#", b"[", b"*", b"-", b"0", b"9", b"inf", b""]
    for _ in range(40):
        at = rng.randrange(len(content) + 1)
        stream = io.BytesIO(
            content[:at] + rng.choice(pieces) + content[at + rng.choice([0, 1, 5]) :]
        )
        stream.name = name
        with warnings.catch_warnings(action="ignore"):
            try:
                assert isinstance(tot.read_graph(stream), nx.Graph)
            except FileError as error:
                assert str(error).startswith(name), stream.getvalue()
