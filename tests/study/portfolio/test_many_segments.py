"""Hundreds of segments from one long table: nothing may grow with the square of their number."""

import cProfile
import pstats
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import reservar_xl as rx
from benchmarks.portfolio import segment_rows, write_table
from reservar_xl.core.errors import InputError, Question
from reservar_xl.reading import files
from reservar_xl.reading.detect.long import long_table
from reservar_xl.reading.detect.search import find_in_book
from reservar_xl.reading.files import open_book
from reservar_xl.reading.triangles import triangle_in
from reservar_xl.reading.weighing import lines
from reservar_xl.reading.weighing.choosing import lines_of
from reservar_xl.reading.weighing.survey import Request, survey
from reservar_xl.report.document.naming import free_title
from reservar_xl.report.document.sheets import Block, Report, Sheet
from reservar_xl.report.input_sheets import default
from reservar_xl.report.portfolio import correlation
from reservar_xl.report.writers import xlsx
from reservar_xl.study.portfolio import definition, sharing
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.validation.correlations import correlate
from tests.support.company import Company

pytestmark = pytest.mark.slow


def calls(work):
    with cProfile.Profile() as profile:
        work()
    return pstats.Stats(profile).total_calls


def test_the_work_of_reading_grows_in_step_with_the_segments(tmp_path):
    def read(count):
        book = open_book(write_table(tmp_path / f"{count}.csv", count))
        cells = str(book.sheet(book.sheets[0]))
        assert len(lines_of(survey(book, Request(options={"segment": "all"})))) == count
        for number in range(count):
            paid = triangle_in(book, None, cells, segment=f"Segment {number + 1}", amount="Paid")
            assert paid.values[0, 0] == next(segment_rows(number))[3]

    read(2)
    assert calls(lambda: read(24)) < 6 * calls(lambda: read(4))


def test_each_row_is_held_against_a_long_table_once_and_not_once_a_triangle(tmp_path):
    def search(count):
        book = open_book(write_table(tmp_path / f"{count}.csv", count))
        return calls(lambda: find_in_book(book))

    search(2)
    assert search(40) < 10 * search(4)


def test_too_many_lines_to_add_unasked_are_told_how_to_be_added(tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "MOST_LINES", 2)
    seen = survey(open_book(write_table(tmp_path / "lines.csv", 3)), Request())
    with pytest.raises(Question, match="add them up with segment=all"):
        lines_of(seen)


def test_one_figure_and_a_summary_stand_for_matrices_that_would_be_too_large(tmp_path, monkeypatch):
    table = write_table(tmp_path / "lines.csv", 3)
    tabled = rx.run(table, sims=200)
    monkeypatch.setattr(default, "MOST_TABLED", 2)
    monkeypatch.setattr(correlation, "MOST_IN_FULL", 2)
    brief = rx.run(table, sims=200)
    assert np.array_equal(brief.values, tabled.values)
    assert (brief.outcome.settings.correlation, brief.warnings) == (0.25, tabled.warnings)
    others = np.corrcoef(brief.values.T)[0, 1:]
    shown = open_book(brief.save()).region("RV_Correlation").row(0)
    assert shown == pytest.approx([others.min(), others.mean(), others.max()])


def test_correlations_of_residuals_are_scipys_on_the_cells_in_common():
    random = np.random.default_rng(1)
    cells = [[(at, 12.0) for at in range(start, start + 30)] for start in (0, 5, 15, 29)]
    given = {str(at): {c: random.normal() for c in each} for at, each in enumerate(cells)}
    found = correlate(given | {"Constant": dict.fromkeys(cells[0], 0.3)})
    for one, other in [(0, 1), (2, 0), (3, 2)]:
        common = sorted({*cells[one]} & {*cells[other]})
        r, p = stats.pearsonr(*([given[str(at)][c] for c in common] for at in (one, other)))
        figures = [each[one, other] for each in (found.matrix, found.p_values, found.cells)]
        assert figures == pytest.approx([r, p, len(common)], rel=1e-12)
    assert np.isnan([found.matrix[0, 3], *found.matrix[4, :4]]).all()


def test_what_cannot_be_added_up_is_refused_before_any_segment_runs(tmp_path, monkeypatch):
    company = Company(tmp_path)
    loaded = company.load()
    monkeypatch.setattr(sharing, "run_segment", lambda task: pytest.fail("It ran."))
    with pytest.raises(InputError, match="3 simulations are too few for 3 segments"):
        run_portfolio(replace(loaded, settings=replace(loaded.settings, sims=3)))
    monkeypatch.setattr(definition, "MOST_SEGMENTS", 2)
    with pytest.raises(InputError, match="There are 3 segments, and the result sheets hold 2"):
        company.load()


def test_long_names_that_start_alike_still_give_legal_sheets():
    titles = []
    for number in range(120):
        titles.append(free_title(f"RV Study Commercial property, region {number}", titles))
    assert (len({*titles}), max(map(len, titles))) == (120, 31)


def test_more_sheets_are_written_than_files_may_be_open(tmp_path, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(xlsx, "STREAMING_CELLS", 0)
    sheets = tuple(Sheet(f"Line {at}", (Block(0, 0, [[at], [1.5]]),)) for at in range(300))
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        xlsx.write_xlsx(Report(sheets), tmp_path / "many.xlsx")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert open_book(tmp_path / "many.xlsx").sheet("Line 299").column(0) == [299, 1.5]


def test_a_large_table_in_no_order_is_not_taken_for_a_listing(tmp_path):
    path = write_table(tmp_path / "lines.csv", 500)
    head, *rows = path.read_text().splitlines()
    np.random.default_rng(1).shuffle(rows)
    path.write_text("\n".join([head, *rows]))
    assert path.stat().st_size > files.LARGE_BYTES
    book = open_book(path)
    assert len(long_table(book.sheet(book.sheets[0])).groups["Segment 7"]) == 55
