"""Archives, awkward files, and following the advice that their messages give."""

import ast
import gzip
import io
import json
import re
import warnings
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from test_files_formats import (
    BOOK,
    FILES,
    LIKES,
    RING,
    SHEET,
    SMALL,
    TWO_SHEETS,
    changed,
    edges,
    read,
    sample,
    saved,
    table,
    workbook,
    zipped,
)

import treeot_nb as tot
from treeot_nb._inputs.errors import Blank, FileError

pytestmark = pytest.mark.filterwarnings("error")


def text_of(name):
    return (FILES / name).read_text()


def complaints(content, name="graph.txt", **options):
    """The error that reading gives, or else its warnings."""
    stream = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    stream.name = name
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            tot.read_graph(stream, **options)
        except FileError as error:
            return [error]
    return [warning.message for warning in caught]


def refusal(content, name="graph.txt", **options):
    [error] = complaints(content, name, **options)
    assert isinstance(error, FileError)
    return error


ADVISED = {
    "direction": ("p sp 2 1\na 1 2 7\n", "x", {}),
    "many nodes": ("p edge 30 1\ne 1 2\n", "x", {"max_nodes": 3}),
    "large archive": (zipped(**{"x.txt": "1 2\n" + "\n" * 999}), "x", {"max_bytes": 100}),
    "promise": ("1 2\n2 3\n", "x.gml", {}),
    "foreign extension": ("1 2\n2 3\n", "x.dot", {}),
    "brackets": ("((a b\n", "x", {}),
    "no p line": (text_of("no_p_line.col"), "x", {}),
    "size in a comment": (text_of("size_in_comment.mtx"), "x", {}),
    "no size": ("%%MatrixMarket matrix coordinate real general\n1 2 .5\n2 3 1\n", "x", {}),
    "matrix or list": ("0 1 2\n2 0 3\n1 2 0\n", "x", {}),
    "array or list": (SMALL, "x", {}),
    "neighbours": (RING, "x", {}),
    "triples": ("a -> b\nb -> c\n", "x", {}),
    "middle word": (LIKES.replace("ann,likes,h", "cy,likes,h"), "x", {}),
    "measurements": (table(30, 6, 2), "x", {}),
    "counts": (text_of("count_first.txt"), "x", {}),
    "sheets": (TWO_SHEETS, "x", {}),
    "no such sheet": (BOOK, "x", {"sheet": "Rails"}),
    "code page": ("1,2\n2,Łódź\n".encode("cp1250"), "x", {"header": False}),
    "not Central European": ("1,2\n2,Ђур\n".encode("cp1251") + b"3,\x90\n", "x", {}),
    "wrong encoding": ("1,2\n2,Köln\n".encode("cp1252"), "x", {"encoding": "utf-8"}),
    "little end": ("Владивосток,Екатеринбург".encode("utf-16-le"), "x", {}),
    "big end": ("Владивосток,Екатеринбург".encode("utf-16-be"), "x", {}),
}


@pytest.mark.parametrize("case", ADVISED)
def test_every_remedy_gives_a_graph_and_ends_the_complaint(case):
    content, name, options = ADVISED[case]
    complaint = complaints(content, name, **options)[0]
    assert complaint.remedies
    for remedy in complaint.remedies:
        after = complaints(content, name, **options | remedy)
        assert not any(isinstance(said, FileError) for said in after), remedy
        assert str(complaint) not in map(str, after)


def test_remedies_hold_the_right_values():
    [remedy] = refusal(ADVISED["big end"][0]).remedies
    assert edges(read(ADVISED["big end"][0], **remedy)) == "Владивосток-Екатеринбург"
    packed = gzip.compress(b"1 2\n" * 99)
    assert refusal(packed, max_bytes=9).remedies == [{"max_bytes": Blank("N")}]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (text_of("tiny.dot"), "tiny.dot"),
        ("(A,B,(C,D));\n", "x"),
        ("# a\nb 1\n# b\nc 2\n", "x.lgl"),
        ("one\n", "x.gml"),
        (b"\xef\xbb\xbfa,\xff\n", "x"),  # the mark would overrule any encoding
    ],
)
def test_no_option_is_offered_that_would_fail(content, name):
    assert refusal(content, name).remedies == []


PATH = nx.path_graph(3)


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        (text_of("tiny.dot"), "x", "a-b b-c"),
        (text_of("out.bip"), "x", "a1-b1 a1-b2 a2-b2"),
        ("% bip positive\n% 1 1 1\n1 1 0.5\n", "x", "a1-b1"),
        (text_of("records.json"), "x", "1-2 2-3"),
        ('[{"from": "007", "to": "a", "weight": 2}]', "x", "007-a:2"),
        ("[[0, 1], [1, 2]]", "x", "0-1 1-2"),
        ("{0: [1], 1: [2]}", "x", "0-1 1-2"),
        (json.dumps(nx.cytoscape_data(PATH)), "x", "0-1 1-2"),
        (json.dumps(nx.adjacency_data(PATH)), "x", "0-1 1-2"),
        ("\n".join(nx.generate_multiline_adjlist(PATH)), "x", "0-1 1-2"),
        (nx.to_graph6_bytes(PATH).decode(), "x.g6", "0-1 1-2"),
        (nx.to_sparse6_bytes(PATH).decode(), "x.s6", "0-1 1-2"),
    ],
)
def test_a_line_of_python_reads_what_we_do_not(content, name, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(content)
    [line] = re.findall("`(.*)`", str(refusal(content, name)))
    if "pydot" in line:
        pytest.importorskip("pydot")
    names = {"nx": nx, "np": np, "pd": pd, "json": json, "ast": ast, "Path": Path, "path": name}
    with warnings.catch_warnings(action="ignore"):  # pydot calls deprecated functions
        G = eval(line, names)
    assert edges(tot.read_graph("edges.csv") if G is None else G) == expected
    assert "unpack it" in str(refusal(gzip.compress(content.encode()), name))


@pytest.mark.parametrize(
    "text",
    [
        text_of("graphology.json"),
        '{"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"from": "a", "to": "b"}]}',
    ],
)
def test_renaming_the_keys_of_json(text):
    for old, new in re.findall(r'("\w+") by ("\w+")', str(refusal(text))):
        text = text.replace(old, new)
    assert edges(read(text)) == "a-b"


def test_faults_in_json_have_a_place():
    assert "node 2 of" in str(refusal('{"nodes": [{"id": "a"}, {}], "links": []}'))
    assert "link 1 of" in str(refusal('{"nodes": ["a"], "links": [{"source": "a"}]}'))


def line_named(error):
    return int(re.search(r"line (\d+):", str(error))[1])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (text_of("size_in_comment.mtx"), "1-2 1-3 2-3 3-4"),
        ("%%MatrixMarket matrix coordinate real symmetric\n%3 3 2\n2 1 5\n3 2 7\n", "1-2:5 2-3:7"),
    ],
)
def test_restoring_the_size_of_a_matrix(text, expected):
    lines, error = text.splitlines(keepends=True), refusal(text)
    assert "remove the %" in str(error)
    at = line_named(error) - 1
    lines[at] = lines[at].replace("%", "")
    assert edges(read("".join(lines))) == expected
    del lines[at]
    error = refusal("".join(lines))
    lines.insert(line_named(error) - 1, re.search("put the line '(.*)'", str(error))[1] + "\n")
    assert edges(read("".join(lines))) == expected


def test_cutting_a_file_of_two_networks():
    lines = text_of("two_networks.paj").splitlines(keepends=True)
    cut = line_named(refusal("".join(lines))) - 1
    assert [edges(read("".join(part))) for part in (lines[:cut], lines[cut:])] == ["1-2 2-3", "1-3"]


def test_zones_that_traffic_may_not_cross():
    text = text_of("thru_node.tntp")
    assert len(read(text, warning="line 3: .*through zones 1 to 3", directed=True)) == 4
    dead_ends = text.replace("\t1\t2\t", "\t4\t1\t").replace("\t2\t3\t", "\t2\t4\t")
    assert edges(read(dead_ends, directed=True)) == "1-4 2-4 4-1 4-3"


def test_empty_cells_and_colons_in_tntp():
    G = sample("empty_cell.tntp", directed=True)
    assert list(G.edges(data="free_flow_time")) == [(1, 2, 1), (2, 1, None)]
    all_empty = text_of("empty_cell.tntp").replace("\t1\t0.15", "\t\t0.15")
    assert read(all_empty, directed=True).edges[1, 2] == {"capacity": 10, "length": 3, "b": 0.15}
    flows = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n~ Tail Head : Volume ;\n1 2 : 7.5 ;\n"
    assert read(flows, directed=True).edges[1, 2] == {"volume": 7.5}
    assert sample("town_flow.tntp").edges[1, 2] == {"volume": 40.5, "cost": 6.1}


def test_dimacs_without_its_first_line():
    assert edges(read("c roads\na 1 2 7\na 2 3 4\n", "x.gr", directed=True)) == "1-2:7 2-3:4"
    assert edges(read("a 1 2\na 2 3\n")) == "1-a:2 2-a:3"


def test_colours_and_bad_values_in_gexf():
    text = text_of("hex_colour.gexf")
    for spelled in ("#ff0000", "#F00"):
        colour = read(text.replace("#ff0000", spelled)).nodes["a"]["viz"]["color"]
        assert colour == {"r": 255, "g": 0, "b": 0, "a": 1}
    assert edges(read(text.replace("#ff0000", "red"), warning="line 2: a colour")) == "a-b"
    assert "'x' is not a whole number" in str(
        refusal(text_of("old.gexf").replace('ue="1"', 'ue="x"'))
    )


def test_formulas_that_were_never_calculated():
    rows = [["from", "to", "km"], ["a", "b", 1], ["=B2", "=A2", "=C2"], ["b", "c", 2]]
    assert "line 3: the row holds only formulas" in str(refusal(workbook(Roads=rows)))
    assert "line 1: the row holds only" in str(refusal(workbook(Roads=[["=1", "=2"]])))
    book = workbook(Roads=[*rows[:2], ["b", "c", "=C2"]])
    assert edges(read(book, warning="formula in C3 was never")) == "a-b b-c"
    empty_value = re.search(rb"<v ?/>|<v></v>", zipfile.ZipFile(io.BytesIO(book)).read(SHEET))[0]
    assert read(changed(book, SHEET, empty_value, b"<v>1</v>")).edges["b", "c"] == {"km": 1}
    gave_no_text = changed(workbook(Roads=[*rows[:2], ['=""']]), SHEET, b'"A3"', b'"A3" t="str"')
    assert edges(read(gave_no_text)) == "a-b"


def test_an_entry_stored_twice():
    coo = sparse.coo_array(([3, 5, 8], ([0, 0, 1], [1, 1, 0])))
    csr = sparse.csr_array(([3, 5, 8], [1, 1, 0], [0, 2, 3]))
    for matrix in (coo, csr):
        assert edges(read(saved(sparse.save_npz, matrix), warning="are added")) == "0-1:8"
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 3\n2 1 5\n"
    assert edges(read(text, warning="line 4: .*scipy adds")) == "1-2:3 1-2:5"


GML = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"


@pytest.mark.parametrize(
    "members",
    [
        {"k.gml": GML, "k.txt": "A club."},
        {"k/": "", "k/k.edges": "1 2\n", "k/k.node_labels": "7\n8\n", "k/readme.html": "<html>"},
        {"k.txt": "1 2\n", "README.txt": "A club.", "__MACOSX/._k.txt": "\0", ".DS_Store": "\0"},
        {"k.csv.gz": gzip.compress(b"1,2\n"), "LICENSE": "Free."},
        {"k.xlsx": workbook(Roads=[[1, 2]])},
    ],
)
def test_the_one_graph_in_an_archive(members):
    assert edges(read(zipped(**members), "download.zip")) == "1-2"


def test_a_member_is_named_and_its_name_decides():
    assert edges(read(zipped(**{"k.sif": "1 pp 2\n"}), "x.gml")) == "1-2"
    assert str(refusal(zipped(**{"k.gml": "1 2\n"}), "x.zip")).startswith("x.zip/k.gml, line 1")
    masses = io.BytesIO(zipped(**{"mu.csv": "node,mass\n1,2\n"}))
    assert tot.read_measure(masses, PATH) == {1: 2}


def with_header_field(data, offset, value):
    """An archive whose directory says something else about its first member."""
    at = data.index(b"PK\1\2") + offset
    return data[:at] + value + data[at + len(value) :]


ONE = zipped(**{"k.txt": "1 2\n" * 999})
FLAGS, METHOD, SIZE = 8, 10, 24


@pytest.mark.parametrize(
    ("message", "content"),
    [
        ("2 files .*'a.gml', 'b.gml'", zipped(**{"a.gml": GML, "b.gml": GML})),
        ("2 files", zipped(**{"a.gml": GML, "a.csv": "1,2"})),
        ("no data file", zipped(**{"README": "Nothing."})),
        ("no data file", zipped()),
        ("zip archive, and is not read", zipped(**{"inner.zip": ONE})),
        ("password", with_header_field(ONE, FLAGS, b"\1")),
        ("unusual method", with_header_field(ONE, METHOD, bytes([zipfile.ZIP_BZIP2]))),
        ("damaged", with_header_field(ONE, SIZE, b"\4\0")),
        ("damaged", ONE[:-30]),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_archives_that_are_refused(message, content):
    assert re.match(f"File.*{message}", str(refusal(content, "File")))


def test_a_file_opened_in_the_wrong_encoding(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text("from,to\nKöln,Bonn\n", "utf-16")
    with path.open(encoding="utf-8") as stream, pytest.raises(FileError, match='mode "rb"'):
        tot.read_graph(stream)
    with path.open("rb") as stream:
        assert edges(tot.read_graph(stream)) == "Bonn-Köln"
