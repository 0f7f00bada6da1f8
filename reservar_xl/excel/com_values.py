"""Cell values as Excel for Windows hands them over COM."""

from datetime import datetime

from reservar_xl.reading.region import CellError

# COM gives an error value as this plus its number in Excel's XlCVError.
_COM_ERROR = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}


def from_com(raw: object) -> object:
    """An error as a CellError, a date without a time zone, and anything else as it is."""
    if type(raw) is int and 0 <= raw - _COM_ERROR <= 0xFFFF:
        return CellError(_ERRORS.get(raw - _COM_ERROR, "#UNKNOWN!"))
    if isinstance(raw, datetime):  # pywin32 labels the sheet's own clock time as UTC
        return datetime.combine(raw.date(), raw.time())
    return raw
