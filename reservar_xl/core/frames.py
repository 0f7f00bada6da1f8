"""A pandas table of claims, wide or long, as a row per origin and a column per age.

Only a layout that leaves no doubt is rearranged here; the readers of files weigh the others.
"""

import re
from typing import Any, Protocol

from reservar_xl.core.errors import InputError, listing

_ORIGIN = re.compile(r"(origin|accident|acc|underwriting|uw|report)(year|period|quarter)?|ay|uwy")
_AGE = re.compile(r"(age|lag|dev|development)(lag|age|year|period|quarter|months?)?")
_FIRST_YEAR = 1900


class PandasFrame(Protocol):
    """A DataFrame, described so that pandas need not be imported."""

    @property
    def columns(self) -> Any: ...


def wide(values: Any) -> Any:
    """A DataFrame with its origins as the index and its ages as columns. Anything else as it is."""
    if not hasattr(values, "set_index") and not hasattr(values, "unstack"):
        return values
    if values.index.nlevels > 1 and (values.ndim == 1 or _named(values.index.names, _AGE)):
        values = values.reset_index()
    elif values.ndim == 1:
        return values
    elif _named(values.columns, _AGE) and _named(values.index.names, _ORIGIN):
        values = values.reset_index()
    origins, ages = _named(values.columns, _ORIGIN), _named(values.columns, _AGE)
    if ages:
        values = _pivoted(values, origins, ages)
    elif len(origins) == 1:
        values = values.set_index(origins[0])
    return values.astype(object).where(values.notna(), None)  # NumPy cannot read pandas.NA


def _named(headings: Any, pattern: re.Pattern[str]) -> list[Any]:
    return [each for each in headings if pattern.fullmatch(re.sub(r"[\W_]", "", str(each).lower()))]


def _pivoted(frame: Any, origins: list[Any], ages: list[Any]) -> Any:
    amounts = [each for each in frame.columns if each not in (*origins, *ages)]
    if not len(origins) == len(ages) == len(amounts) == 1:
        raise InputError(
            f"This looks like a long table, with the columns {listing(frame.columns)}. Keep three: "
            "'origin', 'age' and the cumulative amount."
        )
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
    # Labels in text sort by their letters, not their dates, so they stay as they were listed.
    return table if table.index.dtype.kind != "O" else table.loc[frame[origins[0]].unique()]
