"""From a table as it was found to a Triangle, with a note of each thing that was inferred."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Label
from reservar_xl.core.errors import InputError, listing, located
from reservar_xl.core.triangle import MAX_PERIODS, Kind, Source, Triangle
from reservar_xl.reading import future
from reservar_xl.reading.amounts import as_number, not_a_number
from reservar_xl.reading.captions import kind_of, says_cumulative
from reservar_xl.reading.orientation import by_age, oriented
from reservar_xl.reading.region import CellError
from reservar_xl.reading.table import Table
from reservar_xl.reading.text_numbers import decimal_mark, is_dash

_NOT_AVAILABLE = ("n/a", "na", "n.a.", "nan", "null", "none", ".", "xxx")


def interpret(
    table: Table,
    captions: Sequence[str],
    *,
    kind: Kind | None,
    cumulative: bool | None,
    transposed: bool | None,
    valuation: str | None,
    decimal: str | None,
) -> Triangle:
    """An option that is given wins; one that is None is inferred, or asked for."""
    if max(table.values.shape) > MAX_PERIODS:
        raise InputError(
            f"The table has {len(table.side):,} rows and {len(table.heading):,} columns, and the "
            f"limit is {MAX_PERIODS} origins and ages. Group it into longer periods.",
            table.cell(),
        )
    table, kind = _kind(table, captions, kind)
    stated = cumulative is not None
    if not stated and (cumulative := says_cumulative(captions)) is False:
        table = table.noting("The caption says that the amounts are incremental.")
    table = oriented(table, transposed, cumulative)
    sure = valuation is not None
    cut = valuation if valuation and valuation.lower() != future.EVERYTHING else None
    if table.heading.in_time:
        table = by_age(future.cut_columns(table, cut) if cut else table)
        table, cut, sure = table.noting(*[f"Cut at the valuation {cut}."] * bool(cut)), None, True
    table, numbers = _numbers(table, decimal)
    time = future.clock(table, numbers)
    if cut:
        kept = future.before(table, time, cut)
        table = table.but(values=np.where(kept, table.values, np.array(None))).noting(
            f"Cut at the valuation {cut}."
        )
        numbers = np.where(kept, numbers, np.nan)

    _refuse_faults(table, numbers, None)
    past = future.past(table, time, numbers, cumulative is not False, sure)
    _refuse_faults(table, numbers, past)
    table = _diagonal_notes(table, time, numbers, past, sure)
    table, amounts = (_summed if cumulative is False else _as_given)(table, numbers, past)
    triangle = _triangle(table, amounts, past, kind)
    if cumulative is None and triangle.looks_incremental:
        raise InputError(
            "The amounts look incremental: they fall away along the rows. Give cumulative=no if "
            "they are, or cumulative=yes to take them as they stand."
            + " If the origins run along the top, give transposed=yes."
            * (not table.side.in_time),
            table.cell(0, min(1, len(table.heading) - 1)),
        )
    if cumulative is False and not stated and _only_rises(np.where(past, numbers, np.nan)):
        raise InputError(
            "The caption says incremental, but the amounts look cumulative. Give cumulative=yes "
            "or cumulative=no.",
            table.cell(),
        )
    return triangle


def _kind(table: Table, captions: Sequence[str], kind: Kind | None) -> tuple[Table, Kind]:
    caption = next((each for each in captions if kind_of([each])), "")
    said = kind_of([caption])
    if said == "other":
        doubt = (
            f"The caption '{caption}' does not suggest paid or incurred claims. Check the range."
        )
        return table.warning(doubt), kind or "paid"
    if kind and said and said != kind:
        return table.warning(
            f"The triangle is used as {kind}, but its caption is '{caption}'."
        ), kind
    if kind:
        return table, kind
    if said:
        note = f"The amounts are {said}, going by '{caption}'."
        return table.noting(note), "incurred" if said == "incurred" else "paid"
    return table.noting(
        "The amounts are taken as paid; give kind=incurred if they are not."
    ), "paid"


def _numbers(table: Table, decimal: str | None) -> tuple[Table, Floats]:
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


def _refuse_faults(table: Table, numbers: Floats, past: Bools | None) -> None:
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


def _pads(table: Table, past: Bools, value: object) -> bool:
    """Whether one error value fills all the future cells, as a template's formula leaves it."""
    rest = table.values[~past]
    return len(rest) > len(table.side) and all(each == value for each in rest)


def _diagonal_notes(
    table: Table, time: future.Clock, numbers: Floats, past: Bools, sure: bool
) -> Table:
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


def _as_given(table: Table, numbers: Floats, past: Bools) -> tuple[Table, Floats]:
    """Cumulative amounts. A dash before the first claim is zero, and after it a gap."""
    started = np.maximum.accumulate(np.nan_to_num(numbers) != 0, axis=1)
    dashes = np.vectorize(is_dash, otypes=[bool])(table.values)
    amounts = np.where(past, np.where(dashes & ~started, 0.0, numbers), np.nan)
    if (numbers[~past] == 0).any():
        # Where zeros pad the future, those that end a row are padding too.
        to_come = np.maximum.accumulate(np.nan_to_num(amounts)[:, ::-1] != 0, axis=1)[:, ::-1]
        padding = (amounts == 0) & started & ~to_come
        for row, column in np.argwhere(padding)[:1].tolist():
            table = table.warning(
                f"The zero at {table.cell(row, column)} is taken as a future cell, like those "
                "after it. If the amount really fell to zero, clear the future cells."
            )
        amounts[padding] = np.nan
    return table, amounts


def _summed(table: Table, numbers: Floats, past: Bools) -> tuple[Table, Floats]:
    """Increments added up along each row. A period with no entry had no movement."""
    has_any = (past & ~np.isnan(numbers)).any(axis=1, keepdims=True)
    unseen = past & (table.rows < 0) & ~np.maximum.accumulate(table.rows >= 0, axis=1)
    if not table.is_long and (unseen & has_any).any():
        row = int((unseen & has_any).any(axis=1).argmax())
        raise InputError(
            f"The first periods of origin {table.side.labels[row]} are not in the table, so its "
            "increments cannot be added up. Give cumulative amounts, or leave that origin out.",
            table.cell(row, int(np.argmax(table.rows[row] >= 0))),
        )
    empty = past & has_any & np.equal(table.values, np.array(None))
    for row, column in np.argwhere(empty)[:1].tolist():
        table = table.warning(
            f"{empty.sum()} past periods have no entry and are taken as no movement, the first "
            f"for origin {_origins(table)[row]} in period {column + 1}."
        )
    table = table.noting("The increments are added up along each origin.")
    dashes = np.vectorize(is_dash, otypes=[bool])(table.values).any(axis=1, keepdims=True)
    return table, np.where(past & (has_any | dashes), np.nancumsum(numbers, axis=1), np.nan)


def _only_rises(numbers: Floats) -> bool:
    steps = np.diff(numbers, axis=1)
    steps = steps[~np.isnan(steps)]
    return len(steps) >= 10 and bool((steps >= 0).mean() > 0.95) and bool((steps > 0).mean() > 0.5)


def _origins(table: Table) -> Sequence[Label]:
    return table.side.labels or range(1, len(table.side) + 1)


def _triangle(table: Table, amounts: Floats, past: Bools, kind: Kind) -> Triangle:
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
    with located(table.cell()):
        return Triangle(
            amounts[at],
            origins[begun],
            [table.heading.marks[each].at for each in columns] if table.heading.marks else None,
            kind=kind,
            source=source,
            notes=(f"The amounts are in {source}.", *table.notes),
            warnings=table.warnings,
        )
