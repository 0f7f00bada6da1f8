"""What an origin period covers, and how much of the newest one has been earned."""

from collections.abc import Sequence
from dataclasses import replace

from reservar_xl.core.arrays import Label
from reservar_xl.core.calendar.calendar import Calendar
from reservar_xl.core.calendar.dating import LENGTHS, Dating
from reservar_xl.core.calendar.origins import basis_of


def with_exposure(calendar: Calendar, labels: Sequence[Label], dating: Dating) -> Calendar:
    """The calendar with its basis and earned share. No origin is cut on a guess at its length."""
    basis = dating.origin_basis or basis_of(labels[-1:])
    calendar = replace(
        calendar,
        basis=basis or "accident",
        basis_stated=basis is not None,
        newest_earned=dating.earned,
        newest_premium=dating.newest_premium,
    )
    share = calendar.earned.min()
    if not 0 < share < 1 or calendar.is_interim or dating.earned is not None:
        return calendar
    if not calendar.known or calendar.origin_months not in LENGTHS:
        doubt = (
            f"The shape of the triangle suggests that the newest origin is only {share:.0%} "
            "earned, but its labels do not say so, and it is projected whole. Label the origins "
            "with their dates, or give 'origin_months' or 'earned'."
        )
        return replace(calendar, newest_earned=1.0, doubts=(*calendar.doubts, doubt))
    period = calendar.period_months
    if calendar.ages[0] == 1 and period > 1 and not dating.valuation_date:
        doubt = (
            f"The ages 1, {1 + period:g} and so on are taken as the months to each valuation, so "
            f"the reserve covers only the {share:.0%} of the newest origin that is earned. If the "
            f"headings name the first month of each period instead, change them to {period:g}, "
            f"{2 * period:g}. If they are right, give 'valuation_date' to confirm it."
        )
        return replace(calendar, doubts=(*calendar.doubts, doubt))
    return calendar


def sharing_exposure(calendar: Calendar, other: Calendar) -> Calendar:
    """Paid and incurred claims are on the same exposure, so what is said of one holds for both."""
    return replace(
        calendar,
        basis=calendar.basis if calendar.basis_stated else other.basis,
        basis_stated=calendar.basis_stated or other.basis_stated,
        newest_earned=calendar.newest_earned or other.newest_earned,
        newest_premium=calendar.newest_premium or other.newest_premium,
    )
