"""Whole commands as a user waits for them: time, peak memory, and how their progress moves.

Run ``python -m benchmarks.commands``, on Linux. Each command is a new process, with Python's
bytecode already compiled, as it is after an installation. ``--beside PYTHON`` also runs the books
with the ReserVar XL of another environment, turn and turn about.
"""

import argparse
import csv
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.books import claims, write_book
from benchmarks.common import print_machine, print_table
from benchmarks.portfolio import write_table

BOOKS = {"10 x 10": "small.xlsx", "120 x 120": "monthly.xlsx"}
LONG_JOBS = {
    "`run`, 120 x 120": "run monthly.xlsx",
    "`run`, 40 segments": "run company.csv",
    "`weights`, 120 x 120": "weights monthly.xlsx",
    "`lasso`, 40 replications": "lasso middle.xlsx --set replications=40",
    "`backtest`, 100 books": "backtest squares.csv",
    "`calibrate`, 400 data sets": "calibrate --datasets 400",
    "`fit`, `settlement_rate`": "fit middle.xlsx --model settlement_rate --set steps=1500",
    "`diagnose`, `settlement_rate`": "diagnose middle.xlsx --model settlement_rate",
    "`triangles`, 2,000,000 rows": "triangles listing.csv",
}
_PROGRESS = re.compile(r"\[ *\d+%\] ")
_LEFT = re.compile(r"about ([\d.]+) (s|min|h) left\)")
_SECONDS = {"s": 1, "min": 60, "h": 3600}


@dataclass(frozen=True)
class Timed:
    """A finished command. ``lines`` are its progress, each with the second at which it came."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    lines: Sequence[tuple[float, str]]

    @property
    def first_line(self) -> float:
        return self.lines[0][0] if self.lines else self.seconds

    @property
    def longest_silence(self) -> float:
        """From the first line of progress to the end of the command."""
        moments = [*(at for at, _ in self.lines), self.seconds]
        return max((later - at for at, later in pairwise(moments)), default=0.0)

    def stated_and_true(self, share: float) -> str:
        """The time left of the whole job, as it was said nearest this share of the way through."""
        said = [(at, found) for at, line in self.lines if (found := _LEFT.search(line))]
        if not said:
            return "none"
        at, found = min(said, key=lambda each: abs(each[0] - share * self.seconds))
        return f"{float(found[1]) * _SECONDS[found[2]]:.0f} / {self.seconds - at:.0f}"


def timed(command: str, folder: Path, python: str = sys.executable) -> Timed:
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    started = time.perf_counter()
    with subprocess.Popen(
        [python, "-m", "reservar_xl", *command.split()],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        lines = [(time.perf_counter() - started, line) for line in process.stdout or ()]
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"reservar {command}\n" + "".join(line for _, line in lines[-10:]))
    return Timed(
        time.perf_counter() - started,
        used.ru_utime + used.ru_stime,
        used.ru_maxrss / 1000,
        [(at, line) for at, line in lines if _PROGRESS.match(line)],
    )


def books(folder: Path, pythons: dict[str, str], rounds: int) -> None:
    jobs = [(name, book) for name in pythons for book in BOOKS]
    runs: dict[tuple[str, str], list[Timed]] = {job: [] for job in jobs}
    for python in pythons.values():
        timed("run small.xlsx", folder, python)
    for _ in range(rounds):
        for name, book in jobs:
            runs[name, book].append(timed(f"run {BOOKS[book]}", folder, pythons[name]))
    cpu = {job: statistics.median(run.cpu_seconds for run in each) for job, each in runs.items()}
    print_table(
        ("`reservar run`", "CPU time", "Over 10 x 10", "Peak memory", "Longest silence"),
        [
            (
                f"{book}{name}",
                f"{cpu[name, book]:.1f} s",
                f"{cpu[name, book] / cpu[name, '10 x 10']:.1f}",
                f"{max(run.megabytes for run in each):.0f} MB",
                f"{statistics.median(run.longest_silence for run in each):.1f} s",
            )
            for (name, book), each in runs.items()
        ],
    )


def long_jobs(folder: Path) -> None:
    from benchmarks.listings import transactions  # pandas would add to every child's peak memory

    write_book(folder / "middle.xlsx", 20)
    write_table(folder / "company.csv", 40)
    write_squares(folder / "squares.csv", 100)
    transactions(2_000_000).to_csv(folder / "listing.csv", index=False)
    runs = {name: timed(command, folder) for name, command in LONG_JOBS.items()}
    print_table(
        ("Command", "Time", "First line", "Longest silence", "Left at 1/3", "Left at 2/3"),
        [
            (
                name,
                *(f"{each:.1f} s" for each in (run.seconds, run.first_line, run.longest_silence)),
                *(run.stated_and_true(share) for share in (1 / 3, 2 / 3)),
            )
            for name, run in runs.items()
        ],
    )


def write_squares(path: Path, count: int) -> None:
    """A long table of ten-year books whose run-off is known."""
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(("Company", "Accident year", "Age", "Paid", "Incurred", "Premium"))
        for number in range(count):
            paid, incurred, premium = claims(10, number, run_off=True)
            table.writerows(
                (f"Book {number}", 2005 + i, 12 * (j + 1), paid[i, j], incurred[i, j], premium[i])
                for i, j in np.ndindex(paid.shape)
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", choices=("books", "progress"))
    asked = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_book(folder / "small.xlsx", 10)
        write_book(folder / "monthly.xlsx", 120, monthly=True)
        if asked.only != "progress":
            others = {", beside": asked.beside} if asked.beside else {}
            books(folder, {"": sys.executable} | others, asked.rounds)
        if asked.only != "books":
            timed("run small.xlsx", folder)
            long_jobs(folder)


if __name__ == "__main__":
    main()
