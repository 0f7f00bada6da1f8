"""The further error of a model that a change of speed or strength misleads."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import ReservarError
from reservar_xl.estimation.counts.book import CountedBook
from reservar_xl.estimation.counts.changes import speed_change, strength_change
from reservar_xl.estimation.counts.ladder import last_age_figures
from reservar_xl.estimation.counts.outcomes import CellForecast
from reservar_xl.estimation.counts.restatement import restatement_of


def allowing_for_changes(
    forecast: CellForecast,
    book: CountedBook,
    kind: str,
    at_last_age: Floats | None = None,
    *,
    restates_strength: bool = False,
) -> CellForecast:
    """If the book shows a change, add an error as large as the distance from the restated chain
    ladder, common to all origins. The estimate stays the method's own.

    ``at_last_age`` is the model's projection of claims of this ``kind``: by default its cells'.
    """
    found = []
    if (speed := speed_change(book)) and speed.is_found:
        found.append(f"claims close {'faster' if speed.size > 0 else 'more slowly'}")
    strength = None if kind == "paid" or restates_strength else strength_change(book)
    if strength and strength.is_found:
        found.append(f"case reserves are {'stronger' if strength.size > 0 else 'weaker'}")
    if not found:
        return forecast
    said = f"This model does not restate for a change, and {' and '.join(found)} than before."
    try:
        restatement = restatement_of(book, "settlement" if kind == "paid" else "both")
    except ReservarError:
        return forecast.remarked(warnings=[f"{said} Compare it with 'berquist_sherman'."])
    data = forecast.triangle
    if at_last_age is None:
        at_last_age = data.latest + forecast.mean[:, :-1].sum(axis=1, where=data.future)
    gaps = (at_last_age - last_age_figures(restatement.restated)[0]) * data.future[:, -1]
    sizes = np.abs(np.where(np.pad(data.future, ((0, 0), (0, 1))), forecast.mean, 0.0))
    moves = gaps[:, None] * ratio(sizes, sizes.sum(axis=1, keepdims=True), otherwise=0.0)

    def draw(generator: np.random.Generator, sims: int) -> Floats:
        return forecast.draw(generator, sims) + generator.standard_normal((sims, 1, 1)) * moves

    doubt = (
        f"{said} Up to the last age it gives {abs(gaps.sum()):,.0f} "
        f"{'more' if gaps.sum() > 0 else 'less'} than the chain ladder on restated data, and its "
        "range is widened by that. Prefer 'berquist_sherman'."
    )
    return replace(forecast, draw=draw).remarked(warnings=[doubt])
