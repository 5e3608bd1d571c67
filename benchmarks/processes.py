"""The two ways to start a measuring process: afresh, or forked from a nursery."""

import json
import os
import select
import subprocess
from pathlib import Path
from typing import NamedTuple, Protocol

ROOT = Path(__file__).resolve().parents[1]


class Process(Protocol):
    """It leads a session of its own, and writes to the file `log` in its folder."""

    @property
    def pid(self) -> int: ...
    def poll(self) -> int | None: ...
    def wait(self) -> int: ...


class Setting(NamedTuple):
    """Where and how a process runs."""

    python: str
    library: Path  # its working directory, which -m puts first on the path
    engine: str = ""  # TREEOT_ENGINE
    cache: Path | None = None  # NUMBA_CACHE_DIR

    def variables(self) -> dict[str, str]:
        path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        cache = {"NUMBA_CACHE_DIR": str(self.cache)} if self.cache else {}
        return {**os.environ, "PYTHONPATH": path, "TREEOT_ENGINE": self.engine, **cache}


def start_afresh(setting: Setting, module: str, folder: Path, *arguments: str) -> Process:
    with (folder / "log").open("w") as log:
        return subprocess.Popen(
            [setting.python, "-m", f"benchmarks.{module}", str(folder), *arguments],
            cwd=setting.library,
            env=setting.variables() | {"TMPDIR": str(folder)},
            stdout=log,
            stderr=log,
            start_new_session=True,  # so that a pool of processes ends with its owner
        )


class Nursery:
    """Our end of the pipes to `nursery`. As a process, it stands for the latest child."""

    def __init__(self, setting: Setting, family: str) -> None:
        self._server = subprocess.Popen(
            [setting.python, "-m", "benchmarks.nursery", family],
            cwd=setting.library,
            env=setting.variables(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,  # or a line could wait in the buffer, unseen by `poll`
            start_new_session=True,  # Ctrl-C is for the runner, which then closes us
        )
        self.pid = self._server.pid
        self._status: int | None = None

    def _read_number(self) -> int:
        assert self._server.stdout is not None
        line = self._server.stdout.readline()
        if not line:
            raise RuntimeError(f"{self._server.args!r} has ended")
        return int(line)

    def fork(self, folder: Path, *arguments: str) -> Process:
        assert self._server.stdin is not None
        self._server.stdin.write(json.dumps([str(folder), *arguments]).encode() + b"\n")
        self.pid = self._read_number()
        self._status = None
        return self

    def poll(self) -> int | None:
        assert self._server.stdout is not None
        ended = self._status is not None or select.select([self._server.stdout], [], [], 0)[0]
        return self.wait() if ended else None

    def wait(self) -> int:
        if self._status is None:
            self._status = self._read_number()
        return self._status

    def close(self) -> None:
        self._server.communicate()  # it ends with its input
