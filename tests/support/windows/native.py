"""A call in OLE's own structures, as VBA makes it, since pywin32 cannot send an error value."""

import ctypes
from ctypes import byref, c_long, c_uint, c_ushort, c_void_p
from dataclasses import dataclass

from tests.support.excel.com import com_error

LONG, DOUBLE, TEXT, ERROR, VARIANT, ARRAY = 3, 5, 8, 10, 12, 0x2000
ole = ctypes.WinDLL("oleaut32")
ole.SysAllocString.restype = ole.SafeArrayCreate.restype = c_void_p


@dataclass(frozen=True)
class CVErr:
    number: int


class Variant(ctypes.Structure):
    class Value(ctypes.Union):
        _fields_ = (
            ("double", ctypes.c_double),
            ("code", c_long),
            ("pointer", c_void_p),
            ("record", c_void_p * 2),
        )

    _fields_ = (("kind", c_ushort), ("unused", c_ushort * 3), ("value", Value))


class Parameters(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


def variant(value):
    """A list is an array from 0. A tuple of rows is a range's values, from row and column 1."""
    made = Variant()
    if isinstance(value, list):
        made = array([len(value), 0], {(at,): each for at, each in enumerate(value)})
    elif isinstance(value, tuple):
        cells = {(r, c): v for r, row in enumerate(value, 1) for c, v in enumerate(row, 1)}
        made = array([len(value), 1, len(value[0]), 1], cells)
    elif isinstance(value, CVErr):
        made.kind, made.value.code = ERROR, com_error(value.number)
    elif isinstance(value, str):
        made.kind, made.value.pointer = TEXT, ole.SysAllocString(value)
    elif isinstance(value, int):
        made.kind, made.value.code = LONG, value
    elif value is not None:
        made.kind, made.value.double = DOUBLE, value
    return made


def array(bounds, elements):
    made = Variant(ARRAY | VARIANT)
    made.value.pointer = ole.SafeArrayCreate(VARIANT, len(bounds) // 2, longs(bounds))
    for at, each in elements.items():
        assert not ole.SafeArrayPutElement(
            c_void_p(made.value.pointer), longs(at), byref(variant(each))
        )
    return made


def longs(values):
    return (c_long * len(values))(*values)


def cause_of_failure(server, request):
    held, reply, number, no_iid = Variant(), Variant(), c_long(), (c_long * 4)()
    assert not server._activate(held, 1)
    this = c_void_p(held.value.pointer)

    def call(slot, *arguments):
        method = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[c_void_p] * len(arguments))(slot, "IDispatch")
        method(this, *arguments)

    call(5, no_iid, byref(ctypes.c_wchar_p("CallUDF")), 1, 0, byref(number))  # GetIDsOfNames
    last_first = (Variant * 3)(*map(variant, (request, "answer", "reservar_xl.excel.udfs")))
    parameters = Parameters(ctypes.addressof(last_first), None, 3, 0)
    call(6, number.value, no_iid, 0, 3, byref(parameters), byref(reply), None, None)  # Invoke
    ole.VariantClear(byref(held))
    assert reply.kind == TEXT
    return ctypes.wstring_at(reply.value.pointer)
