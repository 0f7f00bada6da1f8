"""RV Models: each model's own exhibit, and its parameters by age."""

from reservar_xl.core.arrays import TOTAL
from reservar_xl.measures.valuation.cash_flows import by_period
from reservar_xl.report.approaches import amounts, row_labels
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Report
from reservar_xl.study.result import StudyResult

HEADINGS = {
    "se": "Prediction error",
    "cv": "CV",
    "process_se": "Process error",
    "parameter_se": "Parameter error",
    "estimate": "Point estimate",
}


def models(result: StudyResult) -> Report:
    subtitle = "Each model on its own, before weighting."
    layout = Layout("RV Models", "The models", subtitle)
    amount = amounts(result)
    for name, outcome in result.models.items():
        described = outcome.title + (f", on {outcome.data}" if outcome.data else "")
        layout.section(name, f"{described}.", f"Options: {outcome.options or 'the defaults'}")
        columns = [
            SheetColumn(_heading(key), values, styles.PERCENT if key == "cv" else amount)
            for key, values in outcome.exhibit.items()
        ]
        layout.table("Origin", row_labels(result), columns)
        if outcome.by_age and outcome.age_labels:
            layout.section(f"Parameters by age: {name}")
            columns = [
                SheetColumn(_heading(key), values, styles.amount_style(values))
                for key, values in outcome.by_age.items()
            ]
            layout.table("Age", outcome.age_labels, columns)
        if outcome.simulations.increments is not None:
            flows, data = by_period(outcome.simulations), outcome.simulations.triangle
            what = "Changes in incurred" if data and data.kind == "incurred" else "Cash flows"
            layout.section(f"{what} by calendar period: {name}")
            columns = [
                SheetColumn(_heading(key), each, amount) for key, each in flows.columns.items()
            ]
            layout.table("Period", [*flows.periods, TOTAL], columns)
    return Report((layout.sheet(),))


def _heading(key: str) -> str:
    return HEADINGS.get(key, key.replace("_se", " error").replace("_", " ").capitalize())
