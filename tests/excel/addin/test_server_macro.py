"""``ReservarServer.bas`` in pyOpenVBA's interpreter, with a stand-in for xlwings' DLL."""

import re

import pytest

from tests.support.excel.macros import MODULES, excel

SERVER = """
Public Function CallUDF(moduleName, functionName, request)
    If fatal Then Err.Raise -2147417848, , "The object has disconnected."
    CallUDF = "answered"
End Function
"""
# As the real one does under Wine, it can never again start a command whose server has died.
DLL = """
Public Const XLWINGS_VERSION As String = "0"
Public running As String, dead As String, starts As Long, fatal As Boolean
Public Function LoadLibraryW(fileName)
    LoadLibraryW = 1
End Function
Public Function XLPyDLLActivateAuto(result, commandLine, mode)
    XLPyDLLActivateAuto = 0
    If mode = -1 Then Exit Function
    If commandLine = dead Then
        result = "Could not activate Python COM server"
        XLPyDLLActivateAuto = 1
        Exit Function
    End If
    If commandLine <> running Then starts = starts + 1
    running = commandLine
    Set result = New FakeServer
End Function
Public Function Asked(kills, crashes)
    If kills Then dead = running
    fatal = crashes
    Asked = CallPython(Array("RESERVAR_MACK")) & "|" & starts
End Function
"""


@pytest.fixture
def ask():
    source = re.sub(r"Private Declare .*", "", MODULES["ReservarServer"])
    source = source.replace("StrPtr(dll)", "dll")
    source = source.replace("StrConv(StrConv(python, vbFromUnicode), vbUnicode)", "python")
    app = excel("ReservarSettings", classes={"FakeServer": SERVER}, Server=source, Dll=DLL)
    return lambda kills=False, crashes=False: app.run("Asked", kills, crashes)


def test_one_server_answers_until_it_dies_and_another_takes_over(ask):
    assert [ask(), ask(), ask(kills=True), ask()] == ["answered|1"] * 2 + ["answered|2"] * 2


def test_a_formula_that_ends_every_server_is_tried_twice_and_spoils_no_other(ask):
    ask()
    assert re.fullmatch(r"Python did not answer.*doctor.*disconnected\.\|2", ask(crashes=True))
    assert ask() == "answered|3"
