"""A small synthetic listing of transactions, for the tour of the formulas."""

from datetime import date, timedelta

import numpy as np

from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Value

HEADINGS = ("Claim", "Accident date", "Transaction date", "Paid", "Case reserve")
_FIRST, _LAST = date(2023, 1, 1), date(2025, 12, 31)


def listing_block(row: int, claims: int = 120, seed: int = 1) -> Block:
    """Each claim is reserved, paid in part, and then settled. Its reserve is a balance."""
    rng = np.random.default_rng(seed)
    rows: list[list[Value]] = []
    for number, start in enumerate(np.sort(rng.integers(0, (_LAST - _FIRST).days, claims)), 1):
        accident, cost = _FIRST + timedelta(int(start)), rng.lognormal(8, 0.8)
        days, part = rng.gamma(2, [5, 50, 110]).cumsum(), rng.uniform(0.2, 0.8)
        cases = 0.8, 0.9 * (1 - part), 0
        for day, paid, case in zip(days, (0, part, 1 - part), cases, strict=True):
            if (booked := accident + timedelta(int(day))) <= _LAST:
                amounts = round(paid * cost), round(case * cost)
                rows.append([f"C{number:03}", str(accident), str(booked), *amounts])
    return Block(row, 0, [HEADINGS, *rows], styles.COUNT, {}, {0: styles.HEADING})
