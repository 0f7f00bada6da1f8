"""The results workbook of a study."""

from collections.abc import Iterator

from reservar_xl.report.approaches import amounts, basis
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.lasso import lasso_of_study
from reservar_xl.report.exhibits.measures.cash_flows import cash_flows, discounted
from reservar_xl.report.exhibits.measures.margins import margins
from reservar_xl.report.exhibits.measures.one_year import one_year
from reservar_xl.report.exhibits.study.charts import chart_data, charts
from reservar_xl.report.exhibits.study.log import log
from reservar_xl.report.exhibits.study.model_error import model_error
from reservar_xl.report.exhibits.study.models import models
from reservar_xl.report.exhibits.study.percentiles import percentiles
from reservar_xl.report.exhibits.study.record import record
from reservar_xl.report.exhibits.study.simulations import model_matrix, ranks, simulations
from reservar_xl.report.exhibits.study.summary import summary
from reservar_xl.report.exhibits.validation.diagnostics import diagnostics
from reservar_xl.report.exhibits.validation.handling import handling_by_segment
from reservar_xl.report.exhibits.validation.tails import tails_of_study
from reservar_xl.report.wording import labelled
from reservar_xl.study.result import StudyResult


def results_report(result: StudyResult) -> Report:
    """Every result sheet, in reading order, with the defined names of the key results."""
    data = chart_data("RV Chart Data", amounts(result))
    pictures = charts(result, data)
    checks, residuals = diagnostics(result)
    parts = [
        summary(result, data),
        percentiles(result),
        model_error(result),
        pictures,
        *_requested(result),
        handling_by_segment({"": result.handling}),
        models(result),
        tails_of_study(result),
        checks,
        model_matrix(result),
        ranks(result),
        simulations(result),
        Report((data.sheet().unprinted(),)),
        residuals,
        record({result.title: result}),
        log(result),
    ]
    # Where two sheets show the same figure, its name points at the earlier one.
    return labelled(Report(()).join(*parts), result.basis)


def _requested(result: StudyResult) -> Iterator[Report]:
    """The sheets that appear only when a setting or a model asks for them."""
    subtitle, amount = f"{basis(result)}.", amounts(result)
    if result.valuation:
        yield cash_flows(result.valuation, subtitle, amount)
        if any(result.valuation.discounting.rates):
            yield discounted(result.valuation, result.settings.percentiles, subtitle, amount)
    yield one_year(result)
    yield lasso_of_study(result)
    if result.margins:
        yield margins(result.margins, subtitle, amount, result.basis)
