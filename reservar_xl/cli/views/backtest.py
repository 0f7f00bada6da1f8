"""What ``backtest`` prints."""

from dataclasses import replace

from reservar_xl.cli.terminal import print_lines, print_notes, print_table
from reservar_xl.report.exhibits.validation.backtest import ORIGIN_UNITS, groups, units
from reservar_xl.study.backtest.result import Backtest
from reservar_xl.study.sheet.digits import brief

_PRINTED = ("answered", "failed", "ks_distance", "inside_90", "below_1", "above_99", "bias", "crps")
_TIGHT = {"stacked": True, "bold": None, "padding": (0, 0, 0, 1)}


def show(result: Backtest) -> None:
    for caption, line in groups(result):
        print_table(replace(result.table(line), corner=caption).pick(*_PRINTED), **_TIGHT)
    table = replace(result.origin_table(result.main), title=f"By origin: {result.main}")
    print_table(table.pick(*(key for key in table.keys if key not in ("scored", "bias"))), **_TIGHT)
    print(units(result), ORIGIN_UNITS)
    for name, value in result.settings.items():
        print(f"  {name}: {brief(value)}")
    print_lines("Failed", (f"{book}. {names}: {why}" for book, names, why in result.failures()))
    print_notes(result)


def as_json(result: Backtest) -> dict[str, object]:
    books = [
        vars(book)
        | {
            "marks": {name: mark._asdict() for name, mark in book.marks.items()},
            "origins": {
                name: [mark._asdict() for mark in own] for name, own in book.origins.items()
            },
        }
        for book in result.books
    ]
    return {
        "overall": result.rows(),
        "by_line": {line: result.rows(line) for line in result.lines},
        "by_origin": {name: result.origin_rows(name) for name in result.names},
        "share_of": result.share_of,
        "books": books,
        "settings": dict(result.settings),
        "warnings": list(result.warnings),
    }
