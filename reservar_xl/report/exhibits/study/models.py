"""RV Models: each model's own exhibit, and its parameters by age."""

from reservar_xl.core.table import origin_table
from reservar_xl.estimation.counts.outcomes import CountedSimulations
from reservar_xl.measures.valuation.cash_flows import by_period
from reservar_xl.report.approaches import amounts
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Report
from reservar_xl.study.result import StudyResult
from reservar_xl.validation.diagnostics.workings import age_table


def models(result: StudyResult) -> Report:
    subtitle = "Each model on its own, before weighting."
    layout = Layout("RV Models", "The models", subtitle, amount=amounts(result))
    for name, outcome in result.models.items():
        described = outcome.title + (f", on {outcome.data}" if outcome.data else "")
        layout.section(name, f"{described}.", f"Options: {outcome.options or 'the defaults'}")
        layout.add(origin_table(outcome.exhibit, result.origins))
        if outcome.by_age and outcome.age_labels:
            layout.section(f"Parameters by age: {name}")
            layout.add(age_table(outcome.age_labels, outcome.by_age))
        if isinstance(outcome.simulations, CountedSimulations):
            for table in outcome.simulations.analysis.tables().values():
                layout.section(f"{table.title}: {name}")
                layout.add(table)
        if outcome.simulations.increments is not None:
            flows, data = by_period(outcome.simulations), outcome.simulations.triangle
            what = "Changes in incurred" if data and data.kind == "incurred" else "Cash flows"
            layout.section(f"{what} by calendar period: {name}")
            layout.add(flows.table())
    return Report((layout.sheet().unprinted(),))
