"""The .xlam, made from ``addin/`` and the add-in template of the installed xlwings.

Of xlwings' VBA only the licence and the DLL's declarations stay. The rest would let the active
workbook, or a file beside it, choose the interpreter and add to Python's path.
"""

import io
import re
import struct
import zipfile
from importlib.metadata import distribution, version
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory
from xml.sax.saxutils import quoteattr

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import compress, decompress

from reservar_xl.core.errors import FileError
from reservar_xl.core.shipped import shipped
from reservar_xl.excel.addin.launch import LAUNCH
from reservar_xl.excel.addin.places import APPLESCRIPT, Interpreter, dll_names
from reservar_xl.excel.addin.wrappers import formulas_module, settings_module, wizard_module
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.ribbon.buttons import BUTTONS

RIBBON = "customUI/customUI.xml"
_PROJECT = "xl/vbaProject.bin"
_PROJECT_NAME = b"ReserVarXL"
_TEMPLATE_MODULES = {"ThisWorkbook", "Sheet2", "xlwings", "Dictionary", "RibbonMyAddin"}
_ACTIVATE = (
    'Declare PtrSafe Function XLPyDLLActivateAuto Lib "{}" (ByRef Result As Variant, '
    'Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long'
)


def addin_bytes(interpreter: Interpreter) -> bytes:
    """The add-in, pointed at an interpreter."""
    with TemporaryDirectory() as folder, ExcelFile(template()) as book:
        _expect(set(book.module_names()) == _TEMPLATE_MODULES, "its modules")
        project = book.vba_project()
        old_name = project.name.encode("ascii")
        book.set_module("xlwings", _crlf(_declarations(book.get_module("xlwings"))))
        project.delete_module("Dictionary")
        project.delete_module("RibbonMyAddin")
        for name, source in own_modules(interpreter).items():
            if name in _TEMPLATE_MODULES:
                book.set_module(name, source)
            else:
                project.add_module(name, source)
        draft = Path(folder) / "draft.xlam"
        book.save(draft)
        with zipfile.ZipFile(draft) as package:
            parts = {name: package.read(name) for name in package.namelist()}

    relationship = b"office/2007/relationships/ui/extensibility"  # goes with our XML's namespace
    _expect(RIBBON in parts and relationship in parts["_rels/.rels"], "its ribbon")
    parts[RIBBON] = ribbon_xml().encode("utf-8")
    parts[_PROJECT] = _renamed(parts[_PROJECT], old_name)
    parts["docProps/core.xml"] = re.sub(
        rb"<(dc:creator|cp:lastModifiedBy)>[^<]*", rb"<\1>ReserVar XL", parts["docProps/core.xml"]
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return content.getvalue()


def template() -> Path:
    path = Path(str(distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")))
    _expect(path.is_file(), "its template")
    return path


def own_modules(interpreter: Interpreter) -> dict[str, str]:
    """ReserVar's VBA, by module."""
    files = sorted(path for path in shipped("addin").iterdir() if path.suffix in (".bas", ".cls"))
    modules = {path.stem: path.read_text(encoding="ascii") for path in files} | {
        "ReservarFormulas": formulas_module(FORMULAS.values()),
        "ReservarWizard": wizard_module(FORMULAS.values()),
        "ReservarSettings": settings_module(interpreter),
    }
    return {name: _crlf(source) for name, source in modules.items()}


def ribbon_xml() -> str:
    lines = []
    for number, group in enumerate(dict.fromkeys(button.group for button in BUTTONS)):
        lines.append(f'<group id="reservar_group_{number}" label={quoteattr(group)}>')
        lines += [
            f'  <button id="reservar_{button.id}" tag="{button.id}" size="large"'
            f" label={quoteattr(button.label)} imageMso={quoteattr(button.image)}"
            f" screentip={quoteattr(button.label)} supertip={quoteattr(button.tip)}"
            ' onAction="ReservarRibbon.ReservarPress"/>'
            for button in BUTTONS
            if button.group == group
        ]
        lines.append("</group>")
    frame = Template((shipped("addin") / "customUI.xml").read_text(encoding="utf-8"))
    return frame.substitute(groups="\n".join(" " * 8 + line for line in lines))


def applescript(interpreter: Interpreter) -> bytes:
    """The script through which Excel for Mac starts Python."""
    source = (shipped("addin") / APPLESCRIPT).read_text(encoding="ascii")
    points = ", ".join(str(ord(letter)) for letter in interpreter.python)
    return source.replace("@python", points).replace("@launch", LAUNCH).encode("ascii")


def _declarations(source: str) -> str:
    head, found, _ = source.replace("\r\n", "\n").partition("Public Const PROJECT_NAME")
    procedures = re.search(r"^\s*End (Sub|Function|Property)\b", head, re.MULTILINE)
    _expect(bool(found) and not procedures, "the start of its module")
    _expect(all(_ACTIVATE.format(dll) in head for dll in dll_names()), "its DLL's declarations")
    _expect(
        f'Public Const XLWINGS_VERSION As String = "{version("xlwings")}"' in head, "its version"
    )
    attribute, _, body = head.partition("\n")
    return f"{attribute}\nOption Private Module\n{body}"


def _renamed(project: bytes, old: bytes) -> bytes:
    """The VBA project under our name, which MS-OVBA keeps in two streams."""

    def record(name: bytes) -> bytes:
        return struct.pack("<HI", 4, len(name)) + name

    storage = CFB.from_bytes(project)
    records = decompress(storage.get_stream_in_storage("VBA", "dir"))
    properties = storage.get_stream("PROJECT")
    line = b'\nName="%s"'
    _expect(record(old) in records and line % old in properties, "its project's name")
    records = records.replace(record(old), record(_PROJECT_NAME), 1)
    storage.write_stream_in_storage("VBA", "dir", compress(records))
    storage.write_stream("PROJECT", properties.replace(line % old, line % _PROJECT_NAME))
    return storage.to_bytes()


def _crlf(source: str) -> str:
    return source.replace("\n", "\r\n")


def _expect(holds: bool, what: str) -> None:
    if not holds:
        raise FileError(
            f"xlwings {version('xlwings')} differs from what ReserVar expects, in {what}. "
            "Run: pip install --force-reinstall xlwings==0.37.8"
        )
