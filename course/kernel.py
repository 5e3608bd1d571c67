"""A kernel that outlives the code it runs: after a crash or a time-out it is built again."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4
from nbgrader.preprocessors import Execute  # type: ignore[import-untyped]

from ._harness import SHARE_RIGHT
from .assignments import KIT
from .editions import SOURCE

_FILES = (KIT, SOURCE / "hidden.py", Path(__file__).with_name("_harness.py"))
_SETUP_SECONDS = 120
# Crashes and time-outs are expected here, and are reported to the student.
_QUIET = logging.Logger(__name__, logging.CRITICAL)


@dataclass(frozen=True)
class Failure:
    """An error that a cell raised."""

    kind: str  # the name of the exception's class
    message: str
    share_right: float = 0  # of a task that is marked part by part


def _failures(outputs: list[NotebookNode]) -> list[Failure]:
    shown = (output.get("data", {}) for output in outputs)
    share = next((data[SHARE_RIGHT]["share"] for data in shown if SHARE_RIGHT in data), 0)
    errors = (output for output in outputs if output.output_type == "error")
    return [Failure(error.ename, error.evalue, share) for error in errors]


def harness(function: str, *arguments: str) -> str:
    """Code that calls a function of _harness.py without relying on the student's names."""
    shell = "__import__('IPython').get_ipython()"
    return f"__import__('_harness').{function}({', '.join([shell, *map(repr, arguments)])})"


class Kernel:
    """Runs code in a temporary folder, on the Python that runs the grader."""

    def __init__(self, seed: int, timeout: int) -> None:
        self._seed = seed
        self._timeout = timeout
        self._history: list[tuple[str, int]] = []
        self._resources = ExitStack()
        self._executor: Any = None

    def run(self, code: str, *, keep: bool = True, ours: bool = False) -> list[Failure]:
        """Run the code and return its errors.

        With `keep`, code that comes to an end is run again whenever the kernel is rebuilt.
        Code that is `ours` is not held to the students' time limit.
        """
        seconds = _SETUP_SECONDS if ours else self._timeout
        while self._executor is None:
            self._rebuild()
        errors = self._execute(code, seconds)
        if keep and self._executor is not None:
            self._history.append((code, seconds))
        return errors

    def close(self) -> None:
        """Kill the kernel, with whatever it started, and remove its folder."""
        self._executor = None
        self._resources.close()

    def _execute(self, code: str, seconds: int) -> list[Failure]:
        cell = v4.new_code_cell(code)  # type: ignore[no-untyped-call]
        self._executor.nb.cells, self._executor.timeout = [cell], seconds
        try:
            self._executor.execute_cell(cell, 0)
            return _failures(cell.outputs)
        except CellTimeoutError:
            reason = f"the code was still running after {seconds} s. Is there an endless loop?"
        except DeadKernelError:
            reason = "the code crashed Python or used up its memory."
        self.close()  # an interrupt would not do: loops can catch or ignore it
        return [Failure("Stopped", reason)]

    def _rebuild(self) -> None:
        self._start()
        for index, (code, seconds) in enumerate(self._history):
            self._execute(code, seconds)
            if self._executor is None:
                del self._history[index]
                return

    def _start(self) -> None:
        temporary = tempfile.TemporaryDirectory(prefix="course-", ignore_cleanup_errors=True)
        folder = Path(self._resources.enter_context(temporary))
        for file in _FILES:
            shutil.copyfile(file, folder / file.name)
        executor = Execute(interrupt_on_timeout=False, shutdown_kernel="immediate", log=_QUIET)
        executor.nb = v4.new_notebook()  # type: ignore[no-untyped-call]
        executor.extra_arguments = ["--IPKernelApp.capture_fd_output=False"]
        executor.km = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(folder / "kernel.json"),
            transport="tcp" if sys.platform == "win32" else "ipc",
            log=_QUIET,
        )
        environment = os.environ | {
            "COURSE_SEED": str(self._seed),
            "IPYTHONDIR": str(folder),
            "OPENBLAS_NUM_THREADS": "1",
            "PIP_DRY_RUN": "1",  # a leftover `!pip install` must not change the environment
            "PIP_NO_INDEX": "1",
            "PYTHONHASHSEED": "0",  # sets keep their order, so a second run gives the same marks
        }
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._resources.enter_context(
            executor.setup_kernel(cleanup_kc=True, cwd=str(folder), env=environment, **silent)
        )
        self._executor = executor
        if errors := self._execute(harness("prepare"), _SETUP_SECONDS):
            raise RuntimeError(f"the kernel did not start: {errors[0].message}")
