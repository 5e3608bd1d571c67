"""Installing the package, importing it, and keeping its exports and README honest."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import treeot_nb as tot

ROOT = Path(__file__).resolve().parents[1]
PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]


def python(code, cwd, **environment):
    inherited = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment = inherited | {name: str(value) for name, value in environment.items()}
    return subprocess.check_output(
        [sys.executable, "-c", code], cwd=cwd, env=environment, text=True
    )


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    shutil.copytree(
        ROOT / "treeot_nb", copy / "treeot_nb", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in [
        "settings.ini",
        "setup.py",
        "pyproject.toml",
        "MANIFEST.in",
        "README.md",
        "LICENSE",
    ]:
        shutil.copy(ROOT / name, copy)
    return copy


def test_a_wheel_runs_read_only_and_without_notebook_tools(source, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", source], check=True, capture_output=True
    )
    site = tmp_path / "site"
    subprocess.run([*PIP, "--no-compile", "--target", site, *source.glob("dist/*.whl")], check=True)
    # A file where each cache folder would go stops even root from writing there.
    blocker = site / "treeot_nb" / "_engine" / "whole" / "__pycache__"
    blocker.touch()
    code = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['nbdev', 'fastcore', 'IPython', 'distributed', 'ot']))\n"
        "import networkx as nx, treeot_nb as tot\n"
        "[getattr(tot, name) for name in tot.__all__]\n"
        "print(tot.__file__, tot.wasserstein(nx.path_graph(4), {0: 1}, {3: 1}))"
    )
    output = python(
        code,
        tmp_path,
        TREEOT_ENGINE="compiled",
        PYTHONPATH=site,
        HOME=blocker,
        XDG_CACHE_HOME=blocker,
    )
    assert output == f"{site / 'treeot_nb' / '__init__.py'} 3.0\n"
    requirements = next(site.glob("*.dist-info/METADATA")).read_text(encoding="utf-8")
    assert re.search(r"^Requires-Dist: numba[>=.\d]*$", requirements, re.MULTILINE)
    assert not re.search(r"^Requires-Dist: (nbdev|jupyter)[^;]*$", requirements, re.MULTILINE)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.skipif(sys.platform == "win32", reason="runs the command as Unix installs it")
def test_a_git_url_installs_the_command(source, tmp_path):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "All"]):
        subprocess.run(["git", *command], cwd=source, check=True, capture_output=True)
    site = tmp_path / "site"
    subprocess.run([*PIP, "--target", site, f"git+{source.as_uri()}"], check=True)
    version = subprocess.check_output(
        [site / "bin" / "treeot", "--version"], env={"PYTHONPATH": site}, text=True
    )
    assert tot.__version__ in version


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_the_source_distribution_holds_the_whole_project(tmp_path):
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    tracked = [name for name in tracked if (ROOT / name).exists()]
    for name in tracked:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    build = [sys.executable, "-m", "build", "--no-isolation", "--sdist", tmp_path]
    subprocess.run(build, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    assert [name for name in tracked if name not in packed and not name.startswith(".")] == []


def test_the_changelog_and_the_citation_name_this_version():
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.search(r"(?m)^## (\S+)", changelog)[1] == tot.__version__
    assert re.search(r"(?m)^version: (\S+)", citation)[1] == tot.__version__


def test_heavy_libraries_load_only_when_needed(tmp_path):
    code = (
        "import sys, treeot_nb as tot\n"
        "tot.wasserstein, tot.ollivier_ricci, tot.ricci_flow, tot.read_graph, tot.basins\n"
        "print({'numba', 'matplotlib', 'distributed'} & set(sys.modules))"
    )
    assert python(code, tmp_path) == "set()\n"


def test_stale_and_orphaned_exports_are_noticed(source):
    (source / "nbs" / "inputs").mkdir(parents=True)
    for name in ("numbers", "edges"):
        shutil.copy(ROOT / "nbs" / "inputs" / f"{name}.ipynb", source / "nbs" / "inputs")
    with open(source / "treeot_nb" / "_inputs" / "edges.py", "a") as module:
        module.write("edited = True\n")
    stale = runpy.run_path(str(ROOT / "tools" / "check_exports.py"))["stale_modules"](source)
    assert {"treeot_nb/_inputs/edges.py", "treeot_nb/flows.py"} <= set(stale)
    assert "treeot_nb/_inputs/numbers.py" not in stale


def test_the_readme_example_prints_what_it_says(capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    exec(example, {})
    promised = re.findall(r"^print.*  # (.*)$", example, re.MULTILINE)
    assert promised and capsys.readouterr().out.splitlines() == promised


def test_the_demo_certifies_and_draws(tmp_path):
    command = [sys.executable, ROOT / "tools" / "demo.py", tmp_path / "new" / "demo.png"]
    assert "verify() returns True" in subprocess.check_output(command, text=True)
    assert (tmp_path / "new" / "demo.png").read_bytes().startswith(b"\x89PNG")
