"""Plain Python for small problems, machine code for large ones, and the cache between them."""

import os
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from instances import connected_graph, directed_graph, scatter, with_lengths

import treeot_nb as tot

ROOT = Path(__file__).resolve().parents[1]


def python(code, cwd, **environment):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA", "TREEOT"))}
    environment = inherited | {name: str(value) for name, value in environment.items()}
    return subprocess.check_output(
        [sys.executable, "-c", code], cwd=cwd, env=environment, text=True
    )


@pytest.fixture
def toy(tmp_path):
    """Runs code beside a kernel g, whose step f is in another file and returns 1."""
    header = "from treeot_nb._engine.compile import kernel, step\n"
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver" / "outer.py").write_text(
        header + "from inner import f\n@kernel\ndef g(): return f()"
    )
    (tmp_path / "inner.py").write_text(header + "@step\ndef f(): return 1")
    return lambda code, **how: python(
        f"import sys; from solver.outer import g\n{code}", tmp_path, **how
    )


HITS = "print(g.form_for(60)(), len(g.machine.stats.cache_hits))"


def test_a_change_to_a_step_reaches_a_cached_kernel(toy, tmp_path):
    assert (toy(HITS), toy(HITS)) == ("1 0\n", "1 1\n")
    (tmp_path / "inner.py").write_text((tmp_path / "inner.py").read_text() + " + 21")
    assert toy(HITS) == "22 0\n"


@pytest.mark.parametrize(("suffix", "content"), [("nbi", b""), ("nbc", b"\x80\x05 cut short")])
def test_a_damaged_cache_is_compiled_again(toy, tmp_path, suffix, content):
    toy(HITS)
    next(tmp_path.rglob(f"*.{suffix}")).write_bytes(content)
    assert (toy(HITS), toy(HITS)) == ("1 0\n", "1 1\n")


def test_a_compilation_is_announced_once_and_only_to_a_person(toy):
    watched = "import io; sys.stderr = io.StringIO(); sys.stderr.isatty = lambda: {}\n"
    code = watched + "g.form_for(60)(); g.form_for(60)(); print(sys.stderr.getvalue().splitlines())"
    assert toy(code.format(False), NUMBA_CACHE_DIR="elsewhere") == "[]\n"
    [line] = eval(toy(code.format(True)))
    assert "compiling" in line and "once" in line
    assert toy(code.format(True)) == "[]\n"


def test_work_adds_up_and_stored_code_comes_sooner(toy):
    code = "g.solver.spent = {}; g.form_for(1e-4)(); print('numba' in sys.modules)"
    assert [toy(code.format(spent)) for spent in (0.5, 5, 0.5, 0)] == [
        "False\n",
        "True\n",
        "True\n",
        "False\n",
    ]


@pytest.mark.parametrize(
    ("setup", "environment"), [("sys.modules['numba'] = None", {}), ("", {"NUMBA_DISABLE_JIT": 1})]
)
def test_everything_works_without_machine_code(tmp_path, setup, environment):
    code = f"""import sys, warnings, networkx as nx, treeot_nb as tot
from treeot_nb._engine import compile
{setup}
warnings.simplefilter("ignore")
compile._SHARE_OF_THE_WAIT = 0
G = nx.karate_club_graph()
print(tot.wasserstein(G, {{0: 1}}, {{33: 1}}), sum(tot.ollivier_ricci(G, exact=True).values()))
print(tot.ollivier_ricci(G, weight="weight")[0, 1], tot.forman_ricci(G)[0, 1])"""
    weighted = tot.ollivier_ricci(nx.karate_club_graph(), weight="weight")[0, 1]
    assert python(code, tmp_path, **environment).split() == [
        "2.0",
        "713/1360",
        str(weighted),
        "0.0",
    ]


def test_the_readme_and_the_demo_compile_nothing(tmp_path):
    example = (ROOT / "README.md").read_text("utf-8").split("```python")[1].split("```")[0]
    demo = f"runpy.run_path({str(ROOT / 'tools' / 'demo.py')!r})['main'](pathlib.Path('demo.png'))"
    code = f"import pathlib, runpy, sys\n{example}\n{demo}\nprint('numba' in sys.modules)"
    assert python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path).endswith("False\n")


@pytest.mark.parametrize("kind", ["hops", "tied", "floats"])
@pytest.mark.parametrize("make", [connected_graph, directed_graph])
def test_both_forms_give_identical_results(monkeypatch, kind, make):
    for seed in range(6):
        rng = random.Random(seed)
        G = with_lengths(make(rng), kind, rng)
        mu, nu, results = scatter(G, 9, rng), scatter(G, 5, rng), []
        for form in ("python", "compiled"):
            monkeypatch.setenv("TREEOT_ENGINE", form)
            best = tot.transport(G, mu, nu, weight="w", penalty=2 if G.is_directed() else None)
            kappa = tot.ollivier_ricci(G, weight="w", alpha=0.3)
            results.append((best.cost, best.tree, best.flow, best.potential, dict(kappa)))
        assert results[0] == results[1]


def test_an_unknown_form_is_refused(monkeypatch):
    monkeypatch.setenv("TREEOT_ENGINE", "fast")
    with pytest.raises(ValueError, match="TREEOT_ENGINE"):
        tot.wasserstein(nx.path_graph(2), {0: 1}, {1: 1})
