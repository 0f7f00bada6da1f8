"""The command ``triangles``: a listing of claims to triangles, or a triangle to longer periods."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer
from rich import box
from rich.table import Table

from reservar_xl.cli.fit import AsJson
from reservar_xl.cli.long_runs import check_output
from reservar_xl.cli.terminal import console, print_lines
from reservar_xl.core.errors import Answer, Question
from reservar_xl.core.options import split_options

if TYPE_CHECKING:
    from reservar_xl.reading.book import Book
    from reservar_xl.reading.listings.result import ListingTriangles

MOST_AGES = 12
MOST_ANSWERS = 5
MOST_ORIGINS = 40


def triangles(
    file: Annotated[Path, typer.Argument(help="A workbook, CSV or Parquet file with a listing.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Also write the triangles to this workbook."),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="OPTION=VALUE",
            help="Such as period, year_start, origin_basis, valuation, cap, segment or columns.",
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet with the listing.")] = None,
    range: Annotated[str | None, typer.Option(help="Its address or defined name.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make paid, incurred and count triangles from a listing, or regroup a triangle."""
    from reservar_xl.reading.files import open_book
    from reservar_xl.report.exhibits.listing import listing_report
    from reservar_xl.report.writers.xlsx import write_xlsx

    given = split_options("\n".join(options or ()))
    book = open_book(file)
    if output:
        check_output(output, file)
    made = _made(book, sheet, range, given)
    if output:
        write_xlsx(listing_report(made), output)
    if as_json:
        print(json.dumps(_as_data(made), indent=2, allow_nan=False))
        return
    _print(made)
    print_lines("Note", made.notes)
    if made.segments:
        lines = f"The lines are {', '.join(made.segments)}. For one, give --set segment=NAME."
        print_lines("Note", [lines])
    print_lines("Warning", made.warnings, "yellow")
    if output:
        print(f"Results: {output}")


def _made(
    book: Book, sheet: str | None, range: str | None, given: Mapping[str, Any]
) -> ListingTriangles:
    """The triangles, or a question whose answers have all been tried."""
    from reservar_xl.reading.listings.api import SeveralListings, made_or_regrouped
    from reservar_xl.reading.weighing.asking import asked

    def attempt(answer: Mapping[str, str]) -> ListingTriangles:
        options = {**given, **answer}
        try:
            return made_or_regrouped(book, sheet, options.pop("range", range), options)
        except SeveralListings as several:
            places = map(str, several.places[:MOST_ANSWERS])
            answers = [Answer(f"The listing at {at}", {"range": at}) for at in places]
            raise Question(str(several), None, answers, "Which listing is wanted?") from None

    return asked(attempt)


def _as_data(made: ListingTriangles) -> dict[str, Any]:
    from reservar_xl.reading.listings.result import TITLES

    first = next(iter(made.triangles.values()))
    cells = {name: each.by_age()[0] for name, each in made.triangles.items()}
    return {
        "source": made.source,
        "valuation": made.valuation and made.valuation.isoformat(),
        "origins": list(first.origins),
        "ages": list(first.by_age()[1]),
        **dict.fromkeys(TITLES),
        **{name: np.where(np.isnan(v), np.array(None), v).tolist() for name, v in cells.items()},
        "reconciliation": [asdict(each) for each in made.reconciliation],
        "segments": {name: _as_data(each) for name, each in made.segments.items()},
        "notes": made.notes,
        "warnings": made.warnings,
    }


def _print(made: ListingTriangles) -> None:
    from reservar_xl.reading.listings.result import TITLES
    from reservar_xl.report.document import styles
    from reservar_xl.report.exhibits.listing import MONEY, corner_of, style_of
    from reservar_xl.report.writers.terminal import printable

    for name, triangle in made.triangles.items():
        values, ages = triangle.by_age()
        is_cut = len(ages) > MOST_AGES
        headings = [f"{age:g}" for age in ages[:MOST_AGES]] + ["Latest"] * is_cut
        shown = np.column_stack([values[:, :MOST_AGES], triangle.latest]) if is_cut else values
        style = style_of(name, triangle)
        rows = [
            [str(origin), *(styles.shown(each, style) for each in row)]
            for origin, row in zip(triangle.origins, shown.tolist(), strict=True)
        ]
        part = " (in part: -o and --json give it all)" * (is_cut or len(rows) > MOST_ORIGINS)
        _table(TITLES[name] + part, [corner_of(triangle), *headings], rows[-MOST_ORIGINS:])
    if made.reconciliation:
        looks = {"rows": styles.COUNT} | {
            k: MONEY for k in ("paid", "incurred") if getattr(made, k)
        }
        rows = [
            [printable(each.item)]
            + [
                "" if (v := getattr(each, k)) is None else styles.shown(v, s)
                for k, s in looks.items()
            ]
            for each in made.reconciliation
        ]
        _table("Reconciliation", ["", *map(str.capitalize, looks)], rows)


def _table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    """A table at its full width, since a figure that is cut short misleads."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for at, heading in enumerate(headings):
        table.add_column(heading, justify="right" if at else "left", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    screen = console()
    screen.width = sum(max(map(len, each)) + 3 for each in zip(headings, *rows, strict=True)) + len(
        title
    )
    screen.print(title, table, "", sep="\n")
