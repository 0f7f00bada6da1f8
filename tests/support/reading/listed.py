"""One set of claims as a listing, and the means to alter it and read the result."""

from numpy.testing import assert_allclose

from tests.support.reading.claims import (
    expected,
    simulated,
)

CLAIMS = simulated()
PAID, INCURRED = expected(CLAIMS, "paid"), expected(CLAIMS, "incurred")
PAYMENTS = [["Accident date", "Payment date", "Paid"]]
PAYMENTS += [[c.accident, day, paid] for c in CLAIMS for day, paid, _ in c.events if paid]
TOTAL = sum(row[2] for row in PAYMENTS[1:])


def same(triangle, values):
    assert_allclose(triangle.values, values, atol=1e-6)


def items(result):
    return {each.item: each for each in result.reconciliation}


def said(result):
    return " ".join([*result.notes, *result.warnings])


def without(rows, *headings):
    kept = [at for at, each in enumerate(rows[0]) if each not in headings]
    return [[row[at] for at in kept] for row in rows]


def headed(rows, **new):
    return [[new.get(each.replace(" ", "_"), each) for each in rows[0]], *rows[1:]]
