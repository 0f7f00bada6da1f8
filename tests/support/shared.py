"""The public data and peer results kept apart from the project, in ../shared or RESERVAR_SHARED."""

import csv
import json
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from reservar_xl.core.triangle import Triangle

SHARED = Path(os.environ.get("RESERVAR_SHARED") or Path(__file__).resolve().parents[3] / "shared")
_running = SimpleNamespace(unmarked=False)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    _running.unmarked = item.get_closest_marker("data") is None


def shared_file(name):
    if _running.unmarked:
        pytest.fail("A test that reads the shared data needs @pytest.mark.data.")
    path = SHARED / name
    if not path.exists():
        pytest.skip(_absent(path))
    return path


def _absent(path):
    return f"There is no {path}. Name the folder of shared data in RESERVAR_SHARED."


def reference_cases(name):
    """(id, case) parameters from a reference file, or one skipped parameter without it."""
    path = SHARED / "reference" / f"{name}.json"
    if not path.exists():
        return [pytest.param(None, None, marks=[pytest.mark.data, pytest.mark.skip(_absent(path))])]
    cases = json.loads(path.read_text(encoding="utf-8"))["cases"]
    return [pytest.param(key, case, id=key, marks=pytest.mark.data) for key, case in cases.items()]


def shared_triangle(name, **keywords):
    """A triangle of data/triangles, read without the product's own reader."""
    with shared_file(f"data/triangles/{name}.csv").open() as file:
        header, *rows = csv.reader(file)
    values = [[float(cell) if cell else np.nan for cell in row[1:]] for row in rows]
    return Triangle(values, [int(row[0]) for row in rows], map(float, header[1:]), **keywords)
