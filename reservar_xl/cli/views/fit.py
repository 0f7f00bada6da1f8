"""What ``fit`` prints."""

from dataclasses import replace

from reservar_xl.analyses.one_model import Fitted
from reservar_xl.cli.terminal import print_notes, print_table
from reservar_xl.cli.views import said
from reservar_xl.core.table import Table, to_json
from reservar_xl.estimation.counts.outcomes import CountedSimulations

_FIGURES = (
    "latest",
    "ultimate",
    "reserve",
    "se",
    "process_se",
    "parameter_se",
    "estimate",
    "unexpired",
)


def show(found: Fitted) -> None:
    for key, table in found.tables().items():
        print_table(table if key in _made(found) else replace(table, title=""), keys=True)
        if key == "checks":
            print(found.workings.key, end="\n\n")
    print(*found.remarks, sep="\n")
    print_notes(found.result)


def _made(found: Fitted) -> dict[str, Table]:
    """The triangles that the model restated or projected."""
    return found.result.analysis.tables() if isinstance(found.result, CountedSimulations) else {}


def as_json(found: Fitted) -> dict[str, object]:
    figures = to_json(found.table().pick(*_FIGURES))
    if flows := found.tables().get("cash_flows"):
        by_period = to_json(flows)
        figures["cash_flows"] = {key: by_period[key] for key in ("periods", *flows.keys)}
    figures |= {key: to_json(table) for key, table in _made(found).items()}
    figures |= {"basis": found.result.basis, **said(found.result)}
    return figures | found.workings.as_json() | {"settings": found.settings}
