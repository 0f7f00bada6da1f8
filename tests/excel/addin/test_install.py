"""Install, doctor and uninstall for both systems in a temporary home, and starting Python."""

import os
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from reservar_xl.cli import main
from reservar_xl.excel.addin import doctor, launch, places
from reservar_xl.excel.addin.build import addin_bytes
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.ribbon import buttons

WINDOWS = "AppData/Roaming/Microsoft/Excel/XLSTART/ReserVar.xlam"
MAC = (
    "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/"
    "ReserVar.xlam"
)
SCRIPT = "Library/Application Scripts/com.microsoft.Excel/ReserVar.applescript"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A Windows user, with xlwings' DLLs where ``pip install --user`` puts them."""
    folder, dlls = tmp_path / "Zoë O'Neil", tmp_path / "Pythön"
    folder.mkdir()
    dlls.mkdir()
    for name in places.dll_names():
        (dlls / name).touch()
    (tmp_path / "Local").mkdir()
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("USERPROFILE", str(folder))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path))  # xlwings imports any matplotlib it finds
    monkeypatch.setenv("APPDATA", str(folder / "AppData" / "Roaming"))
    monkeypatch.setattr(places.site, "getuserbase", lambda: str(dlls))
    monkeypatch.setattr(places, "system", lambda: "win32")
    return folder


@pytest.fixture
def run(capsys):
    def running(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        return stop.value.code, "".join(capsys.readouterr())

    return running


def files(home):
    return {path.relative_to(home).as_posix() for path in home.rglob("*") if path.is_file()}


def put(home, interpreter=None):
    (home / WINDOWS).parent.mkdir(parents=True)
    (home / WINDOWS).write_bytes(addin_bytes(interpreter or places.this_interpreter()))


@pytest.mark.slow
@pytest.mark.parametrize(("system", "written"), [("win32", {WINDOWS}), ("darwin", {MAC, SCRIPT})])
def test_install_then_uninstall_leaves_the_users_own_files(home, run, monkeypatch, system, written):
    monkeypatch.setattr(places, "system", lambda: system)
    own = places.places().addin.with_name("PERSONAL.XLSB")
    own.parent.mkdir(parents=True)
    own.touch()
    places.places().addin.write_text("an earlier add-in")
    before = {own.relative_to(home).as_posix()}
    status, text = run("install")
    assert (status, text.count("ok   ")) == (0, 5 + (system == sys.platform == "win32")), text
    assert files(home) == before | written
    assert run("uninstall")[0] == 0
    assert files(home) == before
    assert run("uninstall") == (0, "The add-in was not installed.\n")
    status, text = run("doctor")
    assert status == 1
    assert "reservar install" in text


def test_the_applescript_names_this_python_and_doctor_misses_it(home, run, monkeypatch):
    monkeypatch.setattr(places, "system", lambda: "darwin")
    monkeypatch.setattr(sys, "executable", "/Users/Zoë O'Neil/python")
    run("install")
    (points,) = re.findall(r"string id \{(.*)\}", (home / SCRIPT).read_text(encoding="ascii"))
    assert "".join(chr(int(point)) for point in points.split(",")) == str(Path(sys.executable))
    (home / SCRIPT).unlink()
    assert "FAIL AppleScript" in run("doctor")[1]


def test_doctor_names_each_broken_link(home, run, monkeypatch):
    put(home, places.Interpreter(str(home / "gone" / "pythonw.exe"), str(home)))
    monkeypatch.setattr(doctor, "version", lambda _: "9.9")
    monkeypatch.setattr(doctor, "ribbon_xml", lambda: "a later ribbon")
    status, text = run("doctor")
    assert status == 1
    assert re.findall(r"FAIL ([\w-]+)", text) == ["Add-in", "Python", "xlwings", "DLL"]
    assert "no longer exists" in text


@pytest.mark.parametrize("content", [b"", b"PK not a zip"])
def test_doctor_reports_a_damaged_file(home, run, content):
    put(home)
    (home / WINDOWS).write_bytes(content)
    assert "damaged" in run("doctor")[1]


def test_doctor_reports_a_python_without_reservar(home, run, monkeypatch):
    put(home)
    monkeypatch.setattr(doctor, "LAUNCH", f"-I -S {launch.LAUNCH}")
    assert re.search("cannot load ReserVar: .*No module named", run("doctor")[1])


def test_doctor_reports_a_python_that_will_not_stay_put(home, run, monkeypatch, tmp_path):
    passing = tmp_path / "uv" / "cache" / "archive-v0" / "Xy12" / "python"
    passing.parent.mkdir(parents=True)
    passing.touch()
    monkeypatch.setattr(sys, "executable", str(passing))
    status, text = run("install")
    assert (status, "uv tool install" in text) == (1, True)


def test_a_file_that_excel_holds_is_one_message_and_no_litter(home, run, monkeypatch):
    put(home)
    monkeypatch.setattr(Path, "replace", mock.Mock(side_effect=PermissionError(13, "In use")))
    status, text = run("install")
    assert status == 2
    assert "Close Excel" in text
    assert files(home) == {WINDOWS}


def test_other_systems_can_build_but_not_install(home, run, monkeypatch):
    monkeypatch.setattr(places, "system", lambda: "linux")
    assert run("install")[0] == 2
    assert run("build-addin", str(home / "book.xlsx"))[0] == 2
    assert run("build-addin", str(home / "new folder" / "ReserVar.xlam"))[0] == 0
    assert files(home) == {"new folder/ReserVar.xlam"}


@pytest.mark.slow
def test_python_imports_nothing_from_a_workbooks_folder(home, run, tmp_path):
    folder = tmp_path / "mail"
    folder.mkdir()
    for name in ("xlwings", "numpy", "reservar_xl", "sitecustomize"):
        (folder / f"{name}.py").write_text("import os; os._exit(77)")
    environment = os.environ | {"PYTHONPATH": str(folder)}

    def start(*flags):
        command = [sys.executable, *flags, "press", "run.zz"]
        return subprocess.run(command, cwd=folder, env=environment).returncode

    flags = launch.LAUNCH.split()
    assert start(*flags[1:]) == start(flags[0], *flags[2:]) == 77
    assert start(*flags) == 1
    assert "ValueError: non-hexadecimal" in run("doctor")[1]


@pytest.mark.parametrize("pid", ["412", None])
def test_a_press_makes_the_named_workbook_the_caller(monkeypatch, pid):
    name, apps, callers = 'Q4=final "é" $x.xlsx', mock.MagicMock(), []
    book = xw.Book(impl=mock.Mock())
    (apps[412] if pid else apps.active).books = {name: book}
    monkeypatch.setattr(xw, "apps", apps)
    monkeypatch.setattr(xw.Book, "_mock_caller", None, raising=False)
    monkeypatch.setattr(buttons, "press", lambda id: callers.append((id, xw.Book.caller().impl)))
    launch.press_button("run." + name.encode("utf-16-be").hex(), pid)
    assert callers == [("run", book.impl)]
