"""Counts that the user names, beside others that a search of the workbook finds."""

from tests.support.books import reservar
from tests.support.published.friedland_counts import MALPRACTICE
from tests.support.reading.captioned import saved, table


def test_named_counts_draw_no_warning_about_the_others(tmp_path, capsys):
    paid, incurred, reported, closed = (each.values for each in MALPRACTICE)
    tables = {
        "Paid claims": paid,
        "Incurred claims": incurred,
        "Number of claims reported": reported,
        "Number of claims closed": closed,
        "Open claim counts": (reported - closed)[:5, :5],  # of some other book
    }
    path = saved(tmp_path, [row for pair in tables.items() for row in table(*pair)])
    sheet = "'O''Neil data'!"
    named = "--reported-counts", f"{sheet}A26:I34", "--closed-counts", f"{sheet}A38:I46"

    status, *printed = reservar(capsys, "handling", path, *named)
    text = " ".join(" ".join(printed).split())
    assert status == 0
    assert "Speed of settlement" in text
    assert "not used" not in text
