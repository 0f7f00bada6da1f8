"""Counts to go with any amounts, and the published books that have their own."""

import json

import numpy as np

import reservar_xl as rx
from tests.support.shared import shared_file


def counts_for(paid, incurred):
    """Claims of one size: reported as they are incurred, and closed as they are paid."""
    if paid is None or incurred is None or paid.shape != incurred.shape:
        return {}
    size = max(np.abs(incurred.latest).max(), 1e-9) / 1000
    closed = np.abs(paid.values) / size
    reported = np.maximum(np.abs(incurred.values) / size, closed)
    quiet = {"notes": (), "warnings": ()}
    return {
        "reported_counts": paid.but(values=reported, kind="reported counts", **quiet),
        "closed_counts": paid.but(values=closed, kind="closed counts", **quiet),
    }


def review_cases(name):
    return json.loads(shared_file(f"reference/review/{name}.json").read_text())["cases"]


def review_book(case, *kinds):
    path = shared_file(f"reference/review/{case['data']}")
    return [rx.read_triangle(path, kind=kind) for kind in kinds]
