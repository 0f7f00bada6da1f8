"""The values that Excel sends, through xlwings' real DLL and COM server."""

import contextlib
from datetime import UTC, datetime
from decimal import Decimal

import pytest
import win32api
import win32con
import win32event

from reservar_xl.excel.addin.dll import Server
from reservar_xl.excel.addin.places import this_interpreter
from reservar_xl.excel.addin.trial import mack_request, mack_totals
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.reading.region import Region
from tests.support.windows.native import CVErr, cause_of_failure
from tests.support.windows.sent import MISSING, given, shown

PAID = ((100.0, 150.0, 165.0), (200.0, 320.0, None), (300.0, None, None))
RESERVE = 320 * 1.1 - 320 + 300 * (470 / 300) * 1.1 - 300
PUBLISHED = "18,680,856 and 2,447,095"


def total(table):
    return table[-1][table[0].index("reserve")]


def test_mack_gives_the_published_figures(server):
    assert mack_totals(server.call(mack_request())) == PUBLISHED


def test_a_missing_argument_takes_its_default_and_zero_does_not(server):
    def drawn(*seed):
        return server.call(("RESERVAR_SIMULATE", *given("mack"), *given(PAID), *given(9.0), *seed))

    assert len(drawn(*MISSING)) == 10
    assert drawn(*MISSING) == drawn(*given(1.0)) != drawn(*given(0.0))
    assert "needs 'triangle'" in server.call(("RESERVAR_MACK", *MISSING))


@pytest.mark.parametrize(("number", "code"), [(2042, "#N/A"), (2007, "#DIV/0!"), (2045, "#SPILL!")])
def test_an_error_cell_is_a_failure_that_names_it(server, number, code):
    cells = ((100.0, CVErr(number), 165.0), *PAID[1:])
    cause = cause_of_failure(server, ["RESERVAR_MACK", "Öl 精算", 4, 2, cells])
    assert cause.startswith("'Öl 精算'!C4")
    assert code in cause


def test_dates_label_the_origins_as_they_do_in_python(server):
    def labelled(zone):
        rows = ((datetime(2021 + at, 1, 1, tzinfo=zone), *row) for at, row in enumerate(PAID))
        return (("Origin", 12.0, 24.0, 36.0), *rows)

    table = server.call(("RESERVAR_MACK", "Motor", 1, 1, labelled(UTC)))
    assert table == shown(evaluate("RESERVAR_MACK", [Region.of(labelled(None), "Motor")]))
    assert "2021" in str(table[1][0])
    assert total(table) == pytest.approx(RESERVE)


def test_currency_is_a_number(server):
    money = tuple(tuple(cell and Decimal(cell) / 400 for cell in row) for row in PAID)
    assert total(server.call(("RESERVAR_MACK", *given(money)))) == pytest.approx(RESERVE / 400)


def test_long_text_crosses_whole_both_ways(server):
    name = "é精" * 2000
    assert name in server.call(("RESERVAR_SUMMARY", *given(name), *given(PAID)))
    options = "alpha=1" + " " * 32_000 + "; tail=2"
    table = server.call(("RESERVAR_MACK", *given(PAID), *MISSING * 5, *given(options)))
    assert total(table) == pytest.approx(2 * (RESERVE + 785) - 785)


def test_70_000_rows_go_out_and_come_back(server):
    drawn = server.call(("RESERVAR_SIMULATE", *given("mack"), *given(PAID), *given(70_000.0)))
    assert (len(drawn), drawn[-1][0]) == (70_001, 70_000)
    mean = sum(row[-1] for row in drawn[1:]) / 70_000
    assert total(server.call(("RESERVAR_DESCRIBE", "Sims", 1, 1, drawn))) == pytest.approx(mean)


def test_a_formula_that_would_take_minutes_is_refused(server):
    _, *paid = mack_request()
    assert "reservar lasso" in server.call(("RESERVAR_LASSO", *paid, *given(5000.0)))


def test_a_server_that_has_died_starts_again(server):
    with contextlib.closing(process_of(server)) as process:
        win32api.TerminateProcess(process, 1)
        assert win32event.WaitForSingleObject(process, 30_000) == win32event.WAIT_OBJECT_0
    assert mack_totals(server.call(mack_request())) == PUBLISHED


def test_the_server_ends_with_its_host(server):
    with contextlib.closing(process_of(server)) as process:
        server.stop()
        assert win32event.WaitForSingleObject(process, 30_000) == win32event.WAIT_OBJECT_0


def test_a_new_server_does_not_take_a_stopped_ones_place(server):
    other = Server(this_interpreter())
    try:
        assert mack_totals(other.call(mack_request())) == PUBLISHED
    finally:
        other.stop()


def process_of(server):
    assert mack_totals(server.call(mack_request())) == PUBLISHED
    found = server.ask("Var", server.ask("Eval", "__import__('os').getpid()"))
    return win32api.OpenProcess(win32con.PROCESS_TERMINATE | win32con.SYNCHRONIZE, False, found)
