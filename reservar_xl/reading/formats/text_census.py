"""The census of a large CSV file, which is taken before the file is held in memory."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

import numpy as np

from reservar_xl.core.arrays import Ints
from reservar_xl.core.progress.stages import pulse
from reservar_xl.reading.formats.delimited import END, PADDING, DelimitedBook, field_value, rows_of
from reservar_xl.reading.formats.grid import whole_room

_BLOCK = 1 << 18
_LONGEST_LINE = 1 << 22
_UNDECODED = "\ufffd"  # which may be a space in the encoding that the whole file turns out to have


def count_text(file: IO[bytes], head: DelimitedBook) -> None:
    """Refuse a file that is over a limit. ``head`` is its start, which shows how it is written."""
    room, row = whole_room(), 0
    text = io.TextIOWrapper(file, head.encoding, errors="replace")
    if head.declared:
        text.readline()
    with suppress(csv.Error):  # the reader says what is wrong
        for widths in _widths(text, head.separator):
            room.take_rows(row, widths)
            row += len(widths)
            pulse()


def _widths(text: IO[str], separator: str) -> Iterator[Ints]:
    """Each row's cells up to its last value, a block of rows at a time."""
    rest = ""
    while len(rest) < _LONGEST_LINE and (block := text.read(_BLOCK)):
        end = text.readline(_LONGEST_LINE)
        block, rest = rest + block + end, ""
        widths = _plain_widths(block, separator)
        if widths is None:
            widths, rest = _parsed_widths(block, separator)
        yield widths
        if len(end) == _LONGEST_LINE:  # where the next row starts is not known
            return


def _plain_widths(block: str, separator: str) -> Ints | None:
    """None unless the quotation marks, if there are any, all enclose whole cells."""
    if not separator.isascii() or separator == " ":
        return None
    letters = np.frombuffer((block.removesuffix("\n") + "\n").encode(), np.uint8)
    is_end, is_break = letters == ord("\n"), letters == ord(separator)
    # Other bytes than these may be of a kind of space, and ="" is a blank.
    is_value = ((letters > 0x22) & (letters < 0x7F)) | ((letters > 0xC2) & (letters < 0xE1))
    is_value &= ~is_break & (letters != ord("="))
    if '"' in block:
        is_quote = letters == ord('"')
        quotes, is_edge = np.flatnonzero(is_quote), is_end | is_break | is_quote
        if len(quotes) % 2 or not (is_edge[quotes[::2] - 1] & is_edge[quotes[1::2] + 1]).all():
            return None
        outside = ~np.logical_xor.accumulate(is_quote)
        is_end, is_break = is_end & outside, is_break & outside
    ends = np.flatnonzero(is_end)
    starts = np.append(0, ends[:-1] + 1)
    breaks = np.cumsum(is_break, dtype=np.int32)
    reached = np.maximum.reduceat(np.where(is_value, breaks + 1, 0), starts)
    return np.maximum(reached - np.append(0, breaks[ends[:-1]]), 0)


def _parsed_widths(block: str, separator: str) -> tuple[Ints, str]:
    """With the widths come the lines of a last row whose quotation mark is still open."""
    lines = [line.strip(PADDING) for line in io.StringIO(block)]
    rows, widths, done = rows_of([*lines, END], separator), [], 0
    for fields in rows:
        if rows.line_num > len(lines):
            break
        while fields and field_value(fields[-1].strip(_UNDECODED)) is None:
            fields.pop()
        widths.append(len(fields))
        done = rows.line_num
    return np.array(widths, dtype=int), "".join(lines[done:])
