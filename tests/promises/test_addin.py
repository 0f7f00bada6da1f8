"""An add-in installed from a release, and the workbooks that use it, work with this Python."""

from importlib import import_module
from unittest.mock import MagicMock

import pytest

from reservar_xl.excel import bridge, udfs
from reservar_xl.excel.ribbon import buttons
from tests.promises import surface


def test_formulas_keep_their_arguments_in_order(promised):
    formulas = surface.formulas()
    for name, arguments in promised["formulas"].items():
        now = formulas[name]
        assert len(now) >= len(arguments), name
        assert all(new in (old, f"[{old}]") for old, new in zip(arguments, now, strict=False)), name
        assert all(new.startswith("[") for new in now[len(arguments) :]), name


def test_a_formula_is_answered_as_the_add_in_sends_it():
    """Four items an argument: its sheet, top row, left column and values."""
    paid = "Data", 2, 2, ((100.0, 150.0, 165.0), (200.0, 300.0, None), (300.0, None, None))
    column, origin, missing = ("", 0, 0, "reserve"), ("", 0, 0, "Total"), ("", -1, -1, None)
    (((table,),),) = udfs.answer("RESERVAR_MACK", *paid, *column, *origin, *missing * 4)
    assert table == pytest.approx([300 * 0.1 + 300 * (1.5 * 1.1 - 1)])


def test_every_button_is_still_pressed(promised, monkeypatch, tmp_path):
    assert set(promised["buttons"]) <= set(surface.buttons())
    launch = import_module(promised["launch"].split()[-1])
    pressed, apps = [], MagicMock()
    monkeypatch.chdir(tmp_path)  # so that the launcher's change of folder is undone
    monkeypatch.setattr(launch, "failure_log", lambda: tmp_path / "failure.log")
    monkeypatch.setattr(bridge.xw, "apps", apps)
    monkeypatch.setattr(buttons, "press", pressed.append)
    for button in promised["buttons"]:
        assert launch.main(["press", f"{button}.{'a.xlsx'.encode('utf-16-be').hex()}", "12"]) == 0
    assert pressed == promised["buttons"]
    apps.__getitem__.assert_called_with(12)
    apps[12].books.__getitem__.assert_called_with("a.xlsx")
