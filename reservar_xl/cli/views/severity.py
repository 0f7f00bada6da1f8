"""What ``severity`` prints."""

from dataclasses import replace

from reservar_xl.cli.terminal import print_notes, print_table
from reservar_xl.cli.views import said
from reservar_xl.severity.analysis import SeverityFit


def show(found: SeverityFit) -> None:
    for table in found.tables().values():
        print_table(replace(table, fields=[replace(c, heading=c.key) for c in table.fields]))
    print_notes(found)


def as_json(found: SeverityFit) -> dict[str, object]:
    cells = {key: table.cells() for key, table in found.tables().items()}
    return {"family": found.chosen.family.name, **cells, **said(found)}
