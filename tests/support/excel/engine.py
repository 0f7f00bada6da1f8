"""xlwings' own Windows engine, running on Calc.

``xlwings._xlwindows`` is loaded as shipped, with pywin32 stood in for. The COM objects that it
drives are those of the ``engine_*`` modules, so a test runs the product's code, xlwings' public
classes and xlwings' Windows code; only Excel itself is replaced.
"""

import ctypes
import importlib
import sys
from collections import Counter
from contextlib import contextmanager
from datetime import datetime
from unittest import mock

import pytest

from reservar_xl.excel.bridge import disarm, xw
from tests.support.excel.engine_base import ComError, Traffic
from tests.support.excel.engine_books import Application

PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32gui win32process win32timezone win32com "
    "win32com.client xlwings._win32patch"
)


def windows_engine():
    stand_ins = {name: mock.MagicMock() for name in PYWIN32.split()}
    stand_ins["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime)
    stand_ins["pythoncom"].__file__ = "pythoncom"
    for kind in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(stand_ins["win32com.client"], kind, type(kind, (), {}))
    stand_ins["win32process"].GetWindowThreadProcessId = lambda window: (1, 400 + window)
    libraries = {name: mock.MagicMock() for name in ("oledll", "windll", "PyDLL")}
    with (
        mock.patch.dict(sys.modules, stand_ins),
        mock.patch.multiple(ctypes, create=True, **libraries),
    ):
        sys.modules.pop("xlwings._xlwindows", None)
        module = importlib.import_module("xlwings._xlwindows")
        disarm()
    del xw._xlwindows
    return module


class Excel:
    """The user's side of the screen: open workbooks, buttons and messages."""

    def __init__(self, calc, engine):
        self.com = Application(calc)
        self.app = xw.App(impl=engine.App(xl=self.com))
        self.messages = []
        self.escape_is_down, self.is_in_front = False, True

    def open(self, path=None):
        """Open a workbook, or a new one, as the one that the buttons act on."""
        book = self.app.books.open(path) if path else self.app.books.add()
        book.set_mock_caller()
        return book

    def press(self, id):
        """Press a button, and give the messages that it showed."""
        from reservar_xl.excel.ribbon.buttons import press

        self.messages.clear()
        press(id)
        return "\n".join(self.messages)

    def reply(self, *replies):
        """What the user will give to the next questions, in order.

        A number picks that answer, counting from 1. A text is typed, a Range is selected (after
        the number of the last answer, "Point at other cells"), and None is Cancel.
        """
        self.com.replies[:] = [str(each) if isinstance(each, int) else each for each in replies]

    @property
    def prompts(self):
        """What each input box has said."""
        return self.com.prompts

    @contextmanager
    def counting(self):
        """The calls to Excel that the block makes, by member."""
        with mock.patch.object(Traffic, "calls", Counter()) as calls:
            yield calls

    def state(self):
        app = self.app
        return app.calculation, app.screen_updating, app.enable_events, app.status_bar


@contextmanager
def excel_on(calc):
    engine = windows_engine()
    excel = Excel(calc, engine)

    def message_box(window, text, title, style):
        excel.messages.append(text)
        return 1

    engine.win32api.MessageBox = message_box
    engine.win32api.GetAsyncKeyState = lambda key: -0x8000 * (key == 27 and excel.escape_is_down)
    engine.win32gui.GetForegroundWindow = lambda: excel.com.Hwnd if excel.is_in_front else 2
    with (
        pytest.MonkeyPatch.context() as patch,
        mock.patch.object(xw.engines, "active", xw.main.Engine(impl=engine.engine)),
        mock.patch.object(engine.Apps, "__iter__", lambda apps: iter([excel.app.impl])),
    ):
        for name in ("pythoncom", "win32api", "win32gui", "win32process"):
            patch.setitem(sys.modules, name, getattr(engine, name))
        try:
            yield excel
        finally:
            if hasattr(xw.Book, "_mock_caller"):
                del xw.Book._mock_caller
            for book in list(excel.com.Workbooks):
                book.Close()
