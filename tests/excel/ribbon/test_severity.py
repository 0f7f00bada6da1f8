"""The button Fit claims."""

from reservar_xl.excel.live.book import LiveBook
from workbooks.severity import claims_block


def test_it_fits_the_selected_claims_with_the_selected_options(excel):
    book = excel.open()
    sheet = book.sheets[0]
    sheet["A1"].value = claims_block(0, 60).values
    sheet["G1"].value = [["family", "exponential"], ["amounts", 50_000]]
    sheet["H20:I21"].select()
    assert "Select the list of claims" in excel.press("fit_claims")
    sheet.range("B9,G1:H2").select()
    assert excel.press("fit_claims") == ""
    assert book.sheets.active.name == "RV Severity"
    assert LiveBook(book).region("RV_Severity_fit").column(0) == ["exponential", "theta"]
    assert LiveBook(book).region("RV_Severity_limited_average").column(0) == ["Limit", 50_000]
