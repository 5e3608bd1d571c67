"""The hardware and the versions, in words."""

import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import psutil  # type: ignore[import-untyped, unused-ignore]

import treeot_nb

OUR_PACKAGES = ("numba", "numpy", "scipy", "networkx")
PEER_PACKAGES = ("GraphRicciCurvature", "orc-bound", "pylmcf", "ortools", "POT", "networkx")

_PRINT_VERSIONS = """
import platform, sys
from importlib.metadata import distributions
found = [f"{name} {d.version}" for name in sys.argv[1:] for d in list(distributions(name=name))[:1]]
print(", ".join([f"Python {platform.python_version()}", *found]))
"""


def memory_bytes() -> int:
    return int(psutil.virtual_memory().total)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return name[1] if name else platform.processor() or platform.machine()


def _versions(python: str, packages: tuple[str, ...]) -> str:
    return subprocess.check_output([python, "-c", _PRINT_VERSIONS, *packages], text=True).strip()


def describe(peers_python: str, baseline: str | None) -> str:
    return (
        f"- Machine: {_processor()}, {os.cpu_count()} cores, {memory_bytes() / 1e9:.0f} GB, "
        f"{platform.system()}\n"
        f"- Library: treeot_nb {treeot_nb.__version__}, {_versions(sys.executable, OUR_PACKAGES)}\n"
        f"- Peers: {_versions(peers_python, PEER_PACKAGES)}"
    ) + (f"\n- Baseline: {baseline}" if baseline else "")
