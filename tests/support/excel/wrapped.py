"""The built add-in's VBA in a Calc document, with only the COM call swapped."""

import zipfile
from contextlib import contextmanager

from pyopenvba import ExcelFile

from reservar_xl.excel.addin.build import addin_bytes
from reservar_xl.excel.addin.places import this_interpreter
from tests.support.excel.calc import import_uno
from tests.support.excel.com import com_error, com_server

SHIPPED = ("ReservarFormulas", "ReservarCalls", "ReservarCauses")

# UNO carries neither 2-D arrays nor error values, so both are spelled out on the way.
SERVER = """
Global job As Object

Public Sub Connect(given)
    Set job = given
End Sub

Private Function Plain(value)
    If IsError(value) Then Plain = "CVErr " & CLng(value) Else Plain = value
End Function

Private Function Flat(value)
    Dim items(), r As Long, c As Long, n As Long, wide As Long
    If Not IsArray(value) Then
        Flat = Plain(value)
        Exit Function
    End If
    wide = UBound(value, 2) - LBound(value, 2) + 1
    ReDim items(0 To wide * (UBound(value, 1) - LBound(value, 1) + 1))
    items(0) = wide
    For r = LBound(value, 1) To UBound(value, 1)
        For c = LBound(value, 2) To UBound(value, 2)
            n = n + 1
            items(n) = Plain(value(r, c))
        Next c
    Next r
    Flat = items
End Function

Public Function CallPython(request As Variant) As Variant
    Dim sent(), reply, row, table(), r As Long, c As Long
    Dim named(0) As New com.sun.star.beans.NamedValue
    ReDim sent(0 To UBound(request))
    For r = 0 To UBound(request)
        sent(r) = Flat(request(r))
    Next r
    named(0).Value = sent
    reply = job.execute(named)
    If Not IsArray(reply) Then
        CallPython = reply
        Exit Function
    End If
    ReDim table(0 To UBound(reply), 0 To UBound(reply(0)))
    For r = 0 To UBound(reply)
        row = reply(r)
        For c = 0 To UBound(row)
            table(r, c) = row(c)
        Next c
    Next r
    CallPython = table
End Function
"""


def _as_com(value):
    if isinstance(value, tuple):
        wide, *cells = value
        cells = [float(cell) if type(cell) is int else _as_com(cell) for cell in cells]
        return tuple(tuple(cells[at : at + wide]) for at in range(0, len(cells), wide))
    if isinstance(value, str) and value.startswith("CVErr "):
        return com_error(int(value.split()[1]))
    return value


def _job(call, requests):
    uno = import_uno()
    import unohelper

    class Job(unohelper.Base, uno.getClass("com.sun.star.task.XJob")):
        def execute(self, named):
            requests.append(tuple(map(_as_com, named[0].Value)))
            reply = call(requests[-1])
            return reply if isinstance(reply, str) else tuple(map(tuple, reply))

    return Job()


def macro(document, name):
    url = f"vnd.sun.star.script:VBAProject.{name}?language=Basic&location=document"
    script = document.getScriptProvider().getScript(url)
    return lambda *arguments: script.invoke(arguments, (), ())[0]


def _with_project(workbook, path, project):
    kind = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            part = source.read(name).replace(
                kind, b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
            )
            target.writestr(name, part)
    with ExcelFile(path) as book:
        modules = book.add_vba_project()
        for name, text in project.items():
            modules.add_module(name, text)
        book.save()


@contextmanager
def wrapped(calc, workbook, folder):
    """Yields the document of an .xlsx with the formulas in it, and the requests that Python got."""
    addin, path = folder / "ReserVar.xlam", folder / "wrapped.xlsm"
    addin.write_bytes(addin_bytes(this_interpreter()))
    with ExcelFile(addin) as built:
        project = {name: built.get_module(name) for name in SHIPPED}
    _with_project(workbook, path, project | {"ReservarServer": SERVER.replace("\n", "\r\n")})
    requests = []
    with com_server() as call:
        document = calc.open(path, macros=True)
        try:
            macro(document, "ReservarServer.Connect")(_job(call, requests))
            yield document, requests
        finally:
            document.close(True)
