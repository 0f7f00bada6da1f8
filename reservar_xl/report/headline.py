"""The headline of a study or a portfolio, for the terminal."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rich.console import RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.simulations import with_total
from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.measures.ulae import OUTSIDE, ulae_table
from reservar_xl.report.approaches import amounts, approaches, basis, headline_columns, unsmoothed
from reservar_xl.report.document import styles
from reservar_xl.report.document.styles import Style
from reservar_xl.report.portfolio import company
from reservar_xl.report.wording import measure
from reservar_xl.report.writers.terminal import WIDTH, printable, to_terminal
from reservar_xl.study.model_totals import ModelTotal, model_totals
from reservar_xl.study.portfolio.run import PortfolioResult
from reservar_xl.study.result import StudyResult

GAP = 2
SHORTEST_NAME = 16


def headline(result: StudyResult | PortfolioResult) -> list[RenderableType]:
    """The models' estimates, a blank line, and the distribution of the total."""
    more: list[RenderableType] = []
    if result.ulae:
        more = ["", to_terminal(ulae_table(result.ulae)), OUTSIDE]
    if isinstance(result, StudyResult):
        estimates = _estimates({"": model_totals(result)}, amounts(result))
        return [estimates, "", headline_table(result), *more]
    means = [total.mean for each in result.totals.values() for total in each]
    return [_estimates(result.totals, styles.amount_style(means)), "", _company(result), *more]


def headline_table(result: StudyResult) -> RichTable:
    """The total under each approach, in 80 columns. Long amounts crowd out percentiles."""
    amount, compared = amounts(result), approaches(result)
    columns = [
        replace(alike[0], values=[each.values[-1] for each in alike])
        for alike in zip(*(headline_columns(each.simulations) for each in compared), strict=True)
    ]
    while _room(columns, amount) < SHORTEST_NAME and len(columns) > 3:
        del columns[3]

    selected = styles.shown(with_total(result.selected)[-1], amount)
    if (unexpired := result.final.unexpired) is not None:
        total = styles.shown(unexpired.sum(), amount)
        selected += f"\nNot included: {total} expected on exposure that is not yet earned."
    final = result.final if compared[-1].simulations is result.final else unsmoothed(result)
    names = [each.heading + " *" * (each.simulations is final) for each in compared]
    drawn = _captioned(
        Table("Approach", names, columns, f"{result.title}: total {measure(result.basis)}"),
        amount,
        f"* {printable(basis(result))}.\nSelected estimate: {selected}",
    )
    for row, each in zip(drawn.rows, compared, strict=True):
        row.style = "bold" if each.simulations is final else None
    drawn.rows[len(result.models) - 1].end_section = True
    return drawn


def _company(result: PortfolioResult) -> RichTable:
    total = result.company
    title = f"{result.title}: {measure(total.basis)}"
    table = Table("Segment", [*total.names, TOTAL], headline_columns(total), title)
    drawn = _captioned(table, company.amounts(result), f"{result.basis}.")
    for column in drawn.columns:
        column.no_wrap, column.overflow = False, "fold"
    return drawn


def _captioned(table: Table, amount: Style, caption: str) -> RichTable:
    return to_terminal(
        table,
        amount,
        title=Text(printable(table.title), style="bold"),
        caption=Text(caption),
        title_justify="left",
        caption_justify="left",
        collapse_padding=True,
    )


def _estimates(totals: Mapping[str, Sequence[ModelTotal]], amount: Style) -> RichTable:
    """Each model's point estimate beside its simulated mean, to tie to the user's own figures."""
    rows = [(segment, each) for segment, models in totals.items() for each in models]
    names = [f"{segment}: {each.name}" if segment else each.name for segment, each in rows]
    columns = [
        Column("Weight", [each.weight for _, each in rows], SHARE),
        Column("Point estimate", [each.point_estimate for _, each in rows]),
        Column("Simulated mean", [each.mean for _, each in rows]),
    ]
    return to_terminal(Table("Model", names, columns), amount, bold=None)


def _room(columns: Sequence[Column], amount: Style) -> int:
    """The width left for the names."""
    texts = ([str(each.heading), *styles.texts(each, amount)] for each in columns)
    return WIDTH - sum(max(map(len, each)) + GAP for each in texts)
