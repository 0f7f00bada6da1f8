"""The company's next-year result, from its segments' own."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.blending.aggregation.aggregate import Aggregate
from reservar_xl.blending.aggregation.correlation import pearson
from reservar_xl.blending.aggregation.orders import ranked_rows
from reservar_xl.core.arrays import Floats, ratio, sealed
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.measures.valuation.margins import RUN_OFF


def pairing_note(company: Aggregate) -> str:
    if company.correlation is None:
        return "Next year's results stay with the simulations that they came from."
    return "Next year's results are paired by the same ranks as the ultimate outcomes."


def company_year(company: Aggregate, cdrs: Mapping[str, Simulations]) -> Simulations:
    """A column of next year's deterioration for each segment, and the run-off of their risk.

    Under a correlation, each segment's results take the ranks that its ultimate outcomes have in
    the company. Left in their own rows, they would keep only part of that correlation.
    """
    totals = {name: cdrs[name].total for name in company.names}
    rows = company.rows
    if company.correlation is not None:
        rows = ranked_rows(totals, company.values, company.seed or DEFAULT_SEED)
    values = np.take_along_axis(np.column_stack(list(totals.values())), rows, axis=0)
    cdr = Simulations(sealed(values), company.names)
    run_off = _run_off(cdr, [cdrs[name].settings.get(RUN_OFF) for name in company.names])
    return cdr if run_off is None else cdr.but(settings={RUN_OFF: tuple(run_off.tolist())})


def _run_off(cdr: Simulations, own: list[object]) -> Floats | None:
    """Each later year's errors are added up under the first year's correlations."""
    known = [np.array(each) for each in own if isinstance(each, tuple) and each[0] > 0]
    if len(known) < len(own):
        return None
    errors = np.zeros((max(map(len, known)), len(known)))
    for at, shares in enumerate(known):
        errors[: len(shares), at] = cdr.se[at] * np.sqrt(shares / shares[0])
    variances = ((errors @ np.nan_to_num(pearson(cdr.values))) * errors).sum(axis=1).clip(0)
    return ratio(variances, variances.sum(), otherwise=0.0)
