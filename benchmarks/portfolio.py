"""Time and memory of many segments from one long table: ``python -m benchmarks.portfolio``.

Each is the whole command ``reservar run``, from a CSV file to the written results, with the
default study for every segment. Arguments after the numbers of segments go to the command, as in
``python -m benchmarks.portfolio 50 500 --workers 1``.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

import numpy as np

from benchmarks.common import print_machine, print_table

SIZE = 10
HEADINGS = ("Segment", "Accident year", "Age", "Paid", "Incurred", "Premium")
_COMMAND = "from reservar_xl.cli import main; main()"


def segment_rows(number: int) -> Iterator[list[object]]:
    """An invented segment, with its own size and speed of payment."""
    random = np.random.default_rng(number)
    premium = 1e6 * random.lognormal(1, 1) * 1.04 ** np.arange(SIZE)
    pattern = -np.diff(np.exp(-np.arange(SIZE + 1) * random.uniform(0.4, 0.8)))
    mean, scale = np.outer(premium * random.normal(0.7, 0.05, SIZE), pattern), premium[0] / 500
    paid = random.gamma(mean / scale, scale).cumsum(axis=1)
    unpaid = mean.sum(axis=1, keepdims=True) - mean.cumsum(axis=1)
    incurred = paid + unpaid * random.uniform(0.6, 0.9, mean.shape)
    for row in range(SIZE):
        for age in range(SIZE - row):
            amounts = map(round, (paid[row, age], incurred[row, age], premium[row]))
            yield [f"Segment {number + 1}", 2026 - SIZE + row, 12 * age + 12, *amounts]


def write_table(path: Path, segments: int) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = (row for number in range(segments) for row in segment_rows(number))
        csv.writer(file).writerows([HEADINGS, *rows])
    return path


def measure(table: Path, arguments: Sequence[str]) -> list[float]:
    """Seconds, processor seconds, and the peak MB of all its processes, checkpoint and results."""
    import psutil

    command = [sys.executable, "-c", _COMMAND, "run", str(table), "--set", "segment=all"]
    started, before = time.perf_counter(), os.times()
    run = psutil.Popen([*command, *arguments], stdout=subprocess.DEVNULL)
    memory = disk = 0
    while run.poll() is None:
        with suppress(psutil.Error, OSError):  # a worker or a file has just gone
            processes = [run, *run.children(recursive=True)]
            memory = max(memory, sum(each.memory_info().rss for each in processes))
            disk = max(disk, sum(each.stat().st_size for each in table.parent.glob("*.checkpoint")))
        time.sleep(0.1)
    if run.returncode:
        sys.exit(f"The run of {table.name} failed.")
    seconds, after = time.perf_counter() - started, os.times()
    used = (after.children_user + after.children_system) - (
        before.children_user + before.children_system
    )
    results = table.with_name(f"{table.stem}-results.xlsx").stat().st_size
    return [seconds, used, memory / 1e6, disk / 1e6, results / 1e6]


def main(arguments: Sequence[str]) -> None:
    counts = [int(each) for each in takewhile(str.isdigit, arguments)]
    print_machine()
    rows = {}
    for count in counts or (50, 500):
        with tempfile.TemporaryDirectory() as folder:
            table = write_table(Path(folder) / "segments.csv", count)
            rows[count] = measure(table, arguments[len(counts) :])
    lines = [[f"{count:,}", *(f"{each:,.1f}" for each in row)] for count, row in rows.items()]
    first, last = rows[min(rows)], rows[max(rows)]
    lines.append(["Ratio", *(f"{last[at] / first[at]:.1f}" for at in range(3)), "", ""])
    sizes = ["Peak memory, MB", "Checkpoint, MB", "Results, MB"]
    print_table(["Segments", "Seconds", "Processor seconds", *sizes], lines)


if __name__ == "__main__":
    main(sys.argv[1:])
