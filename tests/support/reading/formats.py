"""One small workbook, written as .xlsx and, record by record, as .xlsb."""

import struct
import zipfile
from datetime import datetime

import xlsxwriter

DAY = datetime(2019, 12, 31)


def write_xlsx(path):
    with xlsxwriter.Workbook(path, {"date_1904": True}) as book:
        sheet = book.add_worksheet("Motor TPL")
        sheet.write("B2", "Année")
        sheet.write_comment("B2", "A remark")
        looks = [(1234.5, "[$€-407] #,##0.00"), (-7, '0 "days"'), (0.25, "0%"), (DAY, "mmm-yy")]
        for column, (value, code) in enumerate(looks, 2):
            sheet.write(1, column, value, book.add_format({"num_format": code}))
        sheet.write_row("G2", [True, "=1/0", "=NA()", '=IF(C2>0,"",1)', "=1+2"])
        columns = [{"header": "Year"}, {"header": "Paid #"}]
        sheet.add_table("B5:C7", {"name": "Claims", "columns": columns, "data": [[1, 2], [3, 4]]})
        far = book.add_worksheet("Far")
        far.write("XFD1048576", 1)
        far.write("IV65536", 2)
        far.hide()
        book.define_name("Paid", "='Motor TPL'!$C$2:$D$2")
        book.define_name("Far!Paid", "=Far!$IV$65536")
        book.define_name("Growing", "=OFFSET(Far!$A$1,0,0,2,2)")


def zipped(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return path


def parts_of(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


def record(kind, layout="", *fields, tail=b""):
    data = struct.pack("<" + layout, *fields) + tail
    head = [[n] if n < 128 else [n & 127 | 128, n >> 7] for n in (kind, len(data))]
    return bytes(head[0] + head[1]) + data


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def relationships(*targets):
    base = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    lines = [
        f'<Relationship Id="rId{key}" Type="{base}/{kind}" Target="{target}"/>'
        for key, (kind, target) in enumerate(targets, 1)
    ]
    return f"<Relationships>{''.join(lines)}</Relationships>"


def write_xlsb(path):
    def sheet(rows):
        cells = b"".join(record(0, "I13x", row) + b"".join(each) for row, each in rows.items())
        return record(129) + record(148, "4I", 0, 9, 0, 10) + record(145) + cells + record(146)

    def name(text, scope, layout, *fields):
        formula = struct.pack("<" + layout, *fields)
        tail = wide(text) + struct.pack("<I", len(formula)) + formula + bytes(4) + b"\xff" * 4
        return record(39, "IBi", 0, 0, scope, tail=tail)

    def whole(column, number, style=0):
        return record(2, "IIi", column, style, number << 2 | 2)

    values = [
        record(7, "III", 1, 0, 0),
        record(2, "IIi", 2, 0, 123450 << 2 | 3),
        whole(3, -7),
        record(2, "III", 4, 0, 0x3FD00000),
        record(5, "IId", 5, 1, 42368),
        record(4, "IIB", 6, 0, 1),
        record(11, "IIB10x", 7, 0, 0x07),
        record(3, "IIB", 8, 0, 0x2A),
        record(8, "II", 9, 0, tail=wide("") + bytes(10)),
        record(9, "IId10x", 10, 0, 3),
    ]
    headings = [record(6, "II", 1, 0, tail=wide("Year")), record(17, "I", 0, tail=wide("Paid #"))]
    table = {4: headings, 5: [whole(1, 1), whole(2, 2)], 6: [whole(1, 3), whole(2, 4)]}
    workbook = [
        record(131),
        record(153, "II", 1, 0, tail=wide("")),
        record(156, "II", 0, 1, tail=wide("rId1") + wide("Motor TPL")),
        record(156, "II", 1, 2, tail=wide("rId2") + wide("Far")),
        record(144),
        record(357),
        record(362, "7I", 2, 0, 0, 0, 0, 1, 1),
        name("Paid", -1, "BHIIHH", 0x3B, 0, 1, 1, 2, 3),
        name("Paid", 1, "BHIH", 0x3A, 1, 65535, 255),
        name("Growing", -1, "BH", 0x1E, 1),
        record(132),
    ]
    styles = [record(615, "I", 1), record(44, "H", 164, tail=wide("mmm-yy")), record(617, "I", 2)]
    styles += [record(47, "HH12x", 0, 0), record(47, "HH12x", 0, 164)]
    parts = {
        "_rels/.rels": relationships(("officeDocument", "xl/workbook.bin")),
        "xl/workbook.bin": b"".join(workbook),
        "xl/_rels/workbook.bin.rels": relationships(
            ("worksheet", "worksheets/sheet1.bin"),
            ("worksheet", "worksheets/sheet2.bin"),
            ("sharedStrings", "sharedStrings.bin"),
            ("styles", "styles.bin"),
        ),
        "xl/worksheets/sheet1.bin": sheet({1: values, **table}),
        "xl/worksheets/sheet2.bin": sheet({65535: [whole(255, 2)], 1048575: [whole(16383, 1)]}),
        "xl/worksheets/_rels/sheet1.bin.rels": relationships(("table", "../tables/table1.bin")),
        "xl/tables/table1.bin": record(
            343, "8I32x", 4, 7, 1, 2, 0, 1, 1, 1, tail=b"\xff" * 4 + wide("Claims")
        ),
        "xl/sharedStrings.bin": record(159, "II", 1, 1) + record(19, "x", tail=wide("Année")),
        "xl/styles.bin": b"".join(styles),
    }
    zipped(path, parts)
