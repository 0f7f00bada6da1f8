"""Error values as Excel and LibreOffice spell them in their several languages."""

import re

from reservar_xl.reading.region import CellError

_NOT_AVAILABLE = re.compile(
    r"#(N/[ADBV]|N[VD]|N/DISP|N\.A\.|I/T|SAKNAS|PUUTTUU|HIÁNYZIK|YOK|BRAK|NEDOSTUPNÝ"
    r"|NENÍ_K_DISPOZICI|Н/Д|Δ/Υ)!?"  # noqa: RUF001
)
# Nearly every other one is a word in capitals between # and ! or ?, such as #WERT! or #¡DIV/0!.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/. ]{1,24}[!?]|#(GETTING_DATA|ÉRTÉK|BAŞV)")
_NUMBERED = re.compile(r"(Err|Error|Fehler|Fout|Erro|Errore|Błąd)\s?:\s?5\d\d")


def error_in(text: str) -> CellError | None:
    """The error that a text spells, if any.

    >>> [str(error_in(text)) for text in ("#NV", "#WERT!", "Err:502", "#claims")]
    ['#N/A', '#WERT!', 'Err:502', 'None']
    """
    if text.startswith("#"):
        if _NOT_AVAILABLE.fullmatch(text):
            return CellError("#N/A")
        return CellError(text) if text.isupper() and _ERROR.fullmatch(text) else None
    return CellError(text) if ":" in text and _NUMBERED.fullmatch(text) else None
