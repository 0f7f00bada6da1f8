"""Large CSV files, Parquet and data frames are held by columns, and read as small files are."""

import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.reading import files
from reservar_xl.reading.formats import by_columns, gathering, large_csv
from reservar_xl.reading.listings.api import triangles
from tests.support.reading.claims import balances, expected, simulated, write_csv

CLAIMS = simulated(4, 250)
HEAD, *ROWS = balances(CLAIMS)
INCURRED = expected(CLAIMS, "incurred")


@pytest.fixture
def as_large(monkeypatch):
    """Limits so low that a small file goes the way of a large one, in several parts."""
    monkeypatch.setattr(files, "LARGE_BYTES", 20_000)
    monkeypatch.setattr(large_csv, "_HEAD_BYTES", 10_000)
    monkeypatch.setattr(large_csv, "CHUNK_ROWS", 300)
    monkeypatch.setattr(by_columns, "HEAD_ROWS", 100)


def european(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "style",
    [
        {},
        {"separator": ";", "dated": "%d.%m.%Y", "number": european, "encoding": "cp1252"},
        {"dated": "%m/%d/%Y %H:%M", "number": "${:,.2f}".format, "encoding": "utf-8-sig"},
        {"separator": "\t", "dated": "%Y%m%d", "encoding": "utf-16"},
    ],
)
def test_a_large_file_reads_as_a_small_one(style, tmp_path, request):
    late = ["A claim number far longer than the first ones", "Santé", *[date(2024, 5, 6)] * 4, 0, 0]
    faulty = ["X1", "Motor", None, None, None, date(2024, 1, 9), 1234.5, None]
    total = ["Total", *[None] * 5, sum(row[6] for row in ROWS) + 1234.5, None]
    rows = [["Claims register"], [], HEAD, *ROWS[:500], [], faulty, *ROWS[500:], late, total]
    path = write_csv(tmp_path / "claims.csv", rows, **style)
    small = triangles(path)
    request.getfixturevalue("as_large")
    assert isinstance(files.open_book(path), by_columns.ColumnsBook)
    large = triangles(path)
    assert_allclose(large.incurred.values, INCURRED)
    assert list(large.segments) == list(small.segments)
    assert "Santé" in large.segments
    assert (large.notes, large.warnings) == (small.notes, small.warnings)
    assert large.reconciliation[1].named == (505,)
    for name, each in small.triangles.items():
        assert_allclose(large.triangles[name].values, each.values)


@pytest.mark.parametrize("last", [[], [["Total"]]])
def test_claim_numbers_that_are_numbers(last, tmp_path, as_large):
    rows = [HEAD, *([f"1{row[0][1:]}", *row[1:]] for row in ROWS), *last]
    assert_allclose(triangles(write_csv(tmp_path / "claims.csv", rows)).incurred.values, INCURRED)


@pytest.mark.parametrize("at", [299, 300, 450])
@pytest.mark.parametrize("extra", [",5", ",5,6"])
def test_a_stray_separator_is_refused(at, extra, tmp_path, request):
    path = write_csv(tmp_path / "claims.csv", [HEAD, *ROWS])
    lines = path.read_text().splitlines()
    lines[at + 1] += extra
    path.write_text("\n".join(lines))
    for _ in ("small", "large"):
        with pytest.raises(rx.InputError, match=f"!I{at + 2}: This row has more entries"):
            triangles(path)
        request.getfixturevalue("as_large")


def test_text_among_the_amounts_of_a_large_file_is_named(tmp_path, as_large):
    rows = [HEAD, *ROWS[:600], [*ROWS[600][:6], "1,5", 0], *ROWS[601:]]
    with pytest.raises(rx.InputError, match="G602"):
        triangles(write_csv(tmp_path / "claims.csv", rows))


def test_hashes_that_start_alike_are_told_apart():
    keys = np.array([5, 4, 5, 2**63, 4, 6, 2**63], dtype=np.uint64)
    codes = gathering._numbered(keys)
    assert (np.equal.outer(codes, codes) == np.equal.outer(keys, keys)).all()


@pytest.mark.slow
@pytest.mark.parametrize("is_large", [False, True])
def test_parquet_and_data_frames(is_large, tmp_path, request):
    pytest.importorskip("pyarrow")
    if is_large:
        request.getfixturevalue("as_large")
    frame = pd.DataFrame(ROWS, columns=HEAD)
    frame["Claim no"] = frame["Claim no"].str[1:].astype(int)
    frame["Transaction date"] = pd.to_datetime(frame["Transaction date"]).dt.tz_localize("UTC")
    frame["Paid"] = [Decimal(f"{each:.2f}") for each in frame["Paid"]]
    frame.to_parquet(path := tmp_path / "claims.parquet")
    for source in (frame, path):
        assert_allclose(triangles(source).incurred.values, INCURRED)


@pytest.mark.slow
def test_parquet_without_pyarrow_says_what_to_install(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    pd.DataFrame(ROWS, columns=HEAD).to_parquet(path := tmp_path / "claims.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(rx.ReservarError, match=r"reservar-xl\[parquet\]"):
        triangles(path)
