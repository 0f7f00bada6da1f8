"""The sheet of ultimates by method, with their weights and the selected ultimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import add, mul, sub, truediv
from typing import Any

from reservar_xl.core.arrays import TOTAL, Label
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Formula, Reference, Sheet, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.selection.grid import FACTOR, FormulaGrid, address, stored
from reservar_xl.report.selection.pattern import PatternSheet

EXPECTED = "Expected claims"
_OPERATORS = {"+": add, "-": sub, "*": mul, "/": truediv}


@dataclass(frozen=True)
class Expression:
    """Part of a formula with its value, so that one line of arithmetic gives both."""

    text: str
    value: float

    def _with(self, sign: str, other: "Expression") -> "Expression":
        value = _OPERATORS[sign](self.value, other.value)
        return Expression(f"({self.text}{sign}{other.text})", value)

    def __add__(self, other: "Expression") -> "Expression":
        return self._with("+", other)

    def __sub__(self, other: "Expression") -> "Expression":
        return self._with("-", other)

    def __mul__(self, other: "Expression") -> "Expression":
        return self._with("*", other)

    def __truediv__(self, other: "Expression") -> "Expression":
        return self._with("/", other)

    def over(self, base: "Expression") -> Formula:
        """A ratio, which is blank where its base is zero."""
        text = f'=IF({base.text}=0,"",{self.text}/{base.text})'
        return Formula(text, self.value / base.value if base.value else "")


_ONE = Expression("1", 1.0)
Entries = Sequence[Expression | Value]


@dataclass(frozen=True)
class UltimatesSheet:
    """The sheet, and the cells that a study points at."""

    sheet: Sheet
    cells: Mapping[str, Reference]


class _Tables:
    """Tables by origin, one under another. Each gives back its columns, with any total last."""

    def __init__(self, name: str, origins: Sequence[Label]) -> None:
        self.grid, self.origins = FormulaGrid(name), origins
        self.areas: dict[str, Area] = {}

    def add(
        self, caption: str, hint: str, columns: Mapping[str, tuple[Entries, Style, bool]]
    ) -> dict[str, list[Expression]]:
        """Each column has its entries, its style, and whether to add it up."""
        grid, count = self.grid, len(self.origins)
        grid.section(caption, hint, "Origin", list(columns))
        top, cells, terms = grid.row, [], {}
        for at, (heading, (entries, _, is_summed)) in enumerate(columns.items(), 1):
            values = [_cell(each) for each in entries]
            if is_summed:
                total = sum(map(stored, values))
                values.append(Formula(f"=SUM({address(top, at, top + count - 1)})", total))
            cells.append([*values, None])
            terms[heading] = [
                Expression(address(top + row, at), stored(v)) for row, v in enumerate(values)
            ]
            self.areas[heading] = Area(top, at, count)
        looks = [style for _, style, _ in columns.values()]
        for row, origin in enumerate(self.origins):
            grid.line(origin, (each[row] for each in cells), looks)
        if any(len(each) > count + 1 for each in cells):
            formats = [Style(each.number_format) for each in looks]
            grid.line(TOTAL, (each[count] for each in cells), formats, styles.TOTAL_ROW)
        self.areas[caption] = Area(top - 1, 0, count + 1, len(columns) + 1)
        return terms


def methods(kinds: Sequence[str], has_premium: bool) -> dict[str, tuple[str, str]]:
    """Each method's model and the kind of claims that it projects, by its heading."""
    models = {"chain ladder": "mack"}
    models |= {"BF": "bornhuetter_ferguson", "Cape Cod": "cape_cod"} if has_premium else {}
    found = {
        f"{k.capitalize()} {name}": (model, k) for name, model in models.items() for k in kinds
    }
    return found | ({EXPECTED: ("expected_claims", kinds[0])} if has_premium else {})


def ultimates_sheet(
    name: str,
    title: str,
    origins: Sequence[Label],
    patterns: Mapping[str, PatternSheet],
    premium: Sequence[Value] | None,
    paid_to_date: Sequence[Value] | None,
    weights: Mapping[str, Sequence[float | None]] | None = None,
    loss_ratios: Sequence[float] | None = None,
) -> UltimatesSheet:
    """``weights`` and ``loss_ratios`` start as the chain ladders alone, and Cape Cod's ratio."""
    tables, rows = _Tables(name, origins), range(len(origins))
    tables.grid.text(title, styles.TITLE)
    tables.grid.text(
        "Edit the shaded cells. This sheet is yours: a run never changes it.", styles.NOTE
    )
    sizes = [stored(each) for pattern in patterns.values() for each in pattern.latest]
    amount = styles.amount_style(sizes)
    given: dict[str, tuple[Entries, Style, bool]] = {}
    if paid_to_date is not None:
        given["Paid to date"] = paid_to_date, amount, True
    for kind, pattern in patterns.items():
        given[f"{kind.capitalize()} to date"] = pattern.latest, amount, True
        given[f"{kind.capitalize()} factor"] = pattern.growth, FACTOR, False
    hint = "The factors to ultimate come from the selection sheets."
    if premium is not None:
        last = list(patterns.values())[-1]
        used = sum(stored(p) / stored(f) for p, f in zip(premium, last.growth, strict=True))
        start = round(sum(map(stored, last.latest)) / used, 3)
        given["Premium"] = premium, amount, True
        given["Expected loss ratio"] = (
            loss_ratios or [start] * len(origins),
            styles.INPUT | styles.PERCENT,
            False,
        )
        hint += " Replace the expected loss ratios with your own." * (not loss_ratios)
    data = tables.add("Data", hint, given)

    by_method = {
        heading: (_ultimates(model, kind, data, tables.areas), amount, True)
        for heading, (model, kind) in methods(list(patterns), premium is not None).items()
    }
    ultimates = tables.add("Ultimates by method", "BF is Bornhuetter-Ferguson.", by_method)
    if premium is not None:
        ratios = {
            heading: (list(map(Expression.over, each, data["Premium"])), styles.PERCENT, False)
            for heading, each in ultimates.items()
        }
        tables.add("Loss ratios", "Each ultimate over its premium.", ratios)

    ladders = [heading for heading in ultimates if heading.endswith("chain ladder")]
    weights = weights or {heading: [1 / len(ladders)] * len(origins) for heading in ladders}
    shares = {heading: weights.get(heading, [None] * len(origins)) for heading in ultimates}
    top, first, width = (
        tables.grid.row + 4,
        tables.areas["Ultimates by method"].row + 1,
        len(shares),
    )

    def across(row: int) -> str:
        return f"{address(row, 1)}:{address(row, width)}"

    sums = [
        Formula(f"=SUM({across(top + r)})", sum(s[r] or 0 for s in shares.values())) for r in rows
    ]
    columns: dict[str, tuple[Entries, Style, bool]] = {
        heading: (each, styles.INPUT | styles.PERCENT, False) for heading, each in shares.items()
    }
    tables.add(
        "Weights", "Each row must add up to 100%.", columns | {"Sum": (sums, styles.PERCENT, False)}
    )
    chosen = [
        Formula(
            f"=IF(ABS({address(top + row, width + 1)}-1)<1E-6,"
            f"SUMPRODUCT({across(top + row)},{across(first + row)}),NA())",
            sum((shares[name][row] or 0) * each[row].value for name, each in ultimates.items()),
        )
        for row in rows
    ]
    _selected(tables, chosen, data, amount)
    cells = {
        "weights": Area(top - 1, 0, len(origins) + 1, width + 1),
        "ultimates": tables.areas["Selected ultimate"],
        **({"loss_ratios": tables.areas["Expected loss ratio"]} if premium is not None else {}),
    }
    largest = 2 * max(sum(map(abs, sizes)), sum(map(stored, premium or ())))
    widths = (14, *[max(16, len(styles.shown(largest, amount)) + 2)] * 8)
    heights = {0: 24.0} | {tables.areas[each].row: 30.0 for each in _TALL if each in tables.areas}
    sheet = Sheet(
        name,
        tuple(tables.grid.blocks),
        widths,
        heights,
        frozen=(0, 1),
        page=tables.grid.page(widths, heights),
        tab_colour=styles.MODEL_COLOURS[1],
    )
    return UltimatesSheet(sheet, {key: tables.grid.at(area) for key, area in cells.items()})


_TALL = ("Data", "Ultimates by method", "Loss ratios", "Weights", "Selected")


def _ultimates(
    model: str, kind: str, data: Mapping[str, list[Expression]], areas: Mapping[str, Area]
) -> list[Expression]:
    headings = f"{kind.capitalize()} to date", f"{kind.capitalize()} factor"
    latest, growth = data[headings[0]][:-1], data[headings[1]]
    if model == "mack":
        return list(map(mul, latest, growth))
    premium, ratios = data["Premium"][:-1], data["Expected loss ratio"]
    if model == "cape_cod":
        claims, factors, premiums = (str(Reference("", areas[h])) for h in (*headings, "Premium"))
        exposed = sum(c.value for c, p in zip(latest, premium, strict=True) if p.value > 0)
        used = sum(each.value for each in map(truediv, premium, growth))
        text = f'SUMIF({premiums},">0",{claims})/SUMPRODUCT({premiums}/{factors})'
        ratios = [Expression(text, exposed / used)] * len(latest)
    expected = list(map(mul, premium, ratios))
    if model == "expected_claims":
        return expected
    return [c + e * (_ONE - _ONE / f) for c, e, f in zip(latest, expected, growth, strict=True)]


def _selected(
    tables: _Tables, chosen: Sequence[Formula], data: Mapping[str, list[Expression]], amount: Style
) -> None:
    top = tables.grid.row + 4
    own = [Expression(address(top + row, 1), stored(each)) for row, each in enumerate(chosen)]
    columns: dict[str, tuple[Entries, Style, bool]] = {"Selected ultimate": (chosen, amount, True)}
    if "Premium" in data:
        total = Expression(address(top + len(own), 1), sum(each.value for each in own))
        ratios = list(map(Expression.over, [*own, total], data["Premium"]))
        columns["Loss ratio"] = ratios, styles.PERCENT, False
    paid, incurred = (data.get(f"{kind} to date", [])[:-1] for kind in ("Paid", "Incurred"))
    for heading, more, less in (
        ("Case reserves", incurred, paid),
        ("IBNR", own, incurred),
        ("Unpaid claims", own, paid),
    ):
        if more and less:
            columns[heading] = list(map(sub, more, less)), amount, True
    hint = "The study is scaled to these ultimates. #N/A means that the weights do not add up."
    tables.add("Selected", hint, columns)


def _cell(entry: Any) -> Value:
    if isinstance(entry, Expression):
        text = entry.text[1:-1] if entry.text.startswith("(") else entry.text
        return Formula(f"={text}", entry.value)
    return entry
