"""A Sphinx extension that keeps the API reference to the public names, and to all of them."""

import inspect
import pkgutil
import re
from collections.abc import Container
from importlib import import_module
from types import ModuleType
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

import treeot_nb


def public_names() -> list[str]:
    """The full name of everything public: once, and at the top level if it is offered there."""
    modules = [treeot_nb] + [
        import_module(f"treeot_nb.{module.name}")
        for module in pkgutil.iter_modules(treeot_nb.__path__)
        if not module.name.startswith("_")
    ]
    names: dict[int, str] = {}
    for module in modules:
        for name in module.__all__:
            if not isinstance(member := getattr(module, name), ModuleType):
                names.setdefault(id(member), f"{module.__name__}.{name}")
    return list(names.values())


def undocumented(documented: Container[str]) -> list[str]:
    return [name for name in public_names() if name not in documented]


def plain_signature(member: Any) -> tuple[str, str]:
    """The arguments without their types, and the result's type in the words of the source."""
    signature = inspect.signature(member)
    given = [p for p in signature.parameters.values() if p.name not in ("self", "cls")]
    if any(p.name.startswith("_") for p in given):  # only the library builds these
        return "", ""
    arguments = str(inspect.Signature([p.replace(annotation=p.empty) for p in given]))
    if inspect.isclass(member):
        return arguments, ""
    returns = signature.return_annotation
    return arguments, "" if returns is signature.empty else str(returns)


def commented_fields(owner: type) -> list[str]:
    """A line of documentation for each public field that is declared with a comment."""
    fields = re.findall(r"^    ([a-z]\w*): .*  # (.*)", inspect.getsource(owner), re.MULTILINE)
    return [f":ivar {name}: {comment}." for name, comment in fields]


def _signature(
    app: Sphinx,
    kind: str,
    name: str,
    member: Any,
    options: object,
    signature: str | None,
    _: object,
) -> tuple[str, str] | None:
    return plain_signature(member) if signature else None


def _docstring(
    app: Sphinx, kind: str, name: str, member: Any, options: object, lines: list[str]
) -> None:
    if kind == "class":
        lines += ["", *commented_fields(member), ""]


def _skip(app: Sphinx, kind: str, name: str, member: Any, *_: object) -> bool | None:
    """Leave out what is described elsewhere: at the top level, or by the member's class."""
    if kind == "module":
        module = app.env.current_document.autodoc_module
        return f"{module}.{name}" not in public_names()
    return True if str(member.__doc__).startswith("Alias for field") else None


def _check(app: Sphinx, env: BuildEnvironment) -> None:
    for name in undocumented(env.domains.python_domain.objects):
        logging.getLogger(__name__).warning("%s is public, but docs/api.md leaves it out", name)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-process-docstring", _docstring)
    app.connect("autodoc-skip-member", _skip)
    app.connect("env-check-consistency", _check)
