"""Array types, and the checks that turn a caller's input into them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reservar_xl.core.errors import InputError, listing

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Label = int | str
# Numbers in an array, a Series or a DataFrame, or in lists that may have None for a blank.
Numbers: TypeAlias = ArrayLike | Sequence[object]
# One number for all origins, one for each in order, or a mapping or Series by origin.
ByOrigin: TypeAlias = Numbers | Mapping[Any, object]

TOTAL = "Total"
# A share of an amount that is no more than the residue of floating-point sums.
ROUNDING = 1e-12
_NUMBER = int | float | np.integer | np.floating


def floats(values: object, what: str) -> Floats:
    """A read-only float array that the caller can no longer change."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    elif isinstance(values, np.ndarray) and values.dtype == float and not values.flags.writeable:
        return values
    try:
        return sealed(np.array(values, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must hold numbers only, in rows of equal length.") from None


def sealed(array: Floats) -> Floats:
    """Mark a fresh array read-only, so that a result can keep it without a copy."""
    array.flags.writeable = False
    return array


def ratio(numerator: Floats, denominator: Floats, otherwise: float = np.nan) -> Floats:
    """A quotient that is ``otherwise`` where the denominator is zero."""
    if np.asarray(denominator).all():
        return np.asarray(np.divide(numerator, denominator))
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise)
    return np.divide(numerator, denominator, out=result, where=np.not_equal(denominator, 0))


def label(value: object) -> Label:
    """An origin's label: a whole number stays a number, and anything else becomes text."""
    if isinstance(value, _NUMBER) and float(value).is_integer():
        return int(value)
    return str(value).strip()


def origin_labels(origins: Iterable[object] | None, count: int) -> tuple[Label, ...]:
    """Checked labels for ``count`` origins; 1, 2, 3 and so on if none are given."""
    if origins is None:
        return tuple(range(1, count + 1))
    labels = tuple(label(origin) for origin in origins)
    if len(labels) != count:
        raise InputError(
            f"There are {len(labels)} origin labels for {count} origins. Give one each."
        )
    repeated = [text for text, times in Counter(map(str, labels)).items() if times > 1]
    if repeated:
        raise InputError(f"Origin {listing(repeated)} appears twice. Give each its own label.")
    if TOTAL in labels:
        raise InputError(f"'{TOTAL}' is not an origin. Leave the total out: it is computed.")
    return labels


def frame_labels(index: Iterable[object]) -> list[object] | None:
    """The labels of a DataFrame's rows or columns, unless pandas merely numbered them."""
    labels = list(index)
    return None if labels == list(range(len(labels))) else labels


def positions(wanted: Sequence[Label], given: Sequence[object], what: str) -> list[int]:
    """Where each wanted origin stands among the given ones, which must be the same set."""
    index = {str(origin): at for at, origin in enumerate(origin_labels(given, len(given)))}
    missing = [origin for origin in wanted if str(origin) not in index]
    expected = set(map(str, wanted))
    extra = [text for text in index if text not in expected]
    if missing or extra:
        faults = [f"{listing(missing)} missing"] * bool(missing)
        faults += [f"{listing(extra)} not expected"] * bool(extra)
        raise InputError(
            f"The origins of {what} do not match: {'; '.join(faults)}. "
            f"Use the same origins throughout ({wanted[0]} to {wanted[-1]})."
        )
    return [index[str(origin)] for origin in wanted]


def per_origin(values: Any, origins: Sequence[Label], what: str, *, blanks: bool = False) -> Floats:
    """One number per origin, from a single number, a sequence, or a mapping or Series by origin.

    >>> per_origin({2021: 5, 2020: 3}, [2020, 2021], "the premium")
    array([3., 5.])
    """
    if hasattr(values, "columns") and 1 in values.shape:
        values = values.iloc[:, 0] if values.shape[1] == 1 else values.iloc[0]
    is_numbered_series = type(getattr(values, "index", None)).__name__ == "RangeIndex"
    if is_numbered_series and values.index.start == 0:
        values = values.to_numpy()
    if hasattr(values, "items"):
        pairs = [(key, value) for key, value in values.items() if key != TOTAL]
        order = positions(origins, [key for key, _ in pairs], what)
        values = [pairs[at][1] for at in order]
    array = floats(values, what.capitalize())
    if array.ndim == 0:
        array = np.full(len(origins), array)
    if array.size != len(origins) or array.size != max(array.shape):
        raise InputError(
            f"There are {len(origins)} origins but {array.size} values for {what}. "
            "Give one value per origin."
        )
    array = array.ravel()
    unusable = np.isinf(array) if blanks else ~np.isfinite(array)
    if unusable.any():
        raise InputError(
            f"Origin {origins[int(unusable.argmax())]} has no number for {what}. Give one."
        )
    return sealed(array)
