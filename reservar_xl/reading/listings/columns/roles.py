"""What each column of a table holds, going by its heading and its entries."""

from dataclasses import dataclass, field

import numpy as np

from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.listings.columns.clues import (
    EVENTS,
    MONEY,
    are_codes,
    are_years,
    entry_role,
    is_numbered,
    is_part,
    numbers_of,
    role_of,
)
from reservar_xl.reading.listings.columns.headings import (
    ORIGINS,
    TIMES,
    event_of,
    money_of,
    names_a_claim,
    names_a_time,
    says,
    unit_of,
)
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.rows import CodedColumn, Rows, count_distinct, folded

# The roles that the option ``columns`` can give.
NAMED = (*ORIGINS, *TIMES[:2], "closed", "age", "claim", *MONEY, "line", "type", "status", "ignore")
BLANK = "(blank)"


@dataclass(eq=False)
class Roles:
    """The columns with each role, and the ``parts`` of the year that go with columns of years.

    Beside those of ``NAMED``, a role is "calendar", "premium", "currency", "label" for other text,
    "amount" for figures of no stated kind, or "other". ``entries`` are the roles that the user
    gave to entries of a column of types, and ``guessed`` the columns known only by their contents.
    """

    rows: Rows
    held: dict[str, list[int]] = field(default_factory=dict)
    parts: dict[int, tuple[int, int]] = field(default_factory=dict)
    entries: dict[str, str] = field(default_factory=dict)
    given: set[int] = field(default_factory=set)
    guessed: list[int] = field(default_factory=list)

    def all(self, *roles: str) -> list[int]:
        return [at for role in roles for at in self.held.get(role, ())]

    def first(self, *roles: str) -> int | None:
        return next(iter(self.all(*roles)), None)

    def of(self, column: int) -> str:
        return next(role for role, columns in self.held.items() if column in columns)

    def move(self, column: int, role: str) -> None:
        for columns in self.held.values():
            if column in columns:
                columns.remove(column)
        self.held.setdefault(role, []).append(column)

    def heading(self, column: int) -> str:
        """A heading in quotes, with that of its months or quarters."""
        both = [column, *self.parts.get(column, ())[:1]]
        return " with ".join(f"'{self.rows[at].heading}'" for at in both)


def roles_of(rows: Rows, given: str | None = None) -> Roles:
    """``given`` is the option ``columns``. A role given there goes to no other column."""
    roles = Roles(rows)
    for role, name in pairs(given, "columns", "accident:Date of loss, paid:Amount"):
        if role.lower() not in NAMED:
            raise InputError(f"A column cannot hold '{role}'. {suggestion(role, NAMED)}")
        is_entry = name == BLANK or any(
            folded(name) in map(folded, each.values)
            for each in rows.columns
            if len(each.values) < 99
        )
        if rows.find(name) is None and is_entry:
            roles.entries[folded(name)] = role.lower()
        else:
            roles.move(rows.needed(name), role.lower())
            roles.given.add(rows.needed(name))
    taken = set(roles.held) - {"ignore"}
    taken |= {*TIMES, "age"} if taken & {*TIMES, "age"} else set()
    for at, column in enumerate(rows.columns):
        if at not in roles.given:
            role = role_of(column)
            roles.move(at, "ignore" if role in taken else role)
    _join_parts(roles)
    _place_times(roles)
    _place_labels(roles)
    for role in EVENTS:  # of a date and its year, the date says more
        roles.held.get(role, []).sort(key=lambda at: (at not in roles.given, -_detail(roles, at)))
    return roles


def pairs(option: str | None, name: str, example: str) -> list[tuple[str, str]]:
    """The pairs of an option such as ``a:b, c:d``. A comma with no colon after it is text."""
    found: list[tuple[str, str]] = []
    for piece in option.split(",") if option else ():
        key, colon, value = (each.strip() for each in piece.partition(":"))
        if colon and key and value:
            found.append((key, value))
        elif found and not colon:
            found[-1] = found[-1][0], f"{found[-1][1]},{piece}"
        else:
            raise InputError(f"'{name}' cannot be '{option}'. Write it as in '{example}'.")
    return found


def _join_parts(roles: Roles) -> None:
    """Join each column of months or quarters to the years of the same event, or beside it."""
    rows = roles.rows
    years = [at for at in roles.all(*EVENTS, "time") if are_years(rows[at])]
    for at in [*roles.all("part"), *(a for a in roles.all("age") if is_part(rows[a]))]:
        event, is_age = event_of(rows[at].heading), roles.of(at) == "age"
        free = [each for each in years if each not in roles.parts]
        same = [each for each in free if event and event_of(rows[each].heading) == event]
        beside = [each for each in (at - 1, at + 1) if each in free and event is None]
        others = set(roles.all(*EVENTS, "time", "age", "number", "part")) - {at, *beside[:1]}
        if same or (beside and others):
            numbers = [dates.part_of_year(each) for each in rows[at].sample]
            months = max(m for _, m in numbers) or unit_of(rows[at].heading)
            roles.parts[(same or beside)[0]] = at, months
            roles.move(at, "ignore")
        elif not is_age:
            roles.move(at, event if event in EVENTS else "number")


def _detail(roles: Roles, at: int) -> int:
    column = roles.rows[at]
    parts = 12 // roles.parts[at][1] if at in roles.parts else 1
    return 0 if is_numbered(column) else len(column.coded().values) * parts


def _middle(column: CodedColumn) -> float:
    found = [next(iter(each.values()))[0] for each in dates.moments(column.sample) if each]
    return float(np.mean(found)) if found else 0.0


def _place_times(roles: Roles) -> None:
    """Give the origin and the age to columns such as "Year", where no heading claims them."""
    rows = roles.rows
    unplaced = sorted(roles.all("time"), key=lambda at: _middle(rows[at]))
    numbers = roles.all("number")
    if not roles.all("accident", "underwriting"):
        later = roles.all(*TIMES, "age") or len(unplaced) > 1
        reported = roles.first("report")
        earlier = unplaced and (
            reported is None or _middle(rows[unplaced[0]]) < _middle(rows[reported])
        )
        if earlier and (later or reported is None):
            _guess(roles, unplaced.pop(0), "accident")
        elif reported is None and (years := [a for a in numbers if unit_of(rows[a].heading) != 1]):
            numbers.remove(years[0])
            _guess(roles, years[0], "accident")
    origin = roles.first(*ORIGINS)
    if origin is not None and not roles.all("transaction", "calendar", "age"):
        moving = [at for at in roles.all("valuation") if rows[at].distinct > 1]
        after = [
            at
            for at in unplaced
            if _middle(rows[at]) > _middle(rows[origin])
            and not says(rows[at].heading, "period_end")
        ]
        spare = [at for at in roles.all("amount", "label") if _could_be_ages(rows, origin, at)]
        if after and not moving:
            _guess(roles, after[-1], "calendar")
        elif (numbers or spare) and not moving:
            _guess(roles, (numbers or spare)[0], "age")
    for at in roles.all("time", "number"):
        roles.move(at, "ignore")


def _guess(roles: Roles, at: int, role: str) -> None:
    roles.move(at, role)
    if not names_a_time(roles.rows[at].heading):
        roles.guessed.append(at)


def _could_be_ages(rows: Rows, origin: int, at: int) -> bool:
    """Evenly spaced small numbers, of which each origin has the first so many."""
    column = rows[at].coded()
    if not (is_numbered(column) and 3 <= len(column.values) <= 600):
        return False
    ages = numbers_of(column)
    steps = np.diff(np.unique([each for each in ages if each >= 0]))
    if len(set(steps)) != 1 or steps[0] not in (0.25, 0.5, 1, 3, 6, 12):
        return False
    origins = rows[origin].labels[0]
    ranks = column.mapped(np.argsort(np.argsort(ages)).tolist(), -1, int)
    reached = np.full(origins.max() + 2, -1)
    np.maximum.at(reached, origins, ranks)
    cells = count_distinct(origins, ranks)
    return cells >= max(6, 0.9 * (reached + 1).sum()) and (reached > 0).sum() >= 2


def _place_labels(roles: Roles) -> None:
    """Pick out the claim numbers, and the columns of types and statuses."""
    rows = roles.rows
    for at in roles.all("label"):
        column = rows[at]
        names = column.labels[1] if column.distinct <= 60 else []
        kinds = {roles.entries.get(folded(each)) or entry_role(each) for each in names} - {None}
        states = column.share(lambda v: says(str(v), "closed_entry", "open_entry"))
        plainly = any(money_of(each) in MONEY or folded(each) in roles.entries for each in names)
        if says(column.heading, "status") and states > 0.9 and not roles.all("status"):
            roles.move(at, "status")
        elif kinds and (plainly or are_codes(column)) and not roles.all("type"):
            roles.move(at, "type")
    for at in roles.all("amount"):
        column = rows[at]
        is_whole = column.share(lambda v: (as_number(v) or 0.0).is_integer()) == 1
        others = len(roles.all("amount", *MONEY)) > 1
        singular = not column.heading.lower().endswith("s")
        if (
            names_a_claim(column.heading)
            and not says(column.heading, "amount")
            and is_whole
            and others
            and singular
        ):
            roles.move(at, "claim")
