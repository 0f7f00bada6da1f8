"""Berquist-Sherman says when its restated payments fall, and finds the counts beside its data."""

import json

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.cli import main
from tests.support.published.friedland_counts import AUTO

N = np.nan
PAID = [[40, 80, 90, 100], [42, 81, 93, N], [39, 83, N, N], [41, N, N, N]]
REPORTED = [[100] * (4 - row) + [N] * row for row in range(4)]


def counts(second_origin_at_third_age):
    closed = [[50, 80, 90, 100], [50, 70, second_origin_at_third_age, N], [50, 85, N, N]]
    return {"reported_counts": REPORTED, "closed_counts": [*closed, [50, N, N, N]]}


def falls(result):
    return [each for each in result.warnings if "restated payments fall" in each]


def test_a_disposal_rate_that_falls_with_age_is_named():
    # The latest diagonal has closed 85% at age 2 and 80% at age 3, where the oldest had paid 80.
    restated = rx.restate_settlement(PAID, **counts(80))
    assert restated.values[0, 1:3] == pytest.approx([(80 * 90) ** 0.5, 80])
    for result in restated, rx.berquist_sherman(PAID, sims=50, **counts(80)):
        (warning,) = falls(result)
        assert "at age 3," in warning


def test_rising_disposal_rates_and_real_recoveries_give_no_such_warning():
    assert not falls(rx.restate_settlement(PAID, **counts(90)))
    assert not falls(rx.restate_settlement([[40, 80, 70, 60], *PAID[1:]], **counts(90)))


@pytest.mark.slow
def test_counts_are_found_on_the_sheet_of_the_data_among_other_triangles(tmp_path, capsys):
    paid, reported, closed = (each.values for each in AUTO)
    sheets = {
        "Data": {
            "Paid claims": paid,
            "Reported claim counts": reported,
            "Closed claim counts": closed,
        },
        "Other": {"Paid claims": paid * 3},
        "Another": {"Paid claims": paid * 7},
    }
    book = openpyxl.Workbook()
    for name, tables in sheets.items():
        sheet = book.create_sheet(name)
        for caption, values in tables.items():
            rows = [[2010 + at, *row[~np.isnan(row)]] for at, row in enumerate(values)]
            for row in [caption], ["Origin", *range(12, 108, 12)], *rows, []:
                sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    flags = "--sheet", "Data", "--model", "berquist_sherman", "--sims", "50", "--json"
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["fit", str(path), *flags])
    given = rx.berquist_sherman(paid, sims=50, reported_counts=reported, closed_counts=closed)
    assert json.loads(capsys.readouterr().out)["estimate"] == pytest.approx(given.estimate)
