"""The files that a release stores, written by that release's own code from synthetic data."""

import csv
from pathlib import Path

import numpy as np

from tests.promises.calls import CHAINS, LOSS_RATIO

# The examples that are kept as they were shipped, and the settings with which each is run.
FEW = "--set sims=50 --set diagnostics=no"
RUNS = {
    "study": FEW,
    "template": FEW,
    "case_study": FEW,
    "portfolio": f"{FEW} --set one_year=yes",
    "every_model": "",
}
# Those whose results workbooks are kept too, for the record in them.
RECORDS = ("study", "portfolio")
SETTINGS = {
    "title": "Every model",
    "sims": 60,
    "seed": 7,
    "tie": "rank",
    "rank_by": "odp_bootstrap",
    "matrix": "random",
    "selected": 80_000,
    "scaling": "additive",
    "scale_from": "glm",
    "smoothing": "redistribute",
    "between": "20, 80",
    "percentiles": "60, 90",
    "rows_shown": 40,
    "diagnostics": "no",
    "discount": 0.04,
    "timing": "end",
    "pattern": "odp_bootstrap",
    "booked": 82_000,
    "confidence": 80,
    "cost_of_capital": 0.08,
}
_OPTIONS = {
    "mack": {"alpha": 2, "exclude": "2019:12"},
    "odp_bootstrap": {"scale": "age", "latest_n": 7},
    **dict.fromkeys(
        ["bornhuetter_ferguson", "benktander", "mack_credibility", "gogol"], LOSS_RATIO
    ),
    **dict.fromkeys(["odp_mcmc", "mack_mcmc", "settlement_rate"], CHAINS),
    **{name: {"truncation": 120} for name in ("clark_ldf", "clark_cape_cod")},  # no tail
    "practical": {"mean": "Premium_data", "cv": "15%", "correlation": 0.3},
    "pasted": {"values": "Pasted_data"},
    "replicate": {"source": "mack", "around": "Premium_data"},
}


def write_every_model():
    """A study of every model but the slow LASSO, whose settings are not the defaults."""
    from reservar_xl.models.registry import MODELS
    from workbooks import build

    book = build.synthetic_book(build.MOTOR_SEED)
    data = build.DataSheet("Data", "Motor liability", "Synthetic data, in thousands.")
    data.table("Paid_data", "Cumulative paid claims", book.ages, book.origins, book.paid)
    data.table("Incurred_data", "Cumulative incurred", book.ages, book.origins, book.incurred)
    data.table("Premium_data", "Earned premium", ["Premium"], book.origins, book.premium)
    draws = np.random.default_rng(1).gamma(50, 150, (SETTINGS["sims"], len(book.origins))).round()
    data.table("Pasted_data", "Simulations", book.origins, range(1, len(draws) + 1), draws)
    names = [*(name for name in MODELS if name != "lasso"), "replicate"]
    shares = np.arange(1, len(names) + 1) / sum(range(len(names) + 1))
    plan = build.StudyPlan(
        data=[(kind, kind.lower(), f"{kind}_data", "") for kind in ("Paid", "Incurred", "Premium")],
        models=[
            (
                name,
                name,
                "Incurred" if name in ("incurred_trend", "mack_bootstrap") else "Paid",
                "; ".join(f"{key}={value}" for key, value in _OPTIONS.get(name, {}).items()),
            )
            for name in names
        ],
        weights={origin: tuple(np.roll(shares, at)) for at, origin in enumerate(book.origins)},
        settings=SETTINGS,
    )
    build.write_xlsx(data.with_study(plan), Path("every_model.xlsx"))
    paid = [[o, *row[np.isfinite(row)]] for o, row in zip(book.origins, book.paid, strict=True)]
    _write("paid.csv", [["Paid", *book.ages], *paid])


def write_lists():
    """Claims, a listing of payments, and two completed squares."""
    generator = np.random.default_rng(1)
    _write("claims.csv", [["Amount"], *generator.exponential(10_000, (30, 1)).round()])
    payments = [
        [f"C{origin}", f"{origin}-03-01", f"{paid}-12-31", generator.integers(100, 900)]
        for origin in range(2022, 2026)
        for paid in range(origin, 2026)
    ]
    _write("listing.csv", [["Claim", "Accident date", "Payment date", "Paid"], *payments])
    squares = [
        ["motor", company, origin, lag, paid]
        for company in ("North", "South")
        for origin in range(2011, 2016)
        for lag, paid in enumerate(generator.gamma([90, 60, 30, 20, 9], 10).cumsum().round(), 1)
    ]
    _write("squares.csv", [["line", "company", "origin", "lag", "paid"], *squares])


def _write(name, rows):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
