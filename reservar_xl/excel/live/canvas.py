"""One sheet of a report, painted over what the last run left there.

The values are always written. The rest is done only where the memo shows a change, or where the
cells no longer hold what was painted: the user has then typed, pasted, sorted or inserted, and
any format may be out of place.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live import cells
from reservar_xl.excel.live.areas import from_a1
from reservar_xl.excel.live.charts import (
    Painting,
    chart_name,
    draw_chart,
    painted_charts,
    update_chart,
)
from reservar_xl.excel.live.system import area_of, cells_at, is_visible, system_of
from reservar_xl.excel.live.withdrawing import UNFINISHED, Eraser
from reservar_xl.reading.region import Region
from reservar_xl.report.document.sheets import Area, Block, Chart, Link, Reference, Sheet, Value
from reservar_xl.report.document.styles import Style

# A larger sheet is not read back, and so is always formatted afresh.
MOST_CELLS_COMPARED = 200_000

Touch = tuple[str, Callable[[], None]]


class Canvas:
    def __init__(self, sheet: xw.Sheet, plan: Sheet, painting: Painting) -> None:
        self.plan, self._sheet, self._painting = plan, sheet, painting
        self._memo, self._system = painting.memo, system_of(sheet)
        self._used = Area(0, 0)
        # A change of units alters only number formats, and new ones can be set over the old.
        looks = [(area, _any_number(style)) for area, style in plan.styled_areas()]
        self._formats = plan.name, looks, plan.colourings, plan.drop_downs
        self._is_cleared = False
        self._moved: set[str] = set()

    @property
    def _is_intact(self) -> bool:
        return self.plan.name in self._painting.intact

    def withdraw(self, eraser: Eraser) -> None:
        """See whether the sheet is as it was painted, and take its figures away."""
        sheet, used = self._sheet, self._sheet.used_range
        self._used = area_of(used)
        if (
            not self._memo.is_blank
            and _is_small(self._used)
            and self._memo.recalls(self.plan.name, self._held(used, self._used))
            and used.merge_cells is False
        ):
            self._painting.intact.add(self.plan.name)
            self._system.unfilter(sheet)
            eraser.blank(sheet, [self._used], UNFINISHED)
        else:
            eraser.withdraw(sheet, UNFINISHED)

    def write(self) -> None:
        """The values, and the formats and sizes on which their meaning depends."""
        sheet, plan, dialect = self._sheet, self.plan, self._painting.dialect
        cover = from_a1([self._used, *(block.area for block in plan.blocks)])
        blocks, values = plan.blocks, None
        if _is_small(cover):
            blocks = (_as_one(plan.blocks, cover),)
            values = _comparable(blocks[0].values, cover)
        is_done = values is not None and self._is_intact and self._memo.recalls(*self._formats)
        if is_done:
            cells.write_block(sheet, blocks[0])
            # A cell that the user has formatted as text, for one, has not taken its number.
            is_done = self._held(cells_at(sheet, cover), cover) == values
        if not is_done:
            self._is_cleared = True
            sheet.clear()
            for block in blocks:
                cells.write_block(sheet, block)
        with self._memo.changed(plan.name, "widths", plan.widths) as changed:
            if changed or not self._is_intact:
                cells.write_widths(sheet, plan.widths, dialect)
                self._moved.add("columns")
        numbers = [(area, Style(style.number_format)) for area, style in plan.styled_areas()]
        with self._memo.changed(plan.name, "numbers", numbers) as changed:
            if changed or self._is_cleared:
                styled = plan.styled_areas() if self._is_cleared else numbers
                cells.write_styles(sheet, styled, dialect)
        with self._memo.changed(plan.name, "heights", sorted(plan.heights.items())) as changed:
            if changed or self._is_cleared:
                if self._used != Area(0, 0):
                    cells_at(sheet, self._used).rows.autofit()
                cells.write_heights(sheet, plan.heights, dialect)
                self._moved.add("rows")
        if values is not None:
            self._memo.note(plan.name, values)

    def _held(self, live: xw.Range, area: Area) -> object:
        return _comparable(self._system.values(live), area)

    def touches(self) -> Iterator[Touch]:
        """The finishing touches, whose failure spoils no figure."""
        sheet, page = self._sheet, self.plan.page
        yield "the frozen panes", self._set_view
        yield from (("the charts", touch) for touch in self._charts())
        yield "the colouring and lists", self._add_rules
        yield "the links", self._add_links

        def set_area() -> None:
            sheet.page_setup.print_area = str(Reference("", page.area)) if page.area else ""

        rest = replace(page, area=None, breaks=())
        for fact, touch in (
            (("print area", page.area), set_area),
            (rest, partial(self._system.set_page, sheet, page)),
            (("breaks", page.breaks), partial(self._system.set_breaks, sheet, page.breaks)),
        ):
            yield "the print set-up", partial(self._if_changed, fact, touch)

    def _if_changed(self, fact: object, touch: Callable[[], None]) -> None:
        with self._memo.changed(self.plan.name, fact) as changed:
            if changed or not self._is_intact:
                touch()

    def _set_view(self) -> None:
        sheet, plan = self._sheet, self.plan
        fact = plan.name, plan.frozen, plan.gridlines, plan.tab_colour
        if not (self._is_intact and self._memo.recalls(*fact)):
            if not is_visible(sheet):
                return
            self._system.show(sheet)
            cells_at(sheet, Area(0, 0)).select()
            self._system.set_view(sheet, plan)
        self._memo.note(*fact)

    def _add_rules(self) -> None:
        if self._is_cleared:
            dialect = self._painting.dialect
            cells.write_colourings(self._sheet, self.plan.colourings, dialect)
            for each in self.plan.drop_downs:
                if isinstance(each.choices, Reference):
                    each = replace(each, choices=self._painting.place(each.choices))
                cells.write_drop_down(self._sheet, each, dialect)
        self._memo.note(*self._formats)

    def _add_links(self) -> None:
        """A column of links becomes formulas, which lead to each sheet by its present title."""
        for block in self.plan.blocks:
            if block.area.columns and isinstance(block.values[0][0], Link):
                names = [str(row[0]) for row in block.values]
                places = [self._painting.place(Reference(name, Area(0, 0))) for name in names]
                quoted = (str(place).replace('"', '""') for place in places)
                formulas = [
                    [f'=HYPERLINK("#{to}","{name}")']
                    for to, name in zip(quoted, names, strict=True)
                ]
                # Range.formula would go through xlwings' converters, at a hundred calls to Excel.
                cells_at(self._sheet, block.area.column_at(0)).impl.formula = formulas

    def _charts(self) -> Iterator[Callable[[], None]]:
        sheet, title, painting = self._sheet, self.plan.name, self._painting
        wanted = {
            chart_name(chart, title, number, self._memo): chart
            for number, chart in enumerate(self.plan.charts, 1)
        }
        kept: dict[str, xw.Chart] = {}

        def remove_others() -> None:
            found = painted_charts(sheet)
            # A pasted copy has the same name, and comes later.
            kept.update((name, drawn) for name, drawn in reversed(found) if name in wanted)
            for name, drawn in reversed(found):
                if kept.get(name) is not drawn:
                    drawn.delete()

        def bring_up_to_date(name: str, chart: Chart) -> None:
            drawn = kept.get(name)
            if drawn is None or not update_chart(sheet, drawn, name, chart, painting, self._moved):
                draw_chart(sheet, name, chart, painting)

        yield remove_others if wanted else partial(self._if_changed, "no charts", remove_others)
        yield from (partial(bring_up_to_date, *each) for each in wanted.items())


def _is_small(area: Area) -> bool:
    return area.rows * area.columns <= MOST_CELLS_COMPARED


def _any_number(style: Style) -> Style:
    return style if style.number_format in (None, "General") else replace(style, number_format="")


def _as_one(blocks: Sequence[Block], cover: Area) -> Block:
    """The blocks' values, and blanks between them, to be written in one call."""
    rows: list[list[Value]] = [[None] * cover.columns for _ in range(cover.rows)]
    for block in blocks:
        for row, values in enumerate(block.cells(), block.row):
            rows[row][block.column : block.column + len(values)] = values
    return Block(0, 0, rows)


def _comparable(rows: Iterable[Iterable[object]], area: Area) -> object:
    """Values in a form that is the same whether they were planned or read back."""
    filled = Region.of(rows, "", area.row, area.column).grid
    return {row: [0.0 if v == 0 else v for v in values] for row, values in filled.items()}
