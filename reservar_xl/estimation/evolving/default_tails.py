"""The tails that the default study gives its models, and its reasons."""

from contextlib import suppress
from dataclasses import dataclass, replace

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.sign import is_negative, opposite
from reservar_xl.estimation.development.factors import Exclusions, develop
from reservar_xl.estimation.development.tail import tail_factor
from reservar_xl.estimation.evolving.chain import Chain, chain_of
from reservar_xl.estimation.evolving.pairing import case_reserves, matched
from reservar_xl.estimation.evolving.tails import MOST_TAIL, continuing_tail, incurred_over_paid

_PLACES = 4


@dataclass(frozen=True)
class Tails:
    """Factors or curves from the last age to ultimate, as they are written in a study."""

    paid: float | str = 1.0
    incurred: float | str = 1.0
    notes: tuple[str, ...] = ()


def chosen_tails(
    paid: Triangle | None,
    incurred: Triangle | None,
    premium: Floats | None,
    exclude: Exclusions | None = None,
    given: float | str | None = None,
) -> Tails:
    """``given`` is the user's tail: of the paid triangle, or if there is none of the incurred."""
    if all(is_negative(each) for each in (paid, incurred) if each is not None):
        paid, incurred = paid and opposite(paid), incurred and opposite(incurred)
        premium = None if premium is None else abs(premium)
    payments, reports = (_chain(each, premium, exclude) for each in (paid, incurred))
    open_ratio = None
    if payments is not None and incurred is not None:
        case_reserves(incurred, payments.triangle)  # refuses a pair that cannot be of one book
        with suppress(ModelError):
            matched(payments.triangle, incurred)
            open_ratio = incurred_over_paid(payments, reports or incurred.latest)
    if given is not None:
        if paid is None:
            return Tails(given, given)
        if isinstance(given, str):
            factor = tail_factor(develop(paid.full_periods, exclude=exclude), given).factor
            return replace(_given_tails(round(factor, _PLACES), open_ratio), paid=given)
        return _given_tails(given, open_ratio)

    further = round(continuing_tail(reports), _PLACES) if reports else 1.0
    notes = []
    if further > 1:
        notes.append(
            f"Incurred claims still grow at the last age, so they have a tail of {further:g}, "
            "from the decay of their factors."
        )
    tail, reason = 1.0, "they show no plain development there"
    if open_ratio is not None:
        tail = min(open_ratio * further, MOST_TAIL)
        above = f"{open_ratio:.4f} times" if round(open_ratio, _PLACES) > 1 else "no more than"
        reason = f"from the oldest origins developed to that age, incurred is put at {above} paid"
        reason += ", and has a tail of its own" * (further > 1)
    elif payments is not None and (tail := continuing_tail(payments)) > 1:
        reason = "they still grow there, and this continues the decay of their factors"
    tail = round(tail, _PLACES)
    if paid is not None:
        chosen = f"a tail of {tail:g}" if tail > 1 else "no tail"
        notes.append(f"Paid claims have {chosen} after the last age: {reason}.")
    return Tails(tail, further, tuple(notes))


def _given_tails(given: float, open_ratio: float | None) -> Tails:
    """The incurred tail is what the user's paid one adds to the open case reserves."""
    further = round(given / (open_ratio or given), _PLACES)
    note = f"Paid claims have the tail that you gave, {given:g}."
    if further != 1:
        note += f" Incurred is put at {open_ratio:.4f} times paid at the last age, so "
        note += (
            f"incurred claims have a tail of {further:g}."
            if further > 1
            else "the incurred and joint models expect more: they keep the open case reserves."
        )
    return Tails(given, max(further, 1), (note,))


def _chain(
    triangle: Triangle | None, premium: Floats | None, exclude: Exclusions | None
) -> Chain | None:
    with suppress(ModelError):  # the model itself will say why
        return None if triangle is None else chain_of(triangle, premium, exclude, 1.0)
    return None
