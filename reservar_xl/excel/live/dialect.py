"""How the user's Excel spells things, where that depends on the language and the region.

Whether Excel reads another program's input in English or as the user would type it is not
documented, and reports differ. So input is spelled to suit both, or Excel is tried first.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.areas import joined
from reservar_xl.excel.live.system import address_of, system_of
from reservar_xl.report.document.sheets import Area

LONGEST_ADDRESS = 255


@dataclass(frozen=True)
class Dialect:
    """``decimal`` and ``thousands`` are the user's. ``items`` is what Excel takes from us between
    the items of a list, and ``joins`` whether it takes a list of areas at all.

    >>> Dialect(",", ".", ";").local('#,##0.0,, "m."')
    '#.##0,0.. "m."'
    """

    decimal: str
    thousands: str
    items: str
    joins: bool = True

    @classmethod
    def of(cls, sheet: xw.Sheet) -> "Dialect":
        system = system_of(sheet)
        decimal, thousands, local = system.separators(sheet.book.app)
        for items in (",", local):
            with suppress(Exception):
                if len(system.addresses(system.several(sheet, f"A1:A2{items}C1:C2"))) == 2:
                    return cls(decimal, thousands, items)
        return cls(decimal, thousands, local, joins=False)

    def local(self, pattern: str) -> str:
        """A number format, as the user would type it."""
        marks = {".": self.decimal, ",": self.thousands}
        return re.sub(r'"[^"]*"|\\.|[.,]', lambda found: marks.get(found[0], found[0]), pattern)

    def addresses(self, areas: Iterable[Area]) -> Iterator[str]:
        """The areas, in as few addresses as Excel's limit allows.

        >>> list(Dialect(",", ".", ";").addresses([Area(0, 0), Area(1, 0), Area(0, 2)]))
        ['A1:A2;C1']
        """
        address = ""
        for part in map(address_of, joined(areas)):
            if address and (not self.joins or len(address) + 1 + len(part) > LONGEST_ADDRESS):
                yield address
                address = ""
            address += self.items * bool(address) + part
        if address:
            yield address


def number(value: float) -> str:
    """A number with no decimal mark, which every language reads alike.

    >>> number(-1.25), number(300.0)
    ('-125E-2', '300')
    """
    sign, digits, exponent = Decimal(f"{value:.15g}").as_tuple()
    return "-" * sign + "".join(map(str, digits)) + (f"E{exponent}" if exponent else "")
