"""A call to the add-in in a file that we write, against the form in which Excel saves one."""

import zipfile

import openpyxl
from pyopenvba import check_file

from reservar_xl.excel.addin.build import template
from reservar_xl.excel.addin.places import ADDIN
from reservar_xl.report.document.sheets import Block, Report, Sheet
from reservar_xl.report.writers.xlsx import write_xlsx


def written(path, *formulas):
    blocks = tuple(Block(row, 0, [[7.0]], spilled_by=text) for row, text in enumerate(formulas))
    write_xlsx(Report((Sheet("S", blocks),)), path)
    return openpyxl.load_workbook(path)


def test_calls_go_through_a_link_to_the_start_up_folder(tmp_path):
    path = tmp_path / "calls.xlsx"
    book = written(path, "=RESERVAR_TVAR(RESERVAR_SMOOTH(C1))", '=RESERVAR_MACK(C1, "RESERVAR_X(")')
    assert [cell.value.text for cell in book["S"]["A"]] == [
        "=[1]!RESERVAR_TVAR([1]!RESERVAR_SMOOTH(C1))",
        '=[1]!RESERVAR_MACK(C1, "RESERVAR_X(")',
    ]
    (link,) = book._external_links
    assert (link.file_link.Target, link.file_link.TargetMode) == (ADDIN, "External")
    assert link.file_link.Type.endswith("/xlExternalLinkPath/xlStartup")
    names = [each.name for each in link.externalBook.definedNames]
    assert names == ["RESERVAR_MACK", "RESERVAR_SMOOTH", "RESERVAR_TVAR"]
    with zipfile.ZipFile(template()) as addin:
        (sheet,) = link.externalBook.sheetNames.sheetName
        assert f'<sheet name="{sheet}"'.encode() in addin.read("xl/workbook.xml")
    assert check_file(path).ok


def test_a_workbook_without_such_calls_has_no_link(tmp_path):
    assert not written(tmp_path / "plain.xlsx", "=SEQUENCE(1)")._external_links
