"""The structure that CONTRIBUTING.md describes."""

import ast
from importlib.util import resolve_name
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "treeot_nb"
BELOW_CHAPTERS = [
    ["_running"],
    ["_inputs", "_files"],
    ["_engine", "_exact"],
    ["_solving"],
    ["_results"],
    ["_ricci"],
]
LEVELS = {name: level for level, names in enumerate(BELOW_CHAPTERS) for name in names}
CHAPTERS = len(BELOW_CHAPTERS)
LEVELS |= {"plot": CHAPTERS + 1, "_command": CHAPTERS + 2}
LEVELS |= {"_cli": CHAPTERS + 3, "__main__": CHAPTERS + 4}


def syntax():
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.name not in ("__init__.py", "_modidx.py"):
            parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
            yield from ((parts, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def imports():
    for parts, node in syntax():
        if isinstance(node, ast.ImportFrom):
            name = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
            if name.startswith("treeot_nb."):
                yield parts[1:], name.split(".")[1:]


def test_imports_point_one_way():
    upward = [
        (user, used)
        for user, used in imports()
        if LEVELS.get(used[0], CHAPTERS) > LEVELS.get(user[0], CHAPTERS)
    ]
    assert upward == []


def test_few_lines_reach_into_the_private_fields_of_another_object():
    lines = {
        (".".join(parts), node.lineno)
        for parts, node in syntax()
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.startswith("__")
        and node.attr not in ("_replace", "_fields", "_asdict")  # the public side of a NamedTuple
        and ast.unparse(node.value) not in ("self", "cls", "super()")
    }
    assert len(lines) < 20, sorted(lines)
