"""The tables of docs/evidence/measures.md on blending: ``python -m benchmarks.blending``."""

import numpy as np

import reservar_xl as rx
from benchmarks.common import print_table
from reservar_xl.core.arrays import Floats
from tests.support.published.model_error_paper import HALVES, SELECTED, case_study
from tests.support.triangles import TAYLOR_ASHE

SIMS = 100_000


def case_study_errors() -> None:
    """Beside Figures A.4, A.7 and A.9 of the E-Forum paper."""
    models = case_study(SIMS)
    tied = rx.blend(models, HALVES).columns()["se"]
    scaled = rx.scale(models["B"], SELECTED).columns()["se"]
    ranked = rx.blend(models, HALVES, tie="rank").columns()["se"]
    rows = [
        ("2009, Model Tying", 785, tied[1]),
        ("2010, Model Tying", 2664, tied[2]),
        ("2011, Model Tying", 4187, tied[3]),
        ("Total, Model B scaled", 3958, scaled[-1]),
        ("Total, Rank Tying", 5854, ranked[-1]),
        ("Total, Model Tying", 8973, tied[-1]),
    ]
    print_table(
        ["Prediction error", "Published", "ReserVar XL"],
        [[label, f"{published:,}", f"{found:,.0f}"] for label, published, found in rows],
    )


def joins() -> None:
    """Two runs of one model have no model error, so their blend should have Mack's error."""
    fit = rx.mack(TAYLOR_ASHE)
    runs = {name: fit.simulate(SIMS, name=name) for name in "AB"}
    last_three = np.eye(2)[[0] * 7 + [1] * 3]
    rows = []
    for join in ("rank", "row"):
        mixes = (rx.blend(runs, last_three, join=join, presort=each) for each in (False, True))
        rows.append([f"`{join}`", *(f"{mix.total.std() / fit.total_se:.0%}" for mix in mixes)])
    print_table(["`join`", "Without `presort`", "With `presort`"], rows)


def _trough(values: Floats) -> float:
    """The deepest dip of a histogram, as a share of the lower peak beside it."""
    heights, _ = np.histogram(values, 20, range=tuple(np.percentile(values, [10, 90])))
    rising, falling = np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
    return float((heights / np.minimum(rising, falling)).min())


def smoothings() -> None:
    mix = rx.blend(case_study(SIMS), HALVES)
    results = {
        "Nothing": mix,
        "Each origin, `gamma`": rx.smooth(mix),
        "Each origin, `redistribute`": rx.smooth(mix, smoothing="redistribute"),
        "The total, `gamma`": rx.smooth(mix, level="total"),
        "The total, `redistribute`": rx.smooth(mix, smoothing="redistribute", level="total"),
        "The total, `redistribute` between 1 and 99": rx.smooth(
            mix, smoothing="redistribute", level="total", between=(1, 99)
        ),
    }
    rows = []
    for label, result in results.items():
        change = rx.smoothing_changes(mix, result)["cv"][-1]
        rows.append([label, f"{_trough(result.total):.0%}", f"{round(change, 3) + 0:+.1%}"])
    print_table(["Smoothed", "Trough over the lower peak", "Change in the total's CV"], rows)


if __name__ == "__main__":
    case_study_errors()
    joins()
    smoothings()
