"""What ``triangles`` prints."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from reservar_xl.cli.terminal import print_lines, print_table
from reservar_xl.core.table import Column
from reservar_xl.reading.listings.result import TITLES, ListingTriangles

MOST_AGES = 12
MOST_ORIGINS = 40


def show(made: ListingTriangles) -> None:
    tables = made.tables()
    for name, triangle in made.triangles.items():
        table = tables[name]
        columns, is_cut = list(table.fields[:MOST_AGES]), len(table.fields) > MOST_AGES
        columns += [Column("Latest", triangle.latest, columns[0].unit)] * is_cut
        is_cut |= len(table.labels) > MOST_ORIGINS
        part = replace(
            table,
            labels=table.labels[-MOST_ORIGINS:],
            fields=[replace(each, values=each.values[-MOST_ORIGINS:]) for each in columns],
            title=table.title + " (in part: -o and --json give it all)" * is_cut,
        )
        print_table(part, collapse_padding=True)
    if made.reconciliation:
        print_table(replace(made.table(), corner=""), collapse_padding=True)
    print_lines("Note", made.notes)
    if made.segments:
        lines = f"The lines are {', '.join(made.segments)}. For one, give --set segment=NAME."
        print_lines("Note", [lines])
    print_lines("Warning", made.warnings, "yellow")


def as_json(made: ListingTriangles) -> dict[str, Any]:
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
        "segments": {name: as_json(each) for name, each in made.segments.items()},
        "notes": made.notes,
        "warnings": made.warnings,
    }
