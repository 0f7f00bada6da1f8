"""Options: declared once on a function's signature, then checked alike at every door.

A keyword argument annotated as ``Annotated[int, whole("What it does.", 1)]`` is an option. Its
parser takes what Python, a cell or a command line would give: a value, a float or text. Options
that several functions share are the keys of a TypedDict, taken as ``**shared: Unpack[Group]``.
"""

import inspect
import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, lru_cache
from typing import Any, Literal, TypeVar, cast, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

from reservar_xl.core.arrays import Floats, floats
from reservar_xl.core.errors import InputError, suggestion

# How a range is read when an option points at one.
Form = Literal[
    "value",
    "list",
    "by origin",
    "some origins",
    "table",
    "pairs",
    "simulations",
    "changes",
    "index",
]

REQUIRED = inspect.Parameter.empty
_LARGEST = 1e30
_Word = TypeVar("_Word")


@dataclass(frozen=True)
class Option:
    """What an option means and accepts. ``parse`` raises ValueError for anything else."""

    help: str
    accepts: str
    parse: Callable[[Any], object]
    form: Form = "value"
    choices: tuple[str | int, ...] = ()
    default: object = None

    def __repr__(self) -> str:
        return f"<option: {self.accepts}>"

    def read(self, name: str, value: object) -> Any:
        """The checked value; the default for a blank."""
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.default is REQUIRED:
                raise InputError(f"The option '{name}' is needed. {self.help}")
            return self.default
        try:
            return self.parse(value)
        except (ValueError, TypeError, OverflowError) as fault:
            if isinstance(fault, InputError) and self.form in ("changes", "index"):
                raise InputError(f"'{name}': {fault.message}") from None  # it names the entry
            cure = suggestion(value, self.choices) if self.choices else f"Give {self.accepts}."
            raise InputError(f"'{name}' cannot be '{shown(value)[:60]}'. {cure}") from None


def to_number(value: Any) -> float:
    """A finite number from a number, or from text such as ``1.05`` or ``15%``."""
    if isinstance(value, bool | np.bool_):
        raise ValueError(value)
    if isinstance(value, str) and value.strip().endswith("%"):
        return to_number(value.strip()[:-1]) / 100
    result = float(value)
    if not abs(result) <= _LARGEST:
        raise ValueError(value)
    return result


def to_numbers(value: Any) -> Any:
    """A number, an array or a mapping; text lists numbers between commas, blank for none."""
    if isinstance(value, str):
        if re.fullmatch(r"\s*-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?\s*", value):
            raise ValueError(value)  # 1,234 may be one number or two
        parts = [to_number(part) if part.strip() else np.nan for part in value.split(",")]
        return parts[0] if len(parts) == 1 else np.array(parts)
    if hasattr(value, "items"):
        return value
    array: Floats = floats(value, "The option")
    if (np.abs(array) > _LARGEST).any():
        raise ValueError(value)
    return to_number(array) if array.ndim == 0 else array


def choice(help: str, *choices: str | int) -> Option:
    """One of a few words or whole numbers: these, or those of the Literal that it annotates."""

    def parse(value: object) -> str | int:
        try:
            return chosen(value, choices, "choice")
        except InputError:
            raise ValueError(value) from None

    return Option(help, " or ".join(map(str, choices)), parse, choices=choices)


def chosen(value: object, choices: Collection[_Word], what: str, *, exactly: bool = False) -> _Word:
    """The choice that is meant. Case, spaces and hyphens do not matter, unless ``exactly``.

    >>> chosen("Log linear", ["mack", "log-linear"], "rule")
    'log-linear'
    """
    if type(value) is str and value in choices:
        return cast(_Word, value)
    key = None if exactly else _key(value)
    for each in choices:
        if (isinstance(value, str) and value == each) if exactly else _key(each) == key:
            return each
    raise InputError(f"Unknown {what} '{value}'. {suggestion(value, choices)}")


def words(annotation: object) -> tuple[Any, ...]:
    """The values of a Literal, or of the Literals in a union.

    >>> words(Literal["model", "rank"] | None)
    ('model', 'rank')
    """
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(word for part in get_args(annotation) for word in words(part))


def flag(help: str) -> Option:
    def parse(value: object) -> bool:
        if _key(value) not in ("true", "yes", "1", "false", "no", "0"):
            raise ValueError(value)
        return _key(value) in ("true", "yes", "1")

    return Option(help, "yes or no", parse, choices=("yes", "no"))


def number(help: str, least: float = -math.inf, most: float = math.inf) -> Option:
    def parse(value: object) -> float:
        result = to_number(value)
        if not least <= result <= most:
            raise ValueError(value)
        return result

    return Option(help, f"a number{_bounds(least, most)}", parse)


def whole(help: str, least: int = 0, most: float = math.inf) -> Option:
    def parse(value: object) -> int:
        result = value if type(value) is int else to_number(value)
        if not least <= result <= most or result != int(result):
            raise ValueError(value)
        return int(result)

    return Option(help, f"a whole number{_bounds(least, most)}", parse)


def numbers(help: str, form: Form = "list") -> Option:
    return Option(help, "numbers such as 1.5, 2000 (a space after each comma)", to_numbers, form)


def text(help: str) -> Option:
    return Option(help, "text", lambda value: shown(value).strip())


@cache
def options_of(function: Callable[..., object]) -> dict[str, Option]:
    """The options that a function, a dataclass or a TypedDict declares, with their defaults.

    Those of a TypedDict are blank by default.
    """
    hints = get_type_hints(function, include_extras=True)
    defaults = dict.fromkeys(hints)
    if not is_typeddict(function):
        parameters = inspect.signature(function).parameters
        defaults = {name: parameter.default for name, parameter in parameters.items()}
        for name, parameter in parameters.items():  # shared options that have been spelt out
            hints.setdefault(name, parameter.annotation)
    found = {name: declared_option(hints.get(name)) for name in defaults}
    return {name: replace(each, default=defaults[name]) for name, each in found.items() if each}


def declared_option(annotation: object) -> Option | None:
    """The option that an annotation declares, if any."""
    for mark in getattr(annotation, "__metadata__", ()):
        if isinstance(mark, Option):
            return mark if mark.accepts else choice(mark.help, *words(annotation))
    return None


def option_name(name: object, known: Mapping[str, Option]) -> str:
    """The declared spelling of an option's name."""
    if isinstance(name, str) and name in known:
        return name
    key = _key(name)
    for candidate in known:
        if _key(candidate) == key:
            return candidate
    raise InputError(f"Unknown option '{name}'. {suggestion(name, known)}")


def checked_options(known: Mapping[str, Option], given: Mapping[str, object]) -> dict[str, Any]:
    """Every known option with its checked value, or its default."""
    named = {option_name(name, known): value for name, value in given.items()}
    if len(named) < len(given):
        raise InputError("An option is given twice, in two spellings. Keep one.")
    return {name: option.read(name, named.get(name)) for name, option in known.items()}


def split_options(source: str) -> dict[str, str]:
    """Options from their written form.

    >>> split_options("tail=1.05; alpha = 2")
    {'tail': '1.05', 'alpha': '2'}
    """
    options: dict[str, str] = {}
    # A semicolon inside a quoted sheet name does not end the option.
    for part in re.findall(r"(?:'[^'\n]*'!|[^;\n])+", source):
        if not part.strip():
            continue
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not (name and equals and value):
            raise InputError(
                f"'{part.strip()[:60]}' is not an option. Write name=value, with a semicolon "
                "between options: tail=1.05; alpha=2."
            )
        if _key(name) in map(_key, options):
            raise InputError(f"The option '{name}' is given twice. Keep one.")
        options[name] = value
    return options


def shown(value: object) -> str:
    """An option's value as a user would write it."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    if isinstance(value, datetime):
        return value.date().isoformat()
    shape: tuple[int, ...] = getattr(value, "shape", ())
    if len(shape) > 1:
        return f"a table of {shape[0]:,} x {shape[1]:,}"
    if hasattr(value, "tolist"):
        return shown(value.tolist())
    if isinstance(value, Mapping):
        return shown(list(value.items()))
    if isinstance(value, list | tuple):
        return ", ".join(
            ":".join(shown(part) for part in item if part is not None)
            if isinstance(item, tuple)
            else shown(item)
            for item in value
        )
    return "" if value is None else str(value)


def _key(value: object) -> str:
    return _squeezed(shown(value))


@lru_cache(maxsize=1024)
def _squeezed(text: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+", "", text.strip().lower().removesuffix(".0"))


def _bounds(least: float, most: float) -> str:
    if math.isinf(most):
        return "" if math.isinf(least) else f" of {least:,} or more"
    return f" from {least:,} to {most:,}"


def sorted_options(
    given: Mapping[str, object], *groups: Mapping[str, Option]
) -> list[dict[str, object]]:
    """Share out one list of options among the groups that declare them."""
    known = {name: option for group in groups for name, option in group.items()}
    named = {option_name(name, known): value for name, value in given.items()}
    return [{name: named[name] for name in group if name in named} for group in groups]
