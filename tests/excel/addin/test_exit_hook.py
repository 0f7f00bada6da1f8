"""Nothing of ours may end another Excel or run a macro as it exits, as xlwings' own hook does.

Each trial is a whole process with xlwings' real engine for one system. Only pywin32, appscript
and the system's commands are stood in for, and they print what would have been done.
"""

import os
import subprocess
import sys

import pytest

SYSTEM = """
import asyncio, ctypes, datetime, subprocess, sys, types
from unittest import mock
import numpy
sys.modules["pandas"] = None

for name in (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util aem appscript appscript.reference osax psutil"
).split():
    sys.modules[name] = mock.MagicMock(__file__=name, TimeType=datetime.datetime)
ctypes.oledll, ctypes.windll, ctypes.PyDLL = mock.Mock(), mock.Mock(), mock.Mock()
ctypes.windll.user32.GetTopWindow.return_value = 0  # no Excel has a workbook window
sys.modules["win32com"].server.policy.DefaultPolicy = object
sys.modules["win32event"].configure_mock(WAIT_OBJECT_0=0, MsgWaitForMultipleObjects=lambda *_: 0)

def run(command, **_):
    print(*command)
    return types.SimpleNamespace(stdout="\\n\\n\\nEXCEL.EXE 412 Console 1 90,000 K")
subprocess.run, subprocess.CREATE_NO_WINDOW = run, 0

subprocess.check_output = lambda command: b"Microsoft_Excel" if len(command) < 4 else b"pid=412"
sys.modules["psutil"].process_iter = lambda: [types.SimpleNamespace(name=lambda: "Microsoft Excel")]
excel = sys.modules["appscript"].app.return_value
excel.run_VB_macro = lambda macro: print("run_VB_macro", macro)
excel.version.get.return_value = "16.0"
mock.patch("asyncio.new_event_loop").start()
sys.platform = sys.argv[1]
"""
HARM = {"win32": "taskkill /PID 412 /F", "darwin": "run_VB_macro CleanUp"}
LAUNCH = "from reservar_xl.excel.addin.launch import main; main({})"


def printed(system, code, home):
    loaded = "; import xlwings; assert xlwings.engines.active.name == 'excel'"
    folders = dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA"), str(home))
    command = [sys.executable, "-c", SYSTEM + code + loaded, system]
    return subprocess.check_output(command, text=True, env=os.environ | folders, timeout=120)


@pytest.mark.slow
@pytest.mark.parametrize("system", HARM)
def test_xlwings_by_itself_does_the_harm(system, tmp_path):
    assert HARM[system] in printed(system, "import xlwings", tmp_path)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("system", "code"),
    [
        ("win32", LAUNCH.format(["serve", "{}"])),
        ("win32", LAUNCH.format(["press", "run.0041", "412"])),
        ("win32", LAUNCH.format(["check"])),
        ("win32", "import reservar_xl.excel.udfs"),
        (
            "win32",
            "from reservar_xl.excel.bridge import xw; xw._xlwindows.App(xl=mock.Mock()).quit()",
        ),
        ("darwin", LAUNCH.format(["press", "run.zz"])),
        ("darwin", LAUNCH.format(["check"])),
    ],
)
def test_no_way_in_leaves_the_hook(system, code, tmp_path):
    assert HARM[system] not in printed(system, code, tmp_path)
