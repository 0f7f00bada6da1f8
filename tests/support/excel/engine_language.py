"""Excel's language and separators, and its formulas in Calc's spelling."""

import re
from dataclasses import dataclass

from tests.support.excel.engine_base import ComError, at_most


@dataclass(frozen=True)
class Language:
    """A user's settings. Whether Excel reads another program's input in English or as the user
    would type it is not documented, and reports differ; ``local_input`` gives each in turn."""

    decimal: str = "."
    thousands: str = ","
    items: str = ","
    not_available: tuple[str, str] = ("#N/A", "NA")
    local_input: bool = False

    @property
    def of_input(self):
        return self if self.local_input else Language()

    def english(self, local):
        return local.translate(str.maketrans(self.decimal + self.thousands, ".,"))

    def split(self, text):
        """The parts of a list of references."""
        if set(re.sub("'[^']*'", "", text)) & ({",", ";"} - {self.items}):
            raise ComError(f"{text} is not valid")
        return re.findall(f"(?:'[^']*'|[^'{self.items}])+", text)

    def number(self, text):
        if not re.fullmatch(rf"-?\d+({re.escape(self.decimal)}\d+)?([Ee][-+]?\d+)?", text):
            raise ComError(f"{text} is not a number")
        return float(self.english(text))

    def formula(self, text):
        """A formula as Calc spells it. A function of another language is an unknown name."""
        at_most(8192, len(text), "A formula's length")
        for literal in re.findall('"([^"]*)"', text):
            at_most(255, len(literal), "The length of a text in a formula")
        if self.not_available[1] != "NA":
            text = text.replace("NA()", "UNKNOWN()").replace(f"{self.not_available[1]}()", "NA()")
        return calc_formula(text)


ENGLISH = Language()
GERMAN = Language(",", ".", ";", ("#NV", "NV"))
GERMAN_INPUT = Language(",", ".", ";", ("#NV", "NV"), local_input=True)


def calc_formula(text):
    """Excel's spelling of a formula as Calc's."""
    return re.sub(r"('(?:[^']|'')+'|\w+)!", r"$\1.", text).replace(",", ";")


def excel_formula(text):
    text = re.sub(r"\$('(?:[^']|'')+'|\w+|#REF!)\.", r"\1!", text)
    return text.replace("#REF!!", "#REF!").replace(";", ",")
