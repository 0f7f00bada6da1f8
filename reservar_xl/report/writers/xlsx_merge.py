"""Add a report's sheets to a copy of the user's workbook, whose own parts are copied unread.

A round trip through a library would lose their formulas' values, their charts and their macros.
"""

import posixpath
import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any
from xml.dom.minidom import parseString

from reservar_xl.core.errors import FileError
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.writers.files import replacing
from reservar_xl.report.writers.xlsx import write_xlsx

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATED = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
TYPES = "[Content_Types].xml"
_NUMBERED = re.compile(r"\b(sheet|drawing|chart)(\d+)\.xml")
_STYLE_ORDER = (
    "numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs",
    "tableStyles", "colors", "extLst",
)  # fmt: skip
_AFTER_NAMES = (
    "calcPr", "oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes",
    "webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst",
)  # fmt: skip
_FIRST_OWN_FORMAT = 164

Parts = dict[str, bytes]


def add_to_copy(source: Path, report: Report, output: Path) -> None:
    """Copy an .xlsx or .xlsm workbook, with the report's sheets and names after its own."""
    with tempfile.TemporaryDirectory() as folder:
        write_xlsx(report, Path(folder) / "new.xlsx")
        new = _parts(Path(folder) / "new.xlsx")
    parts = _parts(source)
    try:
        _merge(parts, new)
    except (KeyError, IndexError, StopIteration):
        raise FileError(
            f"Sheets cannot be added to {source.name} as it is saved. Save it from Excel as an "
            "ordinary Excel Workbook (.xlsx), and try again."
        ) from None
    with replacing(output) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)


def _parts(path: Path) -> Parts:
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def _merge(parts: Parts, new: Parts) -> None:
    book_at = _target("", _relationship(_root(parts, "_rels/.rels"), "officeDocument"))
    folder, file = posixpath.split(book_at)
    links_at = posixpath.join(folder, "_rels", f"{file}.rels")
    book, links, types = (_root(parts, name) for name in (book_at, links_at, TYPES))
    styles_at = _target(folder, _relationship(links, "styles"))
    styles = _root(parts, styles_at)
    first_style, first_rule = _add_styles(styles, _root(new, "xl/styles.xml"))

    offset = max((int(m[2]) for name in parts for m in _NUMBERED.finditer(name.lower())), default=0)

    def renumbered(text: str) -> str:
        return _NUMBERED.sub(lambda m: f"{m[1]}{int(m[2]) + offset}.xml", text)

    strings = re.findall(r"<si>(.*?)</si>", new["xl/sharedStrings.xml"].decode(), re.DOTALL)
    for name in filter(_NUMBERED.search, new):
        text = new[name].decode()
        if name.endswith(".rels"):
            text = renumbered(text)
        elif "worksheets" in name:
            text = _restyled(text, strings, first_style, first_rule)
        parts[renumbered(name)] = text.encode()
    for each in _children(_root(new, TYPES)):
        if _NUMBERED.search(name := each.getAttribute("PartName")):
            _append(types, each).setAttribute("PartName", renumbered(name))
    _add_sheets(book, links, _root(new, "xl/workbook.xml"), offset)

    # Excel rebuilds its order of calculation, which would lack the new formulas.
    for link in [e for e in _children(links) if e.getAttribute("Type").endswith("/calcChain")]:
        chain = _target(folder, links.removeChild(link))
        parts.pop(chain, None)
        for each in [e for e in _children(types) if e.getAttribute("PartName") == f"/{chain}"]:
            types.removeChild(each)
    for name, root in ((book_at, book), (links_at, links), (TYPES, types), (styles_at, styles)):
        parts[name] = root.ownerDocument.toxml("UTF-8", standalone=True)


def _add_sheets(book: Any, links: Any, new: Any, offset: int) -> None:
    sheets = book.getElementsByTagNameNS(MAIN, "sheets")[0]
    before = _children(sheets)
    last = max(int(each.getAttribute("sheetId")) for each in before)
    taken = {each.getAttribute("Id") for each in _children(links)}
    for number, each in enumerate(_children(_child(new, "sheets")), 1):
        key = f"rIdAdded{number + offset}"
        while key in taken:
            key += "a"
        link = _append(links, _children(links)[0])
        for name in list(link.attributes.keys()):
            link.removeAttribute(name)
        link.setAttribute("Id", key)
        link.setAttribute("Type", f"{RELATED}/worksheet")
        link.setAttribute("Target", f"/xl/worksheets/sheet{number + offset}.xml")
        sheet = _append(sheets, each)
        for name, value in (("sheetId", last + number), ("xmlns:r", RELATED), ("r:id", key)):
            sheet.setAttribute(name, str(value))
    for each in new.getElementsByTagNameNS(MAIN, "definedName"):
        name = _append(_child(book, "definedNames", _AFTER_NAMES), each)
        if name.hasAttribute("localSheetId"):
            _shift(name, "localSheetId", len(before))


def _add_styles(styles: Any, new: Any) -> tuple[int, int]:
    """Put the new styles after the old. Gives the first new cell format and conditional format."""

    def own(kind: str) -> Any:
        return _child(styles, kind, _STYLE_ORDER[_STYLE_ORDER.index(kind) + 1 :])

    kinds = ("numFmts", "fonts", "fills", "borders", "cellXfs", "dxfs")
    first = {kind: len(_children(own(kind))) for kind in kinds}
    used = (int(e.getAttribute("numFmtId")) for e in styles.getElementsByTagNameNS(MAIN, "numFmt"))
    formats = max([_FIRST_OWN_FORMAT - 1, *used]) + 1 - _FIRST_OWN_FORMAT
    for kind in kinds:
        for each in _children(_child(new, kind)):
            added = _append(own(kind), each)
            if int(added.getAttribute("numFmtId") or 0) >= _FIRST_OWN_FORMAT:
                _shift(added, "numFmtId", formats)
            for part in ("font", "fill", "border") if kind == "cellXfs" else ():
                _shift(added, f"{part}Id", first[f"{part}s"])
        own(kind).setAttribute("count", str(len(_children(own(kind)))))
    return first["cellXfs"], first["dxfs"]


def _restyled(sheet: str, strings: list[str], first_style: int, first_rule: int) -> str:
    """A sheet that holds its own texts, with its styles' new numbers, and is not selected."""
    sheet = re.sub(r'(<c r="\w+" s=")(\d+)', lambda m: f"{m[1]}{int(m[2]) + first_style}", sheet)
    sheet = re.sub(
        r'(<cfRule [^>]*dxfId=")(\d+)', lambda m: f"{m[1]}{int(m[2]) + first_rule}", sheet
    )
    sheet = re.sub(
        r' t="s"><v>(\d+)</v>', lambda m: f' t="inlineStr"><is>{strings[int(m[1])]}</is>', sheet
    )
    return sheet.replace(' tabSelected="1"', "")


def _root(parts: Parts, name: str) -> Any:
    return parseString(parts[name]).documentElement


def _children(parent: Any) -> list[Any]:
    return [each for each in parent.childNodes if each.nodeType == each.ELEMENT_NODE]


def _child(parent: Any, name: str, followers: tuple[str, ...] = ()) -> Any:
    """The child of that name, which is made, before any of its ``followers``, if there is none."""
    children = _children(parent)
    if found := [each for each in children if each.localName == name]:
        return found[0]
    after = next((each for each in children if each.localName in followers), None)
    return parent.insertBefore(_element(parent, name), after)


def _element(parent: Any, name: str) -> Any:
    """A new element in the parent's namespace, which some programs write with a prefix."""
    prefix = f"{parent.prefix}:" if parent.prefix else ""
    return parent.ownerDocument.createElementNS(parent.namespaceURI, prefix + name)


def _append(parent: Any, original: Any) -> Any:
    copy = parent.appendChild(_element(parent, original.localName))
    for name, value in original.attributes.items():
        copy.setAttribute(name, value)
    for each in original.childNodes:
        if each.nodeType == each.ELEMENT_NODE:
            _append(copy, each)
        else:
            copy.appendChild(parent.ownerDocument.createTextNode(each.data))
    return copy


def _shift(element: Any, attribute: str, by: int) -> None:
    element.setAttribute(attribute, str(int(element.getAttribute(attribute)) + by))


def _relationship(links: Any, kind: str) -> Any:
    return next(e for e in _children(links) if e.getAttribute("Type") == f"{RELATED}/{kind}")


def _target(folder: str, link: Any) -> str:
    return posixpath.normpath(posixpath.join("/", folder, link.getAttribute("Target")))[1:]
