"""The Weights table of a study sheet, with the sum of each row beside it."""

from collections.abc import Mapping, Sequence

from reservar_xl.blending.weights import SUM_TOLERANCE
from reservar_xl.core.arrays import Label
from reservar_xl.core.cell import column_letters
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, Colouring, Formula, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.study.sheet.layout import HEADINGS, SUM_HEADING

WEIGHT = styles.INPUT | styles.PERCENT
# A sum can be refused though it shows as 100.0%, so the fill decides and not the digits.
_SUM = styles.PERCENT | Style(bold=True, box=styles.RULE)
_WRONG = "#FF9999"
_FURTHER_COLUMNS = 50


def weights_table(
    row: int, names: Sequence[str], weights: Mapping[Label, Sequence[float]], spare: int
) -> tuple[list[Block], list[Colouring]]:
    """The headings in ``row``, then a row for each origin and some ``spare`` ones."""
    headings = [*HEADINGS["Weights"], *names]
    blocks = [Block(row, 0, [headings], styles.HEADING, {0: Style(align="left")})]
    if not weights:
        return blocks, []
    body: list[list[Value]] = [[origin, *shares] for origin, shares in weights.items()]
    body += [[None]] * spare
    # A formula stored with an empty text would be read as one that was never calculated.
    totals: list[str | float] = [*(float(sum(each)) for each in weights.values()), *[" "] * spare]
    heading, sums = sum_column(row, 0, len(headings), totals)
    if SUM_HEADING.lower() in map(str.lower, names):
        heading = Block(row, len(headings), [[f"# {SUM_HEADING}"]], heading.style)
    blocks += [Block(row + 1, 0, body, WEIGHT, {0: styles.LABEL}), heading, sums]
    return blocks, wrong_sums(sums.area)


def sum_column(
    row: int, origins: int, column: int, totals: Sequence[str | float]
) -> tuple[Block, Block]:
    """The heading in ``row`` and the formulas beneath, which show ``totals`` until calculated.

    A formula names only its origin's cell and its own. It therefore takes in a model's column
    wherever that is inserted or typed, on either side of the sum.
    """
    formulas = []
    for number, total in enumerate(totals, row + 2):
        origin, own = (f"{column_letters(at)}{number}" for at in (origins, column))
        left = f"OFFSET({origin},0,1):OFFSET({own},0,-1)"
        right = f"OFFSET({own},0,1,1,{_FURTHER_COLUMNS})"
        formulas.append([Formula(f'=IF({origin}="","",SUM({left},{right}))', total)])
    return (
        Block(row, column, [[SUM_HEADING]], styles.HEADING),
        Block(row + 1, column, formulas, _SUM),
    )


def wrong_sums(area: Area) -> list[Colouring]:
    """A fill for the sums that a run would refuse."""
    margin = SUM_TOLERANCE * 1.001
    return [Colouring(area, -1e9, 1 - margin, _WRONG), Colouring(area, 1 + margin, 1e9, _WRONG)]
