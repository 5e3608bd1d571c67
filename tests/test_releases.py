"""Programs and pickles made with a release keep working."""

import copy
import io
import json
import pickle
from pathlib import Path

import pytest
import released

import treeot_nb as tot

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
OPTIONS_GO_TO = {"treeot_nb.MetricGraph.from_file": "treeot_nb.read_graph"}


def accepts_the_same_calls(old, new):
    """Positions, names and defaults stay, and whatever was added is optional."""
    positional = [argument for argument in old if not argument.startswith("*")]
    added = [argument for argument in new if argument not in old]
    return (
        new[: len(positional)] == positional
        and set(old) <= set(new)
        and all("=" in argument for argument in added)
    )


@pytest.mark.parametrize(
    "new", [["b", "a"], ["a", "*c=1"], ["a", "b", "*c=2"], ["a", "b", "*c=1", "*d"]]
)
def test_a_break_is_noticed(new):
    assert not accepts_the_same_calls(["a", "b", "*c=1"], new)


def keeps_its_promise(promised, name, new):
    """Explicit keywords may replace `**options`, if they cover all that the release passed on."""
    if accepts_the_same_calls(promised[name], new):
        return True
    if "**options" not in promised[name]:
        return False
    own = [argument for argument in promised[name] if argument != "**options"]
    passed_on = [argument for argument in promised[OPTIONS_GO_TO[name]] if argument.startswith("*")]
    return accepts_the_same_calls(own + passed_on, new)


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        (["path", "**options"], True),
        (["path", "*a=1", "*b=2"], True),
        (["path", "*a=1", "*b=2", "*c=3"], True),
        (["path", "*a=1"], False),
        (["path", "*a=1", "*b=3"], False),
    ],
)
def test_keywords_replace_options_only_if_they_cover_them(new, accepted):
    [(name, receiver)] = OPTIONS_GO_TO.items()
    promised = {name: ["path", "**options"], receiver: ["path", "*a=1", "*b=2"]}
    assert keeps_its_promise(promised, name, new) == accepted


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_argument_default_and_flag_remains(release):
    promised = json.loads((release / "surface.json").read_text())
    surface = released.python_surface() | released.command_surface()
    assert promised.keys() - surface.keys() == set()
    changed = [name for name in promised if not keeps_its_promise(promised, name, surface[name])]
    assert {name: surface[name] for name in changed} == {}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize(
    "afterwards", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_old_pickles_open_and_answer(release, afterwards):
    samples = afterwards(pickle.loads((release / "samples.pickle").read_bytes()))
    expected = json.loads((release / "answers.json").read_text())
    assert {name: released.answers(sample) for name, sample in samples.items()} == expected


def test_new_pickles_name_only_classes_that_users_see():
    named = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("treeot_nb"):
                named.add(name)
            return super().find_class(module, name)

    Reader(io.BytesIO(pickle.dumps(released.samples()))).load()
    assert named == {*released.QUESTIONS, "Tree", "Vertex", "Lengths", "Round"}


@pytest.mark.parametrize(
    "name", ["labelled graph", "transport", "curvature", "Ricci flow", "descent", "polytope"]
)
def test_a_pickle_from_a_later_release_is_refused(name):
    sample = released.samples()[name]
    with pytest.raises(pickle.UnpicklingError, match="upgrade treeot_nb"):
        sample.__setstate__(sample.__getstate__() | {"__format__": 99})


def test_an_unpickled_result_is_a_warm_start():
    old = pickle.loads((RELEASES[0] / "samples.pickle").read_bytes())
    again = tot.transport(old["labelled graph"], {"a": 1}, {4: 1}, start=old["transport"])
    assert again.verify()
