"""The VBA that is generated: a wrapper a formula, the wizard's help, and the settings.

VBA source is text in the reader's code page, with at most 1,023 characters a line. So all of it
is ASCII, and long strings are built a piece at a time.
"""

import re
import struct
from collections.abc import Iterable, Sequence

from reservar_xl.core.errors import FileError
from reservar_xl.excel.addin.launch import LAUNCH
from reservar_xl.excel.addin.places import Interpreter
from reservar_xl.excel.formulas.declare import Argument, WorksheetFunction

WHY = "RESERVAR_WHY"
WHY_HELP = "The cause of the error in a cell with a ReserVar formula; empty if it has no error."
_WHY_ARGUMENTS = (Argument("cell", "The cell that shows the error.", optional=False),)
_LONGEST_HELP = 255
_PIECE = 40

# Words that VBA refuses as a parameter's name (MS-VBAL 3.3.5.2), or reads as a statement.
_RESERVED = re.compile(
    "abs|addressof|and|any|array|as|attribute|base|boolean|byref|byte|byval|call|case|circle|close"
    "|const|currency|date|debug|decimal|declare|dim|do|doevents|double|each|else|elseif|empty|end"
    "|enum|eqv|erase|error|event|exit|false|fix|for|friend|function|get|global|gosub|goto|if|imp"
    "|implements|in|input|int|integer|is|lbound|len|let|like|line|lock|long|loop|lset|me|mod|name"
    "|new|next|not|nothing|null|on|open|option|optional|or|paramarray|preserve|print|private|pset"
    "|public|put|redim|rem|resume|return|rset|scale|seek|select|set|sgn|shared|single|spc|static"
    "|stop|string|sub|tab|then|to|true|type|typeof|ubound|unlock|until|variant|wend|while|width"
    "|with|withevents|write|xor",
    re.IGNORECASE,
)


def formulas_module(formulas: Iterable[WorksheetFunction]) -> str:
    """The functions that cells call."""
    lines = []
    for formula in formulas:
        names = [_parameter(argument.name) for argument in formula.arguments]
        declared = [
            f"{'Optional ' * argument.optional}{name} As Variant"
            for argument, name in zip(formula.arguments, names, strict=True)
        ]
        lines += [
            f"Public Function {formula.name}({', '.join(declared)}) As Variant",
            f'    {formula.name} = ReservarCalls.Answer("{formula.name}", '
            f"Array({', '.join(names)}))",
            "End Function",
            "",
        ]
    lines += [
        f"Public Function {WHY}(cell As Range) As String",
        f"    {WHY} = ReservarCauses.Explanation(cell.Cells(1, 1))",
        "End Function",
    ]
    return _module("ReservarFormulas", lines)


def wizard_module(formulas: Iterable[WorksheetFunction]) -> str:
    """The function wizard's help. Each formula has its own procedure, as their size is limited."""
    entries = [(formula.name, formula.help, formula.arguments) for formula in formulas]
    entries.append((WHY, WHY_HELP, _WHY_ARGUMENTS))
    lines = ["Option Private Module", "", "Public Sub DescribeFormulas()"]
    lines += [f"    Describe_{name}" for name, _, _ in entries]
    lines.append("End Sub")
    for entry in entries:
        lines += _description(*entry)
    return _module("ReservarWizard", lines)


def settings_module(interpreter: Interpreter) -> str:
    """All that the add-in knows of Python. It reads no sheet, file or variable for it."""
    lines = ["Option Private Module", "", f'Public Const LAUNCH As String = "{LAUNCH}"']
    for name, path in (("PythonPath", interpreter.python), ("DllFolder", interpreter.dll_folder)):
        lines += ["", f"Public Function {name}() As String", "    Dim text As String"]
        lines += [*_appending("text", path), f"    {name} = text", "End Function"]
    return _module("ReservarSettings", lines)


def interpreter_in(settings: str) -> Interpreter:
    """The interpreter that a settings module names.

    >>> interpreter_in(settings_module(Interpreter("C:/Zoë's/pythonw.exe", "C:/Zoë's")))
    Interpreter(python="C:/Zoë's/pythonw.exe", dll_folder="C:/Zoë's")
    """
    paths = []
    for body in settings.split("Public Function ")[1:]:
        units = b"".join(
            int(code).to_bytes(2, "big") if code else plain.encode("utf-16-be")
            for plain, code in re.findall(r'"([^"]*)"|ChrW\((\d+)\)', body)
        )
        paths.append(units.decode("utf-16-be"))
    return Interpreter(*paths)


def _description(name: str, about: str, arguments: Sequence[Argument]) -> list[str]:
    texts = {"about": about} | {f"hints({n})": each.help for n, each in enumerate(arguments)}
    lines = ["", f"Private Sub Describe_{name}()", "    Dim about As String"]
    call = (
        f'    Application.MacroOptions Macro:="\'" & ThisWorkbook.Name & "\'!{name}", '
        'Description:=about, Category:="ReserVar"'
    )
    if arguments:
        lines.append(f"    Dim hints(0 To {len(arguments) - 1}) As String")
        call += ", ArgumentDescriptions:=hints"
    for variable, text in texts.items():
        if len(text) > _LONGEST_HELP:
            raise FileError(f"Excel takes {_LONGEST_HELP} characters of help. Shorten: {text}")
        lines += _appending(variable, text)
    # Excel for Mac has no argument help, and would not compile the call.
    return [*lines, "#If Mac Then", "#Else", call, "#End If", "End Sub"]


def _appending(variable: str, text: str) -> list[str]:
    pieces = (text[at : at + _PIECE] for at in range(0, len(text), _PIECE))
    return [f"    {variable} = {variable} & {_literal(piece)}" for piece in pieces]


def _literal(text: str) -> str:
    """Text as a VBA expression in ASCII.

    >>> print(_literal("Zoë"))
    "Zo" & ChrW(235)
    """
    terms = []
    for plain, other in re.findall(r"([ !#-~]+)|(.)", text, re.DOTALL):
        units = struct.iter_unpack(">H", other.encode("utf-16-be"))
        terms += [f'"{plain}"'] if plain else [f"ChrW({unit})" for (unit,) in units]
    return " & ".join(terms)


def _parameter(name: str) -> str:
    name = name.strip("_")
    return f"{name}_" if _RESERVED.fullmatch(name) else name


def _module(name: str, lines: Sequence[str]) -> str:
    header = [f'Attribute VB_Name = "{name}"', "' Generated by ReserVar XL.", "Option Explicit"]
    return "\n".join([*header, *lines, ""])
