"""Whether the percentiles of actual against expected are uniform on simulated books.

python -m benchmarks.next_valuation [--books 200]
"""

import argparse

import numpy as np
from scipy import stats

import reservar_xl as rx
from reservar_xl.core.arrays import Floats
from reservar_xl.study.change.compare import compare_records
from reservar_xl.study.change.record import Record, record_of
from reservar_xl.study.run import run_study
from tests.support.studies import study

PATTERN = np.array([0.25, 0.25, 0.18, 0.12, 0.08, 0.06, 0.04, 0.02])
ORIGINS, SCALE = 10, 20.0
MODELS = ("mack", "odp_bootstrap", "paid_trend")


def book(seed: int) -> Floats:
    """Independent gamma payments whose variance is a multiple of the mean, run off in 8 years."""
    means = np.outer(7000 * 1.03 ** np.arange(ORIGINS + 2), PATTERN)
    return np.random.default_rng(seed).gamma(means / SCALE, SCALE).cumsum(axis=1)


def record(amounts: Floats, size: int, model: str) -> Record:
    known = np.add.outer(np.arange(size), np.arange(len(PATTERN))) < size
    paid = rx.Triangle(np.where(known, amounts[:size], np.nan), range(2010, 2010 + size))
    options = {"tail": 1.0} if model == "paid_trend" else {}
    built = study({"paid": paid}, {model: (model, "paid", options)}, sims=200, diagnostics=False)
    return record_of({"Book": run_study(built)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=200)
    books = [book(seed) for seed in range(parser.parse_args().books)]
    later = {gap: [record(each, ORIGINS + gap, "mack") for each in books] for gap in (1, 2)}
    print("| Model | Years | Total: inside 90% | Mean | KS | Origins: inside 90% |")
    print("|---" * 6 + "|")
    for model in MODELS:
        earlier = [record(each, ORIGINS, model) for each in books]
        for gap, records in later.items():
            changes = map(compare_records, earlier, records)
            found = np.array(
                [[row.experience["paid_percentile"] for row in c.movements] for c in changes]
            )
            total, origins = found[:, -1], found[:, :-1][~np.isnan(found[:, :-1])]
            inside = [np.mean(np.abs(each - 50) < 45) for each in (total, origins)]
            distance = stats.kstest(total / 100, "uniform").statistic
            print(
                f"| `{model}` | {gap} | {inside[0]:.0%} | {total.mean():.0f} | {distance:.1%} "
                f"| {inside[1]:.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
