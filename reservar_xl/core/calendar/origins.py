"""The start and length of each origin, from all the labels together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.calendar import words
from reservar_xl.core.calendar.calendar import OriginBasis
from reservar_xl.core.calendar.labels import Mark, fiscal_part, folded, marks

_PERIOD = r"[ _]?(?:year|yr|half|quarter|qtr|month|period|\d)"
_BASES: dict[OriginBasis, str] = {
    "underwriting": rf"^(u/?w?[yq]|u/?w|p[yq]|yoa)(?![a-z])|\b(underwriting|u/?w|policy){_PERIOD}|"
    r"year of account|souscription|zeichnungsjahr|suscripcion|subscricao|sottoscrizione|tekenjaar",
    "report": rf"^r[yq](?![a-z])|\b(report|notification){_PERIOD}|meldejahr",
}
_UNIT = rf"(?=[a-z]{{3}})({words.YEAR}|{words.HALF}|{words.QUARTER}|{words.MONTH})"
_NAMED = re.compile(
    rf"\b(?:accident|acc|origin|underwriting|uw|policy|loss|report)[ _]?{_UNIT}\b|"
    rf"\b{_UNIT} d[ei] (?:survenance|ocurrencia|ocorrencia|accadimento)"
)


@dataclass(frozen=True, eq=False)
class Origins:
    """``positions`` count origin periods from the oldest, which starts in the month ``first``.

    Mere names have no ``months``. An ``is_fiscal`` year starts in a month that its label does not
    give. ``rivals`` are other lengths that the labels could mean.
    """

    positions: Floats
    months: int | None = None
    first: float = 0.0
    style: str = ""
    is_fiscal: bool = False
    rivals: tuple[int, ...] = ()

    def start(self, year_start: int | None) -> float:
        """The oldest origin's first month. FY2016 ends in 2016; 2016 or 2016/17 starts in it."""
        offset = 0 if self.style in ("month", "date") else (year_start or 1) - 1
        named_by_end = self.is_fiscal and self.style != "fiscal" and offset
        return self.first + offset - 12 * bool(named_by_end)


def read_origins(labels: Sequence[Label], months: int | None = None) -> Origins:
    """What the labels say together. ``months`` is an origin's length, if it is known otherwise.

    >>> found = read_origins([202403, 202404, 202501, 202503])
    >>> found.months, found.positions
    (3, array([0., 1., 2., 4.]))
    """
    readings = [marks(str(each)) for each in labels]
    is_prior = np.array([bool(each) and each[0].style == "prior" for each in readings])
    run = shared_style([each for each, prior in zip(readings, is_prior, strict=True) if not prior])
    at = np.array([mark.at for mark in run], dtype=float)
    if not run or is_prior.sum() > 1 or len(set(at)) < len(at):
        return Origins(np.arange(float(len(labels))))

    def placed(steps: Floats) -> Floats:
        positions = np.zeros(len(labels))
        positions[~is_prior] = steps + is_prior.any()
        return positions

    style = run[0].style
    if style == "number":
        return Origins(placed(_counted(at)))
    rivals: tuple[int, ...] = ()
    if style == "month" and all(mark.is_bare for mark in run):
        length, rivals = part_length(at, months)
        at = at // 12 * 12 + at % 12 * length
        style = style if length == 1 else "part"
    else:
        length = run[0].months
    if style in ("month", "date"):
        at, length = _spaced(run, at, months)
    texts = (folded(str(each)) for each in labels)
    is_fiscal = style == "fiscal" or any(
        re.search(words.FISCAL, x) or fiscal_part(x) for x in texts
    )
    first = at.min() - length * is_prior.any()
    return Origins(placed((at - at.min()) / length), length, first, style, is_fiscal, rivals)


def shared_style(readings: Sequence[Sequence[Mark]]) -> list[Mark]:
    """Each label in the first style that all of them can be read in; none if there is none."""
    for style in (mark.style for mark in readings[0]) if readings else ():
        run = [mark for each in readings for mark in each if mark.style == style]
        if len(run) == len(readings):
            return run
    return []


def part_length(at: Floats, months: int | None = None) -> tuple[int, tuple[int, ...]]:
    """The months in the parts of labels such as 202401, read as months ``at``, and the other
    lengths that they could have. Numbers that start again after 4 are quarters, after 2 halves.
    A number that is the same in every year is the month of a fiscal year."""
    highest = int((at % 12).max()) + 1
    possible = [length for length in (1, 3, 6) if highest * length <= 12]
    if months in possible:
        return int(months or 1), ()
    if len(set(at // 12)) > 1:
        return (possible[-1] if len(set(at % 12)) > 1 else 1), ()
    if len(at) > 1 and np.diff(np.sort(at)).min() > 1:
        return 1, ()
    return 1, tuple(possible[1:])


def basis_of(texts: Sequence[object]) -> OriginBasis | None:
    """The basis that labels or captions name, unless it is that of accidents.

    >>> basis_of(["UWY 2019"]), basis_of(["Reported claims", 2019])
    ('underwriting', None)
    """
    said = [folded(str(each)) for each in texts]
    named = (basis for basis, sign in _BASES.items() if any(re.search(sign, each) for each in said))
    return next(named, None)


def length_named(texts: Sequence[object]) -> int | None:
    """The months in the origin period that a caption names.

    >>> length_named(["Paid", "Accident quarter"]), length_named(["Motor accidents"])
    (3, None)
    """
    found = (_NAMED.search(folded(str(each))) for each in texts)
    return next((words.months_in(each[1] or each[2]) for each in found if each), None)


def _counted(numbers: Floats) -> Floats:
    """Origins that are merely numbered. Years of two digits run on from 99 to 00."""
    gaps = np.diff(numbers)
    if (gaps < -50).sum() == 1 and numbers.max() < 100 and (gaps > 0).sum() == len(gaps) - 1:
        numbers = numbers + 100 * np.append(0, np.cumsum(gaps < 0))
    steps = numbers - numbers.min()
    steps = steps / np.diff(np.sort(steps)).min() if len(steps) > 1 else steps
    return np.arange(float(len(steps))) if (steps % 1).any() else steps


def _spaced(run: Sequence[Mark], at: Floats, months: int | None) -> tuple[Floats, int]:
    """Months or dates may each stand for a longer period, which they open or close."""
    apart = int(np.gcd.reduce((at - at.min()).astype(int)))
    length = max(each for each in (1, 3, 6, 12) if apart % each == 0)
    if not apart:
        length = months or run[0].months or 12
    elif months and apart % months == 0:
        length = months
    if run[0].style == "date":
        closes = all(mark.day >= 28 for mark in run)
    else:
        closes = bool((at % 3 == 2).all())
    return (at + 1 - length if closes else at), length
