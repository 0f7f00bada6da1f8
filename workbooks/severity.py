"""severity.xlsx: synthetic claims from the ballasted Pareto of White's example."""

import numpy as np

from reservar_xl.core.streams import stream
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Page, Reference, Report, Sheet

THETA, ALPHA = 10_000, 1.4057


def claims_block(row: int, count: int) -> Block:
    """So many losses that passed their deductibles, capped by their limits, under headings."""
    random = stream(1, "example claims")
    deductibles = random.choice([0, 1_000, 5_000], count, p=[0.5, 0.3, 0.2])
    limits = random.choice([100_000, 250_000, 1_000_000], count)
    excess = np.ceil((THETA + deductibles) * random.pareto(ALPHA, count))
    losses = deductibles + np.minimum(excess, limits)
    rows = np.column_stack([np.arange(1, count + 1), losses, deductibles, limits]).tolist()
    headings = ["Claim", "Loss", "Deductible", "Limit"]
    return Block(row, 0, [headings, *rows], styles.COUNT, row_styles={0: styles.HEADING})


def severity() -> Report:
    notes = [
        [f"Synthetic, from a ballasted Pareto with theta {THETA:,} and alpha {ALPHA}."],
        ["A loss is ground-up. A limit is the most that is paid above the deductible."],
        ["Select a claim and choose Fit claims, or run: reservar severity severity.xlsx"],
    ]
    claims = claims_block(len(notes) + 2, 1_000)
    blocks = Block(0, 0, [["Liability claims"]], styles.TITLE), Block(1, 0, notes, styles.NOTE)
    sheet = Sheet(
        "Claims",
        (*blocks, claims),
        widths=(11.0, 16.0, 16.0, 16.0, 16.0),
        heights={0: 24.0},
        frozen=(claims.row + 1, 0),
        page=Page(landscape=False, repeat_rows=range(claims.row, claims.row + 1)),
    )
    return Report((sheet,), {"Claims": Reference(sheet.name, claims.area)})
