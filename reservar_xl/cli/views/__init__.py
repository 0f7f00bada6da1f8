"""How a command prints its result, as text or as JSON.

An analysis needs nothing here. A module named after it may give its own ``show`` or ``as_json``,
which also gets the command's arguments if it has the parameter ``asked``.
"""

from typing import Any

from reservar_xl.cli.terminal import print_notes, print_table
from reservar_xl.core.table import to_json


def show(result: Any) -> None:
    for table in result.tables().values():
        print_table(table)
    print_notes(result)


def as_json(result: Any) -> dict[str, Any]:
    """The main table's columns, then each other table under its key."""
    main, *others = result.tables().items()
    return to_json(main[1]) | {key: to_json(table) for key, table in others} | said(result)


def said(result: Any) -> dict[str, Any]:
    return {"notes": getattr(result, "notes", ()), "warnings": result.warnings}
