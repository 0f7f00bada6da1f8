"""The reference of the Python interface, from what ``help`` shows of each public name."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from html import escape
from typing import Any

import reservar_xl as rx
from docs.generate.markdown import table

# Each subject, with the folders of its functions and classes.
_SUBJECTS = {
    "Whole workbooks": ("analyses",),
    "Triangles, simulations and errors": ("core",),
    "Reading": ("reading",),
    "Models": ("models", "estimation"),
    "Blending": ("blending",),
    "Percentiles, cash flows and margins": ("measures",),
    "Studies": ("study",),
    "Checks": ("validation",),
    "Size of loss": ("severity",),
}
_ELSEWHERE = {"diagnose": "Checks", "diagnostics": "Checks"}
_PARAMETER = re.compile(r"^    (\w+)(?: \((.*?)\))?: (.*)", re.M)


def python_page() -> list[str]:
    public = {name: getattr(rx, name) for name in rx.__all__}
    public = {n: e for n, e in public.items() if inspect.isfunction(e) or inspect.isclass(e)}
    subjects = {folder: subject for subject, its in _SUBJECTS.items() for folder in its}
    parts = [
        "# Python",
        "Every name here is reached as `rx.NAME`, after `import reservar_xl as rx`. "
        "[Work in Python](../guide/python.md) explains what they share. The examples leave "
        "out the `rx.` before each name.",
    ]
    for subject in _SUBJECTS:
        parts.append(f"## {subject}")
        for name in sorted(public, key=lambda name: (name[0].isupper(), name)):
            if _ELSEWHERE.get(name, subjects[public[name].__module__.split(".")[1]]) == subject:
                parts += _entry(name, public[name])
    return parts


def _entry(name: str, thing: Any) -> Iterator[str]:
    if name != thing.__name__:
        yield from (f"### rx.{name}", f"This is another name for `rx.{thing.__name__}`.")
        return
    prose, _, rest = thing.__doc__.partition("\nParameters:")
    described, prompt, example = rest.partition("\n>>>")
    yield f"### rx.{name}"
    if inspect.isfunction(thing):
        yield f"`rx.{name}{_signature(thing)}`"
    yield _prose(prose)
    rows = [
        [f"`{each}`", _prose(text + f" Values: {values}." * bool(values))]
        for each, values, text in _PARAMETER.findall(described.replace("\n" + " " * 8, " "))
    ]
    if rows:
        yield table(["Parameter" if inspect.isfunction(thing) else "Field", "Meaning"], rows)
    if inspect.isclass(thing) and (members := list(_members(thing))):
        yield table(["Member", "Gives"], members)
    if prompt:
        yield textwrap.indent(f">>>{example.rstrip()}", "    ")


def _members(kind: type) -> Iterator[list[str]]:
    """The described methods and properties, with those that the class inherits from ours."""
    for name in sorted(each for each in dir(kind) if not each.startswith("_")):
        member = inspect.getattr_static(kind, name)
        is_property = isinstance(member, property | cached_property)
        is_method = inspect.isfunction(member) or isinstance(member, classmethod)
        if (is_property or is_method) and (text := inspect.getdoc(getattr(kind, name))):
            call = "" if is_property else _signature(getattr(kind, name))
            yield [f"`{name}{call}`", _prose(" ".join(text.split("\n\n")[0].split()))]


def _signature(function: Any) -> str:
    signature = inspect.signature(function)
    kept = (each for each in signature.parameters.values() if each.name != "self")
    plain = [each.replace(annotation=each.empty) for each in kept]
    return str(signature.replace(parameters=plain, return_annotation=signature.empty))


def _prose(text: str) -> str:
    """Code keeps its characters, and the rest is escaped."""
    pieces = re.split(r"(``.*?``|^    .*$)", text.strip(), flags=re.M)
    return "".join(
        each.replace("``", "`") if at % 2 else escape(each, quote=False).replace("[", r"\[")
        for at, each in enumerate(pieces)
    )
