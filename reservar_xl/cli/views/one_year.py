"""What ``one-year`` prints."""

from reservar_xl.cli.terminal import print_lines, print_notes, print_table
from reservar_xl.cli.views import said
from reservar_xl.core.table import to_json
from reservar_xl.measures.one_year.merz_wuthrich import MerzWuthrich
from reservar_xl.measures.one_year.view import OneYear


def show(found: MerzWuthrich | OneYear) -> None:
    table = found.table()
    shown = (key for key in table.keys if not key.startswith(("year_", "emergence")))
    print_table(table.pick(*shown), keys=True)
    if found.run_off is not None:
        shares = ", ".join(f"{share:.1%}" for share in found.run_off)
        print_lines("Share of the variance that emerges in each year", [shares])
    print_notes(found)


def as_json(found: MerzWuthrich | OneYear) -> dict[str, object]:
    run_off = None if found.run_off is None else found.run_off.tolist()
    return to_json(found.table()) | {"run_off": run_off} | said(found)
