"""When the data change under selection sheets, Calc follows them or refuses: never stale."""

from datetime import datetime

import openpyxl
import pytest

import reservar_xl as rx
from tests.support.excel import calc as office
from tests.support.reading.captioned import MOTOR, YEARS, saved, table
from tests.support.selections import PREMIUM, QUICK, column, line, values

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(bool(office.missing()), reason=str(office.missing())),
]
CHANGED = "The data have changed: make new sheets"


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    with office.running(tmp_path_factory.mktemp("profile")) as calc:

        def edit(path, cell, more):
            document, output = calc.open(path), path.with_name(f"{cell}-{more}.xlsx")
            document.Sheets[0].getCellRangeByName(cell).Value += more
            document.calculateAll()
            kind = office.properties(FilterName="Calc MS Excel 2007 XML")
            document.storeToURL(output.as_uri(), kind)
            document.close(True)
            return output

        yield edit


def with_premiums(folder, rows):
    """The premiums stand in B14:B21."""
    return saved(folder, [*table("Paid claims", MOTOR.paid), ["Year", "Earned premium"], *rows])


@pytest.mark.parametrize("order", [1, -1])
def test_flat_premiums_follow_the_cell_of_their_origin(tmp_path, edited, order):
    made = rx.select(with_premiums(tmp_path, [[year, 9000] for year in YEARS][::order]))
    sheet = values(edited(made.path, "B14", 500))["Select Ultimates"]
    assert column(sheet, "Data", "Premium") == [9500, *[9000] * 7][::order]


def test_premiums_that_are_copied_stop_a_run_once_they_change(tmp_path, edited):
    rows = [[YEARS[at], PREMIUM[at]] for at in (1, 0, 2, 3, 4, 5, 6, 7)]
    made = rx.select(with_premiums(tmp_path, rows))
    assert any("will not change when it does" in each for each in made.warnings)
    same, changed = (edited(made.path, "B14", more) for more in (0, 500))
    assert column(values(same)["Select Ultimates"], "Data", "Premium") == PREMIUM
    assert column(values(changed)["Select Ultimates"], "Data", "Premium") == [CHANGED] * 8
    with pytest.raises(rx.InputError, match="Select Ultimates"):
        rx.run(changed, **QUICK)


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_a_listing_with_dates_is_watched(tmp_path, edited, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Accident date", "Payment date", "Paid", "Claim"])
    for at in range(8):
        for age in [*range(8 - at)] * 2:
            dates = datetime(2016 + at, 3, 1, 10, 11, 12), datetime(2016 + at + age, 12, 31)
            book.active.append([*dates, (900.0 + at) / (age + 1), f"C{at}"])
    book.save(tmp_path / "payments.xlsx")
    made = rx.select(tmp_path / "payments.xlsx")
    before = line(values(made.path)["Select Paid"], "Selected factor")
    same, changed = (values(edited(made.path, "C3", more))["Select Paid"] for more in (0, 50))
    assert line(same, "Selected factor") == pytest.approx(before)
    assert line(changed, "Selected factor") == [CHANGED] * 8
