"""The one function that xlwings' COM server calls, for every formula.

``addin/ReservarCalls.bas`` is the other half, and states what passes between them. Values cross
unconverted, since xlwings' converters would read error cells as blanks or as numbers.
"""

from collections.abc import Sequence
from typing import Any

from reservar_xl.core.errors import ReservarError
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.com_values import from_com
from reservar_xl.excel.formulas import patience
from reservar_xl.excel.formulas.declare import Spill
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.reading.region import Region

_LONGEST_TEXT = 255  # in an array that also holds numbers; Excel refuses the whole array beyond it


@xw.func
@xw.arg("name", "raw")
@xw.arg("*items", "raw")
@xw.ret("raw")
def answer(name, *items):  # type: ignore[no-untyped-def]  # xlwings takes hints for converters
    """A formula's table, or the cause of its failure. The server unwraps the outer 1 x 1."""
    return [[_reply(name, items)]]


def _reply(name: str, items: Sequence[Any]) -> Spill | str:
    try:
        patience.refuse_beyond_a_minute(
            patience.READING * sum(map(_size, items)),
            f"Give it fewer cells, or {patience.RUN}.",
        )
        arguments = [_argument(*items[at : at + 4]) for at in range(0, len(items), 4)]
        return _for_excel(evaluate(name, arguments, patience.LONGEST))
    except ReservarError as error:
        return str(error)
    except MemoryError:
        return "There is not enough memory. Ask for fewer simulations."
    except Exception as error:  # a cell is the only place where it can be seen
        return f"This is a fault in ReserVar, not in your data: {type(error).__name__}: {error}"


def _size(values: Any) -> int:
    return len(values) * _size(values[0]) if isinstance(values, tuple) and values else 1


def _argument(sheet: str, row: int, column: int, values: Any) -> Region | None:
    if row < 0:
        return None
    if not isinstance(values, tuple):
        values = (values,)
    if not (values and isinstance(values[0], tuple)):
        values = (values,)
    rows = (map(from_com, line) for line in values)
    return Region.of(rows, sheet, row - 1, column - 1) if row else Region.of(rows)


def _for_excel(table: Spill) -> Spill:
    all_text = all(value is None or isinstance(value, str) for row in table for value in row)

    def cell(value: str | float | bool | None) -> str | float | bool:
        if value is None:
            return ""
        if isinstance(value, str):
            fits = all_text or len(value) <= _LONGEST_TEXT
            return str(value) if fits else value[: _LONGEST_TEXT - 3] + "..."
        return value if isinstance(value, bool) else float(value)

    return [[cell(value) for value in row] for row in table]
