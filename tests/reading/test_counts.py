"""Counts as kinds of data: in the reader, in a study, and at each door."""

import json

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from tests.support.books import reservar
from tests.support.formulas import call
from tests.support.published.friedland_counts import MALPRACTICE
from tests.support.reading.captioned import saved, table

PAID, INCURRED, REPORTED, CLOSED = (each.values for each in MALPRACTICE)
AMOUNTS = {"Paid claims": PAID, "Incurred claims": INCURRED}
BOTH = {"Number of claims reported": REPORTED, "Number of claims closed": CLOSED}
COUNTS = {"reported_counts": REPORTED, "closed_counts": CLOSED}
QUICK = {"sims": 200, "diagnostics": False}


def workbook(folder, tables):
    return saved(folder, [row for pair in tables.items() for row in table(*pair)])


def cells(values):
    return np.where(np.isnan(values), None, values).tolist()


@pytest.mark.parametrize(
    ("caption", "kind"),
    [
        ("Reported claim counts", "reported counts"),
        ("Number of settled claims", "closed counts"),
        ("Nombre de sinistres clos", "closed counts"),
        ("Anzahl gemeldeter Schäden", "reported counts"),
        ("Claim counts", "reported counts"),
    ],
)
def test_counts_alone_are_never_paid_amounts(tmp_path, caption, kind):
    read = rx.read_triangle(workbook(tmp_path, {caption: CLOSED}))
    assert read.kind == kind
    assert any("numbers of claims" in each for each in rx.mack(read).warnings)
    for misuse in (rx.recommended, rx.case_outstanding, rx.restate_settlement):
        with pytest.raises(rx.ReservarError, match=kind):
            misuse(read)
    with pytest.raises(rx.InputError, match=kind):
        rx.to_unpaid(rx.mack(rx.Triangle(INCURRED, kind="incurred")), read)


def test_open_counts_run_off_and_are_not_added_up(tmp_path):
    still_open = np.floor(REPORTED[:, :1] * 0.3 ** np.arange(8)) + 0 * CLOSED
    tables = AMOUNTS | {"Open claim counts": still_open, "Closed claim counts": CLOSED}
    path = workbook(tmp_path, tables)
    assert still_open[0, -1] == 0
    assert_array_equal(rx.read_triangle(path, kind="open counts").values, still_open)
    assert_array_equal(rx.read_triangle(path, kind="reported_counts").values, still_open + CLOSED)
    kinds = [each.kind for each in rx.inspect(path).triangles if each.used]
    assert kinds == ["paid", "incurred", "closed counts", "open counts"]


def test_faulty_counts_are_refused_with_the_cell(tmp_path, capsys):
    over = CLOSED.copy()
    over[2, 3] = REPORTED[2, 3] + 1
    path = workbook(tmp_path, AMOUNTS | BOTH | {"Number of claims closed": over})
    sheet = "'O''Neil data'!"
    flags = "--reported-counts", f"{sheet}A26:I34", "--closed-counts"
    model = "fit", path, "--model", "frequency_severity"
    status, _, error = reservar(capsys, *model, *flags, f"{sheet}A38:I46")
    assert status == 2
    assert "E41" in error
    assert "above the reported counts for origin 2019" in " ".join(error.split())
    status, _, error = reservar(capsys, *model, *flags, f"{sheet}A38:H46")
    assert (status, "B39" in error, "7 ages" in " ".join(error.split())) == (2, True, True)
    assert any(
        "counts are not used" in each and "E41" in each for each in rx.inspect(path).warnings
    )


@pytest.mark.parametrize(
    ("counts", "fault"),
    [
        ({"closed_counts": -CLOSED}, "negative"),
        ({"closed_counts": MALPRACTICE[2]}, "holds reported counts"),
        ({"open_counts": REPORTED - CLOSED - 2}, "not the reported counts less"),
        ({"closed_counts": np.where(CLOSED == 772, np.nan, CLOSED)}, "same age"),
        ({"closed_counts": rx.Triangle(CLOSED, range(1970, 1978))}, "origin 1970 where"),
    ],
)
def test_counts_must_agree_with_each_other_and_the_amounts(counts, fault):
    with pytest.raises(rx.InputError, match=fault):
        rx.handling(MALPRACTICE[0], **COUNTS | counts)


@pytest.mark.slow
def test_a_default_run_shows_the_exhibits_and_keeps_its_figures(tmp_path):
    plain = rx.run(workbook(tmp_path, AMOUNTS), **QUICK)
    counted = rx.run(workbook(tmp_path, AMOUNTS | BOTH), **QUICK)
    assert_array_equal(counted.values, plain.values)
    assert "RV Handling" not in [sheet.name for sheet in plain.report().sheets]
    sheet = openpyxl.load_workbook(counted.save(tmp_path / "out.xlsx"))["RV Handling"]
    assert pytest.approx(33 / 782) in [row[1] for row in sheet.values]


@pytest.mark.slow
def test_a_study_weights_the_count_models_and_every_door_agrees(tmp_path, capsys):
    path = workbook(tmp_path, AMOUNTS | BOTH)
    trial = "--sims", 200, "--set", "name=Restated; kind=incurred; trend=15%"
    _, out, _ = reservar(capsys, "fit", path, "--model", "berquist_sherman", *trial, "--json")
    python = rx.berquist_sherman(PAID, INCURRED, 200, name="Restated", trend=0.15, **COUNTS)
    assert_allclose(json.loads(out)["reserve"], python.mean)
    assert_allclose(
        json.loads(out)["restated_paid"]["1"], python.triangles["restated_paid"].values[:, 0]
    )
    triangles = map(cells, (INCURRED, PAID, REPORTED, CLOSED))
    options = "sims=200; name=Restated; trend=15%; column=reserve"
    spilled = call("WITH_COUNTS", "berquist_sherman", *triangles, None, None, options)
    assert_allclose(np.ravel(spilled)[:-1], python.mean)

    book = openpyxl.load_workbook(path)
    sheet, at = book.create_sheet("RV Study"), "'O''Neil data'!A{}:I{}".format
    for row in (
        ["Format version", 1], [],
        ["Settings"], ["Setting", "Value"], ["sims", 200], ["discount", 0.03], [],
        ["Data"], ["Name", "Kind", "Range", "Options"],
        ["Paid", "paid", at(2, 10)], ["Incurred", "incurred", at(14, 22)],
        ["Reported", "reported counts", at(26, 34)], ["Closed", "closed counts", at(38, 46)], [],
        ["Models"], ["Name", "Model", "Data", "Options"],
        ["Restated", "berquist_sherman", "Incurred", "trend=15%"],
        ["Sizes", "frequency_severity", "Paid"], ["Cases", "case_outstanding", "Paid"], [],
        ["Weights"], ["Origin", "Restated", "Sizes", "Cases"],
        *([year, 0.5, 0.3, 0.2] for year in range(2017, 2025)),
    ):  # fmt: skip
        sheet.append(row)
    book.save(path)
    results = rx.run(path)
    assert_allclose(results.models["Restated"].values, python.values)
    assert_allclose(results.valuation.flows.sum(axis=1), results.total)
    shown = openpyxl.load_workbook(results.save(tmp_path / "out.xlsx"))["RV Models"]
    assert "Restated incurred: Restated" in [row[0] for row in shown.values]
    assert reservar(capsys, "weights", path)[0] == 0


def test_the_restating_formulas_give_the_functions_triangles():
    paid, incurred, reported, closed = map(cells, (PAID, INCURRED, REPORTED, CLOSED))
    spilled = call("RESTATE_CASE_RESERVES", paid, incurred, cells(REPORTED - CLOSED), 0.15)
    assert round(spilled[1][1]) == 3_793_504  # Friedland (2010), chapter 13
    spilled = call("RESTATE_SETTLEMENT", paid, reported, closed)
    assert spilled[1][1] == pytest.approx(60_345.838)  # chainladder-python
