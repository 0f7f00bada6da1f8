"""Criteria 14 and 15: the residuals' distribution, outliers and patterns."""

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.estimation.ranks import ranks
from reservar_xl.validation.diagnostics.check import Check, tested
from reservar_xl.validation.diagnostics.statistics import (
    correlation,
    correlation_p_value,
    normality_p_value,
)
from reservar_xl.validation.diagnostics.subject import Subject


def normality(subject: Subject) -> Check:
    values = subject.residuals.values
    skewness = np.mean(((values - values.mean()) / values.std()) ** 3)
    return tested(
        normality_p_value(values),
        "The residuals lie close to the line of the Q-Q plot.",
        f"The residuals bend away from the line of the Q-Q plot (skewness {skewness:.1f}).",
        "Deal with any outliers first. For high percentiles, prefer resampled residuals or a "
        "skewed distribution to a normal one.",
    )


def outliers(subject: Subject) -> Check:
    residuals = subject.residuals
    worst = np.argsort(residuals.outlier_p_values)[: residuals.outliers.sum()]
    places = [subject.triangle.describe(residuals.rows[at], residuals.columns[at]) for at in worst]
    return tested(
        residuals.outlier_p_values.min(),
        "No cell stands further from the rest than chance allows.",
        f"These stand far from the rest: {listing(places, 4)}.",
        "Check the data there. Leave a link ratio out with 'exclude' only if its cause cannot "
        "recur, since that also narrows the range.",
    )


def by_age(subject: Subject) -> Check:
    residuals = subject.residuals
    p_value, at, side = _departure(residuals.columns, residuals.values)
    return tested(
        p_value,
        "The residuals scatter around zero at every age.",
        f"The residuals depend on age: at age {subject.triangle.ages[at]:g} the data run {side}.",
        "Review the selected factors, or give the development pattern more freedom.",
    )


def by_origin(subject: Subject) -> Check:
    residuals = subject.residuals
    p_value, at, side = _departure(residuals.rows, residuals.values)
    return tested(
        p_value,
        "The residuals scatter around zero for every origin.",
        f"The residuals depend on the origin: for {subject.triangle.origins[at]} the data run "
        f"{side}.",
        "Review any prior loss ratios, and ask whether the mix of business or the speed of "
        "settlement has changed. Try 'latest_n' or an origin trend.",
    )


def by_calendar(subject: Subject) -> Check:
    residuals = subject.residuals
    p_value, at, side = _departure(residuals.calendar, residuals.values)
    period = f"the diagonal {-at} before the latest" if at else "the latest diagonal"
    return tested(
        p_value,
        "The residuals scatter around zero on every diagonal.",
        f"The residuals depend on the calendar period: on {period} the data run {side}.",
        "Ask about inflation and changes in claims handling, and try a model with calendar terms.",
    )


def by_fitted(subject: Subject) -> Check:
    """Whether the variance is right: the residuals' size should not follow the fitted value."""
    residuals = subject.residuals
    sizes = np.abs(residuals.values).round(9)  # so that rounding error breaks no tie
    trend = correlation(ranks(np.abs(residuals.fitted)), ranks(sizes))
    return tested(
        correlation_p_value(trend, len(residuals.values)),
        "The residuals are as widely spread for small fitted values as for large ones.",
        f"The model gives {'large' if trend > 0 else 'small'} amounts too little variance, "
        "relative to the others.",
        f"Try a {'higher' if trend > 0 else 'lower'} variance power, or a scale for each age.",
    )


def group_means(groups: Floats | Ints, values: Floats) -> tuple[Floats, Floats, Ints]:
    """Each distinct group, with the mean and the count of its values."""
    labels, at, counts = np.unique(groups, return_inverse=True, return_counts=True)
    return labels.astype(float), np.bincount(at, values) / counts, counts


def _departure(groups: Ints, values: Floats) -> tuple[float, int, str]:
    """An F test that every group's mean is zero and a test for a trend; then the worst group."""
    from scipy.special import fdtrc

    labels, means, counts = group_means(groups, values)
    freedom = len(values) - len(labels)
    if len(labels) < 2 or freedom < 3:
        raise ModelError("There are too few residuals in each period to compare the periods.")
    between = counts @ means**2
    within = np.maximum(values @ values - between, 0.0)
    levels = fdtrc(len(labels), freedom, between / len(labels) / (within / freedom))
    trend = correlation_p_value(correlation(groups.astype(float), values), len(values))
    worst = int(np.argmax(counts * means**2))
    side = "above the model" if means[worst] > 0 else "below the model"
    return 2 * min(float(levels), trend), int(labels[worst]), side
