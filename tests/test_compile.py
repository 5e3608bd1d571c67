"""Plain Python for small problems, machine code for large ones, and the cache between them."""

import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from instances import connected_graph, directed_graph, scatter, with_lengths

import treeot_nb as tot
from treeot_nb._engine import compile, machine_code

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
    code = "g.solver.spent = {}; g.form_for(1e-9)(); print('numba' in sys.modules)"
    found = [toy(code.format(spent)).strip() for spent in (0.5, 60, 0.5, 0)]
    assert found == ["False", "True", "True", "False"]


STORED = "print(g.solver.is_stored)"


def test_code_from_another_numba_does_not_count_as_stored(toy, tmp_path):
    toy(HITS)
    assert toy(STORED) == "True\n"
    (tmp_path / "other" / "numba").mkdir(parents=True)
    (tmp_path / "other" / "numba" / "__init__.py").touch()
    (tmp_path / "other" / "numba" / "_version.py").write_text("version = '0.1'")
    assert toy(f"sys.path.insert(0, {str(tmp_path / 'other')!r}); {STORED}") == "False\n"


def test_code_is_found_in_the_users_folder_if_the_package_takes_none(toy, tmp_path):
    (tmp_path / "solver" / "__pycache__").touch()  # unlike a read-only folder, this stops root too
    home = {"HOME": tmp_path, "XDG_CACHE_HOME": tmp_path / "cache"}
    assert toy(f"{STORED}; {HITS}", **home) == "False\n1 0\n"
    assert toy(STORED, **home) == "True\n"
    assert toy(STORED, **home, NUMBA_CACHE_DIR=tmp_path / "new") == "False\n"


@pytest.mark.parametrize(
    ("platform", "system"), [("linux", "linux2"), ("darwin", "darwin"), ("win32", "win32")]
)
def test_the_users_folder_is_numbas_own(monkeypatch, tmp_path, platform, system):
    from numba.misc import appdirs

    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.setattr(appdirs, "_get_win_folder", lambda name: str(tmp_path), raising=False)
    monkeypatch.setattr(appdirs, "system", system)
    monkeypatch.setattr(machine_code, "sys", SimpleNamespace(platform=platform))
    theirs = appdirs.AppDirs(appname="numba", appauthor=False).user_cache_dir
    assert machine_code._users_cache() == Path(theirs)


@pytest.fixture
def impatient(monkeypatch):
    """Call it with n, and every solver's budget runs out at its nth look at it."""
    monkeypatch.delenv("TREEOT_ENGINE", raising=False)

    def run_out_at(look):
        looks = Counter()

        def can_afford(solver, seconds):
            looks[solver] += seconds == 0  # a kernel is running; any estimate is believed
            return not solver.switched and looks[solver] < look

        monkeypatch.setattr(compile.Solver, "can_afford", can_afford)
        for kernel in compile.all_kernels():
            monkeypatch.setattr(kernel.solver, "switched", False)
            monkeypatch.setattr(kernel.solver, "_has_tried", False)

    return run_out_at


def wheel(spokes):
    return with_lengths(nx.wheel_graph(spokes), "floats", random.Random(0))


CLUB = with_lengths(nx.karate_club_graph(), "floats", random.Random(0))
MASSES = np.random.default_rng(0).dirichlet(np.ones(34), 4)
CALLS = {
    "transport": lambda: tot.transport(CLUB, *MASSES[:2], weight="w").flow,
    "matrix": lambda: tot.wasserstein_matrix(CLUB, MASSES, weight="w", penalty=1).tolist(),
    "hops": lambda: dict(tot.ollivier_ricci(CLUB, n_jobs=2)),
    "tables": lambda: dict(tot.ollivier_ricci(CLUB, weight="w", n_jobs=2)),
    "shortcuts": lambda: dict(tot.ollivier_ricci(wheel(600), [(0, 1), (0, 9)], weight="w")),
    "triangles": lambda: dict(tot.forman_ricci(CLUB)),
    "squares": lambda: dict(tot.forman_ricci(CLUB, variant="augmented4")),
    "corners": lambda: dict(tot.forman_ricci(CLUB, variant="balanced")),
}


@pytest.mark.parametrize("look", [1, 2, 3, 8])
@pytest.mark.parametrize("name", CALLS)
def test_a_call_that_switches_halfway_gives_the_same_result(impatient, monkeypatch, name, look):
    with monkeypatch.context() as forced:
        forced.setenv("TREEOT_ENGINE", "compiled")
        expected = CALLS[name]()
    impatient(look)
    assert CALLS[name]() == expected
    assert look > 1 or any(kernel.solver.switched for kernel in compile.all_kernels())


def test_no_call_compiles_after_treeot_compile(tmp_path):
    code = f"""
import os, random, sys
from fractions import Fraction
sys.path.append({str(ROOT / "tests")!r})
import networkx as nx, numpy as np, treeot_nb as tot
from instances import connected_graph, directed_graph, scatter, with_lengths
from test_compile import wheel
from treeot_nb._cli import main
from treeot_nb._engine.compile import all_kernels

def signatures():
    return {{k.source.__name__: k.machine and len(k.machine.signatures) for k in all_kernels()}}

assert main(["compile"]) == 0
built, rng = signatures(), random.Random(0)
assert all(built.values()), built
os.environ["TREEOT_ENGINE"] = "compiled"
for make in (connected_graph, directed_graph):
    for kind in ("hops", "tied", "floats"):
        G = with_lengths(make(rng), kind, rng)
        G = tot.MetricGraph.from_networkx(G, "w")
        mu, nu = scatter(G, 9, rng), scatter(G, 2, rng)
        for exact in (False, True):
            tot.wasserstein(G, mu, mu, exact=exact)
            tot.transport(G, mu, nu, exact=exact, penalty=2).plan()
            for options in ({{}}, {{"backtracking": False}}, {{"walk": tot.multistep_walk(2)}}):
                tot.ollivier_ricci(G, alpha=Fraction(1, 3), exact=exact, **options)
        tot.ollivier_ricci(G, alpha=0.1**0.5)
        tot.wasserstein_matrix(G, [mu, nu], penalty=1)
hub = wheel(600)
for G in (hub, hub.to_directed()):
    for options in ({{}}, {{"exact": True}}, {{"backtracking": False}}):
        tot.ollivier_ricci(G, [(0, 1)], weight="w", **options)
    tot.wasserstein(G, {{1: 1}}, {{3: 1}}, weight="w")
    tot.wasserstein_pairs(G, [{{1: 1}}, {{3: 1}}], [(0, 1)])
for variant in ("plain", "augmented", "augmented4", "balanced"):
    tot.forman_ricci(hub, [(0, 1)], variant=variant)
tot.forman_ricci(hub, weight="w")
tot.ollivier_ricci(wheel(40), walk=tot.heat_walk(1))
tot.ricci_communities(wheel(40))
world = with_lengths(nx.powerlaw_cluster_graph(2500, 5, 0.3, seed=0), "tied", rng)
tot.ollivier_ricci(world, weight="w", exact=True, backtracking=False)
tot.ollivier_ricci(world.to_directed(), weight="w")
assert signatures() == built, (built, signatures())"""
    *lines, last = python(code, tmp_path).splitlines()
    assert all(line.startswith(f"[{i}/{len(lines)}] ") for i, line in enumerate(lines, 1))
    assert list(Path(last.partition(" under ")[2]).rglob("*.nbc"))


def test_treeot_compile_says_when_it_cannot(tmp_path):
    code = "import sys; sys.stderr = sys.stdout; from treeot_nb._cli import main; "
    found = python(code + "print(main(['compile']))", tmp_path, NUMBA_DISABLE_JIT=1)
    assert found.endswith("numba is missing or switched off\n1\n")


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
