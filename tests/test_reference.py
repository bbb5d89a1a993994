"""The Python reference lists all that is public, and each docstring in it passes numpydoc."""

import inspect
import pkgutil
import re

from numpydoc.validate import validate
from support import ROOT

import dplstan as dpl

LISTED = re.findall(r"^::: (\S+)", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.M)
# A missing docstring; unknown or misplaced sections; missing or unknown parameters; no Returns.
RULES = {"GL08", "GL06", "GL07", "PR01", "PR02", "PR10", "RT01"}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("dplstan")


def function_of(member):
    """The function behind a method or a property."""
    for attribute in ("__func__", "fget", "func"):
        member = getattr(member, attribute, member)
    return member


def public_parts(name):
    """The name and the object of a listed thing, and of each public function or method in it."""
    thing = pkgutil.resolve_name(name)
    if inspect.ismodule(thing):
        members = [getattr(thing, key) for key in thing.__all__]
        return {f"{name}.{one.__name__}": one for one in members if inspect.isfunction(one)}
    parts = {name: thing}
    for owner in filter(is_ours, getattr(thing, "__mro__", ())):
        for key, member in vars(owner).items():
            function = function_of(member)
            if not key.startswith("_") and inspect.isfunction(function) and is_ours(function):
                parts[f"{owner.__module__}.{owner.__name__}.{key}"] = function
    return parts


PARTS = {key: part for name in LISTED for key, part in public_parts(name).items()}


def faults(name):
    thing, rules = pkgutil.resolve_name(name), set(RULES)
    if thing.__doc__ is None and inspect.getdoc(thing):
        return []  # it inherits a docstring, which is checked where it is written
    if inspect.isclass(thing) and "Parameters\n" not in (thing.__doc__ or "") and is_result(name):
        rules.remove("PR01")
    if callable(thing) and any(one.kind is one.VAR_KEYWORD for one in parameters(thing)):
        rules.remove("PR02")  # it may describe some of its **options by name
    return [text for code, text in validate(name)["errors"] if code in rules]


def parameters(thing):
    return inspect.signature(thing).parameters.values() if inspect.isfunction(thing) else ()


def is_result(name):
    """Whether it is a class that users are handed, and so has Attributes and no Parameters."""
    return name.count(".") > 1 or name.endswith("Fit")


def test_the_reference_has_every_public_name():
    listed = [name.removeprefix("dplstan.") for name in LISTED if name.count(".") == 1]
    assert sorted(listed) == sorted(set(dpl.__all__) - {"__version__"})


def test_the_reference_has_every_type_that_a_public_call_returns():
    classes = {
        name
        for path in (ROOT / "dplstan").rglob("*.py")
        for name in re.findall(r"^class (\w+)", path.read_text(encoding="utf-8"), re.M)
    }
    annotations = (getattr(part, "__annotations__", {}).get("return") for part in PARTS.values())
    returned = set(re.findall(r"\w+", " ".join(map(str, annotations)))) & classes
    assert {"Fit", "Evidence", "Check"} <= returned
    assert returned - {name.rpartition(".")[2] for name in LISTED} == set()


def test_every_public_docstring_has_its_parameters_and_returns():
    assert len(PARTS) > 100
    assert {name: found for name in PARTS if (found := faults(name))} == {}


def undocumented(x):
    """A function that says nothing of its argument or its result."""
    return x


def test_the_check_can_fail(monkeypatch):
    monkeypatch.setattr(dpl, "undocumented", undocumented, raising=False)
    assert faults("dplstan.undocumented") == [
        "Parameters {'x'} not documented",
        "No Returns section found",
    ]
