"""The actuary's own selection, of reserves or of ultimates, as the reserves to scale to."""

import numpy as np

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import ROUNDING, Floats
from reservar_xl.core.errors import InputError, listing
from reservar_xl.study.definition import PAID_TO_DATE
from reservar_xl.study.settings import WEIGHTED, Settings


def selection_setting(settings: Settings) -> str:
    """The setting that holds the selection."""
    return "selected" if settings.selected_ultimates is None else "selected_ultimates"


def selected_reserves(settings: Settings, mix: Blend) -> tuple[Floats | float | None, list[str]]:
    """The reserves by origin or in total, and any doubts. A blank origin takes its estimate."""
    selected, doubts = settings.selected, list[str]()
    if settings.selected_ultimates is not None:
        selected, doubts = _less_paid(settings.selected_ultimates, mix)
    doubts += _unearned_doubts(selected, mix)
    if isinstance(selected, np.ndarray):
        return np.where(np.isnan(selected), mix.estimate, selected), doubts
    return mix.estimate if selected == WEIGHTED else selected, doubts


def _unearned_doubts(selected: Floats | float | str | None, mix: Blend) -> list[str]:
    """A selection for a part-earned origin is often that of its whole period."""
    if mix.unexpired is None or selected is None or isinstance(selected, str):
        return []
    part = mix.unexpired != 0 if np.ndim(selected) else slice(None)
    excess = np.sum(selected[part] if isinstance(selected, np.ndarray) else selected)
    excess, unexpired = excess - mix.estimate[part].sum(), mix.unexpired.sum()
    return [
        f"The selection seems to include the {unexpired:,.0f} expected on exposure that is not yet "
        "earned. Select only for the accidents that have happened."
    ] * bool(abs(excess - unexpired) < abs(unexpired) / 2)


def _less_paid(ultimates: Floats | float, mix: Blend) -> tuple[Floats | float, list[str]]:
    if mix.latest is None:
        raise InputError(
            "Ultimates become reserves only with the paid amounts. Add a row of kind 'paid' or "
            f"'{PAID_TO_DATE}' to the Data table, or give reserves as 'selected'."
        )
    paid = mix.latest if np.ndim(ultimates) else mix.latest.sum()
    reserves = np.where(abs(ultimates - paid) <= ROUNDING * abs(paid), 0.0, ultimates - paid)
    cure = "Check that these are ultimates, not reserves, and in the triangle's units."
    if mix.basis == "ibnr":  # which may well be negative
        if np.nansum(reserves) < -np.abs(mix.latest.sum()) / 2:
            raise InputError(f"The selected ultimates are under half the incurred claims. {cure}")
        return reserves if reserves.ndim else float(reserves), []
    if np.nansum(reserves) < 0 < np.sum(mix.estimate):
        raise InputError(
            f"The selected ultimates total {-np.nansum(reserves):,.0f} less than has been paid. "
            f"{cure} If recoveries are expected, give the reserves as 'selected'."
        )
    if not reserves.ndim:
        return float(reserves), []
    below = listing(mix.origins[at] for at in np.flatnonzero(reserves < 0))
    doubt = f"The selected ultimate of origin {below} is below its paid claims. {cure}"
    return reserves, [doubt] * bool(below)
