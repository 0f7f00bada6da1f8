"""The invented files of ../shared/cases that stand for each way in which reading has failed."""

import json
import re
import shlex

import pytest

import reservar_xl as rx
from tests.support.books import reservar
from tests.support.shared import SHARED, shared_file

pytestmark = pytest.mark.data

QUICK = "--set", "sims=100", "--set", "diagnostics=no", "--set", "rows_shown=1"


def reading_cases():
    path = SHARED / "cases/reading/expected.json"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared is absent"))]
    cases = json.loads(path.read_text(encoding="utf-8"))
    return [pytest.param(case, id=" ".join(case["command"][1:])) for case in cases]


@pytest.mark.parametrize("case", reading_cases())
def test_each_command_gives_the_chain_ladder_of_the_right_table(case, tmp_path, capsys):
    _, command, name, *rest = case["command"]
    path, expected = shared_file(f"cases/reading/{name}"), case["chain_ladder_reserve"]
    if command == "run":
        status, out, error = reservar(capsys, "run", path, *rest, *QUICK, "-o", tmp_path / "o.xlsx")
        assert status == 0, error
        first = re.search(r"Mack +[\d.]+% +(-?[\d,.]+)", out)
        assert float(first[1].replace(",", "")) == pytest.approx(expected, abs=0.5)
        return
    status, out, error = reservar(capsys, "fit", path, *rest, "--json")
    if "ask for valuation" in case["should"]:
        assert status == 2
        status, out, _ = reservar(capsys, *shlex.split(error.splitlines()[3])[1:])
    fitted = json.loads(out)
    assert fitted["total_reserve"] == pytest.approx(expected, abs=0.005)
    assert fitted["basis"] == ("ibnr" if "IBNR" in case["should"] else "unpaid")


def test_recoveries_with_a_minus_sign_are_projected():
    fit = rx.mack(rx.read_triangle(shared_file("cases/numbers/ceded_negative.csv"))).summary()
    assert fit.loc["Total", ["reserve", "se"]].tolist() == pytest.approx([-28745.2945, 1762.185])


def test_amounts_that_may_be_increments_say_how_they_were_taken():
    path = shared_file("cases/numbers/young_liability.csv")
    triangle = rx.read_triangle(path)
    assert "taken as cumulative. Give cumulative=no if they are not" in " ".join(triangle.notes)
    assert "cumulative=no" in triangle.warnings[0]
    reserve = rx.mack(rx.read_triangle(path, cumulative=False)).summary().loc["Total", "reserve"]
    assert reserve == pytest.approx(243466.0464)


def test_cumulating_twice_is_warned_of():
    path = shared_file("cases/numbers/plain_cumulative.csv")
    assert "caption says cumulative" in rx.read_triangle(path, cumulative=False).warnings[0]


def test_the_hint_for_a_blank_heading_is_the_one_that_belongs_there():
    with pytest.raises(rx.InputError, match=r"B1: These amounts have no heading.*'12'"):
        rx.read_triangle(shared_file("cases/numbers/first_age_blank.csv"))
