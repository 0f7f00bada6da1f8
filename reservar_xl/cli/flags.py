"""The flags that commands share, and the one reading of ``--set``."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import Option, options_of, split_options, to_number
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS

Options = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="OPTION=VALUE", help='Options, such as "sims=2000; seed=2".'),
]
Sims = Annotated[
    int | None,
    typer.Option(help=f"The number of simulations [default: the study's, or {DEFAULT_SIMS}]"),
]
Seed = Annotated[
    int | None,
    typer.Option(
        help=f"The same seed gives the same results [default: the study's, or {DEFAULT_SEED}]"
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Also write the results to this workbook.")
]

# A semicolon inside a quoted sheet name ends nothing.
_PART = re.compile(r"(?:'[^'\n]*'!|[^;\n])+")
# Settings whose own text may run on as "; name=value".
_RUN_ON = ("weightheadings", "title")


def given_options(
    texts: Sequence[str] | None, *, blanks: bool = True, **flags: object
) -> dict[str, str]:
    """The options of every ``--set``, and of the ``flags`` that are another way to give one.

    With ``blanks``, a name may have no value, which clears a workbook's setting.

    >>> given_options(["tie=rank; weight_headings=Mack=CL; Cape Cod=CC; seed=2"], sims=200)
    {'tie': 'rank', 'weight_headings': 'Mack=CL; Cape Cod=CC', 'seed': '2', 'sims': '200'}
    """
    given: dict[str, str] = {}
    for part in (part for text in texts or () for part in split_set(text)):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not (name and equals and (value or blanks)):
            split_options(part)  # which says how to write one
        if _key(name) in map(_key, given):
            raise InputError(f"The option '{name}' is given twice. Keep one.")
        given[name] = value
    for flag, wanted in flags.items():
        name = next((each for each in given if _key(each) == flag), flag)
        if wanted is not None and not _agree(given.setdefault(name, str(wanted)), str(wanted)):
            raise InputError(
                f"--{flag} {wanted} and --set {name}={given[name]} disagree. Keep one."
            )
    return given


def split_set(text: str) -> Iterator[str]:
    """Each option in one ``--set``. A semicolon within an option's text does not end it."""
    held = ""
    for part in filter(str.strip, _PART.findall(text)):
        if held and _continues(held, part):
            held += f";{part}"
            continue
        if held:
            yield held.strip()
        held = part
    if held:
        yield held.strip()


def _continues(option: str, part: str) -> bool:
    name, (following, equals, _) = _key(option.partition("=")[0]), part.partition("=")
    if equals:
        return name in _RUN_ON and _key(following) not in _of_a_workbook()
    return name in (known := _of_a_workbook()) and known[name].accepts == "text"


def _of_a_workbook() -> dict[str, Option]:
    from reservar_xl.reading.detect.located import READING_OPTIONS
    from reservar_xl.study.portfolio.definition import portfolio_options
    from reservar_xl.study.settings import Settings

    known = {**READING_OPTIONS, **portfolio_options(), **options_of(Settings)}
    return {_key(name): option for name, option in known.items()}


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name.lower())


def _agree(one: str, other: str) -> bool:
    try:
        return one == other or to_number(one) == to_number(other)
    except ValueError:
        return False
