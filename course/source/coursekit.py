"""The checks behind the assignments. Keep this file in the same folder as the notebook."""

import contextlib
import copy
import gc
import inspect
import math
import sys
import threading
import traceback
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from numbers import Rational, Real
from types import FrameType
from typing import Any, TypeAlias

import networkx as nx

from treeot_nb import descent, embedding

Node: TypeAlias = Hashable
Edge: TypeAlias = tuple[Node, Node]
Number: TypeAlias = int | Fraction
Measure: TypeAlias = dict[Node, Number]  # a node that is absent has no mass
Flow: TypeAlias = dict[Edge, Number]  # {(u, v): mass moved from u to v}
Tree: TypeAlias = frozenset[Edge]  # (u, v) and (v, u) name the same edge

# Code that would do a task for you, and ways of running such code out of sight.
_OFF_LIMITS = (
    *("treeot_nb", "hidden", "ot", "GraphRicciCurvature", "networkx.algorithms.flow"),
    *("scipy.optimize", "scipy.sparse.csgraph", "scipy.spatial", "scipy.stats"),
    *("cvxpy", "highspy", "igraph", "ortools", "pulp", "subprocess", "multiprocessing.process"),
)
# Looking up a name of the library is not using it, and nor is reading a result.
_HARMLESS = {("treeot_nb", "__getattr__")} | {
    (result.__module__, result.__qualname__) for result in (embedding.Tree, descent.Descent)
}
_CALLS_PER_LIBRARY_CALL = 500
_BE_EXACT = "Give the exact fraction, written like Fraction(2, 7)."


class CheckFailed(AssertionError):
    """An answer is wrong; the message says how."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows: the hint, after the way to any error in your own code."""
        frames = traceback.extract_tb(self.__cause__.__traceback__) if self.__cause__ else []
        lines = traceback.format_list([frame for frame in frames if frame.filename != __file__])
        return [*(line.rstrip() for line in lines[:8]), f"Not yet: {self}"]


def expect(condition: object, hint: str) -> None:
    """Fail with the hint unless the condition holds."""
    if not condition:
        raise CheckFailed(hint)


def expect_filled(kind: type | tuple[type, ...], **answers: object) -> None:
    """Fail unless every answer has been written, and is of the given kind."""
    for name, answer in answers.items():
        expect(answer is not ..., f"Replace the ... for `{name}` with your answer.")
        expect(isinstance(answer, kind), f"`{name}` is not of the form that its comment asks for.")


def expect_numbers(**answers: Any) -> None:
    """Fail unless every answer is an exact number: a whole number or a Fraction."""
    expect_filled(Real, **answers)
    for name, answer in answers.items():
        exact = isinstance(answer, Rational) or answer % 1 == 0
        expect(exact, f"`{name}` is the decimal {answer}, which may be rounded. {_BE_EXACT}")


def same(got: Any, wanted: Any) -> bool:
    """Equality that forgives the rounding of floats, and a list in place of a tuple or array."""
    got = got.tolist() if hasattr(got, "tolist") else got
    if isinstance(wanted, Real):
        return isinstance(got, Real) and math.isclose(got, wanted, rel_tol=1e-12, abs_tol=1e-9)
    if isinstance(wanted, Mapping):
        same_keys = isinstance(got, Mapping) and set(got) == set(wanted)
        return same_keys and all(same(got[key], wanted[key]) for key in wanted)
    if isinstance(wanted, list | tuple):
        same_size = isinstance(got, list | tuple) and len(got) == len(wanted)
        return same_size and all(map(same, got, wanted))
    if isinstance(wanted, set | frozenset):
        return isinstance(got, set | frozenset) and wanted == got
    return type(got) is type(wanted) and bool(wanted == got)


def undirected(edges: Iterable[Edge]) -> frozenset[frozenset[Node]]:
    """The edges without their orientations, so that trees can be compared."""
    return frozenset(frozenset(edge) for edge in edges)


def expect_spanning_tree(G: nx.Graph, T: Iterable[Edge]) -> None:
    """Fail unless T is a spanning tree of G."""
    edges = list(T)
    pairs = all(isinstance(edge, tuple) and len(edge) == 2 for edge in edges)
    expect(pairs, f"A tree is a collection of pairs (u, v), but this is {_show(edges)}.")
    for u, v in edges:
        expect(G.has_edge(u, v), f"{(u, v)} is not an edge of the graph.")
    expect(len(edges) == len(G) - 1, f"{_show(edges)} should have {len(G) - 1} edges.")
    spanned = nx.Graph(edges)
    spanned.add_nodes_from(G)
    expect(nx.is_connected(spanned), f"{_show(edges)} has a cycle, and so is not connected.")


def expect_exchanges(G: nx.Graph, trees: list[Tree], start: Tree) -> None:
    """Fail unless the trees begin at `start` and each is one edge exchange from the last."""
    expect(isinstance(trees, list | tuple) and trees, "Return a list of trees, the start included.")
    for T in trees:
        expect_spanning_tree(G, T)
    expect(undirected(trees[0]) == undirected(start), "The list begins with the starting tree.")
    for step, (S, T) in enumerate(pairwise(trees), 1):
        changed = len(undirected(T) - undirected(S))
        expect(changed == 1, f"Step {step} exchanges {changed} edges; it should exchange one.")


class OwnWork:
    """A function of yours, run on copies of its arguments and watched for calls it may not make.

    `allow` lists functions and classes of the library that the task permits, `forbid` names further
    modules that it rules out, and `max_calls` limits the work, counted in function calls.
    `max_uses` limits the calls of what is allowed.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        allow: Iterable[Callable[..., Any]] = (),
        forbid: Iterable[str] = (),
        max_calls: float = math.inf,
        max_uses: float = math.inf,
    ) -> None:
        self._function = function
        self._allowed = {(item.__module__, item.__qualname__) for item in allow}
        self._forbidden = tuple(f"{module}." for module in (*_OFF_LIMITS, *forbid))
        self._max_calls, self._max_uses = max_calls, max_uses
        self._calls = self._uses = 0
        self._trusted: FrameType | None = None  # the permitted call in progress, if any
        self._collecting = False
        self._offence = ""
        self.last_call = ""

    def __call__(self, *arguments: Any) -> Any:
        name = getattr(self._function, "__name__", "your function")
        self.last_call = f"{name}({', '.join(map(_show, arguments))})"
        try:
            result = self._watched(copy.deepcopy(arguments))
        except NotImplementedError:
            raise CheckFailed(f"`{name}` is not written yet.") from None
        except Exception as error:
            expect(not self._offence, self._offence)
            problem = traceback.format_exception_only(error)[-1].strip()
            raise CheckFailed(f"{self.last_call} raised {problem}") from error
        expect(not self._offence, self._offence)
        expect(result is not None, f"{self.last_call} returned None. Is a `return` missing?")
        return result

    def expect(self, condition: object, hint: str) -> None:
        """Fail with the hint, and with the latest call, unless the condition holds."""
        expect(condition, f"{hint}\nThe call was {self.last_call}")

    def check(
        self, *arguments: Any, gives: Any, hint: str, view: Callable[[Any], Any] = lambda x: x
    ) -> None:
        """Fail unless the result, after `view` has put it in a standard form, equals `gives`."""
        got = self(*arguments)
        try:
            right = same(view(got), view(gives))
        except (TypeError, ValueError, AttributeError):
            right, hint = False, "The result does not have the form that the task asks for."
        self.expect(right, f"{hint}\nExpected {_show(gives)}\nbut got  {_show(got)}")

    def _watched(self, arguments: tuple[Any, ...]) -> Any:
        """Watch the code that runs, not the names it goes by, so that no alias hides a call."""
        self._calls, self._uses, self._trusted, self._offence = 0, 0, None, ""
        watch, before, before_in_threads = self._watch, sys.getprofile(), threading.getprofile()
        gc.callbacks.append(self._note_collection)
        threading.setprofile(watch)
        sys.setprofile(watch)
        try:
            result = self._function(*arguments)
            result = list(result) if isinstance(result, Iterator) else result
            if sys.getprofile() is not watch and not self._offence:
                self._offence = "The check was switched off while your function ran."
            return result
        finally:
            sys.setprofile(before)
            threading.setprofile(before_in_threads)
            gc.callbacks.remove(self._note_collection)

    def _note_collection(self, phase: str, _: object) -> None:
        """The garbage collector closes generators that others left behind; that is no offence."""
        self._collecting = phase == "start"

    def _watch(self, frame: FrameType, event: str, _: object) -> None:
        if self._collecting or frame.f_code is OwnWork._note_collection.__code__:
            return
        if self._trusted is not None:
            if event == "return" and frame is self._trusted:
                self._trusted = None
        elif event in ("call", "c_call"):
            self._calls += 1
            # Stop in the notebook's code only: networkx swallows some exceptions.
            if self._calls > self._max_calls and frame.f_globals.get("__name__") == "__main__":
                self._stop("Your function does too much work. Does it repeat itself, or never end?")
            if event == "call":
                self._enter(frame)

    def _enter(self, frame: FrameType) -> None:
        module = str(frame.f_globals.get("__name__"))
        name = frame.f_code.co_qualname.partition(".")[0]
        importing = frame.f_code.co_filename.startswith("<frozen importlib")
        if importing or (module, name) in _HARMLESS:
            self._trusted = frame
        elif (module, name) in self._allowed:
            self._trusted = frame
            self._calls += _CALLS_PER_LIBRARY_CALL
            self._uses += 1
            if self._uses > self._max_uses:
                self._stop(f"Your function calls {name} more often than the task allows.")
        elif f"{module}.".startswith(self._forbidden):
            # A permitted function may have returned a generator with a private name.
            lazy = frame.f_code.co_flags & inspect.CO_GENERATOR and name.startswith("_")
            if lazy and any(module == home for home, _ in self._allowed):
                self._trusted = frame
            else:
                self._stop(f"This task asks for your own code, but yours runs {module}.{name}.")

    def _stop(self, offence: str) -> None:
        self._offence = offence  # kept, in case the function catches the exception
        raise CheckFailed(offence)


class PartlyRight(CheckFailed):
    """Some parts of an answer are wrong. `share_right` is the share of the others."""

    def __init__(self, right: int, count: int, hints: Iterable[str]) -> None:
        super().__init__("\n".join([f"{right} of {count} parts are right.", *hints]))
        self.share_right = right / count


class Parts:
    """Marks a task part by part. `answers` holds the notebook's variables, by name."""

    def __init__(self, answers: Mapping[str, Any]) -> None:
        self._answers = answers
        self._right = self._count = 0
        self._hints: dict[str, None] = {}  # in order, without repeats

    @contextlib.contextmanager
    def one(self, name: str) -> Iterator[None]:
        """A part of the answer `name` that is right unless the block fails."""
        self._count += 1
        try:
            yield
            self._right += 1
        except Exception as error:
            hint = error if isinstance(error, CheckFailed) else "It is not of the form asked for."
            blank = self._answers.get(name, ...) is ...
            self._hints[f"`{name}`: {'No answer.' if blank else hint}"] = None

    def value(self, name: str, wanted: object, hint: str) -> None:
        """The whole answer is one part."""
        with self.one(name):
            got = self._answers.get(name)
            expect(same(got, wanted), _near_miss(got, wanted) or hint)

    def entries(self, name: str, wanted: Mapping[Any, Any] | list[Any], hint: str) -> None:
        """Each entry of a dictionary or list is a part, and each surplus entry a wrong one."""
        self._compare(name, _keyed(self._answers.get(name)), _keyed(wanted), hint)

    def flow(self, name: str, wanted: Flow, hint: str) -> None:
        """Each edge that carries mass, in the answer or in truth, is a part."""
        got = {}
        with contextlib.suppress(TypeError, ValueError, KeyError, AttributeError):
            got = _by_edge(self._answers[name])
        self._compare(name, got, _by_edge(wanted), hint)

    def total(self) -> None:
        """Fail unless every part was right."""
        if self._right < self._count:
            raise PartlyRight(self._right, self._count, self._hints)

    def _compare(self, name: str, got: dict[Any, Any], wanted: dict[Any, Any], hint: str) -> None:
        keys = wanted | got
        wrong = [key for key in keys if key not in wanted or not same(got.get(key), wanted[key])]
        close = {key: _near_miss(got.get(key), wanted.get(key)) for key in wrong}
        far = ", ".join(str(key) for key in wrong if not close[key])
        for key in keys:
            with self.one(name):
                expect(key not in wrong, close.get(key) or f"Check {far}. {hint}")


def _near_miss(got: object, wanted: object) -> str:
    """A hint if the answer is the right number with its last decimals rounded or cut off."""
    if not isinstance(got, float) or not isinstance(wanted, Real) or not math.isfinite(got):
        return ""
    places = -int(Decimal(str(got)).as_tuple().exponent)
    rounded = round(float(wanted), places)
    cut_off = math.trunc(Fraction(float(wanted)) * 10**places) / 10**places if places > 1 else None
    close = got in (rounded, cut_off)
    return f"{got} is close, but a rounded value earns no points. {_BE_EXACT}" if close else ""


def _keyed(answer: object) -> dict[Any, Any]:
    if isinstance(answer, list | tuple):
        return {f"entry {place}": entry for place, entry in enumerate(answer, 1)}
    return dict(answer) if isinstance(answer, Mapping) else {}


def _by_edge(flow: Flow) -> dict[str, Flow]:
    edges: dict[str, Flow] = {}
    for (u, v), mass in flow.items():
        if mass != 0:
            edges.setdefault("".join(sorted([str(u), str(v)])), {})[u, v] = mass
    return edges


def _show(value: object) -> str:
    if isinstance(value, nx.Graph):
        edges = value.edges(data=any(data for _, _, data in value.edges(data=True)))
        text = f"nx.Graph({list(edges)})"
    else:
        text = repr(value)
    return text if len(text) <= 600 else f"{text[:600]} ..."
