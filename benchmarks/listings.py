"""Triangles from millions of transactions, beside ``pandas.read_csv`` of the same file.

Run ``python -m benchmarks.listings [ROWS]``. Each job runs in a fresh process, and its time is
the CPU time of the call alone.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import print_machine, print_table, python

ROUNDS = 3
ROWS_PER_CLAIM = 4
JOBS = {
    "pandas.read_csv": "pd.read_csv(path)",
    "The same without pyarrow": "pd.set_option('string_storage', 'python'); pd.read_csv(path)",
    "triangles": "triangles(path)",
    "triangles, by quarter and capped": "triangles(path, period='quarter', cap=50000)",
}
_SCRIPT = """
import time, pandas as pd
from reservar_xl.reading.listings.api import triangles
path = {path!r}
started = time.process_time()
{job}
seconds = time.process_time() - started
print(seconds, next(x.split()[1] for x in open('/proc/self/status') if 'VmHWM' in x))
"""


def transactions(rows: int, seed: int = 1) -> pd.DataFrame:
    """Ten years of payments and case reserve balances, in order of booking."""
    rng = np.random.default_rng(seed)
    claims = rows // ROWS_PER_CLAIM
    claim = rng.integers(0, claims, rows)
    accident = rng.integers(0, 3653, claims)
    report = np.minimum(accident + rng.geometric(1 / 40, claims), 3652)
    booked = report[claim] + (rng.beta(1, 4, rows) * (3653 - report[claim])).astype(int)
    days = (np.datetime64("2016-01-01") + np.arange(3653)).astype(str)
    order = np.argsort(booked, kind="stable")
    claim = claim[order]
    return pd.DataFrame(
        {
            "Claim number": "CL" + pd.Series(claim + 10_000_000).astype(str),
            "Line": pd.Categorical.from_codes(claim % 3, ["Motor", "Property", "Liability"]),
            "Accident date": pd.Categorical.from_codes(accident[claim], days),
            "Report date": pd.Categorical.from_codes(report[claim], days),
            "Transaction date": pd.Categorical.from_codes(booked[order], days),
            "Paid": rng.lognormal(7, 1.5, rows).round(2),
            "Case reserve": (rng.lognormal(7, 1.5, rows) * (rng.random(rows) < 0.6)).round(2),
        }
    )


def measured(path: Path) -> dict[str, tuple[float, float]]:
    """Each job's median seconds and its peak megabytes. They take turns."""
    runs: dict[str, list[list[float]]] = {name: [] for name in JOBS}
    for _ in range(ROUNDS):
        for name, job in JOBS.items():
            printed = python("-c", _SCRIPT.format(path=str(path), job=job))
            runs[name].append([float(each) for each in printed.split()])
    return {
        name: (statistics.median(s for s, _ in each), max(kb for _, kb in each) / 1000)
        for name, each in runs.items()
    }


def main(rows: int) -> None:
    print_machine()
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in (rows // 10, rows):
            path = Path(folder) / "transactions.csv"
            transactions(count).to_csv(path, index=False)
            results[count] = measured(path)
    large, small = results[rows], results[rows // 10]
    print_table(
        [f"{rows:,} rows", "CPU seconds", "To read_csv", "To a tenth of the rows", "Peak MB"],
        [
            [
                name,
                f"{seconds:.1f}",
                f"{seconds / large['pandas.read_csv'][0]:.2f}",
                f"{seconds / small[name][0]:.1f}",
                f"{megabytes:,.0f}",
            ]
            for name, (seconds, megabytes) in large.items()
        ],
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5_000_000)
