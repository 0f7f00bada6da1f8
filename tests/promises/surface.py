"""What the installed ReserVar XL offers its users, as plain lists.

These functions run in a released checkout to write its list, and in this one to check that list.
"""

import contextlib
import inspect
import io
import json
import re
import shlex
from pkgutil import resolve_name

import openpyxl
import typer
from openpyxl.utils import range_boundaries

import reservar_xl as rx
from reservar_xl.cli import main

DRAWS_KEPT = 10  # the means and percentiles speak for the other rows
# Each module path that the docs have given to users or that an add-in calls, with its names.
MODULES = {
    "reservar_xl.core.runner": ["Runner"],
    "reservar_xl.models.shrinkage.running": ["replicating"],
    "reservar_xl.models.shrinkage.synthetic": ["synthetic_triangle", "true_means", "true_reserve"],
    "reservar_xl.excel.udfs": ["answer"],
    "reservar_xl.excel.addin.launch": ["main"],
}


def _internal(*paths):
    """An object that is no part of the promise, at the first of the places where it has stood."""
    for path in paths[:-1]:
        with contextlib.suppress(ImportError, AttributeError):
            return resolve_name(f"reservar_xl.{path}")
    return resolve_name(f"reservar_xl.{paths[-1]}")


def arguments(function):
    """Each argument in order, as its name, its kind and, if it has one, its default."""
    return [
        " ".join([each.name, each.kind.name.lower(), *_default(each.default)])
        for each in inspect.signature(function).parameters.values()
    ]


def _default(value):
    if value is inspect.Parameter.empty:
        return []
    return [repr(value) if isinstance(value, str | int | float | tuple | None) else "..."]


def members(thing):
    """The public attributes of an object or a class, and the arguments of its methods."""
    kind = thing if inspect.isclass(thing) else type(thing)
    names = {*dir(thing), *getattr(kind, "__dataclass_fields__", ())}
    found = {}
    for name in sorted(each for each in names if not each.startswith("_")):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[name] = arguments(member) if is_method else None
    return found


def offered(call, **wrong):
    """The words that the refusal of a wrong keyword offers in its place."""
    try:
        call(**wrong)
    except rx.ReservarError as error:
        if listed := re.search(r"Choose from: (.*)\.$", str(error)):
            return listed[1].split(", ")
    return []


def options():
    """The default and the choices of each setting, and of each option of each model."""
    options_of, registry = _internal("core.options:options_of"), _internal("models.registry")
    portfolio = _internal(
        "study.portfolio.definition:portfolio_options",
        "study.portfolio:portfolio_options",
    )
    groups = {
        "study": options_of(_internal("study.settings:Settings")),
        "portfolio": portfolio(),
        "replicate": options_of(_internal("study.settings:Replica")),
        **{name: registry.find_model(name).options for name in registry.MODELS},
    }
    return {
        group: {
            name: {"default": _default(each.default), "choices": list(map(str, each.choices))}
            for name, each in known.items()
        }
        for group, known in groups.items()
    }


def commands():
    """Each command's arguments in order, and what each spelling of each flag takes."""
    group = typer.main.get_command(_internal("cli.app:app", "cli:app"))
    found = {}
    for name, command in {"": group, **group.commands}.items():
        placed = [each for each in command.params if each.param_type_name == "argument"]
        flags = [each for each in command.params if each not in placed]
        found[name] = {
            "arguments": ["required" if each.required else "optional" for each in placed],
            "required": [each.opts[0] for each in flags if each.required],
            "flags": {
                spelling: "nothing" if each.is_flag else "values" if each.multiple else "value"
                for each in flags
                for spelling in (*each.opts, *each.secondary_opts)
            },
        }
    return found


def formulas():
    """Each formula's arguments in order. An optional one is in brackets."""
    return {
        name: [f"[{each.name}]" if each.optional else each.name for each in formula.arguments]
        for name, formula in _internal("excel.formulas.catalogue:FORMULAS").items()
    }


def buttons():
    return [each.id for each in _internal("excel.ribbon.buttons:BUTTONS")]


def output(line):
    """Run a command, and list its JSON's keys and its workbook's sheets and defined names."""
    words, printed, errors = shlex.split(line), io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(errors):
        try:
            main(words)
        except SystemExit as stop:
            assert not stop.code, f"reservar {line}: {errors.getvalue()}"
    found = {}
    if "--json" in words:
        found["keys"] = sorted(set(_keys(json.loads(printed.getvalue()))))
    if "-o" in words:
        book = openpyxl.load_workbook(words[words.index("-o") + 1], read_only=True)
        found |= {"sheets": book.sheetnames, "names": sorted(book.defined_names)}
        book.close()
    return found


def studies(path):
    """The models, data and weights that are read from each study sheet of a workbook."""
    load = _internal("study.sheet.load:load_study", "study.loading:load_study")
    book, found = _internal("reading.files:open_book")(path), {}
    for sheet in map(book.sheet, book.sheets):
        if sheet[0, 0] == "ReserVar study":
            study = load(book, sheet)
            found[sheet.sheet] = {
                "data": [[each.name, each.kind, each.address] for each in study.data],
                "models": [[m.name, m.model, m.data and m.data.name] for m in study.models],
                "weights": study.weights.round(9).tolist(),
            }
    return found


def results(line, path):
    """Run a study or portfolio: the sheets, the inputs as logged, and each name's figures."""
    found = output(f"{line} -o {path}")
    book = openpyxl.load_workbook(path, read_only=True)
    sheets = {}
    figures = {}
    for name in found["names"]:
        ((title, address),) = book.defined_names[name].destinations
        if title not in sheets:
            sheets[title] = list(book[title].values)
        left, top, right, bottom = range_boundaries(address)
        if name.endswith(("Simulations", "Matrix")):
            bottom = min(bottom, top + DRAWS_KEPT - 1)
        rows = sheets[title][top - 1 : bottom]
        figures[name] = [[_rounded(each) for each in row[left - 1 : right]] for row in rows]
    inputs = {}
    for section, item, detail, *_ in book["RV Log"].values:
        is_setting = section in ("Settings", "Company") or str(item).startswith("Settings: ")
        if is_setting or str(detail).startswith("As written"):
            inputs[f"{section}: {item}"] = detail
    book.close()
    return {"sheets": found["sheets"], "inputs": inputs, "figures": figures}


def _rounded(value):
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}/{key}"
            yield from _keys(each, f"{path}/{key}")
    elif isinstance(value, list):
        for each in value:
            yield from _keys(each, f"{path}[]")
