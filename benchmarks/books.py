"""Workbooks of any size with paid and incurred triangles and premium, and no study."""

from pathlib import Path

import numpy as np
import xlsxwriter

from reservar_xl.core.arrays import Floats


def claims(size: int, seed: int = 0, run_off: bool = False) -> tuple[Floats, Floats, Floats]:
    """Paid, incurred and premium of a growing book that is settled over ``size`` ages.

    With ``run_off``, the cells below the latest diagonal are given too.
    """
    generator = np.random.default_rng(seed)
    age = (np.arange(size) + 0.5) / size
    premium = 1e8 / size * np.linspace(1, 1.5, size)
    ultimate = premium * generator.normal(0.7, 0.04, size)
    pattern = age**0.5 * np.exp(-5 * age)
    paid = generator.gamma(np.outer(ultimate, pattern / pattern.sum()) / 2e3, 2e3).cumsum(axis=1)
    reserved = (1 - 0.6 * np.exp(-6 * age)) * generator.lognormal(0, 0.05, (size, size))
    incurred = paid + (1.01 * paid[:, -1:] - paid) * reserved
    future = np.add.outer(np.arange(size), np.arange(size)) >= size * (1 + run_off)
    paid[future] = incurred[future] = np.nan
    return paid.round(), incurred.round(), premium.round()


def write_book(path: Path, size: int, monthly: bool = False) -> Path:
    """A sheet for each of the three, with origins that end in December 2024."""
    paid, incurred, premium = claims(size)
    months = range(2025 * 12 - size, 2025 * 12)
    origins = (
        [f"{m // 12}-{m % 12 + 1:02}" for m in months] if monthly else range(2025 - size, 2025)
    )
    with xlsxwriter.Workbook(path) as book:
        for name, values in (("Paid", paid), ("Incurred", incurred)):
            sheet = book.add_worksheet(name)
            sheet.write(0, 0, f"Cumulative {name.lower()} claims")
            sheet.write_row(2, 0, ["Origin", *np.arange(1, size + 1) * (1 if monthly else 12)])
            for row, (origin, amounts) in enumerate(zip(origins, values, strict=True), 3):
                sheet.write_row(row, 0, [origin, *amounts[np.isfinite(amounts)]])
        sheet = book.add_worksheet("Premium")
        sheet.write_row(0, 0, ["Origin", "Earned premium"])
        for row, each in enumerate(zip(origins, premium, strict=True), 1):
            sheet.write_row(row, 0, each)
    return path
