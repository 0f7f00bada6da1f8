"""Triangles and results as a notebook shows them, and triangles in other libraries' shapes."""

import re
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reservar_xl as rx
from reservar_xl.core.shipped import shipped
from tests.support.published.triangles import TAYLOR_ASHE

PAID = rx.Triangle(TAYLOR_ASHE, range(2001, 2011))
ROWS = [[10, 30, 40], [20, 50, None], [15, None, None]]
SHAPES = {
    "years": rx.Triangle(ROWS, [2023, 2024, 2025], [12, 24, 36]),
    "quarters": rx.Triangle(ROWS, ["2024Q4", "2025Q1", "2025Q2"], [3, 6, 9]),
    "months": rx.Triangle(ROWS, ["2024-12", "2025-01", "2025-02"]),
    "years by halves": rx.Triangle(
        [[1, 2, 3, 4], [5, 6, None, None]], [2024, 2025], [6, 12, 18, 24]
    ),
    "July years": rx.Triangle(ROWS, [2022, 2023, 2024], year_start=7),
    "June diagonals": rx.Triangle(ROWS, [2023, 2024, 2025], [6, 18, 30]),
}


def rows(thing):
    found = re.findall(r"<tr>(.*?)</tr>", thing._repr_html_())
    return [re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row) for row in found]


def test_a_triangle_and_a_fit_show_as_tables():
    assert rows(PAID)[-1] == ["2010", "344,014", *[""] * 9]
    head, *_, total = rows(rx.mack(PAID))
    shown = dict(zip(head, total, strict=True))
    assert (shown["Reserve"], shown["Prediction error"]) == ("18,680,856", "2,447,095")  # Mack 1993
    assert shown["CV"] == "13.1%"


def test_warnings_are_shown_and_users_text_stays_text():
    drawn = rx.Simulations([[1], [2]], ["<b>$1 to $2"], warnings=["<script>"])
    assert "Warning:</b> &lt;script&gt;" in drawn._repr_html_()
    assert rows(drawn)[1][0] == "&lt;b&gt;<span>$</span>1 to <span>$</span>2"


def test_a_long_table_keeps_its_ends():
    shown = rows(rx.Simulations(np.ones((2, 500))))
    assert [row[0] for row in (shown[1], shown[66], shown[-2], shown[-1])] == [
        "1",
        "…",
        "500",
        "Total",
    ]


@given(st.integers(1, 6), st.integers(1, 6), st.booleans(), st.integers(0, 2**32 - 1))
def test_a_triangle_comes_back_from_either_frame(origins, ages, long, seed):
    values = np.random.default_rng(seed).integers(0, 9, (origins, ages)).cumsum(axis=1) * 1.5
    values[np.add.outer(range(origins), range(ages)) >= max(origins, ages)] = np.nan
    was = rx.Triangle(values, range(2010, 2010 + origins), range(12, 12 * ages + 1, 12))
    back = rx.Triangle(was.to_frame(long))
    assert np.array_equal(back.values, values, equal_nan=True)
    assert (back.origins, back.ages) == (was.origins, was.ages)


@pytest.mark.parametrize("long", [False, True])
def test_an_interim_close_and_an_empty_origin_come_back(long):
    interim = rx.Triangle(ROWS, [2023, 2024, 2025], valuation_date="2025-06-30")
    back = rx.Triangle(interim.to_frame(long))
    assert (back.latest.tolist(), back.calendar.stub_months) == ([40, 50, 15], 6)
    gap = rx.Triangle([ROWS[0], [None] * 3, ROWS[2]], [2023, 2024, 2025])
    assert rx.Triangle(gap.to_frame(long)).empty.tolist() == [False, True, False]


def test_a_plot_without_matplotlib_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    for thing in (PAID, rx.mack(PAID), rx.Simulations([[1], [2]])):
        with pytest.raises(rx.ReservarError, match="pip install matplotlib"):
            thing.plot()


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().add_subplot()


@pytest.mark.slow
def test_a_triangle_plots_each_origin(ax):
    lines = PAID.plot(ax=ax).lines
    assert [line.get_label() for line in lines] == [str(year) for year in range(2001, 2011)]
    assert lines[8].get_xydata().tolist() == [[1, 376686], [2, 1363294]]


@pytest.mark.slow
def test_a_blend_plots_its_percentiles_and_its_models(ax):
    mix = rx.blend({"$A$": np.arange(1000.0), "_B": np.arange(1000.0) + 50}, [0.5, 0.5])
    mix.plot(ax=ax).figure.draw_without_rendering()
    labels = {text.get_text().split(":")[0].strip(): text.get_position()[0] for text in ax.texts}
    assert labels["95%"] == np.percentile(mix.total, 95)
    assert [line.get_xdata()[0] for line in ax.lines] == [499.5, 549.5]
    assert len(ax.get_legend().get_texts()) == 2
    with pytest.raises(rx.InputError, match="origins"):
        mix.plot("origin", ax=ax)


@pytest.mark.slow
def test_every_kind_of_result_has_a_table_and_a_plot(ax):
    books = shipped("workbooks")
    study = rx.run(books / "study.xlsx", sims=200, discount=0.02, one_year=True)
    every = [
        study,
        study.final,
        study.valuation,
        study.one_year,
        *study.margins.values(),
        *study.diagnoses.values(),
        rx.run(books / "portfolio.xlsx", sims=200),
        rx.mack(PAID),
        rx.merz_wuthrich(PAID),
        rx.tails(PAID),
        rx.inspect(books / "template.xlsx"),
        rx.fit_severity(np.random.default_rng(1).lognormal(8, 1, 60)),
    ]
    for result in every:
        assert len(rows(result)) == len(result.table().labels) + 1
        ax.clear()
        assert result.plot(ax=ax).has_data()
    for kind in ("origins", "payments", *study.tables()):
        ax.clear()
        study.plot(kind, ax=ax).figure.draw_without_rendering()
        assert ax.has_data()


@pytest.fixture
def cl():
    return pytest.importorskip("chainladder")


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_a_triangle_comes_back_from_chainladder(cl, name):
    was = SHAPES[name]
    peer = was.to_chainladder()
    assert peer.valuation_date.date() == was.calendar.valuation_date
    for form in (peer, peer.cum_to_incr(), peer.dev_to_val()):
        back = rx.Triangle.from_chainladder(form, "incurred")
        assert np.array_equal(back.values, was.values, equal_nan=True)
        assert np.array_equal(back.calendar.times, was.calendar.times)
        assert (back.kind, back.warnings) == ("incurred", ())


@pytest.mark.slow
def test_the_two_libraries_agree_on_each_others_triangles(cl):
    assert cl.Chainladder().fit(PAID.to_chainladder()).ibnr_.sum() == pytest.approx(
        18_680_856, 1e-7
    )
    raa = rx.Triangle.from_chainladder(cl.load_sample("raa"))
    assert rx.mack(raa).total_reserve == pytest.approx(52_135, abs=0.5)  # Mack 1994


@pytest.mark.slow
def test_what_chainladder_leaves_in_doubt_is_refused_or_said(cl):
    raa, two = cl.load_sample("raa"), cl.load_sample("quarterly")
    projected = cl.Chainladder().fit(raa)
    for peer in (projected.full_triangle_, projected.ldf_, raa.link_ratio, raa.latest_diagonal):
        with pytest.raises(rx.InputError, match="actual amounts"):
            rx.Triangle.from_chainladder(peer)
    with pytest.raises(rx.InputError, match="Choose one"):
        rx.Triangle.from_chainladder(two)
    with pytest.raises(rx.InputError, match="from_chainladder"):
        rx.mack(raa)
    late = rx.Triangle([[0, 30, 40], *ROWS[1:]], [2023, 2024, 2025]).to_chainladder()
    late.values = np.where(late.values == 0, np.nan, late.values)
    assert "zero as a blank" in rx.Triangle.from_chainladder(late).warnings[0]
    assert rx.Triangle.from_chainladder(late, zeros=True).values[0, 0] == 0
    with pytest.raises(rx.InputError, match="needs dates"):
        rx.Triangle(ROWS).to_chainladder()
    with pytest.raises(rx.ModelError, match="full periods"):
        rx.Triangle(ROWS, [2023, 2024, 2025], valuation_date="2025-06-30").to_chainladder()


def test_simulations_as_a_frame():
    frame = rx.Simulations([[1, 10], [3, 30]], [2024, 2025]).to_frame()
    expected = pd.DataFrame({2024: [1.0, 3], 2025: [10.0, 30], "Total": [11.0, 33]}, [1, 2])
    assert frame.equals(expected)
