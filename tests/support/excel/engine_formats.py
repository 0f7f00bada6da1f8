"""The parts of a Range that format it. ``cells`` is that Range, which may have several areas."""

from tests.support.excel.calc import properties
from tests.support.excel.engine_base import (
    Collection,
    Com,
    ComError,
    at_most,
    enum,
    forward,
    rgb,
    setter,
    struct,
)
from tests.support.excel.engine_language import calc_formula


class Font(Com):
    Bold = forward("CharWeight", lambda bold: 150.0 if bold else 100.0)
    Italic = forward("CharPosture", lambda on: enum("awt.FontSlant", "ITALIC" if on else "NONE"))
    Size = forward("CharHeight", float)
    Color = forward("CharColor", rgb)


class Interior(Com):
    Color = forward("CellBackColor", rgb)


class Border(Com):
    LineStyle = None

    def _draw(self, colour):
        line = struct("table.BorderLine2", Color=rgb(colour), LineWidth=26)
        sides = {f"{self.side}Line": line, f"Is{self.side}LineValid": True}
        self.cells.changing().setPropertyValue(
            "TableBorder2", struct("table.TableBorder2", **sides)
        )

    Color = setter(_draw)


class Validation(Com):
    def _change(self, **values):
        rule = self.cells.changing().Validation
        for name, value in values.items():
            setattr(rule, name, value)
        self.cells.uno.Validation = rule

    def Delete(self):
        self._change(Type=enum("sheet.ValidationType", "ANY"))

    def Add(self, Type, AlertStyle, Operator, Formula1):
        assert Type == 3
        at_most(255, len(Formula1), "The length of a list")
        if self.cells.uno.Validation.Type.value != "ANY":
            raise ComError("The cells already have a rule")
        items = Formula1.split(self.cells.Application.language.of_input.items)
        listed = ";".join(f'"{item}"' for item in items)
        source = calc_formula(Formula1[1:]) if Formula1.startswith("=") else listed
        self._change(Type=enum("sheet.ValidationType", "LIST"), Formula1=source)

    ShowError = setter(lambda self, on: self._change(ShowErrorMessage=on))


class FormatConditions(Collection):
    def Add(self, Type, Operator, Formula1, Formula2):
        assert (Type, Operator) == (1, 1)
        document, language = self.cells.Worksheet.document, self.cells.Application.language
        low, high = (repr(language.of_input.number(limit[1:])) for limit in (Formula1, Formula2))
        styles = document.StyleFamilies.getByName("CellStyles")
        style, name = document.createInstance("com.sun.star.style.CellStyle"), f"R{styles.Count}"
        styles.insertByName(name, style)
        between = enum("sheet.ConditionOperator", "BETWEEN")
        for area in self.cells.areas():
            rules = area.changing().ConditionalFormat
            rules.addNew(properties(Operator=between, Formula1=low, Formula2=high, StyleName=name))
            area.uno.ConditionalFormat = rules
        fill = Interior(changing=lambda: style)
        rule = Com(Interior=fill, StopIfTrue=True, SetFirstPriority=lambda: None)
        self.items = lambda: [rule]
        return rule
