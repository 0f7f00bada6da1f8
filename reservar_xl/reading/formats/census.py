"""Counting a sheet's cells without keeping them, so that one over a limit is refused at once.

The size that a file declares is never used: it may be wrong, and it includes formatted blanks. A
census counts only what is sure to be a value, so it refuses nothing that the reader would take.
What it misses, the reader's own count still catches.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from reservar_xl.core.progress.stages import pulse
from reservar_xl.reading.book import column_number
from reservar_xl.reading.formats.archive import CHUNK, Archive
from reservar_xl.reading.formats.limits import Room

# The first byte of a text that is surely no kind of space, however it is escaped.
_SURE = rb"[-+.#0-9A-Za-z\xc3-\xdf\xe4-\xed]"
_LONGEST_ROW = 1 << 24
_PREFIX = re.compile(rb"<(\w+:|)sheetData\b")
_PLACE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_SHARED = re.compile(rb"""\st=["']s["']""")
_ODS_VALUE = re.compile(
    rb'(?s).*<table:table-cell\s[^>]*?(?:office:value-type="(?:float|percentage|currency)"[^>]*'
    rb' office:value="|office:value-type="date"[^>]* office:date-value="\d{4}-'
    rb"|(?<!/)>\s*<text:p>" + _SURE + rb")[^>]*"
)
_ODS_COLUMNS = re.compile(rb'table:number-columns-repeated="(\d+)"')
_ODS_ROWS = re.compile(rb'table:number-rows-repeated="(\d+)"')


@dataclass(frozen=True)
class XmlRows:
    """The rows of a sheet, which lie in a ``span`` of a part's bytes and each close with ``end``.

    ``height`` counts the rows in some XML. ``last`` gives one row's width to its last sure value,
    and its number if that is written there.
    """

    archive: Archive
    part: str
    span: tuple[int, int]
    end: bytes
    height: Callable[[bytes], int]
    last: Callable[[bytes], tuple[int, int | None]]

    def count(self, room: Room) -> None:
        if self._may_be_over(room):
            row = 0
            for block in self._blocks():
                for xml in block.split(self.end)[:-1]:
                    height, (width, number) = self.height(xml + self.end), self.last(xml)
                    row += height
                    if width:
                        room.take(width * height, row - 1 if number is None else number, width)

    def _may_be_over(self, room: Room) -> bool:
        """Judge by one row of each block whether every row needs counting."""
        row = cells = done = 0
        for block in self._blocks():
            height = self.height(block)
            row, done, after, end = row + height, done + len(block), 0, len(block)
            while end > 0:
                found = block.rfind(self.end, 0, end - 1)
                start = found + len(self.end) if found >= 0 else 0
                width, number = self.last(block[start:end])
                if width:
                    room.take(0, row - after - 1 if number is None else number, width)
                    cells += width * (height - after)
                    break
                after, end = after + self.height(block[start:end]), start
            if cells * (self.span[1] - self.span[0]) > room.left * done:
                return True
        return 2 * cells > room.left

    def _blocks(self) -> Iterator[bytes]:
        """Whole rows, about a chunk at a time."""
        with self.archive.open(self.part) as stream:
            rest = b""
            for chunk in chunks(stream, *self.span):
                rows, end, rest = (rest + chunk).rpartition(self.end)
                if end:
                    pulse()
                    yield rows + end
                elif len(rest) > _LONGEST_ROW:
                    return


def chunks(stream: IO[bytes], start: int, end: int) -> Iterator[bytes]:
    stream.seek(start)
    for at in range(start, end, CHUNK):
        yield stream.read(min(CHUNK, end - at))


def xlsx_rows(archive: Archive, part: str, is_blank: Callable[[int], bool]) -> XmlRows:
    """``is_blank`` says whether the shared string with some number is."""
    with archive.open(part) as stream:
        found = _PREFIX.search(stream.read(CHUNK))
    prefix = found[1] if found else b""
    value = re.compile(
        (
            rb"(?s).*<@c((?:\s[^>]*)?)(?<!/)>\s*(?:<@f\b[^>]*/>|<@f\b[^>]*>[^<]*</@f>)?\s*"
            rb"(?:<@v>|<@is>\s*(?:<@r>\s*)?<@t\b[^>/]*>)(" + _SURE + rb"[^<]*)"
        ).replace(b"@", prefix)
    )
    cell, end = re.compile(rb"<%bc[\s>/]" % prefix), b"</%brow>" % prefix
    columns: dict[bytes, int] = {}

    def last(xml: bytes) -> tuple[int, int | None]:
        found = value.match(xml)
        while found and _SHARED.search(found[1]) and is_blank(int(found[2])):
            found = value.match(xml, 0, found.start(1))
        if not found:
            return 0, None
        if not (place := _PLACE.search(found[1])):
            return len(cell.findall(xml, 0, found.start(2))), None
        if place[1] not in columns:
            columns[place[1]] = column_number(place[1].decode())
        return columns[place[1]], int(place[2]) - 1

    return XmlRows(archive, part, (0, archive.size(part)), end, lambda xml: xml.count(end), last)


def ods_rows(archive: Archive, part: str, span: tuple[int, int]) -> XmlRows:
    end = b"</table:table-row>"

    def height(xml: bytes) -> int:
        return xml.count(end) + sum(int(times) - 1 for times in _ODS_ROWS.findall(xml))

    def last(xml: bytes) -> tuple[int, None]:
        found = _ODS_VALUE.match(xml) if xml.count(b"<table:table-row") == 1 else None
        if not found:
            return 0, None
        xml = found[0]
        cells = xml.count(b"<table:table-cell") + xml.count(b"<table:covered-table-cell")
        return cells + sum(int(times) - 1 for times in _ODS_COLUMNS.findall(xml)), None

    return XmlRows(archive, part, span, end, height, last)
