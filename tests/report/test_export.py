"""Every simulation in a CSV file."""

import numpy as np
import pandas as pd
import pytest

import reservar_xl as rx
from reservar_xl.cli import main
from reservar_xl.core.shipped import shipped
from reservar_xl.report.export import write_csv

STUDY, PORTFOLIO = (shipped("workbooks") / name for name in ("study.xlsx", "portfolio.xlsx"))
YEARS = [str(year) for year in range(2016, 2026)]


def read(path):
    return pd.read_csv(path, index_col="Simulation", dtype=str).rename(index=int).map(float)


@pytest.fixture(scope="module")
def results():
    return rx.run(STUDY, sims=2500, diagnostics=False, discount=0.03, one_year=True, tie="rank")


@pytest.mark.slow
def test_every_row_is_written_in_full_and_its_columns_belong_together(results, tmp_path):
    found = read(results.to_csv(tmp_path / "all.csv", matrices=True))
    assert found.index.tolist() == list(range(1, 2501))
    assert np.array_equal(found[YEARS], results.values)
    assert found["Total"].to_numpy() == pytest.approx(found[YEARS].sum(axis=1))
    paid = found.filter(like="Paid: ").to_numpy()
    assert paid.sum(axis=1) == pytest.approx(found["Total"])
    factors = 1.03 ** -(np.arange(paid.shape[1]) + 0.5)
    assert paid @ factors == pytest.approx(found["Discounted total"])
    assert np.array_equal(found["One-year deterioration"], results.one_year.cdr.total)
    for number, model in enumerate(results.models.values(), 1):
        picked = found.loc[found["Model: 2025"] == number, "2025"]
        assert len(picked) > 400
        assert np.isin(picked, model.values[:, -1]).all()
    assert found.sort_values("Rank: 2025")["2025"].is_monotonic_decreasing


@pytest.mark.slow
def test_the_command_writes_a_portfolios_segments(tmp_path):
    out = ["-o", str(tmp_path / "r.xlsx"), "--csv", str(tmp_path / "r.csv"), "--sims", "1200"]
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(PORTFOLIO), *out, "--workers", "1"])
    results = rx.run(PORTFOLIO, sims=1200)
    assert np.array_equal(read(tmp_path / "r.csv")[list(results.origins)], results.values)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        (["--csv", "paid.csv"], "would replace paid.csv itself"),
        (["--csv", "all.xlsx"], "go to a .csv file"),
        (["--matrices"], "Name that file with --csv"),
    ],
)
def test_a_wrong_request_is_refused_before_anything_is_written(
    flags, cure, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    paid = rx.read_triangle(STUDY, range="Motor_paid").to_frame()
    paid.to_csv("paid.csv", index_label="Paid")
    before = (tmp_path / "paid.csv").read_bytes()
    with pytest.raises(SystemExit, match="2"):
        main(["run", "paid.csv", *flags])
    assert cure in capsys.readouterr().err
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_headings_stay_text(tmp_path):
    write_csv([("=1+1", np.array([1])), ("Côte, sud", np.array([0.1]))], tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == '\ufeff\'=1+1,"Côte, sud"\r\n1,0.1\r\n'.encode()
