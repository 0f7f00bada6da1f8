"""Timing side by side, peak memory in a fresh process, and triangles of any size."""

import math
import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats

# The least seconds of a job's turn.
_TURN = 0.03


def side_by_side(jobs: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Each job's median seconds. They take turns, so that all meet the same machine."""
    for job in jobs.values():
        job()
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            seconds[name].append(time.perf_counter() - started)
    return {name: statistics.median(each) for name, each in seconds.items()}


@dataclass(frozen=True)
class Timing:
    """Seconds of processor time, summed over threads and child processes, and seconds elapsed."""

    cpu: float
    elapsed: float


def in_turns(jobs: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, Timing]:
    """As ``side_by_side``, by both clocks. A short job is repeated to fill each of its turns."""
    first = {name: _timed(job, 1) for name, job in jobs.items()}
    repeats = {
        name: 1 if first[name].cpu > 1 else math.ceil(_TURN / max(_timed(job, 1).cpu, 1e-4))
        for name, job in jobs.items()
    }
    turns = [
        {name: _timed(job, repeats[name]) for name, job in jobs.items()} for _ in range(rounds)
    ]
    return {
        name: Timing(
            statistics.median(turn[name].cpu for turn in turns),
            statistics.median(turn[name].elapsed for turn in turns),
        )
        for name in jobs
    }


def _timed(job: Callable[[], object], repeats: int) -> Timing:
    def clocks() -> Floats:
        children = os.times().children_user + os.times().children_system
        return np.array([time.process_time() + children, time.perf_counter()])

    started = clocks()
    for _ in range(repeats):
        job()
    return Timing(*(clocks() - started) / repeats)


def python(*arguments: str) -> str:
    return subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, text=True
    ).stdout


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a new Python that runs ``code``. Linux only."""
    report = "; print(next(x.split()[1] for x in open('/proc/self/status') if 'VmHWM' in x))"
    return int(python("-c", code + report).split()[-1]) / 1000


def square_triangle(size: int, seed: int = 0) -> Floats:
    """Cumulative gamma amounts that run off smoothly over ``size`` ages."""
    age = (np.arange(size) + 0.5) / size
    mean = np.tile(1e6 * age**0.5 * np.exp(-5 * age), (size, 1))
    values = np.random.default_rng(seed).gamma(mean / 2e3, 2e3).cumsum(axis=1)
    values[np.add.outer(np.arange(size), np.arange(size)) >= size] = np.nan
    return values


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for line in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(map(str, line)) + " |")
    print()


def print_machine() -> None:
    print(
        f"{os.cpu_count()} cores, {platform.machine()} {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {np.__version__}\n"
    )
