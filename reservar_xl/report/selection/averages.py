"""The named averages of a selection sheet, each as a formula and as the value that it gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reservar_xl.report.document.sheets import Formula


class Ranges(NamedTuple):
    """The addresses of some steps' starting and ending amounts, switches and link ratios."""

    start: str
    end: str
    switches: str
    ratios: str


@dataclass(frozen=True)
class NamedAverage:
    """An average of the ``latest`` link ratios, or of all. ``trimmed`` drops the two extremes."""

    name: str
    kind: Literal["volume", "simple", "geometric"]
    latest: int | None = None
    trimmed: bool = False

    def formula(self, at: Ranges, steps: Sequence[tuple[float, float]]) -> Formula:
        """``steps`` are the starting and ending amounts of those that are switched on."""
        return Formula(f"={self._text(at)}", self._value(steps))

    def _text(self, at: Ranges) -> str:
        ratios, count = at.ratios, f"COUNT({at.ratios})"
        if self.kind == "geometric":
            return f'IF(AND({count}>0,MIN({ratios})>0),GEOMEAN({ratios}),"")'
        if self.kind == "simple":
            whole = f'IF({count}>0,AVERAGE({ratios}),"")'
            middle = f"(SUM({ratios})-MAX({ratios})-MIN({ratios}))/({count}-2)"
        else:
            end, start = (f"SUMPRODUCT({at.switches},{each})" for each in (at.end, at.start))
            whole = f'IF({start}>0,{end}/{start},"")'
            places = [f"MATCH({extreme}({ratios}),{ratios},0)" for extreme in ("MAX", "MIN")]
            less = ["".join(f"-INDEX({each},{p})" for p in places) for each in (at.end, at.start)]
            middle = f"({end}{less[0]})/({start}{less[1]})"
            middle = f"IF(MAX({ratios})>MIN({ratios}),{middle},{whole})"
        return f"IF({count}>2,{middle},{whole})" if self.trimmed else whole

    def _value(self, steps: Sequence[tuple[float, float]]) -> float | str:
        kept = list(steps)
        linked = [step for step in kept if step[0] > 0]
        ratios = [end / start for start, end in linked]
        if self.trimmed and len(ratios) > 2 and max(ratios) > min(ratios):
            for extreme in (max(ratios), min(ratios)):
                kept.remove(linked[ratios.index(extreme)])
            ratios = sorted(ratios)[1:-1]
        if self.kind == "volume":
            volume = sum(start for start, _ in kept)
            return sum(end for _, end in kept) / volume if volume > 0 else ""
        if self.kind == "simple":
            return sum(ratios) / len(ratios) if ratios else ""
        is_defined = bool(ratios) and min(ratios) > 0
        return math.exp(sum(map(math.log, ratios)) / len(ratios)) if is_defined else ""


AVERAGES = (
    NamedAverage("Volume, all", "volume"),
    NamedAverage("Volume, latest 5", "volume", 5),
    NamedAverage("Volume, latest 3", "volume", 3),
    NamedAverage("Volume, no high or low", "volume", trimmed=True),
    NamedAverage("Simple, all", "simple"),
    NamedAverage("Simple, latest 5", "simple", 5),
    NamedAverage("Simple, latest 3", "simple", 3),
    NamedAverage("Simple, no high or low", "simple", trimmed=True),
    NamedAverage("Simple, middle 3 of 5", "simple", 5, trimmed=True),
    NamedAverage("Geometric, all", "geometric"),
)
