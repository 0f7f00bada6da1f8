"""What the VBA and ``udfs.answer`` assume, against xlwings' own ``CallUDF`` and ``call_udf``."""

from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.formulas import evaluate as evaluating
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.declare import Argument
from reservar_xl.reading.region import CellError
from tests.support.excel.com import com_error, com_server

MISSING = ("", -1, 0, None)
PAID = ((100.0, 150.0, 165.0), (200.0, 320.0, None), (300.0, None, None))


@pytest.fixture(scope="module")
def call():
    with com_server() as made:
        yield made


@pytest.fixture
def spy(monkeypatch, call):
    """Calls a formula that records its arguments and gives ``result``, or raises it."""

    def spying(*items, result=((1.0,),)):
        seen = []

        def function(*regions):
            seen.extend(regions)
            if isinstance(result, Exception):
                raise result
            return result

        arguments = tuple(Argument(name, "", optional=True) for name in "ab")
        monkeypatch.setattr(evaluating, "CACHE", evaluating.TableCache())
        formula = replace(FORMULAS["RESERVAR_MACK"], arguments=arguments, function=function)
        monkeypatch.setattr(evaluating, "FORMULAS", {"SPY": formula})
        return call(("SPY", *items)), seen

    return spying


def rows(region):
    return [region.row(row) for row in range(region.height)]


def test_mack_gives_the_chain_ladder_reserve(call):
    table = call(("RESERVAR_MACK", "Motor", 4, 2, PAID, *MISSING))
    by_hand = 320 * 1.1 - 320 + 300 * (470 / 300) * 1.1 - 300
    assert table[-1][0] == "Total"
    assert table[-1][table[0].index("reserve")] == pytest.approx(by_hand)


def test_a_missing_argument_is_none_and_zero_is_not(spy):
    _, (first, second) = spy(*MISSING, "", 0, 0, 0.0)
    assert first is None
    assert rows(second) == [[0.0]]


@pytest.mark.parametrize(
    ("sent", "read"),
    [
        (2.0, [[2.0]]),
        (True, [[True]]),
        ("text", [["text"]]),
        ((1.0, 2.0), [[1.0, 2.0]]),
        (((1.0, 2.0),), [[1.0, 2.0]]),
        (((1.0,), (None,), (2.0,)), [[1.0], [None], [2.0]]),
        (Decimal("1.25"), [[1.25]]),
        (datetime(2024, 3, 31, tzinfo=UTC), [[datetime(2024, 3, 31)]]),
        (float(com_error(2042)), [[-2146826246.0]]),
    ],
)
def test_shapes_and_types_arrive_as_they_stand(spy, sent, read):
    _, (region, _) = spy("Motor", 4, 2, sent)
    assert rows(region) == read
    assert str(region.cell()) == "Motor!B4"


@pytest.mark.parametrize(
    ("number", "code"),
    [(2007, "#DIV/0!"), (2042, "#N/A"), (2045, "#SPILL!"), (2050, "#CALC!"), (2099, "#UNKNOWN!")],
)
def test_an_error_cell_is_neither_blank_nor_a_number(spy, call, number, code):
    _, (region, _) = spy("Motor", 1, 1, com_error(number))
    assert rows(region) == [[CellError(code)]]


def test_the_errors_that_xlwings_knows_have_the_same_names(spy):
    for number, code in xw._xlwindows.cell_errors.items():
        assert rows(spy("Motor", 1, 1, number)[1][0]) == [[CellError(code)]]


def test_a_failure_is_a_string_that_names_the_cell(call):
    broken = (PAID[0], (200.0, com_error(2045), None), PAID[2])
    reply = call(("RESERVAR_MACK", "Motor", 4, 2, broken))
    assert reply.startswith("Motor!C5")
    assert "#SPILL!" in reply


@pytest.mark.parametrize("table", [[["Motor!C5: text"]], [[1.0, "=A1"]], [[1.0], [True]]])
def test_a_result_keeps_two_dimensions_so_text_is_never_a_failure(spy, table):
    # pywin32 would take a tuple for several return values.
    assert spy(result=table)[0] == table


def test_results_hold_only_what_excel_takes(spy):
    (row,), _ = spy(result=[[None, 2**40, "x" * 300]])
    assert row == ["", 2.0**40, "x" * 252 + "..."]
    assert type(row[1]) is float
    assert spy(result=[["x" * 300], [None]])[0] == [["x" * 300], [""]]


@pytest.mark.parametrize(
    ("error", "words"), [(MemoryError(), "fewer simulations"), (KeyError("k"), "KeyError: 'k'")]
)
def test_any_exception_is_a_failure_with_a_cause(spy, error, words):
    assert words in spy(result=error)[0]
