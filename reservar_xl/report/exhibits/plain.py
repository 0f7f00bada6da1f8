"""The sheets of one analysis with no study: its tables in turn, then its warnings and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.estimation.lasso.result import LassoSimulations
from reservar_xl.measures.one_year.merz_wuthrich import MerzWuthrich
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.lasso import lasso_report


def plain_report(
    name: str,
    source: str,
    tables: Mapping[str, Table],
    notes: Sequence[str],
    warnings: Sequence[str],
) -> Report:
    layout = Layout(name, name.removeprefix("RV "), source)
    layout.paragraphs(
        (f"Warning: {text}" for text in warnings), styles.Style(colour=styles.WARNING.colour)
    )
    for key, table in tables.items():
        layout.section(table.title or key.replace("_", " ").capitalize())
        layout.add(table)
    if notes:
        layout.section("How these figures were made")
        layout.paragraphs(notes)
    return layout.report()


def one_year_report(found: MerzWuthrich | OneYear, source: str) -> Report:
    tables = {"summary": replace(found.table(), title="One-year and ultimate errors")}
    if found.run_off is not None:
        years = range(1, len(found.run_off) + 1)
        shares = [Column("Share of the variance", found.run_off, SHARE)]
        tables["run_off"] = Table("Year", years, shares, "Run-off of the risk")
    notes = found.notes
    if isinstance(found, OneYear):
        notes = ("The percentiles are of next year's deterioration. A loss is positive.", *notes)
    return plain_report("RV One Year", source, tables, notes, found.warnings)


def one_lasso_report(found: LassoSimulations, source: str) -> Report:
    return lasso_report({source: found})
