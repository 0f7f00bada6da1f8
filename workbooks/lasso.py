"""lasso.xlsx: a study that blends the LASSO with a chain ladder, on data with inflation."""

import numpy as np

from reservar_xl.estimation.lasso.synthetic import synthetic_triangle, true_reserve
from reservar_xl.report.document.sheets import Report
from reservar_xl.study.sheet.plan import StudyPlan
from workbooks.data_sheet import DataSheet

DATA_SET = 2
YEARS = 10
MILLION = 1e6


def lasso(options: str = "replications=100") -> Report:
    quarterly = synthetic_triangle(DATA_SET).increments / MILLION
    origin, age = np.nonzero(~np.isnan(quarterly))
    yearly = np.zeros((YEARS, YEARS))
    np.add.at(yearly, (origin // 4, (origin + age) // 4 - origin // 4), quarterly[origin, age])
    paid = np.where(np.add(*np.indices(yearly.shape)) < YEARS, yearly.cumsum(axis=1), np.nan)
    data = DataSheet(
        "Payments",
        "Payments with superimposed inflation",
        f"Data set {DATA_SET} of McGuire, Taylor and Miller (2021), by year, in millions.",
        f"The process that made these synthetic data has an expected reserve of "
        f"{true_reserve(DATA_SET) / MILLION:,.0f}.",
    )
    origins, ages = list(range(2016, 2016 + YEARS)), list(range(12, 12 * YEARS + 1, 12))
    data.table("Paid", "Cumulative paid claims", ages, origins, paid.round())
    plan = StudyPlan(
        data=[("Paid", "paid", "Paid", "")],
        models=[
            ("LASSO", "lasso", "Paid", options),
            ("Paid ODP", "odp_bootstrap", "Paid", ""),
        ],
        weights=dict.fromkeys(origins, (0.5, 0.5)),
        settings={"title": "Internal model error, in millions", "diagnostics": "no"},
    )
    return data.with_study(plan)
