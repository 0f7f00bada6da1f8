"""CSV and other delimited text, as a workbook of one sheet. Numbers stay text."""

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING

from reservar_xl.core.progress.stages import stage
from reservar_xl.reading.formats.encoding import encoding_of
from reservar_xl.reading.formats.error_texts import error_in
from reservar_xl.reading.formats.faults import NO_SPREADSHEET, Unreadable
from reservar_xl.reading.formats.grid import FileBook, SheetGrid
from reservar_xl.reading.region import Value

if TYPE_CHECKING:
    from _csv import Reader

# In order of preference: commas are also found inside numbers, and the others are not.
_SEPARATORS = "\t;|,"
_DECIMALS = {",": "point", ";": "comma"}
_SAMPLE = 1 << 18
_ROWS_A_REPORT = 500
PADDING = "\x1a\x00\ufeff"
END = "\uffff"

_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?:\r|\n|$)', re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
_MARKUP = re.compile(r"<(\?xml|!doctype|html|table|head|body|meta|div|style)\b|MIME-Version", re.I)
_OTHER_TEXT = re.compile(r'%PDF|\{\\rtf|\{\s*"|\[\s*[\[{]')
_BESIDE_DIGIT = re.compile(r'\d"?[\t;|,]|[\t;|,]"?-?\d')
_NUMBER = re.compile(
    r"[^\d\t;|,]*\d+(?:[.,\s'\u2019]\d{2,3})*(?:[.,]\d+)?(?:[Ee].?\d+)?[^\d\t;|,]*"
)


class DelimitedBook(FileBook):
    def __init__(self, title: str, content: bytes) -> None:
        super().__init__(title, [title], {})
        self._content, self.encoding = content, encoding_of(content)
        head = self._text().read(_SAMPLE).strip(PADDING)
        _check_is_table(head.strip())
        self.declared = _DECLARED.match(head)
        separator = self.declared[1] if self.declared else _separator(head)
        self.separator = separator or "\t"
        self.decimal = _DECIMALS.get(separator or "")

    def _text(self) -> "io.TextIOWrapper[io.BytesIO]":
        return io.TextIOWrapper(io.BytesIO(self._content), self.encoding, errors="replace")

    def _fill(self, name: str, grid: SheetGrid) -> None:
        # Excel does not show a sep= line, so it takes no row number.
        text = self._text()
        lines = islice(text, 1 if self.declared else 0, None)
        row = -1
        with suppress(csv.Error), stage(total=len(self._content)) as progress:
            padless = (line.strip(PADDING) for line in lines)
            for row, fields in enumerate(rows_of(chain(padless, [END]), self.separator)):
                if fields == [END]:
                    return
                if fields and fields[-1].endswith(END):
                    row -= 1
                    break
                grid.put_row(row, list(map(field_value, fields)))
                if not row % _ROWS_A_REPORT:
                    progress.reach(text.buffer.tell())
        raise Unreadable(
            f"a quotation mark in row {row + 2:,} is never closed, or a cell there is too long. "
            "Correct it in a text editor, or save the file again."
        )


def _check_is_table(head: str) -> None:
    if not head:
        raise Unreadable("it is empty. Save the data in it, or copy it again from its source.")
    if _MARKUP.match(head):
        raise Unreadable(
            "it is a web page (HTML) or XML, whatever its name says. "
            "Open it in Excel and save it as .xlsx."
        )
    if _OTHER_TEXT.match(head) or len(_BINARY.findall(head)) > 4 + len(head) / 100:
        raise Unreadable(NO_SPREADSHEET)


def rows_of(lines: Iterable[str], separator: str) -> "Reader":
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(head: str) -> str | None:
    """The one that splits most rows cleanly, or None for a single column.

    >>> _separator("Paid, net\\n2019;1,5;2,5\\n2020;1,5"), _separator("A;B\\n2019,15,25\\n2020,15")
    (';', ',')
    """
    lines = [line for line in head.splitlines(keepends=True) if line.strip()][:500]
    scores = {separator: _score(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if not scores[best][1]:
        return None
    # One column of decimal commas looks like two columns, until a fraction starts with 0.
    split = [line.strip() for line in lines if "," in line]
    if best == "," and all(re.fullmatch(r"-?[\d.]+,\d+", line) for line in split):
        return ";" if any(re.search(r",0\d", line) for line in split[1:]) else best
    return best


def _score(lines: list[str], separator: str) -> tuple[int, int]:
    """The rows split into fields that hide no further numbers, and the rows split at all."""
    clean = split = 0
    with suppress(csv.Error):
        for fields in rows_of(lines, separator):
            if len(fields) > 1:
                split += 1
                clean += not any(_hides_numbers(field.strip()[:100]) for field in fields)
    return clean, split


def _hides_numbers(field: str) -> bool:
    return bool(_BESIDE_DIGIT.search(field)) and not _NUMBER.fullmatch(field)


def field_value(field: str) -> Value:
    text = field.strip()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1].replace('""', '"').strip()
    return error_in(text) or text or None
