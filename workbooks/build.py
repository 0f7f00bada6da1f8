"""Write the example workbooks: ``python -m workbooks.build [FOLDER]``."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from reservar_xl.core.triangle import Triangle
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.defaults import default_plan, default_runs
from reservar_xl.study.sheet.plan import StudyPlan
from workbooks import published
from workbooks.claims import claims
from workbooks.data_sheet import DataSheet
from workbooks.lasso import lasso
from workbooks.portfolio import portfolio
from workbooks.severity import severity
from workbooks.synthetic import MOTOR_SEED, synthetic_book
from workbooks.template import template
from workbooks.tour import tour

MOTOR_DATA = [
    ("Paid", "paid", "Motor_paid", ""),
    ("Incurred", "incurred", "Motor_incurred", ""),
    ("Premium", "premium", "Motor_premium", ""),
]


def _motor() -> DataSheet:
    book = synthetic_book(MOTOR_SEED)
    data = DataSheet(
        "Motor", "Motor liability at 31 December 2025", "Synthetic data, in thousands."
    )
    data.table("Motor_paid", "Cumulative paid claims", book.ages, book.origins, book.paid)
    data.table(
        "Motor_incurred", "Cumulative incurred claims", book.ages, book.origins, book.incurred
    )
    data.table("Motor_premium", "Earned premium", ["Premium"], book.origins, book.premium)
    return data


def triangles() -> Report:
    """A workbook as an actuary has it before there is any study."""
    data = _motor()
    return Report((data.sheet(),))


def default_study() -> Report:
    book = synthetic_book(MOTOR_SEED)
    paid, incurred = (
        Triangle(each, book.origins, book.ages) for each in (book.paid, book.incurred)
    )
    plan, _ = default_plan(MOTOR_DATA, default_runs(paid, incurred, book.premium))
    settings = {
        "title": "Motor liability, the default study, in thousands",
        "cash_flows": "yes",
        "one_year": "yes",
    }
    return _motor().with_study(replace(plan, settings=settings))


def study() -> Report:
    book, data = synthetic_book(MOTOR_SEED), _motor()
    young = book.origins[-3:]
    plan = StudyPlan(
        data=MOTOR_DATA,
        models=[
            ("Paid Mack", "mack", "Paid", "tail=fitted"),
            ("Paid ODP", "odp_bootstrap", "Paid", "tail=fitted; scale=age"),
            ("Incurred Mack", "mack", "Incurred", ""),
        ],
        weights={
            origin: (0.2, 0.2, 0.6) if origin in young else (0.25, 0.25, 0.5)
            for origin in book.origins
        },
        settings={"title": "Motor liability, in thousands", "order": "listed"},
    )
    return data.with_study(plan)


def taylor_ashe() -> Report:
    data = DataSheet(
        "Taylor-Ashe",
        "The Taylor-Ashe triangle",
        "Taylor and Ashe (1983), Journal of Econometrics 23, as printed in Mack (1993).",
        "Mack's reserve is 18,680,856, with a standard error of 2,447,095.",
    )
    periods = list(range(1, 11))
    data.table("Paid", "Cumulative paid claims", periods, periods, published.TAYLOR_ASHE)
    plan = StudyPlan(
        data=[("Paid", "paid", "Paid", "")],
        models=[
            ("Mack", "mack", "Paid", ""),
            ("ODP bootstrap", "odp_bootstrap", "Paid", ""),
            ("Mack with tail", "mack", "Paid", "tail=fitted; latest_n=5"),
        ],
        weights=dict.fromkeys(periods, (0.4, 0.4, 0.2)),
        settings={"title": "Taylor-Ashe", "period_months": 12},
    )
    return data.with_study(plan)


# The paper prints no error for the prior years. These CVs are near those of 2009.
PRIOR_CV = {"A": 0.25, "B": 0.08}


def case_study() -> Report:
    data = DataSheet(
        "Case study",
        "Incorporating Model Error into the Actuary's Estimate of Uncertainty",
        "CAS E-Forum, Summer 2015, Appendix A. The means, and the errors of 2009 to 2011, are as "
        "printed, in thousands of dollars.",
        "It prints no triangles and no simulations, so this workbook assumes the following.",
        "1. The prior years are one origin, with a CV of "
        f"{PRIOR_CV['A']:.0%} in Model A and {PRIOR_CV['B']:.0%} in Model B.",
        "2. Both models are practical stochastic, with gamma distributions. The original Model B "
        "is a bootstrap.",
        "3. Each model has one correlation for all pairs of origins: the one that gives its "
        "printed total error (3,595 and 4,441).",
        "The rank-tied and scaled totals depend on these assumptions; the errors by origin and the "
        "model-tied total do not.",
    )
    origins, models = published.CASE_STUDY_ORIGINS, []
    for model, printed in published.CASE_STUDY_MEANS.items():
        means = np.array(printed, dtype=float)
        errors = np.array([PRIOR_CV[model] * means[0], *published.CASE_STUDY_ERRORS[model]])
        own = np.sum(errors**2)
        correlation = (published.CASE_STUDY_TOTAL_ERRORS[model] ** 2 - own) / (
            errors.sum() ** 2 - own
        )
        data.table(f"Mean_{model}", f"Model {model}: mean", ["Mean"], origins, means)
        data.table(
            f"CV_{model}", f"Model {model}: CV", ["CV"], origins, errors / means, styles.PERCENT
        )
        options = (
            f"mean=Mean_{model}; cv=CV_{model}; distribution=gamma; correlation={correlation:.4f}"
        )
        models.append((f"Model {model}", "practical", "", options))
    plan = StudyPlan(
        data=[],
        models=models,
        weights=dict.fromkeys(origins, (0.5, 0.5)),
        settings={"title": "Case study, in $000s", "rank_by": "Model B", "selected": "weighted"},
    )
    return data.with_study(plan)


EXAMPLES: dict[str, Callable[[], Report]] = {
    "study.xlsx": study,
    "triangles.xlsx": triangles,
    "default_study.xlsx": default_study,
    "taylor_ashe.xlsx": taylor_ashe,
    "case_study.xlsx": case_study,
    "portfolio.xlsx": portfolio,
    "severity.xlsx": severity,
    "claims.xlsx": claims,
    "lasso.xlsx": lasso,
    "template.xlsx": template,
    "formulas.xlsx": tour,
}


def build(folder: Path) -> None:
    for name, report in EXAMPLES.items():
        write_xlsx(report(), folder / name)


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
