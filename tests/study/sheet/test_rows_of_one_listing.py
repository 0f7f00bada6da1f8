"""The triangles that are taken from one listing describe the same claims."""

import json

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.study.sheet.load import load_study
from tests.support.books import reservar

KINDS = ("paid", "incurred", "reported counts", "closed counts")


def transactions():
    rng = np.random.default_rng(3)
    rows = [["Claim", "Line", "Accident date", "Transaction date", "Paid", "Case reserve"]]
    for claim in range(200):
        year, size = 2020 + claim % 5, round(rng.lognormal(8, 0.5))
        head = [f"K{claim}", ("Motor", "Liability")[claim % 2], f"{year}-03-15"]
        rows.append([*head, f"{year}-12-28", round(size * rng.uniform(0.2, 2)), size])
        if (closes := year + rng.integers(4)) < 2025:
            rows.append([*head, f"{closes}-12-30", round(size * rng.uniform(0.8, 1.3)), 0])
    return rows


def saved(folder, options=None):
    book, rows = openpyxl.Workbook(), transactions()
    book.active.title = "Claims"
    for row in rows:
        book.active.append(row)
    if options:
        sheet, cells = book.create_sheet("RV Study"), f"Claims!A1:F{len(rows)}"
        for row in (
            ["Format version", 1], [], ["Settings"], ["Setting", "Value"], ["sims", 200], [],
            ["Data"], ["Name", "Kind", "Range", "Options"],
            *([kind, kind, cells, text] for kind, text in zip(KINDS, options, strict=True)), [],
            ["Models"], ["Name", "Model", "Data", "Options"], ["Mack", "mack", "incurred"], [],
            ["Weights"], ["Origin", "Mack"], ["All", 1],
        ):  # fmt: skip
            sheet.append(row)
    book.save(folder / "claims.xlsx")
    return folder / "claims.xlsx"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("options", "option", "cell"),
    [
        (("cap=4000", None, None, None), "cap", "D10"),
        ((None, "cap=4000", None, None), "cap", "D9"),
        (("segment=Motor", "segment=Motor", None, None), "segment", "D11"),
        (("where=Line:Motor", None, None, None), "where", "D10"),
    ],
)
def test_rows_that_take_other_claims_are_refused(tmp_path, options, option, cell):
    with pytest.raises(rx.InputError, match=f"{cell}: .* differ in '{option}'"):
        load_study(saved(tmp_path, options))


@pytest.mark.slow
def test_spelling_and_defaults_are_no_difference(tmp_path):
    options = ("cap=4000; segment=all", "Cap=4e3; recoveries=deduct", None, "segment=All")
    assert len(load_study(saved(tmp_path, options)).data) == len(KINDS)


@pytest.mark.slow
@pytest.mark.parametrize("segment", [(), ("--set", "segment=all")])
def test_a_count_model_finds_the_triangles_of_all_lines_together(tmp_path, capsys, segment):
    path = saved(tmp_path)
    made, trial = rx.triangles(path), ("--set", "sims=100", "--set", "name=A", *segment, "--json")
    _, out, _ = reservar(capsys, "fit", path, "--model", "berquist_sherman", *trial)
    counts = {"reported_counts": made.reported, "closed_counts": made.closed}
    python = rx.berquist_sherman(made.paid, sims=100, name="A", **counts)
    assert_allclose(json.loads(out)["reserve"], python.mean)
    assert reservar(capsys, "handling", path, "--set", "segment=all")[0] == 0
