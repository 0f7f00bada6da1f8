"""The public data and peer results that are kept beside the project, in ../shared."""

import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest

from reservar_xl.core.triangle import Triangle

SHARED = Path(os.environ.get("RESERVAR_SHARED") or Path(__file__).resolve().parents[3] / "shared")


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not beside this checkout")
    return path


def reference_cases(name):
    """(id, case) parameters from a reference file, or one skipped parameter without it."""
    path = SHARED / "reference" / f"{name}.json"
    if not path.exists():
        reason = f"../shared/reference/{name}.json is not beside this checkout"
        return [pytest.param(None, None, marks=pytest.mark.skip(reason=reason))]
    cases = json.loads(path.read_text(encoding="utf-8"))["cases"]
    return [pytest.param(key, case, id=key) for key, case in cases.items()]


def shared_triangle(name, **keywords):
    """A triangle of data/triangles, read without the product's own reader."""
    with shared_file(f"data/triangles/{name}.csv").open() as file:
        header, *rows = csv.reader(file)
    values = [[float(cell) if cell else np.nan for cell in row[1:]] for row in rows]
    return Triangle(values, [int(row[0]) for row in rows], map(float, header[1:]), **keywords)
