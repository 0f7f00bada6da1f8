"""Files of any size in each format, written a row at a time.

Each has ``rows`` equal rows, with the number 1 in each of some ``columns``, which count from 0.
"""

import struct
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path

from reservar_xl.core.cell import column_letters

_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_csv(path: Path, rows: int, columns: Sequence[int], one: str = "1") -> None:
    filled = set(columns)
    line = ",".join(one if at in filled else "" for at in range(max(columns) + 1)) + "\n"
    with path.open("w") as file:
        file.writelines(line for _ in range(rows))


def write_xlsx(path: Path, rows: int, columns: Sequence[int]) -> None:
    cells = "".join(f'<c r="{column_letters(at)}#"><v>1</v></c>' for at in columns)
    row = f'<row r="#">{cells}</row>'.encode()
    write_xlsx_rows(path, (row.replace(b"#", b"%d" % at) for at in range(1, rows + 1)))


def write_xlsx_rows(
    path: Path, rows: Iterable[bytes], declared: str = "A1", strings: Sequence[str] = ()
) -> None:
    start = f'<worksheet><dimension ref="{declared}"/><sheetData>'.encode()
    shared = "".join(f"<si><t>{each}</t></si>" for each in strings)
    parts = {
        "_rels/.rels": [_links(officeDocument="book.xml")],
        "_rels/book.xml.rels": [_links(worksheet="sheet.xml", sharedStrings="strings.xml")],
        "book.xml": [b'<workbook><sheet name="Data" id="worksheet"/></workbook>'],
        "strings.xml": [f"<sst>{shared}</sst>".encode()],
    }
    _zip(path, parts | {"sheet.xml": chain([start], rows, [b"</sheetData></worksheet>"])})


def record(kind: int, data: bytes = b"") -> bytes:
    """One record of an .xlsb part."""
    heads = ([n] if n < 128 else [n & 127 | 128, n >> 7] for n in (kind, len(data)))
    return bytes(chain(*heads)) + data


def write_xlsb(path: Path, rows: int, columns: Sequence[int]) -> None:
    cells = b"".join(record(5, struct.pack("<IId", at, 0, 1)) for at in columns)
    write_xlsb_rows(path, (cells for _ in range(rows)))


def write_xlsb_rows(path: Path, rows: Iterable[bytes]) -> None:
    def text(words: str) -> bytes:
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    headed = (record(0, struct.pack("<I13x", at)) + cells for at, cells in enumerate(rows))
    parts = {
        "_rels/.rels": [_links(officeDocument="book.bin")],
        "_rels/book.bin.rels": [_links(worksheet="sheet.bin")],
        "book.bin": [record(156, bytes(8) + text("worksheet") + text("Data"))],
    }
    _zip(path, parts | {"sheet.bin": chain([record(145)], headed, [record(146)])})


def write_ods(path: Path, rows: int, columns: Sequence[int]) -> None:
    """The first cell of each row holds its number, so that the file packs as a real one does."""
    cells = ""
    for before, at in zip([-1, *columns], columns, strict=False):
        if gap := at - before - 1:
            cells += f'<table:table-cell table:number-columns-repeated="{gap}"/>'
        cells += '<table:table-cell office:value-type="float" office:value="1"/>'
    row = f"<table:table-row>{cells}</table:table-row>".encode()
    write_ods_rows(path, (row.replace(b'value="1', b'value="%d' % at, 1) for at in range(rows)))


def write_ods_rows(path: Path, rows: Iterable[bytes]) -> None:
    start = b'<office:document-content><office:spreadsheet><table:table table:name="Data">'
    end = b"</table:table></office:spreadsheet></office:document-content>"
    _zip(path, {"content.xml": chain([start], rows, [end])})


def write_parquet(path: Path, rows: int, columns: Sequence[int]) -> None:
    """The names of the columns are the first of the rows."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    ones, nulls, filled = pa.repeat(1.0, rows - 1), pa.nulls(rows - 1, pa.float64()), set(columns)
    every = {f"x{at}": ones if at in filled else nulls for at in range(max(columns) + 1)}
    pq.write_table(pa.table(every), path)


WRITERS = {
    "csv": write_csv,
    "xlsx": write_xlsx,
    "xlsb": write_xlsb,
    "ods": write_ods,
    "parquet": write_parquet,
}


def _links(**targets: str) -> bytes:
    lines = (
        f'<r Id="{kind}" Type="{_LINKS}/{kind}" Target="{to}"/>' for kind, to in targets.items()
    )
    return f"<Relationships>{''.join(lines)}</Relationships>".encode()


def _zip(path: Path, parts: Mapping[str, Iterable[bytes]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, pieces in parts.items():
            with file.open(name, "w", force_zip64=True) as part:
                remaining = iter(pieces)
                while some := b"".join(islice(remaining, 1000)):
                    part.write(some)
