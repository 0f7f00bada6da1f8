"""Evaluating a formula, with the latest results kept for repeat calls."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace

from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.declare import Spill
from reservar_xl.excel.formulas.patience import at_most
from reservar_xl.reading.region import Region


class TableCache:
    """The most recently used tables, up to a number of tables and of cells in all."""

    def __init__(self, most_tables: int = 512, most_cells: int = 2_000_000) -> None:
        self.most_tables, self.most_cells = most_tables, most_cells
        self.tables: OrderedDict[bytes, Spill] = OrderedDict()

    def get(self, key: bytes, compute: Callable[[], Spill]) -> Spill:
        if key in self.tables:
            self.tables.move_to_end(key)
            table = self.tables[key]
        else:
            table = compute()
            if _cells(table) <= self.most_cells:
                self.tables[key] = table
            held = sum(map(_cells, self.tables.values()))
            while held > self.most_cells or len(self.tables) > self.most_tables:
                held -= _cells(self.tables.popitem(last=False)[1])
        return [list(row) for row in table]


CACHE = TableCache()


def evaluate(name: str, arguments: Sequence[Region | None], seconds: float | None = None) -> Spill:
    """The table that a formula gives. None is a missing argument, and so is one blank cell.

    If ``seconds`` is given, a formula that runs for longer is stopped.
    """
    if name not in FORMULAS:
        raise InputError(f"There is no formula {name}. {suggestion(name, FORMULAS)}")
    formula = FORMULAS[name]
    if len(arguments) > len(formula.arguments):
        raise InputError(
            f"{name} takes {len(formula.arguments)} arguments. Run `reservar install` again, so "
            "that the add-in matches this Python."
        )
    given: list[Region | None] = []
    padded = [*arguments, *[None] * (len(formula.arguments) - len(arguments))]
    for argument, region in zip(formula.arguments, padded, strict=True):
        if region is not None and not region.sheet:
            region = replace(region, sheet=f"[{argument.name}]")
        blank = region is None or not region.filled_rows()
        if blank and not argument.optional:
            raise InputError(
                f"{name} needs '{argument.name}', which is missing or blank. {argument.help}",
                region.cell() if region else None,
            )
        given.append(None if blank else region)
    key = _key(name, given)
    with at_most(seconds, key) if seconds else nullcontext():
        return CACHE.get(key, lambda: formula.function(*given))


def _key(name: str, arguments: Sequence[Region | None]) -> bytes:
    contents = [
        each and (str(each), [(row, each.row(row)) for row in each.filled_rows()])
        for each in arguments
    ]
    return hashlib.sha256(pickle.dumps((name, contents))).digest()


def _cells(table: Spill) -> int:
    return len(table) * len(table[0])
