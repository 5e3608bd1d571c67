"""Measuring processes that start at once: `python -m benchmarks.nursery FAMILY`.

Importing a library takes longer than most measurements. A nursery imports one family of libraries,
solves nothing, and forks a child for each line of input, which lists the arguments of `worker`.
It answers with two lines: the child's process id, and then its exit status.
"""

import gc
import json
import os
import sys
import tempfile
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from . import worker

OUR_FAMILY = "treeot_nb"
_MODULES = {
    OUR_FAMILY: ("treeot_nb.distance", "treeot_nb.curvature", "treeot_nb.ricci", "numba"),
    "GRC": ("GraphRicciCurvature.OllivierRicci", "GraphRicciCurvature.FormanRicci"),
    "orc-bound": ("orc_bound",),
    "POT": ("ot",),
    "LEMON": ("pylmcf",),
    "OR-Tools": ("ortools.graph.python.min_cost_flow",),
    "networkx": (),
}


def _import_family(family: str) -> None:
    for module in (*_MODULES[family], "networkx", "scipy.sparse.csgraph"):
        with suppress(ImportError):  # the child will find out, and report it
            import_module(module)
    if family == OUR_FAMILY and "numba" in sys.modules:
        sys.modules["numba"].njit(lambda: 0)()  # numba imports half of itself at its first use
    gc.freeze()  # so that a child's collections do not copy these pages


def _be_the_child(arguments: list[str]) -> NoReturn:
    status = 1
    try:
        folder = Path(arguments[0])
        os.setsid()  # so that a pool of processes ends with its owner
        print(os.getpid(), flush=True)
        log = os.open(folder / "log", os.O_WRONLY | os.O_CREAT)
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log, stream.fileno())
        tempfile.tempdir = os.environ["TMPDIR"] = str(folder)
        worker.main(*arguments)
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def main(family: str) -> None:
    _import_family(family)
    for line in sys.stdin:
        child = os.fork()
        if child == 0:
            _be_the_child(json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
