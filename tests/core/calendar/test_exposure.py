"""What is cut from a part-earned origin, and that every triangle of a book is cut alike."""

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.report.exhibits.lasso import lasso_report
from reservar_xl.study.change.compare import compare_records
from reservar_xl.study.change.record import CALENDAR, Record, record_of
from reservar_xl.study.portfolio.run import run_portfolio
from tests.support.books import reservar
from tests.support.calendars import QUICK, by_age, squares, upper
from tests.support.interim import BOOK, JUNE, june_study, named
from tests.support.studies import portfolio, study

PAID, INCURRED = (upper(each) for each in squares()[:2])
YEARS, MID_YEARS = range(2017, 2026), range(6, 114, 12)


def chain_ladder(values):
    """The volume-weighted reserve of each whole origin."""
    square = values.copy()
    for age in range(1, square.shape[1]):
        known = ~np.isnan(square[:, age])
        factor = square[known, age].sum() / square[known, age - 1].sum()
        square[~known, age] = factor * square[~known, age - 1]
    return square[:, -1] - np.fmax.reduce(values, axis=1)


@pytest.mark.parametrize(
    ("values", "labels"),
    [(PAID[::2], ()), (PAID[::2], (list("ABCDE"), range(12, 120, 12))), (PAID[::4], ())],
)
def test_no_origin_is_cut_on_the_strength_of_the_shape_alone(values, labels):
    fit = rx.mack(rx.Triangle(values, *labels))
    assert fit.unexpired is None
    assert_allclose(fit.reserve, chain_ladder(values), atol=1e-9)
    assert any("projected whole" in each for each in fit.warnings)


def test_years_by_quarter_with_no_labels_are_cut_once_their_length_is_given():
    values = upper(squares(6, 4)[0][:, :22], 4)
    whole = chain_ladder(values)[-1]
    assert rx.mack(rx.Triangle(values)).reserve[-1] == pytest.approx(whole)
    fit = rx.mack(rx.Triangle(values, origin_months=12))
    assert fit.unexpired[-1] == pytest.approx((whole + values[-1, 1]) / 2)
    assert not fit.warnings


def test_ages_that_may_name_the_first_month_of_each_period_are_doubted():
    ages = range(1, 109, 12)
    assert "change them to 12, 24" in rx.Triangle(PAID, YEARS, ages).warnings[0]
    assert not rx.Triangle(PAID, YEARS, ages, valuation_date="2025-01-31").warnings


@pytest.mark.slow
@pytest.mark.parametrize("option", [{"earned": 1}, {"origin_basis": "underwriting"}])
def test_the_default_applies_one_triangles_exposure_to_both(option):
    def default(paid, incurred):
        pair = (rx.Triangle(PAID, YEARS, MID_YEARS, **paid),)
        pair += (rx.Triangle(INCURRED, YEARS, MID_YEARS, **incurred),)
        return rx.recommended(pair[0], incurred=pair[1], sims=100)

    both = default(option, option)
    assert both.unexpired is None
    for one in (default(option, {}), default({}, option)):
        assert_allclose(one.values, both.values)


@pytest.mark.slow
def test_a_study_applies_one_data_rows_earned_share_to_both(tmp_path, capsys):
    means = []
    for names in (["Paid"], ["Paid", "Incurred"]):
        book = june_study(tmp_path).settings(sims=100, diagnostics="no", one_year="no")
        for name in names:
            book.set("Data", name, 4, "valuation_date=2025-06-30; earned=1")
        assert reservar(capsys, "run", book.save(), "-o", tmp_path / "out.xlsx")[0] == 0
        means.append(named(openpyxl.load_workbook(tmp_path / "out.xlsx"), "RV_Mean"))
    assert_allclose(*means)


def test_a_blend_of_a_cut_origin_and_a_whole_one_says_so():
    cut, whole = (
        rx.mack(rx.Triangle(PAID, YEARS, ages)).simulate(50) for ages in (MID_YEARS, None)
    )
    mix = rx.blend({"A": cut, "B": whole}, {"A": 0.5, "B": 0.5})
    assert "for A, 50% of the newest origin; for B, 100%" in mix.warnings[0]
    assert not rx.blend({"A": cut, "B": whole}, {"A": 1, "B": 0}).warnings


@pytest.mark.parametrize("form", ["{0}/{2} Q{3}", "Q{3} {0}-{1}", "Q{3} FY{2}", "{3}QFY{2}"])
def test_quarters_of_fiscal_years_are_quarters(form):
    """The year 2023/24, or FY24, starts in July 2023; nine quarters on is September 2025."""
    quarters = [(2023 + at // 4, at % 4 + 1) for at in range(9)]
    labels = [form.format(year, year + 1, year - 1999, part) for year, part in quarters]
    calendar = by_age(PAID, labels, range(1, 10)).calendar
    assert (calendar.origin_months, calendar.period_months, calendar.dated) == (3, 3, False)
    calendar = by_age(PAID, labels, range(1, 10), year_start=7).calendar
    assert calendar.valuation_date.isoformat() == "2025-09-30"


def test_fiscal_years_may_be_written_without_a_stroke():
    labels = [100 * year + year - 1999 for year in range(2004, 2013)]  # 200405 is no month
    calendar = by_age(PAID, labels, range(1, 10), year_start=4).calendar
    assert (calendar.origin_months, calendar.valuation_date.isoformat()) == (12, "2013-03-31")


def test_a_date_inside_a_fiscal_year_is_not_taken_for_its_end():
    labels = [f"{year}/{year - 1999}" for year in YEARS]
    with pytest.raises(rx.InputError, match="year_start"):
        rx.Triangle(PAID, labels, valuation_date="2025-12-31")
    assert rx.Triangle(PAID, labels, valuation_date="2026-06-30").calendar.stub_months == 0
    half_way = rx.Triangle(PAID, labels, valuation_date="2025-12-31", year_start=7)
    assert half_way.calendar.stub_months == 6


def test_a_book_of_steady_size_does_not_look_transposed():
    values = upper(squares(noise=0.01)[0] / squares()[2][:, None])
    assert not rx.mack(values).warnings
    assert "transposed" in rx.mack(values.T).warnings[0]


def test_a_portfolio_measures_residual_correlations_on_the_full_periods():
    books = {"Paid": JUNE, "Other": BOOK.triangle("incurred", 6).but(kind="paid")}
    studies = {
        name: study({"paid": each}, {"Mack": ("mack", "paid")}, sims=100)
        for name, each in books.items()
    }
    result = run_portfolio(portfolio(studies))
    december = {name: rx.mack(each.keeping(each.observed)) for name, each in books.items()}
    assert_allclose(result.estimated.matrix, rx.residual_correlations(december).matrix)


def test_a_record_from_before_origins_were_cut_is_not_compared_in_silence():
    def record(**options):
        triangle = rx.Triangle(PAID, YEARS, MID_YEARS, **options)
        return record_of({"Motor": rx.mack(triangle).simulate(50)})

    lines = {
        origin: {key: value for key, value in line.items() if key not in CALENDAR}
        for origin, line in record(earned=1).segments["Motor"].items()
    }
    change = compare_records(Record("old", {"Motor": lines}, lines["Total"]), record())
    half = (chain_ladder(PAID)[-1] + PAID[-1, 0]) / 2
    assert change.total.selected["change_in_ultimate"] == pytest.approx(-half)
    assert f"leaves out {half:,.0f}" in change.warnings[0]


@pytest.mark.slow
def test_the_lassos_split_has_the_books_sign_and_says_when_it_holds_unexpired_claims():
    whole, ceded, half = (
        rx.lasso(rx.Triangle(values, YEARS, ages), sims=50, **QUICK["lasso"])
        for values, ages in ((PAID, None), (-PAID, None), (PAID, MID_YEARS))
    )
    reserves = whole.analysis.columns()["reserve"]
    assert_allclose(ceded.analysis.columns()["reserve"], -reserves)
    assert lasso_report({"Ceded": ceded}).sheets
    assert_allclose(half.analysis.columns()["reserve"], reserves)
    said = ["of whole origins" in " ".join(each.warnings) for each in (whole, half)]
    assert said == [False, True]
