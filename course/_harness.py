"""The part of the grader that runs inside a submission's kernel."""

import builtins
import contextlib
import inspect
import os
import sys
from typing import Any

SHARE_RIGHT = "application/x.share-right+json"  # the type of the output that reports part marks
_MEMORY_BYTES = 4 << 30
_FILE_BYTES = 100 << 20


def prepare(shell: Any) -> None:
    """Discard all output, and limit what a runaway loop can take from the machine."""
    sys.path.insert(0, os.getcwd())  # the tests must still find their files after a `%cd`
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    shell.tell_grader = shell.display_pub.publish
    shell.display_pub.publish = shell.display_pub.clear_output = lambda *_, **__: None
    shell.ast_node_interactivity = "none"
    shell.run_line_magic("xmode", "Minimal")
    shell.ask_exit = sys.exit  # or exit() would stop the kernel later, during an innocent cell
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_DATA: _MEMORY_BYTES, resource.RLIMIT_FSIZE: _FILE_BYTES}
        for kind, limit in limits.items():
            with contextlib.suppress(ValueError, OSError):  # already lower, or not supported
                resource.setrlimit(kind, (limit, limit))


def _apart(shell: Any, given: str) -> dict[str, Any]:
    """A copy of the student's names with the given ones restored, so neither spoils the other."""
    names = {name: value for name, value in shell.user_ns.items() if name not in vars(builtins)}
    names["__name__"] = "__main__"
    exec(given, names)
    return names


def run_test(shell: Any, given: str, test: str) -> None:
    """Run a test cell on the student's answers, and report any share of them that is right."""
    names = _apart(shell, given)
    try:
        exec(test, names)
    except AssertionError as failure:
        shell.tell_grader({SHARE_RIGHT: {"share": getattr(failure, "share_right", 0)}})
        raise
    finally:  # in the student's own session, later answers could use what a check had defined
        for name, value in names.items():
            shell.user_ns.setdefault(name, value)


def install_model(shell: Any, given: str, model: str) -> None:
    """Replace the functions of a failed task by the model's, for later tasks to build on."""
    names = _apart(shell, given)
    exec(model, names)
    for name, value in names.items():
        if inspect.isfunction(value) and value.__globals__ is names:
            shell.user_ns[name] = value
