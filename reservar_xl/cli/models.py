"""The command ``models``."""

from typing import Annotated

import typer

from reservar_xl.cli.terminal import print_table
from reservar_xl.core.table import TEXT, Table, across


def models(
    name: Annotated[str | None, typer.Argument(help="A model whose options to list.")] = None,
) -> None:
    """List the models by family, or the options of one."""
    from reservar_xl.models.registry import MODELS, find_model, model_key
    from reservar_xl.report.input_sheets.study import model_options, option_rows

    listed = model_options()
    if name is not None:
        known = listed[key][1] if (key := model_key(name)) in listed else find_model(key).options
        _print("", ["Option", "Default", "Values", "Meaning"], option_rows(known))
        return
    families: dict[str, list[list[str]]] = {}
    for key, (title, _) in listed.items():
        families.setdefault(MODELS.get(key, "supplied"), []).append([key, title])
    for family, rows in families.items():
        _print(family.replace("_", " ").capitalize(), ["Model", "What it is"], rows)


def _print(title: str, headings: list[str], rows: list[list[str]]) -> None:
    labels, *columns = ([row[at] for row in rows] for at in range(len(headings)))
    print_table(Table(headings[0], labels, across(headings[1:], columns, TEXT), title))
