"""A table with too many origins is refused before its cells are gone through."""

import pytest

import reservar_xl as rx
from reservar_xl.reading.detect.long import LongTable
from reservar_xl.reading.detect.table import HeadedCells


def wide(count):
    return ["Origin,1,2,3", *(f"{at + 1},10,20,30" for at in range(count))]


def long(count):
    return ["Origin,Age,Paid", *(f"{at + 1},{j},{10 * j}" for at in range(count) for j in (1, 2))]


@pytest.mark.slow
@pytest.mark.parametrize("layout", [wide, long])
def test_the_limit_is_read_and_one_more_is_refused_unread(layout, tmp_path, monkeypatch):
    def read(count):
        (tmp_path / "paid.csv").write_text("\n".join(layout(count)))
        return rx.read_triangle(tmp_path / "paid.csv", valuation="all")

    assert read(600).shape[0] == 600
    monkeypatch.setattr(HeadedCells, "at", None)
    monkeypatch.setattr(LongTable, "_rows", None)
    with pytest.raises(rx.InputError, match=r"601 .* limit is 600.* longer periods"):
        read(601)
