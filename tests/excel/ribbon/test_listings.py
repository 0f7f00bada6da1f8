"""The button Triangles."""

from numpy.testing import assert_allclose

from reservar_xl.excel.live.book import LiveBook
from reservar_xl.reading.triangles import triangle_from
from tests.support.reading.claims import expected, simulated

CLAIMS = simulated(6, 60)
ROWS = [["Date of loss", "Paid on", "Gross paid", "Net paid"]]
ROWS += [[str(c.accident), str(d), 2 * paid, paid] for c in CLAIMS for d, paid, _ in c.events]


def test_it_asks_and_paints_beside_the_users_own_sheet(excel):
    book = excel.open()
    sheet = book.sheets[0]
    sheet.name = "Triangles"
    sheet["A1"].value = ROWS
    sheet["B5"].select()
    excel.reply(None)
    assert excel.press("triangles") == ""
    assert len(book.sheets) == 1
    excel.reply(5, "period=half_year; valuation=2024", 2)
    assert "Read as a listing" in excel.press("triangles")
    cells = LiveBook(book)
    painted = cells.sheet(book.sheets.active.name)
    assert_allclose(triangle_from(painted).values, expected(CLAIMS, "paid", 6))
    assert cells.sheet("Triangles").row(0) == ROWS[0]
    assert "RV Reconciliation" in cells.sheets
