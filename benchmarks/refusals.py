"""What it costs to refuse an input over each limit: ``python -m benchmarks.refusals``.

Each case is a whole ``reservar fit`` in a new process. ``--against CHECKOUT`` runs it there too,
and words such as ``csv`` or ``origins`` choose among the cases. Linux only.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from benchmarks.common import print_machine, print_table
from benchmarks.oversized import WRITERS, write_csv

MOST_SECONDS = 30
COMMAND = "import sys; from reservar_xl.cli import main; sys.exit(main(sys.argv[1:]))"
SHAPES = {
    "6,000,001 rows": (6_000_001, [0]),
    "51 million cells, all filled": (1_000_000, range(51)),
    "51 million cells, from a stray value in each row": (51_000, [0, 999]),
    "16,385 columns": (100, [0, 16_384]),
}


def lines(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w") as file:
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)


def wide_triangle(path: Path, size: int = 2000) -> None:
    rows = ([at + 1, *range(1000 + at, 1000 + size)] for at in range(size))
    lines(path, [["Origin", *range(1, size + 1)], *rows])


def long_triangle(path: Path, size: int = 1200) -> None:
    rows = ((i + 1, j + 1, 1000 + i + j) for i in range(size) for j in range(size - i))
    lines(path, [["Origin", "Age", "Paid"], *rows])


def old_listing(path: Path, count: int = 500_000) -> None:
    days = ((1940 + at % 80, f"{at // 80 % 12 + 1:02}-{at % 27 + 1:02}") for at in range(count))
    rows = ((f"{year}-{day}", f"{year + 1}-{day}", 100) for year, day in days)
    lines(path, [["Accident date", "Payment date", "Paid"], *rows])


def over_a_gigabyte(path: Path) -> None:
    write_csv(path, 600_000, [0])
    os.truncate(path, 1_000_000_001)


# The format, the fault, what writes the file, and further arguments of the command.
CASES: list[tuple[str, str, Callable[[Path], None], list[str]]] = [
    ("csv", "None: a 10 x 10 triangle is fitted", partial(wide_triangle, size=10), []),
    *(
        (kind, fault, partial(write, rows=rows, columns=columns), [])
        for fault, (rows, columns) in SHAPES.items()
        for kind, write in WRITERS.items()
    ),
    (
        "csv",
        "6,000,001 rows, quoted",
        partial(write_csv, rows=6_000_001, columns=[0], one='"1"'),
        [],
    ),
    ("csv", "Over 1 GB", over_a_gigabyte, []),
    ("csv", "2,000 origins, in a triangle", wide_triangle, []),
    ("csv", "1,200 origins, in a long table", long_triangle, []),
    ("csv", "960 origins, in a listing", old_listing, ["--set", "period=month"]),
    (
        "csv",
        "5,000,000 simulations of 120 origins",
        partial(wide_triangle, size=120),
        ["--model", "odp_bootstrap", "--sims", "5000000"],
    ),
]


def cost(checkout: Path, arguments: list[str]) -> tuple[str, str, str]:
    """CPU seconds, peak megabytes, and what the command said. A slow one is stopped."""
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, *arguments],
        cwd=checkout,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=limit,
    ) as run:
        assert run.stderr
        _, said_error, said = " ".join(run.stderr.read().split()).rpartition("Error")
        _, status, used = os.wait4(run.pid, 0)
    if os.WIFEXITED(status) and os.WEXITSTATUS(status) != (2 if said_error else 0):
        raise SystemExit(f"The command neither refused its input nor finished: {said}")
    over = "over " * os.WIFSIGNALED(status)
    seconds = min(used.ru_utime + used.ru_stime, MOST_SECONDS if over else 1e9)
    return f"{over}{seconds:.1f}", f"{over}{used.ru_maxrss / 1000:,.0f}", said


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--against", type=Path)
    given = parser.parse_args()
    checkouts = [Path(__file__).parents[1], *filter(None, [given.against])]
    print_machine()
    rows = []
    for number, (kind, fault, _, more) in enumerate(CASES):
        if all(word in f"{kind} {fault}" for word in given.words):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"data.{kind}")
                # Written apart, since a child's peak memory starts from that of its parent.
                code = f"from benchmarks.refusals import *; CASES[{number}][2](Path({str(path)!r}))"
                subprocess.run([sys.executable, "-c", code], cwd=checkouts[0], check=True)
                costs = [cost(each, ["fit", str(path), *more]) for each in checkouts]
                size = f"{path.stat().st_size / 1e6:,.1f}"
            rows.append([fault, kind, size, *(figure for each in costs for figure in each[:2])])
            print(*rows[-1], costs[0][2][:150], sep=" | ", file=sys.stderr)
    headings = ["Fault", "Format", "File, MB", "CPU seconds", "Peak MB"]
    print_table(headings + ["The other's seconds", "The other's MB"] * bool(given.against), rows)


if __name__ == "__main__":
    main()
