"""A file that is not an .xlsx workbook, written as one that holds its values."""

from datetime import datetime
from pathlib import Path

import xlsxwriter

from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.report.document.naming import free_title


def write_values(book: Book, path: Path) -> None:
    """Numbers that the file holds as text become numbers, and all other text stays text."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as copy:
        titles: list[str] = []
        for name in book.sheets:
            titles.append(free_title(name, titles))
            cells, sheet = book.sheet(name), copy.add_worksheet(titles[-1])
            for row, column, value in cells.filled():
                at, number = (cells.top + row, cells.left + column), as_number(value, cells.decimal)
                if isinstance(value, datetime):
                    sheet.write_datetime(*at, value)
                elif number is not None:
                    sheet.write_number(*at, number)
                else:
                    sheet.write_string(*at, str(value))
            sheet.autofit()
