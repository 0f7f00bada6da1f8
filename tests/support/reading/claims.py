"""Simulated claims, the ways in which systems list them, and their triangles by brute force."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from reservar_xl.reading.listings.api import triangles_from
from reservar_xl.reading.region import Region

END = date(2024, 12, 31)


@dataclass(frozen=True)
class Claim:
    """``events`` are (date, payment, case reserve after it). The first is the report."""

    number: str
    line: str
    written: date
    accident: date
    events: tuple

    @property
    def report(self):
        return self.events[0][0]

    @property
    def closed(self):
        return self.events[-1][0] if self.events[-1][2] == 0 else None

    def at(self, day):
        """Paid, and the case reserve."""
        past = [each for each in self.events if each[0] <= day]
        return round(sum(each[1] for each in past), 2), past[-1][2] if past else 0


def simulated(seed=1, count=150, end=END):
    rng, claims = random.Random(seed), []
    for number in range(count):
        accident = date(2019, 1, 1) + timedelta(int(2185 * (number + rng.random()) / count))
        day, events = accident + timedelta(int(rng.expovariate(1 / 25))), []
        steps = rng.randint(1, 5)
        for step in range(steps + 1):
            paid = round(rng.lognormvariate(6.5, 1), 2) if step else 0
            case = round(rng.lognormvariate(7, 0.7), 2) if step < steps else 0
            events += [(day, paid, case)] * (day <= end)
            day += timedelta(1 + int(rng.expovariate(1 / 200)))
        written = accident - timedelta(rng.randint(0, 364))
        line = rng.choice(["Motor", "Property"])
        claims += [Claim(f"K{number:05}", line, written, accident, tuple(events))] * bool(events)
    return claims


def month_end(month):
    """The last day before a month counted from year 0."""
    return date(month // 12, month % 12 + 1, 1) - timedelta(1)


def expected(claims, what, months=12, start=1, basis="accident", valuation=END, cap=np.inf):
    """Every claim looked up afresh at every date."""

    def origin(claim):
        day = getattr(claim, {"underwriting": "written"}.get(basis, basis))
        return (day.year * 12 + day.month - start) // months * months + start - 1

    def value(claim, day):
        paid, case = claim.at(day)
        reported, closed = claim.report <= day, bool(claim.closed and claim.closed <= day)
        amounts = {"paid": min(paid, cap), "incurred": min(paid + case, cap)}
        return {**amounts, "reported": reported, "closed": closed, "open": reported - closed}[what]

    claims = [each for each in claims if each.report <= valuation]
    first, last = min(map(origin, claims)), max(map(origin, claims))
    now = valuation.year * 12 + valuation.month
    rows = []
    for each in range(first, last + 1, months):
        own = [claim for claim in claims if origin(claim) == each]
        days = [month_end(month) for month in range(now, each, -months)][::-1]
        rows.append([sum(value(claim, day) for claim in own) for day in days])
    return np.array([row + [np.nan] * (len(rows[0]) - len(row)) for row in rows])


def _moves(claim):
    before = [0, *(case for _, _, case in claim.events)]
    return [(d, p, round(c - b, 2)) for (d, p, c), b in zip(claim.events, before, strict=False)]


def _keys(claim):
    return [claim.number, claim.line, claim.written, claim.accident, claim.report]


KEYS = ["Claim no", "Line", "Policy inception", "Date of loss", "Date reported"]


def balances(claims):
    rows = [[*_keys(c), *event] for c in claims for event in c.events]
    return [[*KEYS, "Transaction date", "Paid", "Case reserve"], *rows]


def movements(claims):
    rows = [[*_keys(c), c.closed, *event] for c in claims for event in _moves(c)]
    return [[*KEYS, "Date closed", "Transaction date", "Paid", "Reserve"], *rows]


def typed(claims):
    rows = [
        [*_keys(c), day, kind, amount]
        for c in claims
        for day, *amounts in _moves(c)
        for kind, amount in zip(("Payment", "Reserve"), amounts, strict=True)
        if amount
    ]
    return [[*KEYS, "Booking date", "Type", "Amount"], *rows]


def running(claims):
    rows = [
        [*_keys(c), day, c.at(day)[0], round(sum(c.at(day)), 2), "Open" if case else "Closed"]
        for c in claims
        for day, _, case in c.events
    ]
    return [[*KEYS, "Transaction date", "Paid to date", "Incurred", "Status"], *rows]


def snapshots(claims, months=3):
    days = [month_end(month) for month in range(2019 * 12 + months, 2025 * 12 + 1, months)]
    rows = [[*_keys(c), day, *c.at(day)] for day in days for c in claims if c.report <= day]
    return [[*KEYS, "As at", "Paid", "Outstanding"], *rows]


FORMS = {each.__name__: each for each in (balances, movements, typed, running, snapshots)}


def made(rows, **options):
    return triangles_from([Region.of(rows, "S")], options)


def write_csv(path, rows, separator=",", dated="%Y-%m-%d", number="{:.2f}".format, **more):
    import csv

    def text(value):
        if isinstance(value, date):
            return value.strftime(dated)
        return number(value) if isinstance(value, int | float) else value

    with path.open("w", newline="", encoding=more.get("encoding", "utf-8")) as file:
        csv.writer(file, delimiter=separator).writerows([map(text, row) for row in rows])
    return path
