"""The link ratios that move the reserve most, found by leaving each out."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import ROUNDING, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.options import checked_options, options_of
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.awkward.sign import is_negative, opposite
from reservar_xl.estimation.development.factors import Development, develop, step_label
from reservar_xl.estimation.development.options import LinkOptions
from reservar_xl.estimation.fit import Fit
from reservar_xl.models.registry import find_model
from reservar_xl.validation.diagnostics.check import Check, evidence_table, judged
from reservar_xl.validation.diagnostics.subject import Subject

SHORTLIST = 5
_AVERAGING = ("alpha", "zeros", "factors", *options_of(LinkOptions))


def influence(subject: Subject) -> Check:
    """Refit the model without each of the link ratios that matter most to a chain ladder."""
    triangle, run = subject.triangle, subject.refit
    options = checked_options(find_model(run.model).options, run.options)
    if "exclude" not in options:
        raise ModelError("The model has no link ratios to leave out.")
    averaging = {name: options[name] for name in _AVERAGING if options.get(name) is not None}
    development = develop(opposite(triangle) if is_negative(triangle) else triangle, **averaging)
    se, found = float(subject.result.columns()["se"][-1]), {}
    base, shortlist = _estimate(subject.result), _shortlist(development)
    with stage(total=len(shortlist)):
        for row, age in shortlist:
            exclude = (*(options["exclude"] or ()), (triangle.origins[row], triangle.ages[age]))
            with stage(weight=1), suppress(ModelError):
                without = replace(run, options=options | {"exclude": exclude}).result()
                label = f"{triangle.origins[row]}, ages {step_label(triangle, age)}"
                found[label] = development.link_ratios[row, age], _estimate(without) - base
    if not found or not se > 0:
        raise ModelError("No link ratio both moves the reserve and can be left out.")
    labels = sorted(found, key=lambda label: -abs(found[label][1]))
    link_ratios, changes = np.array([found[label] for label in labels]).T
    columns = {"link_ratio": link_ratios, "change": changes, "in_errors": changes / se}
    effect = f"{'raises' if changes[0] > 0 else 'lowers'} the reserve by "
    effect += f"{abs(changes[0]) / se:.2f} times its prediction error"
    return judged(
        abs(changes[0]) <= se,
        f"No one link ratio decides the reserve. Leaving out that of origin {labels[0]} {effect}.",
        f"Leaving out the one link ratio of origin {labels[0]} {effect}.",
        "Check the two amounts behind it, and consider selecting that age's factor with 'factors'.",
        evidence_table("Link ratio left out", labels, columns),
    )


def _shortlist(development: Development) -> list[list[int]]:
    """The rows and ages of the link ratios whose absence most changes the chain ladder."""
    triangle, usable = development.triangle, development.usable
    weights = np.where(development.counted, triangle.values[:, :-1] ** development.alpha, 0.0)
    pull = ratio(weights, weights.sum(axis=0) - weights, 0.0)
    shift = pull * (development.link_ratios - development.averages) / development.factors
    exposed = development.completed()[:, -1] @ triangle.future[:, 1:]
    effect = np.where(usable & ~development.selected, np.nan_to_num(np.abs(shift * exposed)), 0.0)
    largest = np.argsort(-effect, axis=None, kind="stable")[:SHORTLIST]
    largest = largest[effect.ravel()[largest] > ROUNDING * np.abs(triangle.latest).sum()]
    return np.column_stack(np.unravel_index(largest, effect.shape)).tolist()


def _estimate(result: Fit | Simulations) -> float:
    return result.total_reserve if isinstance(result, Fit) else float(result.estimate.sum())
