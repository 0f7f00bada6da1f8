"""The columns of a listing that hold payments, recoveries, case reserves and incurred amounts."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import InputError, listing
from reservar_xl.reading.convert.amounts import as_number, not_a_number
from reservar_xl.reading.convert.text_numbers import decimal_mark, is_dash
from reservar_xl.reading.detect.captions import kind_of
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, question
from reservar_xl.reading.listings.columns.clues import MONEY, entry_role
from reservar_xl.reading.listings.columns.headings import says, says_to_date
from reservar_xl.reading.listings.columns.roles import BLANK, Roles
from reservar_xl.reading.listings.rows import Rows, folded, is_blank

_WORDS = {"paid": "payments", "incurred": "incurred amounts", "case": "case reserves"}
_WORDS |= {"recovery": "recoveries"}


@dataclass(frozen=True, eq=False)
class Money:
    """Each row's entry, with NaN for none. ``words`` are those that describe it in the table."""

    values: Floats
    name: str
    words: str
    column: int

    @property
    def to_date(self) -> bool | None:
        return says_to_date(self.words)


def money_of(
    roles: Roles, captions: tuple[str, ...], how: Reading, account: Account
) -> dict[str, Money]:
    """The entries of each kind that the listing has."""
    rows = roles.rows
    decimal = decimal_of(roles, how)
    found = {
        role: _combined(roles, role, roles.all(role), decimal, how, account)
        for role in MONEY
        if roles.all(role)
    }
    found = {role: each for role, each in found.items() if not np.isnan(each.values).all()}
    unnamed = roles.all("amount")
    named = [at for at in unnamed if says(rows[at].heading, "value", "component", "gross", "net")]
    kind = roles.first("type")
    if kind is not None and (named or unnamed or len(found) == 1) and len(found) < 2:
        whole = (
            _combined(roles, "paid", named or unnamed, decimal, how, account)
            if named or not found
            else next(iter(found.values()))
        )
        if named or not found or "paid" in found:
            return _by_type(roles, kind, whole, how, account)
    if not {"paid", "incurred"} & set(found) and (named or unnamed):
        said = kind_of(captions) if not found else None
        role = said if said in ("paid", "incurred") else how.kind if not found else None
        found[role or "paid"] = chosen = _combined(
            roles, role or "paid", named or unnamed, decimal, how, account
        )
        if role is None:
            (account.notes if named else account.warnings).append(
                f"{chosen.name} is taken as payments. If it is not, give columns=incurred:HEADING "
                "or columns=paid:HEADING."
            )
    return found


def decimal_of(roles: Roles, how: Reading) -> str:
    if how.decimal:
        return how.decimal
    rows, columns = roles.rows, roles.all(*MONEY, "amount")
    texts = (
        (value, rows.cell(None, at))
        for at in columns
        for value in rows[at].values[:5000]
        if isinstance(value, str)
    )
    samples = ((value, rows.cell(None, at)) for at in columns for value in rows[at].sample)
    return rows.kept.get("decimal") or decimal_mark(chain(samples, texts), rows.cells.decimal, True)


def figures(rows: Rows, at: int, decimal: str) -> Floats:
    """A column as numbers. An entry that is neither a number nor blank is refused."""
    column = rows[at]
    numbers = [as_number(value, decimal) for value in column.values]
    for code, (value, number) in enumerate(zip(column.values, numbers, strict=True)):
        if number is None and not (is_blank(value) or is_dash(value) or value == column.heading):
            for row in np.flatnonzero(column.codes == code)[:1].tolist():
                raise not_a_number(value, rows.cell(row, at))
    if column.numbers is not None and not column.values:
        return column.numbers
    values = column.mapped(numbers, None, float)
    return values if column.numbers is None else np.where(column.codes < 0, column.numbers, values)


def _added(parts: list[Floats]) -> Floats:
    total = sum(map(np.nan_to_num, parts), np.zeros(len(parts[0])))
    return np.where(np.logical_and.reduce([np.isnan(each) for each in parts]), np.nan, total)


def _combined(
    roles: Roles, role: str, columns: list[int], decimal: str, how: Reading, account: Account
) -> Money:
    """Of several columns of one kind: their total, the movements, or the sum of the parts."""
    rows = roles.rows
    headings = {at: rows[at].heading for at in columns}
    if not roles.given >= set(columns):
        columns = [at for at in columns if not says(headings[at], "year_to_date")] or columns
        moving = [at for at in columns if says_to_date(headings[at]) is False]
        columns = moving or [at for at in columns if not says_to_date(headings[at])] or columns
    values = {at: figures(rows, at, decimal) for at in columns}
    if sides := _sides(headings, values):
        return sides
    if len(columns) > 1 and not roles.given >= set(columns):
        columns = _total_among(values) or columns
        are_parts = role == "recovery" or all(says(headings[at], "component") for at in columns)
        rivals = [at for at in columns if says(headings[at], "gross", "net", "total")]
        if len(columns) > 1 and (rivals or not are_parts):
            earlier = f"{how.columns}, " if how.columns else ""
            answers = {
                f"{earlier}{role}:{headings[at]}": f"'{headings[at]}' holds them"
                for at in columns[:3]
            }
            if currency := _converted_by(roles, [values[at] for at in columns]):
                answers = {
                    f"{option}, ignore:{currency}": f"{means}, all in one currency"
                    for option, means in reversed(answers.items())
                }
            elif not rivals:
                answers[earlier + ", ".join(f"{role}:{headings[at]}" for at in columns)] = (
                    "they add up"
                )
            raise question(
                f"More than one column could hold the {_WORDS[role]}.",
                rows.cell(None, columns[0]),
                "columns",
                answers,
            )
    if passed := [repr(headings[at]) for at in headings if at not in columns]:
        account.notes.append(f"Of the {_WORDS[role]}, {listing(passed)} is not used.")
    return Money(
        values[columns[0]] if len(columns) == 1 else _added([values[at] for at in columns]),
        " plus ".join(f"'{headings[at]}'" for at in columns),
        " ".join(headings[at] for at in columns),
        columns[0],
    )


def _sides(headings: dict[int, str], values: dict[int, Floats]) -> Money | None:
    """A column of debits and one of credits, as the larger less the smaller."""
    sides = [[at for at in values if says(headings[at], side)] for side in ("debit", "credit")]
    if len(values) != 2 or sorted(sides) != [[at] for at in sorted(values)]:
        return None
    sums = {at: np.nansum(each) for at, each in values.items()}
    less, more = sorted(values, key=lambda at: abs(sums[at]))
    net = _added([values[at] * (-1 if (sums[at] < 0) == (at == more) else 1) for at in values])
    return Money(net, f"'{headings[more]}' less '{headings[less]}'", headings[more], more)


def _converted_by(roles: Roles, columns: list[Floats]) -> str | None:
    """The heading of the currencies, if two columns are in proportion within each but not all."""
    at = roles.first("currency")
    if at is None or len(columns) != 2:
        return None
    both = np.flatnonzero(np.nan_to_num(columns[0] * columns[1]) > 0)[:100_000]
    rates, codes = np.log(columns[0][both] / columns[1][both]), roles.rows[at].labels[0][both]
    within = [np.percentile(rates[codes == code], [10, 90]) for code in np.unique(codes)]
    is_par = [not each.any() for each in within]
    is_steady = all(high - low < 0.5 for low, high in within)
    return roles.rows[at].heading if is_steady and sum(is_par) == 1 < len(within) else None


def _total_among(values: dict[int, Floats]) -> list[int]:
    """The column that is the sum of the others, if one is."""
    total = np.nan_to_num(_added(list(values.values())))
    sums = (
        at for at, each in values.items() if np.allclose(2 * np.nan_to_num(each), total, atol=0.021)
    )
    return [at for at in sums if len(values) > 2 or at == min(values)][:1]


def _by_type(
    roles: Roles, at: int, whole: Money, how: Reading, account: Account
) -> dict[str, Money]:
    """One column of amounts, shared out by what another column says of each row."""
    codes, names = roles.rows[at].labels
    present = np.bincount(codes[~np.isnan(whole.values)] + 1, minlength=len(names) + 1) > 0
    kinds = {
        code: roles.entries.get(folded(name)) or entry_role(name)
        for code, name in enumerate([BLANK, *names], -1)
        if present[code + 1]
    }
    names = [*names, BLANK]
    if set(kinds.values()) == {"paid", None}:  # kinds of payment, unless a code may be a reserve
        kinds = {c: role or ("paid" if len(names[c]) > 3 else None) for c, role in kinds.items()}
    for code in (code for code, role in kinds.items() if role is None):
        earlier = f"{how.columns}, " if how.columns else ""
        raise question(
            f"It is not clear what rows of the type '{names[code]}' hold.",
            roles.rows.cell(int(np.argmax((codes == code) & ~np.isnan(whole.values))), at),
            "columns",
            {
                f"{earlier}{role}:{names[code]}": f"they are {_WORDS[role]}"
                for role in MONEY
                if role != "incurred"
            }
            | {f"{earlier}ignore:{names[code]}": "they do not count"},
        )
    found = {}
    for role in MONEY:
        chosen = [code for code, each in kinds.items() if each == role]
        if chosen:
            mask: Bools = np.isin(codes, chosen)
            entries = [names[code] for code in chosen]
            name = f"{whole.name} of the type {listing(map(repr, entries))}"
            words = " ".join([*entries, whole.words])
            found[role] = Money(np.where(mask, whole.values, np.nan), name, words, whole.column)
    for code in (code for code, role in kinds.items() if role not in MONEY):
        total = np.nansum(whole.values[codes == code])
        account.warnings.append(f"Rows of the type '{names[code]}' are left out: {total:,.2f}.")
    if not found:
        raise InputError("No row is of a type that holds claims.", roles.rows.cell(None, at))
    return found
