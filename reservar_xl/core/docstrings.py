"""What ``help`` shows of a public name: a plain signature, and a line for each parameter.

A docstring's "Parameters:" section describes the function's own. It is completed here with the
options, from their declared help, and with the parameters that mean the same everywhere.
"""

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import cache
from typing import Any

from reservar_xl.core.options import declared_option, words
from reservar_xl.core.signatures import annotation_of, spelt_out

COMMON = {
    "triangle": "Cumulative amounts: a Triangle, an array, nested lists or a DataFrame.",
    "paid": "The cumulative paid triangle.",
    "incurred": "The cumulative incurred triangle of the same claims.",
    "reported_counts": "The numbers of claims reported. Any two kinds of counts give the third.",
    "closed_counts": "The numbers of claims closed.",
    "open_counts": "The numbers of claims open at each age.",
    "paid_to_date": "Each origin's payments so far, where there is no paid triangle.",
    "premium": "Each origin's premium: in order, or as a mapping or Series by origin.",
    "origins": "The origins' labels.",
    "simulations": "A model's simulations or a blend, or an array of simulations by origins.",
    "percentiles": "The percentiles, in percent.",
    "sims": "The number of simulations.",
    "seed": "The same seed gives the same results.",
    "name": "The model's name. Models with different names draw independent random numbers.",
    "path": "A workbook or CSV file.",
    "sheet": "The name of the sheet to read.",
    "range": "An address, a defined name or a table.",
    "workers": "The number of processes. The default is one for each core, and 1 starts no other "
    "process.",
    "scheduler": "The address of a Dask cluster to run on.",
    "checkpoint": "A file or folder in which to save progress, so that a stopped run can resume.",
    "progress": "A function that is told how far the work has come.",
    "basis": "What the figures are: unpaid claims, IBNR or ultimates.",
    "latest": "Each origin's amount to date, which the figures add to.",
    "settings": "The options that gave this result.",
    "notes": "What was assumed or inferred.",
    "warnings": "The reasons to doubt the figures.",
    "message": "What is wrong, and the cure.",
    "cell": "The cell at fault, if there is one.",
}
_SECTION = re.compile(r"\n\nParameters:((?:\n    .*)+)")


@cache
def document(public: Callable[..., Any]) -> None:
    """Complete the docstring of a function or a class, and leave types out of its signature."""
    is_class = isinstance(public, type)
    function = inspect.getattr_static(public, "__init__") if is_class else public
    said = COMMON.copy()
    for each in reversed(getattr(public, "__mro__", [public])):
        said |= _described(each)
    signature = _typed(function)
    if any(p.kind is p.VAR_KEYWORD and p.name not in said for p in signature.parameters.values()):
        signature = spelt_out(function)
    parameters = list(signature.parameters.values())

    lines = ["Parameters:"]
    for parameter in parameters[is_class:]:
        annotation = annotation_of(parameter, function)
        option = declared_option(annotation)
        takes = option.accepts.split(" (")[0] if option else " or ".join(words(annotation))
        takes = "" if takes in ("yes or no", "text") else takes and f" ({takes})"
        line = f"{parameter.name}{takes}: {option.help if option else said.get(parameter.name, '')}"
        lines += textwrap.wrap(line, 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
    prose, prompt, example = _SECTION.sub("", _own(public)).partition("\n>>>")
    public.__doc__ = "\n".join([prose.rstrip(), "", *lines, prompt + example])

    plain = [each.replace(annotation=each.empty) for each in parameters]
    vars(function)["__signature__"] = signature.replace(parameters=plain)


@cache
def _typed(function: Callable[..., Any]) -> inspect.Signature:
    """The signature as the source has it, for a constructor that several classes share."""
    return inspect.signature(function)


@cache
def _own(public: object) -> str:
    """The docstring as the source has it."""
    return inspect.cleandoc(public.__doc__ or "")


def _described(public: object) -> dict[str, str]:
    section = "".join(_SECTION.findall(_own(public)))
    entries = re.findall(r"\n    (\w+): (.*(?:\n        .*)*)", section)
    return {name: " ".join(text.split()) for name, text in entries}
