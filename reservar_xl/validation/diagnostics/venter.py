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
from reservar_xl.validation.diagnostics.check import LEVEL, Check, evidence_table, judged, tested
from reservar_xl.validation.diagnostics.statistics import combined, t_p_value

_TERMS = ("intercept", "slope", "trend")


def regressions(triangle: Triangle) -> Table:
    """Each term and its p-value, at every age with four link ratios; the trend needs five."""
    rows = {}
    for age in range(triangle.shape[1] - 1):
        before, increment = triangle.values[:, age], triangle.increments[:, age + 1]
        origins = np.flatnonzero((before > 0) & np.isfinite(increment))
        if len(origins) < 4:
            continue
        root = np.sqrt(before[origins])
        design = np.column_stack([1 / root, root, triangle.calendar.positions[origins] / root])
        line = _least_squares(design[:, :2], increment[origins] / root)
        trend = _least_squares(design, increment[origins] / root)[2]
        if np.isfinite(line).all():
            rows[step_label(triangle, age)] = [len(origins), *line.ravel(), *trend]
    if not rows:
        raise ModelError("No age has four link ratios that vary, from amounts that differ.")
    names = ["count", *(name for term in _TERMS for name in (term, f"{term}_p"))]
    columns = dict(zip(names, np.array(list(rows.values())).T, strict=True))
    return evidence_table("Ages", rows, columns)


def slope_check(triangle: Triangle) -> Check:
    table = regressions(triangle)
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
    p_value, where = _across_ages(regressions(triangle), "intercept")
    return tested(
        p_value,
        "The increments need no constant beside the link ratio.",
        f"Part of the increment does not depend on the amount to date, {where}. Link ratios then "
        "misjudge the origins that are unusually large or small.",
        "Try a regression with an intercept, the additive model or Bornhuetter-Ferguson.",
    )


def trend_check(triangle: Triangle) -> Check:
    p_value, where = _across_ages(regressions(triangle), "trend")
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


def _least_squares(design: Floats, response: Floats) -> Floats:
    """Each coefficient beside its p-value; NaN if too little is left to test them by."""
    count, terms = design.shape
    sizes = np.linalg.norm(design, axis=0)
    scaled = design / sizes
    fitted, _, rank, _ = np.linalg.lstsq(scaled, response, rcond=1e-7)
    squares = np.sum((response - scaled @ fitted) ** 2)
    if count < terms + 2 or rank < terms or squares <= 1e-20 * (response @ response):
        return np.full((terms, 2), np.nan)
    errors = np.sqrt(squares / (count - terms)) * np.linalg.norm(np.linalg.pinv(scaled), axis=1)
    return np.column_stack([fitted / sizes, t_p_value(fitted / errors, count - terms)])
