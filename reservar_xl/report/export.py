"""Every simulation of a study or a portfolio in one CSV file, for a capital model."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.blending.rank_tying import rank_matrix
from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.errors import InputError
from reservar_xl.report.writers.files import replacing
from reservar_xl.study.portfolio.run import PortfolioResult
from reservar_xl.study.result import StudyResult

_ROWS_AT_ONCE = 2000
Headed = tuple[str, NDArray[Any]]


def simulation_columns(result: StudyResult | PortfolioResult, matrices: bool) -> list[Headed]:
    """The origins or segments and their total, then what else the run made of the same rows."""
    final = result.final

    def by_origin(prefix: str, values: NDArray[Any]) -> list[Headed]:
        return [
            (f"{prefix}{name}", each) for name, each in zip(final.origins, values.T, strict=True)
        ]

    total = "Total IBNR" if final.basis == "ibnr" else TOTAL
    columns: list[Headed] = [("Simulation", np.arange(1, final.sims + 1))]
    columns += [*by_origin("", final.values), (total, final.total)]
    if valuation := result.valuation:
        if any(valuation.discounting.rates):
            columns.append(("Discounted total", valuation.discounted.total))
        flows = zip(valuation.periods, valuation.flows.T, strict=True)
        columns += [(f"Paid: period {period}", each) for period, each in flows]
    if result.one_year:
        columns.append(("One-year deterioration", result.one_year.cdr.total))
    if matrices:
        check_matrices(isinstance(result, StudyResult))
    if matrices and isinstance(result, StudyResult):
        ranked = result.rank_tied.models[str(result.rank_tied.rank_by)]
        columns += by_origin("Model: ", result.final.model_matrix + 1)
        columns += by_origin("Rank: ", rank_matrix(ranked, seed=result.settings.seed))
    return columns


def check_matrices(is_study: bool) -> None:
    if not is_study:
        raise InputError(
            "A portfolio has no Model Matrix of its own. Run one segment alone, by its sheet."
        )


def write_csv(columns: Sequence[Headed], path: Path) -> None:
    """Commas between the fields, and decimal points, whatever the machine's language."""
    headings = [_as_text(heading) for heading, _ in columns]
    # Excel needs the mark to read accents, and some other programs stumble on it.
    encoding = "utf-8" if "".join(headings).isascii() else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        for start in range(0, len(columns[0][1]), _ROWS_AT_ONCE):
            part = (values[start : start + _ROWS_AT_ONCE].tolist() for _, values in columns)
            writer.writerows(zip(*part, strict=True))


def _as_text(heading: str) -> str:
    """A spreadsheet would take such a heading for a formula."""
    return f"'{heading}" if heading.lstrip()[:1] in ("=", "+", "-", "@") else heading
