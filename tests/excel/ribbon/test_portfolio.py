"""The buttons on a workbook of several segments."""

from reservar_xl.analyses import results
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.report.portfolio.workbook import portfolio_report
from tests.support.company import Company


def test_tying_serves_every_segment_and_smoothing_the_one_in_view(excel, tmp_path, monkeypatch):
    def setting(sheet, name):
        cells = LiveBook(book).sheet(sheet)
        return cells[cells.column(0).index(name), 1]

    def report(result):
        runs.append([each.settings for each in result.segments.values()])
        return portfolio_report(result)

    runs = []
    monkeypatch.setattr(results, "portfolio_report", report)
    book = excel.open(Company(tmp_path).save())
    assert excel.press("rank_tying") == ""
    assert book.sheets.active.name == "RV Company"
    assert setting("RV Portfolio", "tie") == "rank"
    assert "one segment" in excel.press("smooth")
    book.sheets["Property study"].activate()
    assert excel.press("smooth") == ""
    assert setting("Property study", "smoothing") == "gamma"
    assert [[each["tie"] for each in run] for run in runs] == [["rank"] * 3] * 2
    assert [each.get("smoothing") for each in runs[1]] == [None, "gamma", None]
