"""Link ratios as regressions: does the amount to date predict the next increment?

Venter (1998), Testing the assumptions of age-to-age factors, PCAS 85. At each age, with variance
in proportion to the amount to date C,

    increment = intercept + slope C (+ trend x origin)
"""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import ModelError
from reservar_xl.core.table import Table
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import step_label
from reservar_xl.estimation.least_squares import least_squares
from reservar_xl.estimation.reuse import once
from reservar_xl.validation.diagnostics.check import LEVEL, Check, evidence_table, judged, tested
from reservar_xl.validation.diagnostics.statistics import combined

_TERMS = ("intercept", "slope", "trend")


def regressions(triangle: Triangle) -> Table:
    """Each term and its p-value, at every age with four link ratios; the trend needs five."""
    rows = {}
    for age in range(triangle.shape[1] - 1):
        before, increment = triangle.values[:, age], triangle.increments[:, age + 1]
        origins = np.flatnonzero((before > 0) & np.isfinite(increment))
        if len(origins) < 4:
            continue
        amounts, places = before[origins], triangle.calendar.positions[origins]
        design = np.column_stack([np.ones(len(origins)), amounts, places])
        line = _tested_terms(design[:, :2], increment[origins], 1 / amounts)
        trend = _tested_terms(design, increment[origins], 1 / amounts)[2]
        if np.isfinite(line).all():
            rows[step_label(triangle, age)] = [len(origins), *line.ravel(), *trend]
    if not rows:
        raise ModelError("No age has four link ratios that vary, from amounts that differ.")
    names = ["count", *(name for term in _TERMS for name in (term, f"{term}_p"))]
    columns = dict(zip(names, np.array(list(rows.values())).T, strict=True))
    return evidence_table("Ages", rows, columns)


def slope_check(triangle: Triangle) -> Check:
    table = once(regressions, triangle)
    p_value, where = _across_ages(table, "slope")
    check = judged(
        p_value < LEVEL,
        f"The amount to date helps to predict the next increment, {where}.",
        "Once a constant is allowed for, there is no evidence that the amount to date predicts "
        "the next increment. Origins of much the same size can hide it.",
        "Give weight to a model that does not multiply the latest amount, such as Cape Cod.",
        table,
    )
    return replace(check, p_value=p_value)


def intercept_check(triangle: Triangle) -> Check:
    p_value, where = _across_ages(once(regressions, triangle), "intercept")
    return tested(
        p_value,
        "The increments need no constant beside the link ratio.",
        f"Part of the increment does not depend on the amount to date, {where}. Link ratios then "
        "misjudge the origins that are unusually large or small.",
        "Try a regression with an intercept, the additive model or Bornhuetter-Ferguson.",
    )


def trend_check(triangle: Triangle) -> Check:
    p_value, where = _across_ages(once(regressions, triangle), "trend")
    return tested(
        p_value,
        "Development shows no trend from origin to origin.",
        f"Development drifts from origin to origin, {where}.",
        "Average the recent link ratios with 'latest_n', or try a regression with an origin trend.",
    )


def _across_ages(table: Table, term: str) -> tuple[float, str]:
    p_values = table.columns[f"{term}_p"]
    if np.isnan(p_values).all():
        raise ModelError("No age has five link ratios that vary.")
    clearest = table.labels[int(np.nanargmin(p_values))]
    return combined(p_values[np.isfinite(p_values)]), f"most clearly at ages {clearest}"


def _tested_terms(design: Floats, response: Floats, weights: Floats) -> Floats:
    """Each coefficient beside its p-value; NaN if too little is left to test them by."""
    fit = least_squares(design, response, weights)
    is_exact = fit.residuals @ fit.residuals <= 1e-20 * (weights @ response**2)
    if fit.freedom < 2 or not fit.is_full_rank or is_exact:
        return np.full((design.shape[1], 2), np.nan)
    return np.column_stack([fit.coefficients, fit.p_values])
