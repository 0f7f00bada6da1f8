"""The worksheet formulas (``formula.*``), called as the add-in calls them."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from inputs import named

from reservar_xl.excel.udfs import answer

TABLES = [
    "regressions",
    "calendar",
    "influence",
    "simulated",
    "holdout",
    "holdout_cells",
    "fit",
    "stability",
]
# The examples of formulas.xlsx, and then other tables of the same formulas.
GOOD = (
    "MACK(Paid)",
    'MACK(Paid, "reserve", "Total")',
    'MACK(Paid, "se", 2025, 1.02)',
    "LINK_RATIOS(Paid)",
    'FACTORS(Paid, , "fitted")',
    "COMPLETED(Paid)",
    "BOOTSTRAP(Paid)",
    'SUMMARY("mack", Incurred, , , Paid, , "latest_n=5")',
    'CASH_FLOWS("odp_bootstrap", Paid)',
    'WARNINGS(Paid, "mack", , , "last_sigma=log-linear; tail=1.02")',
    'TRIANGLES(Listing, "paid", "quarter")',
    'CHANGE_PERIOD(Quarterly, "year")',
    'DIAGNOSTICS(Paid, "odp_bootstrap")',
    "RESIDUALS(Paid)",
    "WEIGHTS(Paid, Incurred)",
    "ONE_YEAR(Paid)",
    'LASSO(Paid, 10, "density=20")',
    'AGGREGATE(0.5, Paid_sims, Incurred_sims, , , "t", 1, "show=allocation; percentile=95")',
    "CORRELATIONS(Paid, Incurred)",
    "NEAREST_CORRELATION(Correlations)",
    "CHANGE(Old_record, New_record)",
    "SEVERITY_FIT(Claims)",
    "SEVERITY_CDF(Severity_fit, 100000)",
    'SEVERITY_MOMENTS("exponential", , "parameters=10000; se=20000; uncertainty=conjugate")',
    "SEVERITY_LAS(Severity_fit, 1000000)",
    "SEVERITY_LAYER(Severity_fit, 500000, 500000)",
    'SIMULATE("odp_bootstrap", Paid, 500, 1, , , "name=Paid ODP")',
    'SIMULATE("mack", Incurred, 500, 1, Paid, , "name=Incurred Mack")',
    'PRACTICAL(Expected, 0.15, 0.2, 500, 1, "distribution=gamma")',
    'MODEL_MATRIX(Weights, 500, 1, "model")',
    "RANK_MATRIX(Paid_sims)",
    "RANK_TYING(Weights, Paid_sims, Incurred_sims)",
    "MODEL_TYING(Weights, Paid_sims, Incurred_sims)",
    'SCALE(Paid_sims, 75000, , "show=summary")',
    'SMOOTH(Model_tied, "gamma", , "level=total; show=summary")',
    "DESCRIBE(Model_tied)",
    'DESCRIBE(Rank_tied, "se", "Total")',
    "PERCENTILES(Model_tied)",
    'TVAR(Model_tied, 99.5, "Total")',
    "PERCENTILE_OF(Model_tied, 80000)",
    "DISCOUNT(Model_tied, Paid, 0.03)",
    "MARGINS(Model_tied, 75000, Paid, 0.03)",
    'SUMMARY("glm", Paid)',
    'SUMMARY("cape_cod", Paid, , , , Premium)',
    'SUMMARY("joint_trend", Incurred, , , Paid, Premium)',
    "DIAGNOSTICS(Paid)",
    *(f'DIAGNOSTICS(Paid, "mack", "{name}")' for name in TABLES),
    'RESIDUALS(Paid, "odp_bootstrap")',
    'ONE_YEAR(Paid, "odp_bootstrap", , , , "sims=200")',
    'TRIANGLES(Listing, "incurred")',
    "AGGREGATE(0.25, Paid_sims, Incurred_sims)",
    'CHANGE(Old_record, New_record, , "Total")',
    "TVAR(Model_tied)",
    "MARGINS(Model_tied)",
)
BAD = (
    "MAK(Paid)",
    "MACK()",
    'MACK(Paid, "reserv")',
    'MACK(Paid, "reserve", 1900)',
    'MACK(Paid, , , , , , "tial=1.05")',
    "MACK(Weights)",
    'SUMMARY("mak", Paid)',
    'SUMMARY("cape_cod", Paid)',
    'SIMULATE("odp_bootstrap", Paid, -5)',
    'DIAGNOSTICS(Paid, "mack", "nonsense")',
    "PERCENTILES(Model_tied, 150)",
    "MODEL_TYING(Weights, Paid_sims)",
    'DISCOUNT(Model_tied, Paid, "high")',
    'ONE_YEAR(Paid, "glm")',
    'SEVERITY_FIT(Claims, "lognormle")',
    "CHANGE(Paid, New_record)",
)


def _call(formula: str) -> Any:
    name, _, arguments = formula[:-1].partition("(")
    items: list[Any] = []
    for text in re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', arguments):
        if not (text := text.strip()):
            items += "", -1, -1, None
        elif text[0].isalpha():
            items += named(text)
        else:
            items += "", 0, 0, text[1:-1] if text[0] == '"' else float(text)
    return {"formula": formula, "table": answer(f"RESERVAR_{name}", *items)[0][0]}


def _cases() -> dict[str, Callable[[], Any]]:
    cases: dict[str, Callable[[], Any]] = {}
    counts: Counter[str] = Counter()
    for group, formulas in ("formula", GOOD), ("formula.bad", BAD):
        for formula in formulas:
            name = f"{group}.{formula.partition('(')[0].lower()}"
            counts[name] += 1
            cases[f"{name}.{counts[name]}"] = partial(_call, formula)
    return cases


CASES = _cases()
