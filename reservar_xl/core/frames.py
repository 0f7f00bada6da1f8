"""A pandas table of claims, wide or long, as a row per origin and a column per age.

Only a layout that leaves no doubt is rearranged here; the readers of files weigh the others.
"""

import re
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from reservar_xl.core.calendar.labels import Mark, marks
from reservar_xl.core.errors import InputError, listing

_ORIGIN = re.compile(r"(origin|accident|acc|underwriting|uw|report)(year|period|quarter)?|ay|uwy")
_AGE = re.compile(r"(age|lag|dev|development)(lag|age|year|period|quarter|months?)?")
_FIRST_YEAR, _LAST_YEAR = 1900, 2200


class PandasFrame(Protocol):
    """A DataFrame, described so that pandas need not be imported."""

    @property
    def columns(self) -> Any: ...


def wide(values: Any) -> Any:
    """A DataFrame with its origins as the index and its ages as columns. Anything else as it is."""
    if not hasattr(values, "set_index") and not hasattr(values, "unstack"):
        return values
    if values.index.nlevels > 1 and (values.ndim == 1 or _named(values.index.names, _AGE)):
        values = _with_named_levels(values).reset_index()
    elif values.ndim == 1:
        return values
    elif values.columns.nlevels > 1:
        values = _one_measure(values)
    elif _named(values.columns, _AGE) and _named(values.index.names, _ORIGIN):
        values = values.reset_index()
    origins, ages = _named(values.columns, _ORIGIN), _named(values.columns, _AGE)
    if ages or _looks_long(values):
        values = _pivoted(values, origins, ages)
    elif len(origins) == 1:
        values = values.set_index(origins[0])
    elif values.shape[1] > 1 and are_years(values.iloc[:, 0]):
        values = values.iloc[:, 1:].set_axis(values.iloc[:, 0])
    values = _in_order_of_age(values)
    return values.astype(object).where(values.notna(), None)  # NumPy cannot read pandas.NA


def age_mark(heading: object) -> Mark | None:
    """The age that heads a column, unless the heading is a mere name."""
    return next((mark for mark in marks(str(heading))[:1] if mark.style == "number"), None)


def are_years(column: Any) -> bool:
    """Whether these are three or more years in a row, in any order, as no amounts would be.

    >>> are_years([2022, 2020, 2021]), are_years([2020, 2020, 2020])
    (True, False)
    """
    try:
        years = np.sort(np.array(column, dtype=float))
    except (TypeError, ValueError):
        return False
    in_a_row = len(years) > 2 and years[0].is_integer() and (np.diff(years) == 1).all()
    return bool(in_a_row and years[0] >= _FIRST_YEAR and years[-1] <= _LAST_YEAR)


def _named(headings: Any, pattern: re.Pattern[str]) -> list[Any]:
    return [each for each in headings if pattern.fullmatch(re.sub(r"[\W_]", "", str(each).lower()))]


def _period(label: object) -> Mark | None:
    return next((mark for mark in marks(str(label))[:1] if mark.in_time), None)


def _with_named_levels(values: Any) -> Any:
    """Of two levels, one that holds periods is the origin, and the other is then the age."""
    index = values.index
    if index.nlevels != 2:
        return values
    is_origin = [
        bool(_named([name], _ORIGIN)) or all(_period(each) for each in index.unique(at))
        for at, name in enumerate(index.names)
    ]
    if sum(is_origin) != 1 or (_named(index.names, _AGE) and _named(index.names, _ORIGIN)):
        return values
    return values.rename_axis(["origin" if each else "age" for each in is_origin])


def _one_measure(frame: Any) -> Any:
    """Without the level of headings in which a pivot table repeats the name of its amounts."""
    for level in reversed(range(frame.columns.nlevels)):
        if frame.columns.nlevels > 1 and len(frame.columns.unique(level)) == 1:
            frame = frame.droplevel(level, axis=1)
    if frame.columns.nlevels > 1 and frame.columns.get_level_values(-1).has_duplicates:
        raise InputError(
            f"The DataFrame has several triangles side by side: "
            f"{listing(frame.columns.unique(0))}. Choose one."
        )
    return frame


def _looks_long(frame: Any) -> bool:
    """Whether two columns of three are keys: each repeats itself, and together they never do."""
    if frame.shape[1] != 3 or len(frame) < 6 or frame.isna().any(axis=None):
        return False
    keys = frame.iloc[:, :2]
    is_headed_by_age = all(map(age_mark, frame.columns)) and list(frame.columns) != [0, 1, 2]
    repeats = (keys.nunique() <= len(frame) / 2).all()
    return bool(repeats and not is_headed_by_age and not keys.duplicated().any())


def _in_order_of_age(frame: Any) -> Any:
    """With the youngest age first, as text such as "108" and "12" does not sort."""
    ages = [age_mark(each) for each in frame.columns]
    known = [each for each in ages if each]
    filled = frame.notna().to_numpy()
    if len(known) < len(ages):
        if 2 * len(known) > len(ages):
            _refuse_strays(frame.columns, [not each for each in ages], filled)
        return frame
    numbers = [each.at for each in known]
    if len({each.months for each in known}) > 1 or len(set(numbers)) < len(numbers):
        return frame
    order = np.argsort(numbers)
    # Headings such as Q3, Q4, Q1 are names, and sorting them would open gaps in the rows.
    return frame.iloc[:, order] if _gaps(filled[:, order]) <= _gaps(filled) else frame


def _gaps(filled: Any) -> int:
    return int(np.sum(filled[:, 1:] & ~filled[:, :-1]))


def _refuse_strays(headings: Any, nameless: list[bool], filled: Any) -> None:
    """A column such as "Ultimate" may stand among the ages only if it continues their steps."""
    counts = filled.sum(axis=0)
    strays = [
        headings[at]
        for at in np.flatnonzero(nameless)
        if (at + 1 < len(counts) and counts[at] <= counts[at + 1])
        or (at > 0 and (counts[at] > counts[at - 1] or filled[:, at].all()))
    ]
    if strays:
        raise InputError(
            f"The DataFrame has {listing(strays)} among its ages. Drop whatever is not an age, "
            "and make the origins the index."
        )


def _pivoted(frame: Any, origins: list[Any], ages: list[Any]) -> Any:
    amounts = [each for each in frame.columns if each not in (*origins, *ages)]
    if not len(origins) == len(ages) == len(amounts) == 1:
        raise InputError(
            f"This looks like a long table, with the columns {listing(frame.columns)}. Keep three: "
            "'origin', 'age' and the cumulative amount."
        )
    with suppress(TypeError, ValueError):  # Ages may have been read as text or as categories.
        if frame[ages[0]].dtype.kind == "O":
            frame = frame.astype({ages[0]: float})
    keys, steps = frame[[*origins, *ages]], frame[ages[0]]
    if keys.isna().any(axis=None) or keys.duplicated().any():
        raise InputError(
            "A row of the long table has no origin or age, or repeats another's. Give one row for "
            "each cell of one triangle."
        )
    if steps.dtype.kind not in "iuf" or steps.min() >= _FIRST_YEAR:
        raise InputError(
            f"The column '{ages[0]}' does not hold ages. Give them as numbers such as 12, 24, 36, "
            "or save the table and use read_triangle."
        )
    table = frame.pivot(index=origins[0], columns=ages[0], values=amounts[0])
    if table.index.dtype.kind != "O":
        return table
    # Text sorts by its letters, so periods go by their dates, and other labels stay as listed.
    labels = list(frame[origins[0]].unique())
    starts = {each: mark.at for each in labels if (mark := _period(each))}
    return table.loc[
        sorted(labels, key=starts.__getitem__) if len(starts) == len(labels) else labels
    ]
