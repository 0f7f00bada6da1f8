"""Criteria 5 to 8: how the error and the CV should run across the origins, and in total."""

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import ModelError
from reservar_xl.estimation.ranks import ranks
from reservar_xl.validation.diagnostics.check import Check, judged
from reservar_xl.validation.diagnostics.statistics import correlation
from reservar_xl.validation.diagnostics.subject import Subject


def cv_by_origin(subject: Subject) -> Check:
    trend = _trend(_open_origins(subject, "cv")[1])
    figure = f"(rank correlation {trend:.2f})"
    return judged(
        trend < 0,
        f"The CV generally falls from the oldest origin to the latest {figure}.",
        f"The CV does not fall from the oldest origin to the latest {figure}.",
        "The latest origins may rest on too little data. Try a model with fewer parameters, or one "
        "that uses premium.",
    )


def error_by_origin(subject: Subject) -> Check:
    trend = _trend(_open_origins(subject, "se")[1])
    figure = f"(rank correlation {trend:.2f})"
    return judged(
        trend > 0,
        f"The error generally rises from the oldest origin to the latest {figure}.",
        f"The error does not rise from the oldest origin to the latest {figure}.",
        "Unless the business has shrunk, look for an outlier at a late age, and at the tail.",
    )


def total_cv(subject: Subject) -> Check:
    origins, cvs, total = _open_origins(subject, "cv")
    if not subject.result.columns()["reserve"][-1] > 0:
        raise ModelError("The total reserve is not above zero, so its CV means nothing.")
    least = f"{cvs.min():.1%}, for origin {origins[int(cvs.argmin())]}"
    return judged(
        total < cvs.min(),
        f"The total's CV of {total:.1%} is below every origin's; the least is {least}.",
        f"The total's CV of {total:.1%} is not below every origin's; the least is {least}.",
        "See whether that origin's error is too small, as when late ages show no variation, or "
        "whether one volatile origin dominates the total.",
    )


def total_error(subject: Subject) -> Check:
    origins, errors, total = _open_origins(subject, "se")
    figure = f"The total's error is {total / errors.max():.2f} times the largest origin's "
    figure += f"({origins[int(errors.argmax())]})"
    return judged(
        total > errors.max(),
        f"{figure}.",
        f"{figure}, so the origins offset each other.",
        "Check the correlation between origins, and that the simulations' rows are in step.",
    )


def _open_origins(subject: Subject, figure: str) -> tuple[list[Label], Floats, float]:
    """A figure for the origins with some error (and for a CV, a reserve), and for the total."""
    columns = subject.result.columns()
    counts = columns["se"][:-1] > 0
    if figure == "cv":
        counts &= columns["reserve"][:-1] > 0
    if counts.sum() < 3:
        raise ModelError("Fewer than three origins have a reserve with an error.")
    rows = np.flatnonzero(counts)
    if (triangle := subject.result.triangle) is not None:
        rows = rows[np.argsort(triangle.calendar.starts[rows])]
    origins = [subject.result.origins[at] for at in rows]
    return origins, columns[figure][rows], float(columns[figure][-1])


def _trend(values: Floats) -> float:
    return correlation(np.arange(len(values), dtype=float), ranks(values))
