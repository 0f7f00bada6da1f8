"""The add-in's VBA modules, and the stand-ins that they run against."""

import re

from pyopenvba.apps.excel import ExcelApplication

from reservar_xl.excel.addin.build import own_modules
from reservar_xl.excel.addin.places import Interpreter

PYTHON = "C:\\Zoë O'Neil 精算\\pythonw.exe"
MODULES = own_modules(Interpreter(PYTHON, "C:\\"))
# A Python that changes Excel's settings and then ends with a given status.
SHELL = """
Public Function Run(commandLine, style, waiting)
    started = commandLine
    Application.Calculation = xlCalculationManual
    Application.ScreenUpdating = False
    Application.EnableEvents = False
    If exitStatus < 0 Then Err.Raise 53
    Run = exitStatus
End Function
"""
PRESS = """
Public started As String, exitStatus As Long
Public Function NewShell()
    Set NewShell = New FakeShell
End Function
Public Function Pressed(status)
    Dim control As New IRibbonControl
    control.Tag = "run"
    exitStatus = status
    ReservarRibbon.ReservarPress control
    Pressed = started
End Function
"""
LACKING = {
    'Not Application.CommandBars("Standard").Controls(1).Enabled': "wizardOpen",
    "Application.Caller": "Caller()",
    "cell.Worksheet.Evaluate": "Evaluated",
    'CreateObject("WScript.Shell")': "NewShell()",
    "GetCurrentProcessId())": "412)",
    "host.ProtectedViewWindows.Count": "0",
    "Application.EnableCancelKey = xlDisabled": "",
}


def excel(*shipped, classes=None, **others):
    app = ExcelApplication()
    for name, source in (classes or {}).items():
        app.add_module(source, name=name, kind="class")
    for name, source in ({name: MODULES[name] for name in shipped} | others).items():
        for real, stand_in in LACKING.items():
            source = source.replace(real, stand_in)
        if name in ("ReservarCalls", "ReservarCauses"):
            # In Excel, Value overflows on a date-formatted number beyond the year 9999.
            source = re.sub(
                r"\b((?:block|cell)(?:\.Cells\(r, c\))?)\.Value\b", r"Strict(\1)", source
            )
        # The interpreter cannot call a procedure by its module's name.
        app.add_module(re.sub(r"\bReservar[A-Z]\w+\.", "", source), name=name)
    return app
