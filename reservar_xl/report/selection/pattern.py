"""One triangle's selection sheet: link ratios, switches, averages and the selected pattern."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import step_label, to_ultimate
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import (
    Area,
    Chart,
    ChartAxis,
    Colouring,
    DropDown,
    Formula,
    Reference,
    Series,
    Sheet,
    Value,
)
from reservar_xl.report.document.styles import Style
from reservar_xl.report.selection.averages import AVERAGES, Ranges
from reservar_xl.report.selection.grid import FACTOR, FormulaGrid, address, pointing, stored
from reservar_xl.report.selection.links import GROWN, Linked

AMOUNTS_ROW = 7
# The colours of link ratios, by their distance from their age's median in standard deviations.
_HEAT = (
    (-1e6, -1.2, "#9DC3E6"),
    (-1.2, -0.4, "#DEEBF7"),
    (0.4, 1.2, "#FCE4D6"),
    (1.2, 1e6, "#F4B183"),
)
_CHART_ROWS, _CHART_COLUMNS = 16, 7


@dataclass(frozen=True)
class Picks:
    """What a new sheet starts from. Each mapping is by the age at which a step starts.

    ``left_out`` holds origins and ages. A choice is the name of an average, or a factor.
    """

    left_out: Collection[tuple[str, float]] = ()
    choices: Mapping[float, str | float] = field(default_factory=dict)
    benchmarks: Mapping[float, tuple[float | None, float | None]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class PatternSheet:
    """The sheet, the cells that a study points at, and each origin's latest amount and factor."""

    sheet: Sheet
    cells: Mapping[str, Reference]
    latest: Sequence[Formula]
    growth: Sequence[Formula]
    factors: Floats


def pattern_sheet(
    name: str, title: str, triangle: Triangle, amounts: Linked, hint: str, guard: str, picks: Picks
) -> PatternSheet:
    """``amounts`` are cumulative, and the condition ``guard`` holds while they are current."""
    grid, (origins, ages) = FormulaGrid(name), triangle.shape
    steps = [step_label(triangle, age) for age in range(ages - 1)]
    grid.text(title, styles.TITLE)
    grid.text("Edit the shaded cells. This sheet is yours: a run never changes it.", styles.NOTE)
    grid.text(Formula(f'=IF({guard},"","{GROWN}")', ""), Style(bold=True, colour=styles.RED))
    grid.section("Cumulative amounts", hint, "Origin", triangle.ages)
    assert grid.row == AMOUNTS_ROW
    for origin, figures in zip(triangle.origins, amounts, strict=True):
        grid.line(origin, figures, styles.amount_style(triangle.values))

    start, end = triangle.values[:, :-1], triangle.values[:, 1:]
    paired = ~np.isnan(start + end)
    off = [
        [(str(o), age) in picks.left_out for age in triangle.ages[:-1]] for o in triangle.origins
    ]
    on = paired & ~np.array(off)
    ratios = ratio(end, np.where(start > 0, start, 0.0))
    hint = "Blue is low for its age and orange high. A ratio in brackets is left out."
    grid.section("Link ratios", hint, "Origin", steps)
    tops = AMOUNTS_ROW, grid.row, grid.row + origins + 4
    for at, origin in enumerate(triangle.origins):
        shown = (_link(tops, at, age, ratios[at, age], on[at, age]) for age in range(ages - 1))
        grid.line(
            origin, (f if is_ else None for f, is_ in zip(shown, paired[at], strict=True)), FACTOR
        )
    grid.section(
        "Switches", "Enter 0 to leave a link ratio out, and 1 to keep it.", "Origin", steps
    )
    for at, origin in enumerate(triangle.origins):
        switches = [
            int(kept) if is_ else None for kept, is_ in zip(on[at], paired[at], strict=True)
        ]
        grid.line(origin, switches, [styles.PLAIN if s is None else styles.INPUT for s in switches])

    grid.section("Averages", "They follow the switches.", "Average", steps)
    listed, averages = Area(grid.row, 0, len(AVERAGES)), {}
    for average in AVERAGES:
        row: list[Value] = []
        for age in range(ages - 1):
            rows = np.flatnonzero(paired[:, age])[-(average.latest or 0) :].tolist()
            kept = [(start[at, age], end[at, age]) for at in rows if on[at, age]]
            row.append(average.formula(_ranges(tops, rows, age), kept) if rows else None)
        grid.line(average.name, row, FACTOR)
        averages[average.name] = row

    hint = "At each age, pick an average or type a factor. The last column is the tail."
    grid.section("Selection", hint, "Step", [*steps, "Tail"])
    first = grid.row
    factors = _selection(grid, triangle, picks, averages, listed, tops[2], paired.sum(axis=0))
    selected, growth = grid.row - 1, to_ultimate(factors)[:-1]
    rest = (f"*{address(grid.row, age + 2)}" * (age < ages - 1) for age in range(ages))
    texts = (f"={address(selected, age + 1)}{each}" for age, each in enumerate(rest))
    grid.line("Factor to ultimate", map(Formula, texts, growth.tolist()), FACTOR)
    shares = (f"=1/{address(selected + 1, age + 1)}" for age in range(ages))
    pattern = grid.line(
        "Share of ultimate", map(Formula, shares, (1 / growth).tolist()), styles.PERCENT
    )

    label, headings = Area(pattern.row, 0), Area(AMOUNTS_ROW - 1, 1, 1, ages)
    series = Series(
        grid.at(label), grid.at(headings), grid.at(pattern), markers=True, in_legend=False
    )
    place = Area(grid.row + 1, 0, _CHART_ROWS, _CHART_COLUMNS)
    widths, heights = (24, *[_width(triangle)] * ages), {0: 24.0, first: 38.0}
    sheet = Sheet(
        name,
        tuple(grid.blocks),
        widths,
        heights,
        frozen=(0, 1),
        charts=(
            Chart(
                "Selected pattern: share of ultimate",
                place,
                (series,),
                ChartAxis("Age", low=0),
                ChartAxis("", "0%", 0),
            ),
        ),
        colourings=tuple(_heat(ratios, tops[1])),
        drop_downs=(DropDown(Area(first, 1, 1, ages - 1), grid.at(listed)),),
        page=grid.page(widths, heights, below=1 + _CHART_ROWS),
        tab_colour=styles.MODEL_COLOURS[1],
    )
    cells = {
        "switches": Area(tops[2] - 1, 0, origins + 1, ages),
        "factors": Area(selected, 0, 1, ages),
        "tail": Area(selected, ages),
        "choices": Area(first, 1, 4, ages),
    }
    at = triangle.latest_index.tolist()
    return PatternSheet(
        sheet,
        {key: grid.at(area) for key, area in cells.items()},
        [
            Formula(f"=N({grid.at(Area(AMOUNTS_ROW + row, age + 1))})", stored(amounts[row][age]))
            for row, age in enumerate(at)
        ],
        [Formula(f"={grid.at(Area(selected + 1, age + 1))}", growth[age]) for age in at],
        factors,
    )


def _link(tops: tuple[int, int, int], row: int, age: int, value: float, is_on: bool) -> Formula:
    start, end = address(tops[0] + row, age + 1), address(tops[0] + row, age + 2)
    switch, quotient = address(tops[2] + row, age + 1), f"{end}/{start}"
    text = f'=IF({start}>0,IF({switch}=1,{quotient},"("&FIXED({quotient},3)&")"),"")'
    return Formula(text, "" if np.isnan(value) else float(value) if is_on else f"({value:,.3f})")


def _ranges(tops: tuple[int, int, int], rows: Sequence[int], age: int) -> Ranges:
    places = ((tops[0], age + 1), (tops[0], age + 2), (tops[2], age + 1), (tops[1], age + 1))
    return Ranges(*(address(top + rows[0], column, top + rows[-1]) for top, column in places))


def _selection(
    grid: FormulaGrid,
    triangle: Triangle,
    picks: Picks,
    averages: Mapping[str, Sequence[Value]],
    listed: Area,
    switches: int,
    counts: Sequence[int],
) -> Floats:
    """The rows from the choice to the selected factor, which is a message if it cannot be used."""
    first, last = grid.row, len(triangle.ages) - 1
    names = str(Reference("", listed))
    choices, chosen, selected = list[Value](), list[Formula](), list[Formula]()
    marks = [picks.benchmarks.get(age, (None, None)) for age in triangle.ages]
    for age, heading in enumerate(triangle.ages):
        choice = picks.choices.get(heading, AVERAGES[0].name)
        if isinstance(choice, str):
            value = stored(averages[choice][age]) if age < last and choice in averages else 0.0
            choice, value = (choice, value) if value > 0 else (1.0, 1.0)
        else:
            value = choice
        cell, own, mark, weight = (address(first + row, age + 1) for row in range(4))
        named = pointing("Type a tail factor in", cell)
        if age < last:
            column = address(listed.row, age + 1, listed.row + listed.rows - 1)
            found = f"INDEX({column},MATCH({cell},{names},0))"
            named = (
                f"IF(ISNA(MATCH({cell},{names},0)),{pointing('Pick or type a factor in', cell)},"
                f"IF(N({found})>0,{found},{pointing('No ratio is left: type a factor in', cell)}))"
            )
        text = f"IF(N({cell})>0,{cell},{named})"
        if age < last:
            each = address(switches, age + 1, switches + len(triangle.origins) - 1)
            wrong = pointing("Enter 1 or 0 in each switch above", cell)
            text = f"IF(COUNTIF({each},1)+COUNTIF({each},0)={counts[age]},{text},{wrong})"
        choices.append(choice)
        chosen.append(Formula(f"={text}", value))
        doubt = pointing("Check the benchmark and weight", weight)
        mixed = (
            f"IF(AND(N({mark})>0,ISNUMBER({weight}),N({weight})>0,N({weight})<=1),"
            f"{weight}*{mark}+(1-{weight})*{own},{doubt})"
        )
        share = marks[age][1] or 0.0
        selected.append(
            Formula(
                f'=IF($A$3<>"",$A$3,IF(OR(ISTEXT({own}),{weight}=0),{own},{mixed}))',
                share * (marks[age][0] or 0.0) + (1 - share) * value,
            )
        )
    grid.line("Your choice", choices, FACTOR | styles.INPUT | Style(wrap=True, size=9))
    grid.line("Chosen factor", chosen, FACTOR)
    grid.line("Benchmark factor", (mark for mark, _ in marks), FACTOR | styles.INPUT)
    grid.line("Benchmark's weight", (share for _, share in marks), styles.PERCENT | styles.INPUT)
    grid.line("Selected factor", selected, FACTOR, styles.TOTAL_ROW)
    return np.array([stored(each) for each in selected])


def _heat(ratios: Floats, top: int) -> Iterator[Colouring]:
    for age, column in enumerate(ratios.T):
        known = column[~np.isnan(column)]
        if len(known) > 2 and (spread := float(known.std(ddof=1))) > 1e-9:
            area, middle = Area(top, age + 1, len(column)), float(np.median(known))
            for low, high, fill in _HEAT:
                # Excel would take an empty cell for a zero.
                limits = (max(middle + each * spread, 1e-9) for each in (low, high))
                yield Colouring(area, next(limits), next(limits), fill)


def _width(triangle: Triangle) -> float:
    largest = float(np.nanmax(np.abs(triangle.values)))
    return max(11, len(styles.shown(-largest, styles.amount_style([largest]))) + 2)
