"""Every formula of the catalogue through xlwings' real DLL and COM server."""

import pytest

from reservar_xl.excel.formulas.catalogue import FORMULAS
from tests.support.windows.sent import items, shown
from workbooks.tour import CALLS


def test_the_tour_uses_every_formula():
    assert {call.name for call in CALLS} == set(FORMULAS)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.text)
def test_a_formula_equals_python(server, call):
    left_out = [None] * (len(FORMULAS[call.name].arguments) - len(call.arguments))
    request = [item for each in (*call.arguments, *left_out) for item in items(each)]
    assert server.call((call.name, *request)) == shown(call.result)
