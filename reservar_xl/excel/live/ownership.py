"""Which sheets and defined names of a workbook were painted, and so may be painted again.

The record is a set of hidden defined names, which Excel saves and keeps up to date. A sheet's
mark refers to the whole sheet, so it follows a renamed sheet and not a copy. A name's mark refers
to the same cells as the name, so a name that the user has redefined no longer matches it. Each
mark also says which family of reports made it.
"""

import re
from collections.abc import Iterator

import xlwings as xw

from reservar_xl.core.cell import Cell, sheet_prefix
from reservar_xl.core.errors import InputError
from reservar_xl.excel.live.book import tables
from reservar_xl.excel.live.system import system_of
from reservar_xl.report.sheets import Report

NO_FIGURE = "=NA()"
_MARK = re.compile(r"_RV_([a-z]+)_(sheet|name)_(\w+)", re.IGNORECASE)
_SHEET = re.compile(r"=(?:'((?:[^']|'')+)'|([^'!]+))!")


def sheet_key(title: str) -> str:
    """A sheet's title in the letters that a defined name allows.

    >>> sheet_key("RV One-Year")
    'rv_20_one_2d_year'
    """
    return re.sub("[^a-z0-9]", lambda found: f"_{ord(found[0]):x}_", title.lower())


class Ownership:
    """A workbook's record, read once. ``family`` is one word, such as "results"."""

    def __init__(self, book: xw.Book, family: str) -> None:
        self._book, self._family = book, family
        self._names = {name.name.lower(): name for name in book.names}
        self._marks = {
            (found[2], found[3]): found[0]
            for found in map(_MARK.fullmatch, self._names)
            if found is not None
        }
        titles = book.sheet_names
        pointed = {
            key: self._sheet_of(mark)
            for (kind, key), mark in self._marks.items()
            if kind == "sheet"
        }
        self._sheets = {key: title for key, title in pointed.items() if title in titles}

    def sheet(self, title: str) -> str | None:
        """The present title of the sheet that was painted under this one."""
        return self._sheets.get(sheet_key(title))

    def owns_name(self, name: str) -> bool:
        mark, found = self._marks.get(("name", name.lower())), self._names.get(name.lower())
        if mark is None or found is None:
            return False
        return found.refers_to in (self._names[mark].refers_to, NO_FIGURE)

    def sheets_in_play(self, report: Report) -> list[str]:
        """The painted sheets that this report replaces, or leaves out of date."""
        keys = {*self._of_family("sheet"), *(sheet_key(sheet.name) for sheet in report.sheets)}
        return [title for key, title in self._sheets.items() if key in keys]

    def names_in_play(self, report: Report) -> list[str]:
        """Likewise the names, in lower case."""
        keys = {*self._of_family("name"), *map(str.lower, report.names)}
        return sorted(filter(self.owns_name, keys))

    def check(self, report: Report) -> None:
        """Refuse a report that would touch anything of the user's, or anything protected."""
        book, system = self._book, system_of(self._book)
        tabs = {title.lower(): title for title in system.tabs(book)}
        new = [sheet.name for sheet in report.sheets if self.sheet(sheet.name) is None]
        for title in new:
            if title.lower() in tabs:
                raise InputError(
                    f"The workbook has a sheet '{tabs[title.lower()]}' that the ribbon did not "
                    "make. Rename it, and try again. Nothing was changed."
                )
        taken = {*self._names, *map(str.lower, tables(book))} if report.names else set()
        for name in report.names:
            if name.lower() in taken and not self.owns_name(name):
                raise InputError(
                    f"The workbook has a name {name} that the ribbon did not define. Rename it "
                    "under Formulas, Name Manager, and try again. Nothing was changed."
                )
        if new and system.structure_is_protected(book):
            raise InputError(
                f"The workbook's structure is protected, so the sheet '{new[0]}' cannot be added. "
                "Turn off Review, Protect Workbook. Nothing was changed."
            )
        for title in self.sheets_in_play(report):
            check_unprotected(book.sheets[title])

    def claim_sheet(self, sheet: xw.Sheet) -> None:
        title = sheet.name
        self._mark("sheet", sheet_key(title), f"={sheet_prefix(title)}{sheet.cells.address}")
        self._sheets[sheet_key(title)] = title

    def define(self, name: str, target: str) -> None:
        """Point a name at new cells. It is never deleted, so formulas that use it stay whole."""
        self._mark("name", name.lower(), target)
        self._point(name, target)

    def _mark(self, kind: str, key: str, target: str) -> None:
        mark = self._marks.setdefault((kind, key), f"_RV_{self._family}_{kind}_{key}")
        is_new = mark.lower() not in self._names
        self._point(mark, target)
        self._marks[kind, key] = mark.lower()
        if is_new:
            system_of(self._book).hide_name(self._names[mark.lower()])

    def _point(self, name: str, target: str) -> None:
        known = self._names.get(name.lower())
        if known is None:
            self._names[name.lower()] = self._book.names.add(name, target)
        elif known.refers_to != target:
            known.refers_to = target

    def _of_family(self, kind: str) -> Iterator[str]:
        start = f"_rv_{self._family}_{kind}_".lower()
        return (key for (_, key), mark in self._marks.items() if mark.startswith(start))

    def _sheet_of(self, mark: str) -> str:
        found = _SHEET.match(self._names[mark].refers_to or "")
        return (found[2] or found[1].replace("''", "'")) if found else ""


def check_unprotected(sheet: xw.Sheet) -> None:
    if system_of(sheet).is_protected(sheet):
        raise InputError(
            "The sheet is protected. Choose Review, Unprotect Sheet, and try again. "
            "Nothing was changed.",
            Cell(sheet.name, 0, 0),
        )
