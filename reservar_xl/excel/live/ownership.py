"""Which sheets and defined names of a workbook were painted, and so may be painted again.

The record is a set of hidden defined names, which Excel saves and keeps up to date. A sheet's
mark refers to the whole sheet, so it follows a renamed sheet and not a copy. A name's mark refers
to the same cells as the name, so a name that the user has redefined no longer matches it. Each
mark also says which family of reports made it. Further hidden names hold each family's memo.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import count, takewhile

from reservar_xl.core.cell import Cell, sheet_prefix
from reservar_xl.core.errors import InputError
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.areas import from_a1
from reservar_xl.excel.live.book import HIDDEN, defined_names, tables
from reservar_xl.excel.live.system import is_visible, system_of
from reservar_xl.report.document.sheets import Reference, Report

# An Excel that reads this in another language gives #NAME?, which is still no figure.
NO_FIGURE = "=NA()"
# A name can refer to 255 characters, and these are the rows and columns of an .xls workbook.
MEMO_PER_NAME, OLD_ROWS, OLD_COLUMNS = 248, 65_536, 256
_MARK = re.compile(rf"{HIDDEN}([a-z]+)_(sheet|name)_(\w+)", re.IGNORECASE)
_SHEET = re.compile(r"=(?:'((?:[^']|'')+)'|([^'!]+))!")


def sheet_key(title: str) -> str:
    """A sheet's title in the letters that a defined name allows.

    >>> sheet_key("RV One-Year")
    'rv_20_one_2d_year'
    """
    return re.sub("[^a-z0-9]", lambda found: f"_{ord(found[0]):x}_", title.lower())


class Ownership:
    """A workbook's record, read once. ``family`` is one word, such as "results".

    ``defined`` are the workbook's names, if they have just been listed.
    """

    def __init__(
        self, book: xw.Book, family: str, defined: Mapping[str, xw.Name] | None = None
    ) -> None:
        self._book, self._family = book, family
        defined = defined_names(book) if defined is None else defined
        self._names = {name.lower(): found for name, found in defined.items()}
        self._targets: dict[str, str] = {}
        self._marks = {
            (found[2], found[3]): found[0]
            for found in map(_MARK.fullmatch, self._names)
            if found is not None
        }

    @cached_property
    def worksheets(self) -> dict[str, xw.Sheet]:
        return {sheet.name: sheet for sheet in self._book.sheets}

    def sheet(self, title: str) -> str | None:
        """The present title of the sheet that was painted under this one."""
        return self._sheet_of(sheet_key(title))

    def place(self, reference: Reference) -> Reference:
        """Where a report's reference stands in the workbook, whose sheets may have been renamed."""
        return replace(reference, sheet=self.sheet(reference.sheet) or reference.sheet)

    def _is_at(self, name: str, target: str) -> bool:
        """Whether a name that has a mark needs no change, so that the mark need not be read."""
        is_marked = ("name", name.lower()) in self._marks and name.lower() in self._names
        return is_marked and self._target(name) == target

    def owns_name(self, name: str) -> bool:
        mark = self._marks.get(("name", name.lower()))
        if mark is None or name.lower() not in self._names:
            return False
        return self._target(name) in (self._target(mark), NO_FIGURE)

    def sheets_in_play(self, report: Report) -> list[str]:
        """The painted sheets that this report replaces, or leaves out of date."""
        keys = {*self._of_family("sheet"), *(sheet_key(sheet.name) for sheet in report.sheets)}
        return [title for title in map(self._sheet_of, sorted(keys)) if title is not None]

    def names_left_out(self, report: Report) -> list[str]:
        """The family's names that this report no longer has, in lower case."""
        keys = set(self._of_family("name")) - set(map(str.lower, report.names))
        return sorted(filter(self.owns_name, keys))

    def check(self, report: Report) -> None:
        """Refuse a report that would touch anything of the user's, or anything protected."""
        book, system = self._book, system_of(self._book)
        new = [sheet.name for sheet in report.sheets if self.sheet(sheet.name) is None]
        tabs = {title.lower(): title for title in system.tabs(book)} if new else {}
        for title in new:
            if title.lower() in tabs:
                raise InputError(
                    f"The workbook has a sheet '{tabs[title.lower()]}' that the ribbon did not "
                    "make. Rename it, and try again. Nothing was changed."
                )
        wanted = [
            name
            for name, cells in report.names.items()
            if not (self._is_at(name, f"={self.place(cells)}") or self.owns_name(name))
        ]
        taken = {*self._names, *map(str.lower, tables(book.sheets))} if wanted else set()
        for name in wanted:
            if name.lower() in taken:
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
            check_unprotected(self.worksheets[title])
        for plan in report.sheets:
            extent = from_a1(block.area for block in plan.blocks)
            is_large = extent.rows > OLD_ROWS or extent.columns > OLD_COLUMNS
            if is_large and book.sheets[0].cells.shape[0] == OLD_ROWS:
                raise InputError(
                    f"The sheet '{plan.name}' is too large for a workbook in the old .xls format. "
                    "Save this one as .xlsx, open it again, and try again. Nothing was changed."
                )

    def claim_sheet(self, sheet: xw.Sheet, title: str) -> None:
        self._mark("sheet", sheet_key(title), f"={sheet_prefix(title)}{sheet.cells.address}")
        self.worksheets[title] = sheet

    def define(self, name: str, target: str) -> None:
        """Point a name at new cells. It is never deleted, so formulas that use it stay whole."""
        if not self._is_at(name, target):
            self._mark("name", name.lower(), target)
            self._point(name, target)

    def take_memo(self) -> str:
        """The family's memo, which is spoiled in the workbook until ``keep_memo`` is reached."""
        names = self._memo_names()
        text = "".join(self._target(name)[2:-1] for name in names)
        for name in names[:1]:
            self._point(name, '=""')
        return text

    def keep_memo(self, text: str) -> None:
        parts = [text[at : at + MEMO_PER_NAME] for at in range(0, len(text), MEMO_PER_NAME)]
        parts += [""] * (len(self._memo_names()) - len(parts))
        for number, part in enumerate(parts, 1):
            self._point(f"{HIDDEN}{self._family}_memo_{number}", f'="{part}"')

    def _memo_names(self) -> list[str]:
        names = (f"{HIDDEN}{self._family}_memo_{number}".lower() for number in count(1))
        return list(takewhile(self._names.__contains__, names))

    def _mark(self, kind: str, key: str, target: str) -> None:
        mark = self._marks.get((kind, key), f"{HIDDEN}{self._family}_{kind}_{key}")
        self._point(mark, target)
        self._marks[kind, key] = mark.lower()

    def _target(self, name: str) -> str:
        key = name.lower()
        if key not in self._targets:
            self._targets[key] = self._names[key].refers_to or ""
        return self._targets[key]

    def _point(self, name: str, target: str) -> None:
        key = name.lower()
        if key in self._names and self._target(key) == target:
            return
        self._leave_twins(key)
        if key in self._names:
            self._names[key].refers_to = target
        else:
            self._names[key] = self._book.names.add(name, target)
            if name.startswith(HIDDEN):
                system_of(self._book).hide_name(self._names[key])
        self._targets[key] = target

    def _leave_twins(self, key: str) -> None:
        """A copied sheet has twins of our names, which Excel would change while it is in view."""
        holders = {
            name.rpartition("!")[0].strip("'").replace("''", "'")
            for name in self._names
            if name.endswith(f"!{key}")
        }
        if holders and self._book.sheets.active.name.lower() in holders:
            for title, sheet in self.worksheets.items():
                if title.lower() not in holders and is_visible(sheet):
                    system_of(sheet).show(sheet)
                    return

    def _of_family(self, kind: str) -> Iterator[str]:
        start = f"{HIDDEN}{self._family}_{kind}_".lower()
        return (key for (_, key), mark in self._marks.items() if mark.startswith(start))

    def _sheet_of(self, key: str) -> str | None:
        mark = self._marks.get(("sheet", key))
        found = _SHEET.match(self._target(mark)) if mark else None
        title = found and (found[2] or found[1].replace("''", "'"))
        return title if title and title in self.worksheets else None


def check_unprotected(sheet: xw.Sheet) -> None:
    if system_of(sheet).is_protected(sheet):
        raise InputError(
            "The sheet is protected. Choose Review, Unprotect Sheet, and try again. "
            "Nothing was changed.",
            Cell(sheet.name, 0, 0),
        )
