"""Opening a file as a Book. The file is read into memory at once, and never changed."""

import csv
import io
import warnings
from pathlib import Path

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.core.errors import FileError
from reservar_xl.reading.book import Book, MemoryBook
from reservar_xl.reading.region import Region


def open_book(path: str | Path) -> Book:
    """An .xlsx or .xlsm workbook, or a CSV file as a workbook of one sheet."""
    path = Path(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    try:
        if content.startswith(b"PK"):
            return _workbook(path.name, content)
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        return MemoryBook(path.name, [Region.of(rows, path.name)])
    except Exception:  # the libraries raise all kinds for a damaged file
        raise FileError(f"Cannot read {path}. Save it again as .xlsx or UTF-8 CSV.") from None


def _workbook(title: str, content: bytes) -> Book:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        names = {name: each.attr_text for name, each in workbook.defined_names.items()}
        sheets = []
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()
            sheets.append(Region.of(sheet.iter_rows(values_only=True), sheet.title))
            for name, each in sheet.defined_names.items():
                names[sheet_prefix(sheet.title) + name] = each.attr_text
    return MemoryBook(title, sheets, names)
