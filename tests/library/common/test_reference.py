"""The docstrings are the reference, so each must stand alone."""

import doctest
import importlib
import inspect
import pkgutil
import re

import pytest

import taulib
import taulib.display
import taulib.top_shares


def public_api():
    """Return every public function, class and method, by its name."""
    found = {}
    for module in taulib, taulib.continuum, taulib.top_shares, taulib.display:
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing):
                found[f"{module.__name__}.{name}"] = thing
            if inspect.isclass(thing):
                for member, method in vars(thing).items():
                    if inspect.isfunction(method) and not member.startswith("_"):
                        found[f"{name}.{member}"] = method
    return found


def entries(thing, title):
    """Return the entries of a numpydoc section, as pairs of a first line and a description."""
    pattern = rf"^{title}\n-+\n(.*?)(?:\n\n|\Z)"
    section = re.search(pattern, inspect.getdoc(thing), re.MULTILINE | re.DOTALL)
    return re.findall(r"^(\S.*)((?:\n    .*)*)", section[1], re.MULTILINE) if section else []


API = public_api()
everything = pytest.mark.parametrize("thing", API.values(), ids=API)


@everything
def test_each_parameter_has_a_type_and_a_description(thing):
    parameters = inspect.signature(thing).parameters
    documented = []
    for line, description in entries(thing, "Parameters"):
        names, _, kind = line.partition(" : ")
        assert description and (kind or names.startswith("**")), line
        for name in names.lstrip("*").split(", "):
            documented.append(name)
            default = parameters[name].default
            if default is None:
                assert kind.endswith("optional"), line
            elif default is not inspect.Parameter.empty:
                assert kind.replace('"', "'").endswith(f"default {default!r}"), line
    assert documented == [name for name in parameters if name != "self"]


@everything
def test_each_result_has_a_type_and_a_description(thing):
    annotation = inspect.signature(thing).return_annotation
    if inspect.isclass(thing) or annotation is None:
        results = 0
    elif getattr(annotation, "__origin__", None) is tuple:
        results = len(annotation.__args__)
    else:
        results = 1
    documented = entries(thing, "Returns")
    assert len(documented) == results and all(description for _, description in documented)


def examples():
    """Return the docstrings that have examples, private ones too."""
    names = [module.name for module in pkgutil.walk_packages(taulib.__path__, "taulib.")]
    modules = [taulib, *map(importlib.import_module, names)]
    # A reader lacks the names of the example's module, which doctest would lend it.
    found = [x for module in modules for x in doctest.DocTestFinder().find(module, globs={})]
    return [docstring for docstring in found if docstring.examples]


EXAMPLES = examples()


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_each_example_runs_with_only_its_own_imports(example):
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


def test_everything_public_has_one_of_those_examples():
    tested = {example.docstring for example in EXAMPLES}
    assert [name for name, thing in API.items() if thing.__doc__ not in tested] == []


def test_all_but_the_tools_for_notebooks_point_to_a_chapter():
    silent = [name for name, thing in API.items() if "</notebooks/" not in thing.__doc__]
    assert silent == [f"taulib.display.{name}" for name in taulib.display.__all__]
