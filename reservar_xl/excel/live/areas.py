"""Cutting and joining rectangles of cells, so that Excel is called few times."""

from collections.abc import Iterable
from dataclasses import replace

from reservar_xl.report.document.sheets import Area


def halves(area: Area) -> tuple[Area, Area]:
    """An area cut across its longer side; the upper or left half first.

    >>> halves(Area(0, 0, 1, 3))
    (Area(row=0, column=0, rows=1, columns=1), Area(row=0, column=1, rows=1, columns=2))
    """
    if area.rows >= area.columns:
        return cut_below(area, area.rows // 2)
    half = area.columns // 2
    rest = replace(area, column=area.column + half, columns=area.columns - half)
    return replace(area, columns=half), rest


def cut_below(area: Area, rows: int) -> tuple[Area, Area]:
    """An area's first rows, and the rest."""
    return replace(area, rows=rows), replace(area, row=area.row + rows, rows=area.rows - rows)


def from_a1(areas: Iterable[Area]) -> Area:
    """The rectangle that starts at A1 and covers them all."""
    ends = [(area.row + area.rows, area.column + area.columns) for area in (Area(0, 0), *areas)]
    return Area(0, 0, max(rows for rows, _ in ends), max(columns for _, columns in ends))


def joined(areas: Iterable[Area]) -> list[Area]:
    """The same cells in fewer rectangles: neighbours are joined across, then down.

    >>> joined([Area(0, 0), Area(0, 1), Area(1, 0, 3, 2)])
    [Area(row=0, column=0, rows=4, columns=2)]
    """
    for _ in range(2):
        runs: list[Area] = []
        for area in sorted(areas, key=lambda area: (area.row, area.rows, area.column)):
            last = runs[-1] if runs else None
            if last and area == Area(last.row, last.column + last.columns, last.rows, area.columns):
                runs[-1] = replace(last, columns=last.columns + area.columns)
            else:
                runs.append(area)
        areas = [Area(run.column, run.row, run.columns, run.rows) for run in runs]
    return list(areas)
