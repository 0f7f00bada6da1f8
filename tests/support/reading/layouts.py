"""A triangle written out in the ways that people lay one out, from choices drawn at random."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from hypothesis import strategies as st

ORIGINS = {
    "years": lambda at: 2001 + at,
    "text": lambda at: str(2001 + at),
    "prefixed": lambda at: f"AY {2001 + at}",
    "fiscal": lambda at: f"{2001 + at}/{(2 + at) % 100:02}",
    "starts": lambda at: datetime(2001 + at, 1, 1),
    "ends": lambda at: f"31/12/{2001 + at}",
    "prior": lambda at: 2001 + at if at else "2001 & Prior",
}
AGES = {
    "from 1": lambda at: at + 1,
    "from 0": lambda at: at,
    "months": lambda at: 12 * (at + 1),
    "worded": lambda at: f"{12 * (at + 1)} mo",
    "dev": lambda at: f"Dev {at + 1}",
}
NUMBERS = {
    "numbers": float,
    "plain": repr,
    "english": lambda x: f"${x:,.2f}" if x >= 0 else f"(${-x:,.2f})",
    "german": lambda x: f"{x:,.2f} €".translate(str.maketrans(",.", ".,")),
    "french": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", "\xa0,")),
}


@dataclass
class Layout:
    origins: str | None
    ages: str | None
    numbers: str
    future: object
    form: str
    incremental: bool
    newest_first: bool
    transposed: bool
    title: bool
    totals: bool
    companions: bool
    spacers: bool
    ratios: bool
    margin: int


@st.composite
def layouts(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    form = one("ages", "ages", "dates", "long", "bare")
    labelled = form != "bare"
    return Layout(
        origins=one(*ORIGINS) if labelled else one(None, "years", "prefixed"),
        ages=one(*AGES) if labelled else None,
        numbers=one(*NUMBERS),
        future=one(None, "", "-", 0.0, "#N/A"),
        form=form,
        incremental=draw(st.booleans()),
        newest_first=draw(st.booleans()),
        transposed=form in ("ages", "dates") and draw(st.booleans()),
        title=draw(st.booleans()),
        totals=labelled and draw(st.booleans()),
        companions=labelled and draw(st.booleans()),
        spacers=draw(st.booleans()),
        ratios=form == "ages" and draw(st.booleans()),
        margin=draw(st.integers(0, 3)),
    )


def written(values, layout):
    """Rows of cells. Increments always come with a caption that says so."""
    amounts = np.diff(values, axis=1, prepend=0).round(2) if layout.incremental else values
    rows = _long(amounts, layout) if layout.form == "long" else _wide(amounts, layout)
    if layout.title or layout.incremental:
        caption = "Incremental payments" if layout.incremental else "Paid claims"
        rows = [["Acme Insurance Company"], [caption], ["Amounts in $000"], [], *rows]
    if layout.ratios:
        ratios = Layout(**vars(layout) | {"numbers": "numbers", "companions": False})
        rows += [[], ["Link ratios"], *_wide(values[:, 1:] / values[:, :-1], ratios)]
    return [[]] * layout.margin + [[None] * layout.margin + row for row in rows]


def _cell(value, layout):
    return layout.future if np.isnan(value) else NUMBERS[layout.numbers](float(value))


def _wide(amounts, layout):
    count, width = amounts.shape
    headings = [AGES[layout.ages](at) for at in range(width)] if layout.ages else None
    if layout.form == "dates":
        year, month, day = (2002, 6, 30) if layout.origins == "fiscal" else (2001, 12, 31)
        headings = [datetime(year + at, month, day) for at in range(count)]
        shifted = np.full((count, count + width), np.nan)
        for at, row in enumerate(amounts):
            shifted[at, at : at + width] = row
        amounts = shifted[:, :count]
    rows = [[_cell(value, layout) for value in row] for row in amounts]
    if layout.companions:
        rows = [[9e4 + 7 * at, *row, 8e3 + at, 9e3 + at] for at, row in enumerate(rows)]
        headings = ["Earned premium", *headings, "Latest", "Ultimate"]
    if layout.origins:
        rows = [[ORIGINS[layout.origins](at), *row] for at, row in enumerate(rows)]
    rows = rows[::-1] if layout.newest_first else rows
    if layout.totals:
        sums = np.nansum(amounts, axis=0).tolist()
        rows.append(["Total", 1e6, *sums, 1e5, 1e5] if layout.companions else ["Total", *sums])
    if headings:
        rows.insert(0, ["Accident year", *headings])
    if layout.spacers:
        rows = [[*row[:3], None, *row[3:]] for row in rows]
        rows.insert(3, [None] * len(rows[0]))
    return [list(row) for row in zip(*rows, strict=True)] if layout.transposed else rows


def _long(amounts, layout):
    rows = [
        [ORIGINS[layout.origins](row), AGES[layout.ages](column), _cell(value, layout)]
        for (row, column), value in np.ndenumerate(amounts)
        if layout.totals or not np.isnan(value)
    ]
    rows = [["Accident Year", "Development", "Amount"], *rows[:: -1 if layout.newest_first else 1]]
    return (
        [["Motor" if at else "Line", *row] for at, row in enumerate(rows)]
        if layout.companions
        else rows
    )
