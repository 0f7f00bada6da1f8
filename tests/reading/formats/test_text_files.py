"""Delimited text, in the ways that Excel and people save it."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reservar_xl.core.errors import FileError
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import CellError


def read(folder, content):
    path = folder / "paid.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return open_book(path).sheet("paid.csv")


def rows(folder, content):
    return list(read(folder, content).grid.values())


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "mac_roman",
        "cp850",
    ],
)
def test_encodings_and_line_ends(tmp_path, encoding, end):
    text = f"Année;Schäden{end}2019;£1\xa0234,5{end}\x1a"
    assert rows(tmp_path, text.encode(encoding)) == [["Année", "Schäden"], ["2019", "£1\xa0234,5"]]


@pytest.mark.parametrize(
    ("text", "last", "decimal"),
    [
        ("Paid, gross, EUR\n2019;1,5;2,5\n2020;1,5", ["2020", "1,5"], "comma"),
        ("1,5;2,5;3,5\n1,5;2,5\n1,5", ["1,5"], "comma"),
        ("Motor; paid\nAY,1,2\n2019,100,200\n2020,100", ["2020", "100"], "point"),
        ("Motor;TPL,2019,1,100\nMotor;TPL,2019,2,150", ["Motor;TPL", "2019", "2", "150"], "point"),
        ("2019\t1,234,567\t2,345,678\n2020\t\t1,234", ["2020", None, "1,234"], None),
        ("a|b\n1|2,5", ["1", "2,5"], None),
        ('a, b\n1, "2,500"', ["1", "2,500"], "point"),
        ('="007","=""008""","two\r\nlines"', ["007", "008", "two\nlines"], "point"),
        ("Total\n12,5\n13,05", ["13,05"], "comma"),
        ('Total\n"1,250"', ["1,250"], None),
    ],
)
def test_separators(tmp_path, text, last, decimal):
    region = read(tmp_path, text)
    assert (region.grid[region.height - 1], region.decimal) == (last, decimal)


def test_a_sep_line_decides_and_takes_no_row(tmp_path):
    assert read(tmp_path, "\ufeffsep=;\r\n1,5\r\n\r\n2,5").grid == {0: ["1,5"], 2: ["2,5"]}


def test_errors_in_other_languages(tmp_path):
    codes = ["#N/A", "#N/A", "#N/A", "#WERT!", "#¡DIV/0!", "Err:502", "#NAME?"]
    text = "#NV;#N/D;#SAKNAS!;#WERT!;#¡DIV/0!;Err:502;#NAME?;# claims"
    assert rows(tmp_path, text) == [[*map(CellError, codes), "# claims"]]
    assert rows(tmp_path, "Убытки;#Н/Д".encode("cp1251")) == [["Убытки", CellError("#N/A")]]  # noqa: RUF001


def test_an_open_quote_does_not_swallow_the_rest(tmp_path):
    with pytest.raises(FileError, match="quotation mark in row 2 is never closed"):
        read(tmp_path, 'a,b\n1,"2\n3,4\n')


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=5), min_size=1, max_size=5),
    st.sampled_from(",;\t|"),
    st.sampled_from([",.", ".,", " ,"]),
)
def test_amounts_come_back_as_written(tmp_path_factory, amounts, separator, marks):
    table = [
        [f"AY {year}", *(f"{each:,.2f}".translate(str.maketrans(",.", marks)) for each in row)]
        for year, row in enumerate(amounts, 2019)
    ]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(table)
    assert rows(tmp_path_factory.getbasetemp(), text.getvalue()) == table


def test_a_stray_byte_spoils_only_its_own_cell(tmp_path):
    assert rows(tmp_path, "£1,£2,".encode() + b"\xeb") == [["£1", "£2", "\ufffd"]]
