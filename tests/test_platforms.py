"""Ctrl-C during a first call, numpy's narrow default integer, and frozen apps."""

import ast
import compileall
from importlib.util import resolve_name
from pathlib import Path

import pytest
from test_compile import HITS, python, toy  # noqa: F401

import treeot_nb as tot

TESTS = Path(__file__).resolve().parent
PACKAGE = TESTS.parent / "treeot_nb"
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}

INTERRUPT = """
import signal, sys, threading

def interrupt(call, module):
    '''Press Ctrl-C as `call` begins to import `module`.'''
    def listen(event, arguments):
        if event == "import" and arguments[0] in waiting:
            waiting.clear()
            signal.raise_signal(signal.SIGINT)

    waiting = {module}
    sys.addaudithook(listen)
    try:
        call()
    except KeyboardInterrupt:
        print("stopped")
"""


@pytest.mark.parametrize(
    "module",
    ["numba.core.cpu", "numba.np.linalg"],
    ids=["while numba loads", "while it compiles"],
)
def test_a_kernel_works_after_ctrl_c(toy, module):  # noqa: F811
    code = f"""{INTERRUPT}
interrupt(lambda: g.form_for(60)(), {module!r})
for thread in set(threading.enumerate()) - {{threading.current_thread()}}:
    thread.join()
print({module!r} in sys.modules, g.form_for(60)(), len(g.machine.signatures))"""
    assert toy(code).split() == ["stopped", "True", "1", "1"]


def test_a_call_works_after_ctrl_c_in_a_late_import(tmp_path):
    is_early = "import sys, scipy.sparse; print('scipy.sparse.csgraph' in sys.modules)"
    if python(is_early, tmp_path).strip() == "True":
        pytest.skip("this scipy imports csgraph at once")
    code = f"""{INTERRUPT}
import networkx as nx
from treeot_nb import wasserstein
call = lambda: wasserstein(nx.path_graph(600), {{0: 1}}, {{599: 1}})
interrupt(call, "scipy.sparse.csgraph._traversal")
print("scipy.sparse.csgraph" in sys.modules, call())"""
    assert python(code, tmp_path).split() == ["stopped", "True", "599.0"]


def test_results_do_not_depend_on_the_width_of_the_default_integer(tmp_path):
    code = """
import networkx as nx, numpy as np, treeot_nb as tot
from treeot_nb._engine.lanes import spread
from treeot_nb._engine.tables.table import new_table
from treeot_nb._inputs.prepared import Prepared

print(spread(0).dtype, {array.dtype.name for array in new_table(8, 64)})  # as machine code needs
n = 200_000
tails = np.arange(n - 1, dtype=np.int32)
path = Prepared(range(n), tails, tails + 1, None, False)
start, end, _ = tot.multistep_walk(1).steps(path, np.arange(n, dtype=np.int32), exact=True)
print(len(start), set(abs(start - end).tolist()))

G = nx.house_graph()
nx.set_edge_attributes(G, {edge: 2**30 + sum(edge) for edge in G.edges}, "w")
print(tot.transport(G, {0: 2**30, 1: 2**30}, {4: 2**31}, weight="w", exact=True).cost)
for walk in (None, tot.ball_walk(2**31 - 1), tot.multistep_walk(2)):
    print(list(tot.ollivier_ricci(G, weight="w", walk=walk, exact=True).values()))
print(list(tot.ollivier_ricci(G, alpha=0.1**0.5).values()))"""
    narrow = python(
        f"import sys; sys.path.append({str(TESTS)!r}); import narrow_integers{code}", tmp_path
    )
    assert narrow.splitlines()[:2] == ["int64 {'int64'}", "399998 {1}"]
    assert narrow == python(code, tmp_path)


def imported_by(module):
    """The modules that the import statements of `module` name, and its own package."""
    path = MODULES[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    yield package
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield source
            yield from (f"{source}.{alias.name}" for alias in node.names)


def test_a_freezer_finds_what_loads_late_by_following_import_statements():
    found, fresh = set(), {"treeot_nb"}
    while fresh:
        found |= fresh
        fresh = {name for module in fresh for name in imported_by(module)} & MODULES.keys() - found
    assert {module for module in MODULES if "._engine." in module} <= found
    lazy = [getattr(tot, name) for name in tot.__all__]
    assert {getattr(value, "__module__", value.__name__) for value in lazy} <= found


def test_a_frozen_app_stores_its_machine_code_without_source_files(toy, tmp_path):  # noqa: F811
    compileall.compile_dir(tmp_path, legacy=True, quiet=1, stripdir=str(tmp_path))
    for source in list(tmp_path.rglob("*.py")):
        source.unlink()
    app = tmp_path / "app"
    code = f"sys.frozen, sys.executable = True, {str(app)!r}\n{HITS}"
    home = {"HOME": tmp_path, "XDG_CACHE_HOME": tmp_path}
    app.write_text("one build")
    assert toy(code, **home) == "1 0\n"
    assert toy(f"import os; os.chdir('solver')\n{code}", **home) == "1 1\n"
    app.write_text("the next build")
    assert toy(code, **home) == "1 0\n"
