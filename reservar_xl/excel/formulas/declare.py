"""How a Python function declares itself a worksheet formula."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import get_type_hints

from reservar_xl.core.options import Option, options_of

PREFIX = "RESERVAR_"

Spill = list[list[str | float | bool | None]]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class WorksheetFunction:
    """A formula, as the wizard, the VBA wrappers and the docs know it.

    ``example`` is an argument list that works in the tour workbook. ``options`` are its own,
    beside those of the model that it runs and those that pick a part of the table.
    """

    name: str
    help: str
    arguments: tuple[Argument, ...]
    example: str
    options: Mapping[str, Option]
    function: Callable[..., Spill]


def formula(
    example: str, options: type | None = None
) -> Callable[[Callable[..., Spill]], WorksheetFunction]:
    """Make a formula of a function whose arguments are ``Annotated[Region, "their help"]``."""

    def declare(function: Callable[..., Spill]) -> WorksheetFunction:
        hints = get_type_hints(function, include_extras=True)
        arguments = tuple(
            Argument(name, hints[name].__metadata__[0], parameter.default is None)
            for name, parameter in inspect.signature(function).parameters.items()
        )
        name = PREFIX + function.__name__.strip("_").upper()
        help = " ".join((function.__doc__ or "").split())
        return WorksheetFunction(
            name, help, arguments, example, options_of(options) if options else {}, function
        )

    return declare
