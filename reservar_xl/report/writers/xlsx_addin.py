"""Calls to the add-in's formulas, stored as Excel stores them.

To Excel a VBA add-in is another workbook. It saves a call as ``[1]!RESERVAR_MACK(Paid)``, and lists
the function as a name in its first external link. A bare name means a macro of the workbook itself.
The link is of the kind that Excel seeks in each user's own start-up folder, so it holds no path.
"""

import io
import re
import zipfile
from collections.abc import Iterable

# Text in quotes is matched too, so that it is passed over.
_CALL = re.compile(r'"[^"]*"|\b(RESERVAR_\w+)(?=\()')
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_PART = "externalLinks/externalLink1.xml"
_LINK = (
    '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    f'<externalBook xmlns:r="{_OFFICE}" r:id="rId1">'
    '<sheetNames><sheetName val="_myaddin.conf"/></sheetNames>'
    "<definedNames>{}</definedNames>"
    '<sheetDataSet><sheetData sheetId="0"/></sheetDataSet>'
    "</externalBook></externalLink>"
)
_TARGET = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Id="rId1" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup" '
    'Target="ReserVar.xlam" TargetMode="External"/></Relationships>'
)
# For each part that must name the link: the text to find, and what takes its place.
_MENTIONS = {
    "[Content_Types].xml": (
        "</Types>",
        f'<Override PartName="/xl/{_PART}" ContentType="application/vnd.openxmlformats-'
        'officedocument.spreadsheetml.externalLink+xml"/></Types>',
    ),
    "xl/_rels/workbook.xml.rels": (
        "</Relationships>",
        f'<Relationship Id="rIdAddin" Type="{_OFFICE}/externalLink" Target="{_PART}"/>'
        "</Relationships>",
    ),
    "xl/workbook.xml": (
        "</sheets>",
        '</sheets><externalReferences><externalReference r:id="rIdAddin"/></externalReferences>',
    ),
}


def as_stored(formula: str) -> str:
    """A formula with each call to the add-in pointed at the link.

    >>> as_stored('=RESERVAR_TVAR(RESERVAR_SMOOTH(A1), "RESERVAR_X(")')
    '=[1]!RESERVAR_TVAR([1]!RESERVAR_SMOOTH(A1), "RESERVAR_X(")'
    """
    return _CALL.sub(lambda found: f"[1]!{found[1]}" if found[1] else found[0], formula)


def with_link(package: io.BytesIO, formulas: Iterable[str]) -> io.BytesIO:
    """The workbook with the link that its formulas need, or as it is if they need none."""
    called = sorted({name for formula in formulas for name in _CALL.findall(formula) if name})
    if not called:
        return package
    linked = io.BytesIO()
    with zipfile.ZipFile(package) as source, zipfile.ZipFile(linked, "w") as target:

        def put(name: str, content: bytes) -> None:  # with a fixed date, as XlsxWriter does
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

        for name in source.namelist():
            part = source.read(name)
            if name in _MENTIONS:
                old, new = _MENTIONS[name]
                part = part.replace(old.encode(), new.encode())
            put(name, part)
        names = "".join(f'<definedName name="{name}"/>' for name in called)
        put(f"xl/{_PART}", (_HEAD + _LINK.format(names)).encode())
        put("xl/externalLinks/_rels/externalLink1.xml.rels", (_HEAD + _TARGET).encode())
    return linked
