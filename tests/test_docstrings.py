"""The reference is made of the docstrings, so each must describe its parameters."""

import importlib
import inspect
import re

import pytest


def public_functions(module):
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing):
            own = {key: value for key, value in vars(thing).items() if not key.startswith("_")}
            yield from ((f"{name}.{key}", v) for key, v in own.items() if inspect.isfunction(v))
        elif callable(thing):
            yield name, thing


def undescribed(function):
    section = (inspect.getdoc(function) or "").partition("Parameters\n----------\n")[2]
    names = " ".join(line.partition(" : ")[0] for line in section.splitlines() if line[:1] != " ")
    return set(inspect.signature(function).parameters) - {"self", *re.findall(r"\w+", names)}


@pytest.mark.parametrize("name", ["cortexity", "cortexity.plots", "cortexity.testing"])
def test_every_parameter_is_described(name):
    functions = dict(public_functions(importlib.import_module(name)))
    assert [name for name, function in functions.items() if not function.__doc__] == []
    lacking = {name: undescribed(function) for name, function in functions.items()}
    assert {name: names for name, names in lacking.items() if names} == {}
