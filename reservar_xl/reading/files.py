"""Opening a file as a Book. The file is never changed."""

import io
import stat
from pathlib import Path

from reservar_xl.reading.book import Book
from reservar_xl.reading.formats.faults import NO_SPREADSHEET, PROTECTED, Unreadable, reading
from reservar_xl.reading.formats.limits import check_bytes

MOST_BYTES = 1_000_000_000
LARGE_BYTES = 1 << 20

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_EXCEL_2_TO_4 = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_WORKBOOKS = (_ZIP, _COMPOUND_FILE, *_EXCEL_2_TO_4)
_PARQUET = b"PAR1\x15"


def open_book(path: str | Path, *, every_cell: bool = False) -> Book:
    """A workbook, or a CSV or Parquet file as a workbook of one sheet. The content tells which.

    A large listing is held by columns, with only its headings as cells, unless ``every_cell``.
    """
    path = Path(path)
    with reading(str(path)):
        content = _content(path, LARGE_BYTES)
        if content.startswith(_PARQUET):
            from reservar_xl.reading.formats.parquet import parquet_book

            return parquet_book(path, every_cell, MOST_BYTES)
        if len(content) == LARGE_BYTES and not (every_cell or content.startswith(_WORKBOOKS)):
            from reservar_xl.reading.formats.large_csv import large_listing

            if book := large_listing(path, content):
                return book
        if len(content) == LARGE_BYTES:
            _check_limits(path, content)
            content = _content(path)
        if content.startswith(_ZIP):
            return _zipped(path.name, content)
        if content.startswith((_COMPOUND_FILE, *_EXCEL_2_TO_4)):
            from reservar_xl.reading.formats.xls import XlsBook

            return XlsBook(path.name, content)
        from reservar_xl.reading.formats.delimited import DelimitedBook

        return DelimitedBook(path.name, content)


def _check_limits(path: Path, start: bytes) -> None:
    """Refuse what can be seen to be too large before the file is held in memory."""
    from reservar_xl.reading.formats.archive import Archive
    from reservar_xl.reading.formats.delimited import DelimitedBook
    from reservar_xl.reading.formats.text_census import count_text

    check_bytes(path.stat().st_size, MOST_BYTES)
    with path.open("rb") as file:
        if start.startswith(_ZIP):
            Archive(file)
        elif not start.startswith(_WORKBOOKS):
            count_text(file, DelimitedBook(path.name, start))


def _content(path: Path, most: int | None = None) -> bytes:
    """A file's bytes, or its first. A pipe cannot be read twice, and so is read whole."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise Unreadable("it is a folder. Name the workbook or CSV file inside it.")
        if path.name.startswith("~$"):
            raise Unreadable("it is the lock file of an open workbook. Name the workbook itself.")
        with path.open("rb") as file:
            return (
                file.read(most or status.st_size)
                if stat.S_ISREG(status.st_mode)
                else file.read(MOST_BYTES)
            )
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise Unreadable("there is no such file. Check the name and the folder.") from None
    except PermissionError:
        raise Unreadable(
            "permission is denied, or another program has locked it. "
            "Close it there, or work on a copy."
        ) from None
    except OSError as error:
        raise Unreadable(f"{error.strerror}. Check the name.") from None


def _zipped(title: str, content: bytes) -> Book:
    from reservar_xl.reading.formats.archive import Archive
    from reservar_xl.reading.formats.ods import OdsBook, is_sealed
    from reservar_xl.reading.formats.xlsb import XlsbBook
    from reservar_xl.reading.formats.xlsx import XlsxBook

    archive = Archive(io.BytesIO(content))
    if is_sealed(archive):
        raise Unreadable(PROTECTED)
    if "content.xml" in archive:
        return OdsBook(title, archive)
    for part in archive.related("", "officeDocument").values():
        if not part.startswith(("word/", "ppt/")):
            return (XlsbBook if part.endswith(".bin") else XlsxBook)(title, archive, part)
    raise Unreadable(f"{NO_SPREADSHEET} If it is a zipped folder, unpack it first.")
