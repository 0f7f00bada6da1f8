"""The built .xlam, read by tools other than the one that wrote it."""

import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from pyopenvba import ExcelFile, check_file

from reservar_xl.core.errors import FileError
from reservar_xl.excel.addin import build
from reservar_xl.excel.addin.places import Interpreter
from reservar_xl.excel.addin.wrappers import WHY, formulas_module, wizard_module
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.declare import Argument
from reservar_xl.excel.ribbon.buttons import BUTTONS

FOLDER = "C:\\Users\\Zoë O'Neil & Łódź 精算\U0001f600\\" + "deep é\\" * 40
INTERPRETER = Interpreter(FOLDER + "Scripts\\pythonw.exe", FOLDER[:-1])


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "ReserVar.xlam"
    path.write_bytes(build.addin_bytes(INTERPRETER))
    return path


@pytest.fixture(scope="module")
def modules(addin):
    parser = pytest.importorskip("oletools.olevba").VBA_Parser(str(addin))
    found = {name.split(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return found


@pytest.mark.slow
def test_oletools_reads_back_each_module(modules):
    own = build.own_modules(INTERPRETER)
    assert set(modules) == {*own, "xlwings", "Sheet2"}
    for name, source in own.items():
        assert modules[name].endswith(source)
    assert "BSD 3-clause" in modules["xlwings"]


@pytest.mark.slow
def test_the_package_is_sound_and_its_project_has_our_name(addin):
    olefile, olevba = pytest.importorskip("olefile"), pytest.importorskip("oletools.olevba")
    assert check_file(addin).ok
    with zipfile.ZipFile(addin) as package:
        storage = olefile.OleFileIO(package.read("xl/vbaProject.bin"))
    assert b'Name="ReserVarXL"' in storage.openstream("PROJECT").read()
    assert b"ReserVarXL" in olevba.decompress_stream(
        bytearray(storage.openstream("VBA/dir").read())
    )


@pytest.mark.slow
@pytest.mark.parametrize(("mac", "win64"), [(False, True), (False, False), (True, True)])
def test_the_analyser_finds_no_error(addin, mac, win64):
    analyser = pytest.importorskip("pyvbaanalysis")
    constants = analyser.ConditionalCompilationEnvironment(
        {"Mac": mac, "Win64": win64, "VBA7": True}
    )
    analysis = analyser.analyze_office_file(addin, conditional_compilation=constants)
    errors = [
        f"{module}: {each.message}"
        for module, found in analysis.items()
        for each in found
        # The analyser knows only the Windows object model.
        if each.severity.name == "ERROR" and not (mac and "'AppleScriptTask'" in each.message)
    ]
    assert errors == []


def test_our_source_is_ascii_and_within_the_line_limit():
    for source in build.own_modules(INTERPRETER).values():
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023


@pytest.mark.slow
def test_cells_see_the_catalogue_and_nothing_else(modules):
    public = {
        name
        for code in modules.values()
        if "Option Private Module" not in code
        for name in re.findall(r"^(?:Public )?Function (\w+)", code, re.MULTILINE)
    }
    assert public == {*FORMULAS, WHY}
    assert set(re.findall(r"!(RESERVAR_\w+)", modules["ReservarWizard"])) == public
    assert "Volatile" not in "".join(modules.values())


@pytest.mark.slow
def test_every_button_resolves_to_a_procedure_and_an_action(addin, modules):
    with zipfile.ZipFile(addin) as package:
        ribbon = ElementTree.fromstring(package.read(build.RIBBON))
    ids = [element.get("id") for element in ribbon.iter() if element.get("id")]
    assert len(ids) == len(set(ids))
    actions = {button.id: button.action for button in BUTTONS}
    buttons = ribbon.findall(".//{*}button")
    assert sorted(button.get("tag") for button in buttons) == sorted(actions)
    for button in buttons:
        module, procedure = button.get("onAction").split(".")
        assert f"Public Sub {procedure}(control As IRibbonControl)" in modules[module]
        assert re.fullmatch(r"\w+", button.get("tag"))
        assert callable(actions[button.get("tag")].resolve())
        assert button.get("imageMso")
        assert 0 < len(button.get("supertip")) <= 1024


@pytest.mark.slow
def test_none_of_xlwings_look_ups_is_left(modules):
    code = "".join(modules.values())
    for word in ("GetConfig", ".conf", "prepare_sys_path", "RunPython", "PYTHONPATH", "cmd.exe"):
        assert word not in code


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("XLPyDLLActivateAuto", "XLPyDLLStart"),
        ("Public Const PROJECT_NAME", "Sub Auto_Open()\r\nEnd Sub\r\nPublic Const PROJECT_NAME"),
        ('XLWINGS_VERSION As String = "', 'XLWINGS_VERSION As String = "9'),
    ],
)
def test_an_unexpected_xlwings_stops_the_build(tmp_path, monkeypatch, old, new):
    with ExcelFile(build.template()) as book:
        book.set_module("xlwings", book.get_module("xlwings").replace(old, new))
        book.save(tmp_path / "changed.xlam")
    monkeypatch.setattr(build, "template", lambda: tmp_path / "changed.xlam")
    with pytest.raises(FileError, match="differs from what ReserVar expects"):
        build.addin_bytes(INTERPRETER)


def test_a_keyword_is_not_a_parameter_and_long_help_is_refused():
    formula = replace(
        FORMULAS["RESERVAR_MACK"], help="x" * 256, arguments=(Argument("scale", "", True),)
    )
    assert "RESERVAR_MACK(Optional scale_ As Variant)" in formulas_module([formula])
    with pytest.raises(FileError, match="255 characters"):
        wizard_module([formula])
