"""xlwings' own COM server and Windows engine, with stand-ins for pywin32 alone."""

import ctypes
import importlib
import runpy
import sys
from contextlib import contextmanager
from datetime import datetime
from importlib.util import find_spec
from types import SimpleNamespace
from unittest import mock

from reservar_xl.excel.bridge import disarm, xw

PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util"
)
WINDOWS_ONLY = ("xlwings._xlwindows", "xlwings._win32patch", "xlwings.udfs", "xlwings.com_server")
UDFS = "reservar_xl.excel.udfs"


def com_error(number):
    """What pywin32 makes of VBA's ``CVErr(number)``: the HRESULT 0x800A0000 + number, signed."""
    return ctypes.c_int32(0x800A0000 + number).value


@contextmanager
def com_server():
    """Yields ``call(request)``, which is the COM call as ``ReservarServer.bas`` makes it."""
    if sys.platform == "win32":  # pywin32 itself is here
        yield lambda request: xw.com_server.XLPython().CallUDF(UDFS, "answer", request)
        return
    stand_ins = {name: mock.MagicMock() for name in PYWIN32.split()}
    stand_ins["pythoncom"].__file__ = "pythoncom.dll"
    stand_ins["pywintypes"].TimeType = datetime
    stand_ins["win32com"].server.util.unwrap.side_effect = ValueError("not a wrapped object")
    sys.modules.update(stand_ins)
    try:
        libraries = {name: mock.Mock() for name in ("oledll", "windll", "PyDLL")}
        with mock.patch.multiple(ctypes, create=True, **libraries):
            *_, udfs, server = map(importlib.import_module, WINDOWS_ONLY)
        disarm()
        with mock.patch.multiple(xw, func=udfs.xlfunc, arg=udfs.xlarg, ret=udfs.xlret):
            decorated = SimpleNamespace(**runpy.run_path(find_spec(UDFS).origin))
        udfs.udf_modules[UDFS] = {"module": decorated, "filetime": None}
        engine = xw.Engine(impl=xw._xlwindows.engine)
        with mock.patch.dict(xw.engines.engines_by_name, excel=engine):
            yield lambda request: server.XLPython().CallUDF(UDFS, "answer", request)
        server.loop.close()
    finally:
        for name in (*stand_ins, *WINDOWS_ONLY):
            sys.modules.pop(name, None)
            vars(xw).pop(name.removeprefix("xlwings."), None)
