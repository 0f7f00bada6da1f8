"""The rows of a large sheet, written as XML a row at a time where XlsxWriter goes cell by cell.

XlsxWriter still makes the workbook, and everything in it that is not a plain number. It is given
one sample of each format and each text, down the first column. What it wrote for those is
then read back, and the sheet's real rows take their place.
"""

import heapq
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

import numpy as np

from reservar_xl.core.cell import column_letters
from reservar_xl.core.progress.stages import stage
from reservar_xl.report.document.sheets import (
    DEFAULT_HEIGHT,
    Block,
    Formula,
    Sheet,
    Value,
)
from reservar_xl.report.document.styles import PLAIN, Style

_ROWS_AT_ONCE = 500
# The quickest, at which a workbook of simulations is a fifth larger than at the usual level.
_COMPRESSION = 1
_MOST_BYTES_A_CELL = 64
_SAMPLE = re.compile(r'<c r="A\d+"( s="\d+")?(/>|[ >].*?</c>)', re.S)
_DATA = re.compile(r"<sheetData>.*</sheetData>|<sheetData/>", re.S)
_DIMENSION = re.compile(r'<dimension ref="[^"]*"/>')
_ROW = "\0"
_NUMBERS = {int, float}
_BARE = _NUMBERS | {type(None)}

Sample = tuple[Value, Style]


def cell_count(sheet: Sheet) -> int:
    return sum(block.area.rows * block.area.columns for block in sheet.blocks)


class LargeSheet:
    """A sheet whose ``samples`` XlsxWriter must be given, from A1 down."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._blocks = [block for block in sheet.blocks if block.area.rows and block.area.columns]
        self._held = {block: list(block.cells()) for block in self._blocks if _is_mixed(block)}
        self._styles = list(
            dict.fromkeys(style for block in self._blocks for _, style in block.styled_areas())
        )
        rows = (row for held in self._held.values() for row in held)
        self._others = {_key(v): v for row in rows for v in row if type(v) not in _BARE}

    @property
    def samples(self) -> list[Sample]:
        looks: list[Sample] = [(None, style) for style in self._styles]
        return looks + [(value, PLAIN) for value in self._others.values()]

    def parts(self, sampled: str) -> Iterator[str]:
        """The worksheet's XML in pieces, given what XlsxWriter made of the samples."""
        found, count = _SAMPLE.findall(sampled), len(self._styles)
        looks = dict(zip(self._styles, (look for look, _ in found[:count]), strict=True))
        bodies = dict(zip(self._others, (body for _, body in found[count:]), strict=True))
        before, after = _DATA.split(sampled)
        yield _DIMENSION.sub(f'<dimension ref="{self._extent()}"/>', before) + "<sheetData>"
        heights = {  # in whole pixels
            row: f' ht="{0.75 * int(height / 0.75 + 0.5):g}" customHeight="1"'
            for row, height in sorted(self.sheet.heights.items())
            if height != DEFAULT_HEIGHT
        }
        ordered = sorted(self._blocks, key=lambda block: block.column)
        pieces = (self._rows(block, looks, bodies) for block in ordered)
        merged = heapq.merge(((row, "") for row in heights), *pieces, key=itemgetter(0))
        rows = (
            f'<row r="{row + 1}"{heights.get(row, "")}>{"".join(map(itemgetter(1), cells))}</row>'
            for row, cells in groupby(merged, itemgetter(0))
        )
        while text := "".join(islice(rows, _ROWS_AT_ONCE)):
            yield text
        yield "</sheetData>" + after

    def _extent(self) -> str:
        top, left, bottom, right = zip(*(each.area.corners for each in self._blocks), strict=True)
        first = f"{column_letters(min(left))}{min(top) + 1}"
        return f"{first}:{column_letters(max(right))}{max(bottom) + 1}"

    def _rows(
        self, block: Block, looks: Mapping[Style, str], bodies: Mapping[object, str]
    ) -> Iterator[tuple[int, str]]:
        """Each row's number and cells. Rows that look alike and hold like values share a form."""
        bands: dict[int, list[str]] = {}
        for area, style in block.styled_areas():
            bands.setdefault(area.row, []).extend([looks[style]] * area.columns)
        forms = {row: _forms(block.column, each) for row, each in bands.items()}
        held, form_for = self._held.get(block), forms[block.row]
        kinds: tuple[type, ...] = (float,) * block.area.columns
        values: list[Any]
        for row, values in enumerate(held or block.cells(), block.row):
            form_for = forms.get(row, form_for)
            form, others = form_for(tuple(map(type, values)) if held else kinds)
            for at in others:
                values[at] = bodies[_key(values[at])]
            yield row, form.replace(_ROW, str(row + 1)) % tuple(values)


def _forms(first: int, looks: list[str]) -> Callable[[tuple[type, ...]], tuple[str, list[int]]]:
    """For the types of a row's values: its format string, and the places of sampled values."""
    starts = [f'<c r="{column_letters(at)}{_ROW}"{look}' for at, look in enumerate(looks, first)]

    @cache
    def form(kinds: tuple[type, ...]) -> tuple[str, list[int]]:
        cells = (
            start
            + ("><v>%.16G</v></c>" if kind in _NUMBERS else "/>%.0s" if kind in _BARE else "%s")
            for start, kind in zip(starts, kinds, strict=True)
        )
        return "".join(cells), [at for at, kind in enumerate(kinds) if kind not in _BARE]

    return form


def _is_mixed(block: Block) -> bool:
    values = block.values
    is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "iuf"
    return not (is_numeric and np.isfinite(np.asarray(values)).all())


def _key(value: Value) -> object:
    """Python takes True for 1, also as a formula's value, and a workbook does not."""
    return repr(value) if isinstance(value, Formula) else value, type(value)


def with_rows(package: io.BytesIO, large: Mapping[int, LargeSheet]) -> io.BytesIO:
    """The workbook with its large sheets filled in. Their keys count the sheets from 1."""
    if not large:
        return package
    sheets = {f"xl/worksheets/sheet{number}.xml": each for number, each in large.items()}
    filled = io.BytesIO()
    with (
        zipfile.ZipFile(package) as source,
        zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as target,
        stage(total=sum(cell_count(each.sheet) for each in large.values())),
    ):
        for name in source.namelist():
            cells = cell_count(sheets[name].sheet) if name in sheets else 0
            is_huge = cells * _MOST_BYTES_A_CELL > zipfile.ZIP64_LIMIT
            with target.open(name, "w", force_zip64=is_huge) as part:
                if name in sheets:
                    _fill(part.write, sheets[name], source.read(name).decode())
                else:
                    part.write(source.read(name))
    return filled


def _fill(write: Callable[[bytes], object], large: LargeSheet, sampled: str) -> None:
    sheet = large.sheet
    rows = max(block.area.row + block.area.rows for block in sheet.blocks)
    with stage(weight=cell_count(sheet), total=rows / _ROWS_AT_ONCE + 2) as pieces:
        for text in large.parts(sampled):
            write(text.encode())
            pieces.advance()
