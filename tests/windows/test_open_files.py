"""Files under Windows' rules: an open one cannot be replaced, and Excel shares its own to read."""

import shutil
from contextlib import closing

import pytest
import win32file

from reservar_xl.core.errors import FileError
from reservar_xl.reading.files import open_book
from tests.support.books import EXAMPLES


@pytest.fixture(params=["xlsx", "csv"])
def path(request, tmp_path):
    path = tmp_path / f"Réserves 精算 [Q4].{request.param}"
    if request.param == "xlsx":
        shutil.copy(EXAMPLES / "taylor_ashe.xlsx", path)
    else:
        path.write_bytes("Année;Payé\r\n2024;1,5\r\n".encode("cp1252"))
    return path


def held(path, sharing):
    access, existing = win32file.GENERIC_READ | win32file.GENERIC_WRITE, win32file.OPEN_EXISTING
    return closing(win32file.CreateFile(str(path), access, sharing, None, existing, 0, None))


def read(path):
    book = open_book(path)
    return book, [list(book.sheet(name).filled()) for name in book.sheets]


def test_a_file_that_has_been_read_is_not_held(path):
    book, cells = read(path)
    assert book.sheets and all(cells)
    path.unlink()


def test_a_file_that_excel_has_open_is_read_and_one_that_is_locked_is_named(path):
    _, cells = read(path)
    with held(path, win32file.FILE_SHARE_READ):
        assert read(path)[1] == cells
    with held(path, 0), pytest.raises(FileError, match="has locked it"):
        read(path)
