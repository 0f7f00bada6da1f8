"""From a table as it was found to a Triangle, with a note of each thing that was inferred."""

from collections.abc import Callable, Sequence

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Label
from reservar_xl.core.calendar.dating import Dating
from reservar_xl.core.errors import Answer, InputError, Question, listing, located
from reservar_xl.core.remarks import ReadAs
from reservar_xl.core.triangle import COUNT_KINDS, DataKind, Source, Triangle
from reservar_xl.reading.convert import cumulation, future
from reservar_xl.reading.convert.amounts import as_number, not_a_number
from reservar_xl.reading.convert.orientation import oriented
from reservar_xl.reading.convert.text_numbers import decimal_mark, is_dash
from reservar_xl.reading.convert.timeline import Timeline, timeline
from reservar_xl.reading.detect.captions import kind_of, says_cumulative
from reservar_xl.reading.detect.table import HeadedCells, refuse_oversized
from reservar_xl.reading.region import CellError

# Gives the premium of each of some origins.
Premiums = Callable[[Sequence[Label]], Floats]

# Loss ratios that end above this are written in percent.
_HIGHEST_RATIO = 5
_NOT_AVAILABLE = ("n/a", "na", "n.a.", "nan", "null", "none", ".", "xxx")


def interpret(
    table: HeadedCells,
    captions: Sequence[str],
    *,
    kind: DataKind | None,
    cumulative: bool | None,
    transposed: bool | None,
    valuation: str | None,
    decimal: str | None,
    premiums: Premiums | None = None,
    dating: Dating | None = None,
) -> Triangle:
    """An option that is given wins; one that is None is inferred, or asked for.

    With ``premiums`` the cells are loss ratios. The first note says in one line how all was read.
    """
    refuse_oversized(table.side, table.heading, table.cell())
    kind = kind or ("incurred" if kind_of(captions) == "incurred" else "paid")
    if kind == "open counts" and cumulative is None:
        cumulative = True  # they fall away with age, as increments do, but are balances
    stated, captioned = cumulative, says_cumulative(captions)
    if stated is None and (cumulative := captioned) is False:
        table = table.noting("The caption says that the amounts are incremental.")
    table = oriented(table, transposed, cumulative)
    sure = valuation is not None or table.heading.in_time
    timed = timeline(table, captions, dating or Dating(), valuation, cumulative)
    table, cut = timed.table, timed.cut
    table, numbers = _numbers(table, decimal)
    time = future.clock(table, numbers, timed.dating)
    if cut:
        kept = future.before(table, time, cut)
        table = table.but(values=np.where(kept, table.values, np.array(None))).noting(
            f"Amounts later than the valuation {cut} are left out."
        )
        numbers = np.where(kept, numbers, np.nan)

    _refuse_faults(table, numbers, None)
    past = future.past(table, time, numbers, cumulative is not False, sure)
    _refuse_faults(table, numbers, past)
    table = _diagonal_notes(table, time, numbers, past, sure)
    shown = np.where(past, numbers, np.nan)
    table, cumulative = _settled(table, shown, stated, captioned, kind)
    if not cumulative:
        past = future.past(table, time, numbers, False, sure)
    taken = cumulation.as_given if cumulative else cumulation.summed
    table, amounts = taken(table, numbers, past)
    table, amounts = cumulation.without_prior_history(table, amounts)
    form = f"{'cumulative' if cumulative else 'incremental'} {kind}"
    if premiums:
        table, amounts = _times_premiums(table, amounts, past, premiums)
    form += " loss ratios, times their premiums," if premiums else " claims"
    if kind in COUNT_KINDS:
        form = form.removesuffix(" claims").replace("cumulative open", "open")
    return _triangle(table, amounts, past, kind, form, timed)


def _settled(
    table: HeadedCells, shown: Floats, stated: bool | None, captioned: bool | None, kind: DataKind
) -> tuple[HeadedCells, bool]:
    """Whether the amounts are cumulative: by the option, the caption, or the way that they run."""
    if stated is False and (cumulation.only_rise(shown) or captioned):
        sign = "their caption says cumulative" if captioned else "they only rise along the rows"
        table = table.warning(
            f"The amounts are added up, as cumulative=no asks, but {sign}. If they are "
            "cumulative already, the reserves are far too high: leave that option out."
        )
    if stated is None and captioned is False and cumulation.only_rise(shown):
        raise Question(
            "The caption says incremental, but the amounts look cumulative. Give cumulative=yes "
            "or cumulative=no.",
            table.cell(),
            [cumulation.CUMULATIVE, cumulation.INCREMENTS],
        )
    if stated is not None or captioned is not None:
        return table, bool(captioned if stated is None else stated)
    with located(table.cell()):
        falls_away = not np.isnan(shown).all() and cumulation.look_incremental(shown)
    if falls_away and not table.side.in_time and cumulation.only_rise(shown.T):
        raise Question(
            "The amounts fall along the rows and rise down the columns. Give transposed=yes if "
            "the origins run along the top, or cumulative=no if each row holds increments.",
            table.cell(),
            [Answer("The origins run along the top", {"transposed": "yes"}), cumulation.INCREMENTS],
        )
    if falls_away:
        return table.warning(
            "The amounts fall away along the rows, so they are read as increments and added up. "
            "If they are cumulative, give cumulative=yes."
        ), False
    if kind == "paid" and cumulation.peaks_early(shown):
        table = table.warning(
            "The oldest origin's payments grow briskly and then fall, as the increments of a young "
            "book do. If these are increments, the reserves are far too low: give cumulative=no."
        )
    assumed = "The amounts are taken as cumulative. Give cumulative=no if they are not."
    return table.but(notes=(assumed, *table.notes)), True


def _times_premiums(
    table: HeadedCells, ratios: Floats, past: Bools, premiums: Premiums
) -> tuple[HeadedCells, Floats]:
    begun, scale = past.any(axis=1), np.zeros(len(ratios))
    scale[begun] = premiums(np.array(_origins(table), dtype=object)[begun].tolist())
    if np.median(np.nan_to_num(np.abs(ratios[begun])).max(axis=1)) > _HIGHEST_RATIO:
        table, scale = table.noting("The loss ratios are in percent."), scale / 100
    return table, ratios * scale[:, None]


def _numbers(table: HeadedCells, decimal: str | None) -> tuple[HeadedCells, Floats]:
    """The values as numbers, with NaN for any that is none."""
    if not any(isinstance(value, str) for value in table.values.flat):
        return table, table.rough_numbers()
    cells = (
        (value, table.cell(*at)) for at, value in np.ndenumerate(table.values) if value is not None
    )
    decimal = decimal or decimal_mark(cells, table.region.decimal, strict=True)
    numbers = np.array(
        [as_number(value, decimal) for value in table.values.ravel().tolist()], dtype=np.float64
    )
    if any(isinstance(value, str) and set(value) & {",", "."} for value in table.values.flat):
        table = table.noting(f"Numbers in text are read with a decimal {decimal}.")
    return table, numbers.reshape(table.values.shape)


def _refuse_faults(table: HeadedCells, numbers: Floats, past: Bools | None) -> None:
    """Text and errors are refused in the ``past``; with None, only if there is nothing else."""
    if past is None and not np.isnan(numbers).all():
        return
    for row, column in np.argwhere(np.isnan(numbers)).tolist():
        value = table.values[row, column]
        if value is None or is_dash(value):
            continue
        is_filler = value == CellError("#N/A") or str(value).lower() in _NOT_AVAILABLE
        if past is None or past[row, column]:
            raise not_a_number(value, table.cell(row, column))
        # A fault that follows straight on from an amount may hide a whole later diagonal.
        follows = column > 0 and past[row, column - 1]
        if not is_filler and follows and (isinstance(value, str) or not _pads(table, past, value)):
            raise not_a_number(value, table.cell(row, column))


def _pads(table: HeadedCells, past: Bools, value: object) -> bool:
    """Whether one error value fills all the future cells, as a template's formula leaves it."""
    rest = table.values[~past]
    return len(rest) > len(table.side) and all(each == value for each in rest)


def _diagonal_notes(
    table: HeadedCells, time: future.Clock, numbers: Floats, past: Bools, sure: bool
) -> HeadedCells:
    if (numbers[~past] == 0).any():
        table = table.noting("Zeros after the latest diagonal are future cells.")
    on_diagonal = numbers[past & (time.times == time.times[past].max())]
    if len(on_diagonal) > 2 and not np.nan_to_num(on_diagonal).any() and not sure:
        table = table.warning(
            "The whole latest diagonal is zero, and is taken as data. If it is still to come, "
            "give 'valuation' to leave it out."
        )
    rows = past.any(axis=1)
    ahead = time.times[past].max() - time.starts[rows][-1] - max(1.0, time.ages[0])
    if ahead > 0.999 and rows.sum() > 1 and not sure:
        table = table.warning(
            f"The newest origin is already {ahead + 1:.3g} periods old. That is right for a book "
            "in run-off; if the later cells are projections, give 'valuation' to leave them out."
        )
    if (np.diff(time.starts) > 1.001).any():
        row = int(np.argmax(np.diff(time.starts) > 1.001))
        names = table.side.labels
        table = table.noting(f"There is no origin between {names[row]} and {names[row + 1]}.")
    return table


def _origins(table: HeadedCells) -> Sequence[Label]:
    return table.side.labels or range(1, len(table.side) + 1)


def _triangle(
    table: HeadedCells, amounts: Floats, past: Bools, kind: DataKind, form: str, timed: Timeline
) -> Triangle:
    """Without the origins that lie in the future, and the ages that none has reached."""
    begun, used = past.any(axis=1), np.flatnonzero(~np.isnan(amounts).all(axis=0))
    origins = np.array(_origins(table), dtype=object)
    if not len(used):
        raise InputError("The table holds no amounts. Point at the triangle.", table.cell())
    if not begun.all():
        table = table.noting(
            f"Origin {listing(origins[~begun])} lies in the future, and is left out."
        )
    if used[-1] + 1 < past.any(axis=0).sum():
        table = table.warning(
            f"There is no amount at {table.cell(0, int(used[-1]) + 1)} or beneath it, so the "
            "triangle ends at the age before. Fill it in if it is missing."
        )
    columns = np.arange(used[0], used[-1] + 1)
    at = np.ix_(np.flatnonzero(begun), columns)
    source = Source(table.region.sheet, table.rows[at], table.columns[at])
    lacking = [
        what for what, axis in (("origins", table.side), ("ages", table.heading)) if not axis.labels
    ]
    if lacking:
        table = table.noting(
            f"The {' and '.join(lacking)} have no labels, and are numbered from 1."
        )
    span = f"{origins[begun][0]} to {origins[begun][-1]}"
    with located(table.cell()):
        return Triangle(
            amounts[at],
            origins[begun],
            [table.heading.marks[each].at for each in columns] if table.heading.marks else None,
            kind=kind,
            source=source,
            notes=(ReadAs(f"Read as {form} from {source}, for origins {span}."), *table.notes),
            warnings=table.warnings,
            **timed.options(amounts),
        ).but(later_ages=timed.ages_after(columns[-1]))
