"""One workbook in every format, and the files that must be refused."""

import random
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from reservar_xl.core.errors import FileError, InputError
from reservar_xl.reading.files import open_book
from reservar_xl.reading.formats import archive, grid
from reservar_xl.reading.formats.faults import Unreadable
from reservar_xl.reading.formats.limits import Room
from reservar_xl.reading.region import UNCALCULATED, CellError
from tests.support.reading.formats import (
    DAY,
    parts_of,
    write_xlsb,
    write_xlsx,
    zipped,
)

VALUES = [
    "Année",
    1234.5,
    -7.0,
    0.25,
    DAY,
    True,
    CellError("#DIV/0!"),
    CellError("#N/A"),
    None,
    3.0,
]
FORMATS = ["xlsx", "calc/book.xlsx", "xls", "ods", "xlsb"]


class Books(dict):
    """The workbook by format. Calc converts it to those that we cannot write, when first asked."""

    def __missing__(self, kind):
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed (libreoffice-calc)")
        folder = self["xlsx"].parent
        path = folder / (kind if "/" in kind else f"book.{kind}")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", path.suffix[1:], "--outdir"]
        subprocess.run([*command, path.parent, uncached(folder)], check=True, capture_output=True)
        return self.setdefault(kind, path)


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    write_xlsx(folder / "book.xlsx")
    write_xlsb(folder / "book.xlsb")
    return Books(xlsx=folder / "book.xlsx", xlsb=folder / "book.xlsb")


def each_format(kinds):
    marks = {kind: () if kind in ("xlsx", "xlsb") else pytest.mark.calc for kind in kinds}
    return pytest.mark.parametrize("kind", [pytest.param(k, marks=m) for k, m in marks.items()])


def uncached(folder):
    """The workbook with no stored results, so that LibreOffice calculates it."""
    parts = parts_of(folder / "book.xlsx")
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</f><v>0</v>", b"</f>")
    (folder / "source").mkdir(exist_ok=True)
    return zipped(folder / "source" / "book.xlsx", parts)


@each_format(FORMATS[1:])
def test_values_whatever_the_extension(books, tmp_path, kind):
    (tmp_path / "book.csv").write_bytes(books[kind].read_bytes())
    assert open_book(tmp_path / "book.csv").region("'Motor TPL'!B2:K2").row(0) == VALUES


@pytest.mark.slow
def test_another_reader_agrees_on_the_xlsb(books):
    calamine = pytest.importorskip("python_calamine")
    peer = calamine.CalamineWorkbook.from_path(books["xlsb"]).get_sheet_by_index(0).to_python()
    assert peer[0][:6] == ["Année", 1234.5, -7, 0.25, DAY.date(), True]


@each_format(FORMATS)
def test_names_hidden_sheets_and_far_cells(books, kind):
    book = open_book(books[kind])
    assert (book.sheets, book.hidden) == (("Motor TPL", "Far"), {"Far"})
    assert book.region("paid").row(0) == [1234.5, -7]
    assert book.region("Paid", "Far").row(0) == book.region("Far!Paid").row(0) == [2]
    far = [(65535, 255, 2), (1048575, 16383, 1)]
    assert list(book.sheet("Far").filled()) == far[: 1 if kind == "xls" else 2]
    with pytest.raises(InputError, match=r"'Growing' refers to .* Give the range itself"):
        book.region("Growing")


@each_format(["xlsx", "ods", "xlsb"])
def test_tables(books, kind):
    book = open_book(books[kind])
    assert str(book.region("Claims")) == str(book.region("Claims[#All]")) == "'Motor TPL'!B5:C7"
    assert book.is_reference("Claims[Year]")
    assert book.region("claims[Paid '#]").column(0) == [2, 4]
    assert str(book.region("Claims[[Year]:[Paid '#]]")) == "'Motor TPL'!B6:C7"
    with pytest.raises(InputError, match=r"no column 'Yaer'. Did you mean 'Year'"):
        book.region("Claims[Yaer]")


def test_formulas_saved_without_results(books, tmp_path):
    expected = VALUES[:6] + [UNCALCULATED] * 4
    assert open_book(books["xlsx"]).region("'Motor TPL'!B2:K2").row(0) == expected
    book = openpyxl.Workbook()
    book.active.append([0, "=1+1"])
    book.save(tmp_path / "none.xlsx")
    assert open_book(tmp_path / "none.xlsx").sheet("Sheet").row(0) == [0, UNCALCULATED]
    path = ods(tmp_path, '<table:table-cell table:formula="of:=1+1"/>')
    assert open_book(path).sheet("S").row(0) == [UNCALCULATED]


def test_a_stored_zero_counts_beside_other_results(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "zero.xlsx") as book:
        sheet = book.add_worksheet("Given")
        sheet.write_formula("A1", "=1-1", None, 0)
        sheet.write_formula("B1", "=1+1", None, 2)
        book.add_worksheet("Array").write_array_formula("A1:B1", "={1,2}")
    book = open_book(tmp_path / "zero.xlsx")
    assert book.sheet("Given").row(0) == [0, 2]
    assert book.sheet("Array").row(0) == [UNCALCULATED] * 2


def ods(folder, cells, rows=1, start=""):
    content = (
        f'{start}<office:document-content><office:spreadsheet><table:table table:name="S">'
        f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>'
        "</table:table></office:spreadsheet></office:document-content>"
    )
    return zipped(folder / "made.ods", {"content.xml": content})


def ones(count):
    value = 'office:value-type="float" office:value="1"'
    return f'<table:table-cell {value} table:number-columns-repeated="{count}"/>'


def test_repeated_cells(tmp_path):
    assert open_book(ods(tmp_path, ones(2), 2)).sheet("S").grid == {0: [1, 1], 1: [1, 1]}
    with pytest.raises(FileError, match="more than 50,000,000 cells"):
        open_book(ods(tmp_path, ones(16_000), 10**6)).sheet("S")
    for columns, rows, limit in [(10**12, 1, "column 16,384"), (1, 10**12, "row 6,000,000")]:
        with pytest.raises(FileError, match=f"values beyond {limit}"):
            open_book(ods(tmp_path, ones(columns), rows)).sheet("S")


@each_format(FORMATS)
def test_too_many_cells(books, monkeypatch, kind):
    monkeypatch.setattr(grid, "MOST_CELLS", 12)
    with pytest.raises(FileError, match=r"sheet 'Motor TPL' .* more than 12 cells by [BC]5"):
        open_book(books[kind]).sheet("Motor TPL")


@each_format(FORMATS)
def test_the_census_refuses_nothing_that_fits(books, monkeypatch, kind):
    rows = open_book(books[kind]).sheet("Motor TPL").grid
    monkeypatch.setattr(grid, "CENSUS_FROM", 0)
    monkeypatch.setattr(grid, "MOST_CELLS", sum(map(len, rows.values())))
    assert open_book(books[kind]).sheet("Motor TPL").grid == rows
    with pytest.raises(Unreadable, match="more than 12 cells"):
        open_book(books[kind])._count("Motor TPL", Room(100, 12, 12))


@pytest.mark.slow
def test_files_that_swell(books, tmp_path):
    parts = parts_of(books["xlsx"]) | {"xl/sharedStrings.xml": bytes(archive.RATIO_APPLIES_FROM)}
    with pytest.raises(FileError, match=r"would unpack from 0.1 MB to 100 MB"):
        open_book(zipped(tmp_path / "huge.xlsx", parts))
    with pytest.raises(FileError, match="damaged"):
        open_book(ods(tmp_path, ones(1), start='<!DOCTYPE a [<!ENTITY b "c">]>'))


@pytest.mark.calc
def test_passwords_and_other_documents(books, tmp_path):
    def renamed(stream):
        """The compound file with its one stream under another name."""
        old, new = (each.encode("utf-16-le").ljust(64, b"\0") for each in ("Workbook", stream))
        return xls.replace(old + b"\x12", new + bytes([2 * len(stream) + 2]))

    xls = books["xls"].read_bytes()
    second_record = xls.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    file_pass = xls[:second_record] + b"\x2f\x00" + xls[second_record + 2 :]
    sealed = {"META-INF/manifest.xml": "<m:manifest><m:encryption-data/></m:manifest>"}
    for content, message in [
        (renamed("EncryptedPackage"), "password"),
        (file_pass, "password"),
        (zipped(tmp_path / "a", sealed).read_bytes(), "password"),
        (renamed("WordDocument"), "not a spreadsheet"),
        (zipped(tmp_path / "a", {"paid.csv": "1"}).read_bytes(), "unpack it first"),
        (b"%PDF-1.7\n", "not a spreadsheet"),
        (random.Random(1).randbytes(999), "not a spreadsheet"),
        (b"\xef\xbb\xbf\r\n<HTML><table>", "web page"),
        (b"", "is empty"),
        (b"\xff\xfe", "is empty"),
    ]:
        (tmp_path / "book.xls").write_bytes(content)
        with pytest.raises(FileError, match=message):
            open_book(tmp_path / "book.xls")


def test_paths(books, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError

    with pytest.raises(FileError, match="no such file"):
        open_book(tmp_path / "none.xlsx")
    with pytest.raises(FileError, match="is a folder"):
        open_book(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(FileError, match="has locked it"):
        patch.setattr(Path, "open", locked)
        open_book(books["xlsx"])


@each_format(["xlsx", "xlsb"])
def test_a_damaged_sheet_spoils_only_itself(books, tmp_path, kind):
    parts = parts_of(books[kind])
    parts = {name: each[:-3] if "sheet2" in name else each for name, each in parts.items()}
    book = open_book(zipped(tmp_path / "cut", parts))
    assert book.region("Paid").row(0) == [1234.5, -7]
    with pytest.raises(FileError, match="sheet 'Far' of cut: it is damaged"):
        book.sheet("Far")


@each_format(FORMATS)
def test_a_file_cut_short(books, tmp_path, capsys, kind):
    content = books[kind].read_bytes()
    for tenths in range(1, 10):
        (tmp_path / "cut").write_bytes(content[: len(content) * tenths // 10])
        with pytest.raises(FileError, match="damaged or cut short"):
            open_book(tmp_path / "cut").sheet("Far")
    assert capsys.readouterr() == ("", "")


def test_xml_as_other_programs_write_it(books, tmp_path):
    cells = (
        '<row><c r="A1" s="1"/><c r="B1" s="1"/><c><v>1</v></c><c r="D1" s="1"/></row><x:row>'
        '<x:c t="inlineStr"><is><r><t>A_x0020_</t></r> <r><t>Y</t></r><rPh><t>no</t></rPh></is>'
        '</x:c><c t="d"><v>2019-12-31T00:00:00Z</v></c><c t="e"><v>#SPILL!</v></c></x:row>'
    )
    parts = parts_of(books["xlsx"]) | {"xl/worksheets/sheet2.xml": f"<sheet>{cells}</sheet>"}
    found = open_book(zipped(tmp_path / "other", parts)).sheet("Far").grid
    assert found == {0: [None, None, 1], 1: ["A Y", DAY, CellError("#SPILL!")]}
