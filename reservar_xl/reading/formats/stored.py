"""How Excel's three formats store dates, errors and ranges."""

import math
import re
from collections.abc import Mapping

from reservar_xl.core.cell import column_letters, sheet_prefix
from reservar_xl.reading.region import CellError, Value, cell_value

# What a name refers to, where the format keeps formulas only in compiled form.
A_FORMULA = "a formula or deleted cells"

# ECMA-376 part 1, 18.8.30, with the East Asian date formats.
_BUILT_IN_DATES = frozenset([14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 55), 57, 58])
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm')
_YEAR_9999 = 2_957_000
_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
    0x2B: "#GETTING_DATA",
}


def shows_date(number_format: int, codes: Mapping[int, str]) -> bool:
    """Whether a number format shows a day, month or year. ``codes`` are the workbook's own.

    >>> [shows_date(164, {164: code}) for code in ("mmm-yy", '0 "mo"', "[Red]0", "h:mm")]
    [True, False, False, False]
    """
    if number_format not in codes:
        return number_format in _BUILT_IN_DATES
    letters = set(_LITERAL.sub("", codes[number_format].lower()).split(";")[0])
    if letters & set("0#?") and "s" not in letters:
        return False
    return bool(letters & set("dy")) or ("m" in letters and not letters & set("hs"))


def stored_number(number: float, dated: bool, from_1904: bool) -> Value:
    """A number, or the date that it counts the days to.

    >>> print(stored_number(43830, True, False), stored_number(42368, True, True), sep=", ")
    2019-12-31 00:00:00, 2019-12-31 00:00:00
    """
    if not math.isfinite(number):
        return CellError("#NUM!")
    if not (dated and 1 <= number < _YEAR_9999):
        return number
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    return cell_value(
        from_excel(round(number * 86_400) / 86_400, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    )


def stored_error(code: int) -> CellError:
    return CellError(_ERRORS.get(code, "#VALUE!"))


def reference(sheet: str, top: int, bottom: int, left: int, right: int) -> str:
    """A rectangle, from its zero-based first and last rows and columns.

    >>> reference("Motor", 3, 13, 1, 11)
    'Motor!$B$4:$L$14'
    """
    first, last = f"${column_letters(left)}${top + 1}", f"${column_letters(right)}${bottom + 1}"
    return sheet_prefix(sheet) + (first if first == last else f"{first}:{last}")
