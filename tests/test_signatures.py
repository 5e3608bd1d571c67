"""What `help()` tells a user about the public names."""

import functools
import inspect
import pkgutil
import pydoc
import re
import typing
from importlib import import_module

import pytest

import treeot_nb as tot

MODULES = [tot] + [
    import_module(f"treeot_nb.{module.name}")
    for module in pkgutil.iter_modules(tot.__path__)
    if not module.name.startswith("_")
]


def is_ours(member):
    return str(getattr(member, "__module__", "")).startswith("treeot_nb")


def public_functions():
    """Every public function, method and constructor."""
    found = set()
    for module in MODULES:
        for member in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(member):
                found.add(member)
            elif inspect.isclass(member):
                found.update(
                    method
                    for name, method in inspect.getmembers(member, inspect.isroutine)
                    if is_ours(method)
                    and (name == "__init__" or not name.startswith("_"))
                    and not isinstance(method, functools.cached_property)
                )
    return sorted(found, key=lambda function: (function.__module__, function.__qualname__))


def private_classes_named(function):
    """The library's classes that its signature names and no public module offers."""
    offered = {name for module in MODULES for name in module.__all__}
    words = re.findall(r"\b[A-Z_]\w*", str(inspect.signature(function)))
    scope = vars(inspect.getmodule(function))
    return [
        word
        for word in words
        if inspect.isclass(scope.get(word)) and is_ours(scope[word]) and word not in offered
    ]


def test_no_signature_shows_a_module_path_or_a_private_class():
    paths = re.compile(r"\b(treeot_nb|collections|typing|numpy|networkx|matplotlib|fractions)\.")
    unreadable = {
        function.__qualname__: str(inspect.signature(function))
        for function in public_functions()
        if paths.search(str(inspect.signature(function))) or private_classes_named(function)
    }
    assert unreadable == {}


def test_every_annotation_resolves():
    hints = {function: typing.get_type_hints(function) for function in public_functions()}
    assert tot.MetricGraph in typing.get_args(hints[tot.ollivier_ricci]["G"])
    assert hints[tot.ollivier_ricci]["return"] is tot.Curvature


def test_help_opens_with_the_signature_as_written():
    text = " ".join(pydoc.render_doc(tot.ollivier_ricci, renderer=pydoc.plaintext).split())
    assert re.search(r"ollivier_ricci\( ?G: 'AnyGraph', pairs", text)


def test_a_private_constructor_says_what_to_call_instead():
    private = [
        function
        for function in public_functions()
        if any(name.startswith("_") for name in inspect.signature(function).parameters)
    ]
    assert tot.Transport.__init__ in private
    for constructor in private:
        assert str(inspect.signature(constructor)) == "(self, *_private)", constructor
        assert constructor.__doc__, constructor


def test_the_package_lists_all_its_names():
    assert set(tot.__all__) - set(re.findall(r"\w+", tot.__doc__)) == set()


@pytest.mark.parametrize("chapter", tot._CHAPTERS)
def test_a_chapter_module_describes_itself_by_names_that_it_has(chapter):
    module = getattr(tot, chapter)
    assert "?" not in module.__doc__
    assert set(re.findall(r"`(\w+)`", module.__doc__)) <= set(module.__all__)
