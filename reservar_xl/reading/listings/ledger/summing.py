"""Adding a ledger up into triangles for each line of business, and tying them to the listing."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.claim_histories import LazyHistories
from reservar_xl.core.errors import InputError
from reservar_xl.core.remarks import ReadAs
from reservar_xl.core.triangle import KINDS, DataKind
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, counted, question, rows_named
from reservar_xl.reading.listings.dating.dates import day_of
from reservar_xl.reading.listings.dating.grid import PERIOD_NAMES
from reservar_xl.reading.listings.ledger.by_claim import histories_of
from reservar_xl.reading.listings.ledger.entries import Fate, Ledger
from reservar_xl.reading.listings.ledger.movements import above_cap
from reservar_xl.reading.listings.result import Item, ListingTriangles

MOST_NAMED = 50
_DIGITS = 13
_FAULTS = (Fate.NO_ORIGIN, Fate.NO_DATE, Fate.TOO_EARLY)


class Sums:
    """``cubes`` hold increments by line, origin and age; ``tallies`` totals by line and fate."""

    def __init__(self, ledger: Ledger, how: Reading) -> None:
        self.ledger, self.how, self.grid = ledger, how, ledger.grid
        self.account = Account([*ledger.account.notes], [*ledger.account.warnings])
        self.shape = len(ledger.line_names), *self.grid.observed.shape
        moved, used = ledger.moved, ledger.fates == Fate.USED
        places = self._places(ledger.lines, ledger.origins // 32, ledger.times)
        places = np.multiply(places, used, dtype=np.intp)
        by_fate = (ledger.lines * np.int32(len(Fate)) + ledger.fates).astype(np.intp)
        self.tallies = {"rows": self._tally(by_fate, None)}
        self.cubes: dict[str, Floats] = {}
        self.capped: dict[str, NDArray[Any]] = {}
        if moved.recovered is not None:
            self.tallies["recovered"] = self._tally(by_fate, moved.recovered)
        for kind in KINDS:
            net: Floats | None = getattr(moved, f"net_{kind}")
            if net is None:
                continue
            self.tallies[kind] = self._tally(by_fate, getattr(moved, kind))
            net = net if used.all() else np.where(used, net, 0)
            if how.cap is not None:
                excess = self._excess(kind, net, how.cap)
                self.capped[kind] = np.bincount(ledger.lines, excess, self.shape[0])
                net = net - excess
            self.cubes[kind] = self._cube(places, net)
        del places, by_fate
        for name, events in ledger.events.items():
            origins = ledger.origins.take(events.rows) // 32
            since = origins - self.grid.first
            due = (
                (events.times <= ledger.cut)
                & (since >= 0)
                & (since < self.grid.count * self.grid.period)
            )
            places = self._places(ledger.lines.take(events.rows), origins, events.times)[due]
            self.cubes[name] = self._cube(
                places, None if events.weights is None else events.weights[due]
            )
        if "closed" in self.cubes:
            self.cubes["open"] = self.cubes["reported"] - self.cubes["closed"]
        self.seen = self._seen(used)
        self._doubt(used)

    def _places(
        self, lines: NDArray[Any], origins: NDArray[Any], times: NDArray[Any]
    ) -> NDArray[Any]:
        return lines * np.int32(self.shape[1] * self.shape[2]) + self.grid.cells(
            origins, times // 32
        )

    def _cube(self, places: NDArray[Any], weights: Floats | None) -> Floats:
        size = int(np.prod(self.shape))
        return np.bincount(places, weights, size).astype(float).reshape(self.shape)

    def _tally(self, by_fate: NDArray[Any], weights: Floats | None) -> NDArray[Any]:
        return np.bincount(by_fate, weights, self.shape[0] * len(Fate)).reshape(-1, len(Fate))

    def _excess(self, kind: str, net: Floats, cap: float) -> Floats:
        ledger = self.ledger
        if ledger.claims is None and (ledger.moved.are_totals or kind == "incurred"):
            raise InputError(
                "A cap for each claim needs claim numbers. Give columns=claim:HEADING.",
                ledger.roles.rows.cell(None),
            )
        if ledger.claims is None:
            self.account.warnings.append("There are no claim numbers, so the cap is on each row.")
        excess, whose = above_cap(net, cap, ledger.claims)
        self.account.notes.append(
            f"The cap of {cap:,.12g} takes {excess.sum():,.2f} off the {kind} amounts of {whose}."
        )
        return excess

    def _seen(self, used: Bools) -> Bools:
        """The cells that the listing shows. Totals to date are known only at their dates."""
        ledger, grid = self.ledger, self.grid
        booked = ledger.timing.columns[1]
        role, time = ledger.roles.of(booked or 0), ledger.timing.time
        at_dates = role == "valuation" or (role != "transaction" and time and time.months)
        if not (ledger.moved.are_totals and at_dates):
            return grid.observed
        days = np.flatnonzero(np.bincount(ledger.times[used]))
        dates = np.unique(days // 32) + 1
        if len(days) > 1.5 * len(dates):  # each claim is valued whenever it changes
            return grid.observed
        seen = grid.observed & np.isin(grid.times, dates)
        if role != "valuation":  # there may be rows only for the periods in which a claim moved
            return grid.observed & (grid.times >= dates[0])
        if dates[-1] != grid.valuation or len(np.unique(grid.times[seen])) < 2:
            gaps = [each for each in dates[::-1] if each - grid.step in dates]
            doubt = "The listing has no amounts at the valuation date and one period before it."
            cell = ledger.roles.rows.cell(None, booked or 0)
            if not gaps:
                raise InputError(f"{doubt} Add further valuations, or give a longer period.", cell)
            day = str(day_of(int(gaps[0] - 1) * 32 + 31))
            raise question(doubt, cell, "valuation", {day: "the later rows may be left out"})
        if ledger.roles.all("claim") and ledger.claims is not None:
            last = ledger.claims.last_rows
            gone = used[last] & (ledger.times[last] // 32 + 1 < grid.valuation)
            if gone.any():
                held = ""
                if ledger.moved.incurred is not None and ledger.moved.paid is not None:
                    case = ledger.claims.each(np.add, ledger.moved.incurred - ledger.moved.paid)
                    held = f", with case reserves of {case[gone].sum():,.2f}" * bool(
                        abs(case[gone].sum()) > 0.01
                    )
                (self.account.warnings if held else self.account.notes).append(
                    f"The last valuation lacks {counted(int(gone.sum()), 'claim')} listed earlier. "
                    f"They stay at their last amounts{held}."
                )
        return seen

    def _doubt(self, used: Bools) -> None:
        ledger, grid, warn = self.ledger, self.grid, self.account.warnings.append
        for fate in _FAULTS:
            if (rows := ledger.fates == fate).any():
                amounts = " and ".join(
                    f"{self.tallies[kind][:, fate].sum():,.2f} {kind}"
                    for kind in KINDS
                    if kind in self.tallies
                )
                warn(
                    f"Left out, {self._why(fate)}: {counted(int(rows.sum()), 'row')}"
                    + f" with {amounts}" * bool(amounts)
                    + f" ({rows_named(ledger.roles.rows, rows)})."
                )
        if later := int(self.tallies["rows"][:, Fate.LATER].sum()):
            self.account.notes.append(f"Left out, after the valuation: {counted(later, 'row')}.")
        if older := int(self.tallies["rows"][:, Fate.OLDER].sum()):
            warn(
                f"The origins before {grid.labels[0]} are left out, with {counted(older, 'row')}. "
                "No reserve is estimated for them, nor for development beyond the last age."
            )
        begins = int(ledger.times[used].min()) // 32
        early = int(np.count_nonzero(grid.starts + grid.period + 12 <= begins))
        if early and not ledger.moved.are_totals and "paid" in self.cubes:
            first = self.cubes["paid"].sum(axis=0)[
                -max(grid.count - early, 1) :, : 1 + 12 // grid.step
            ]
            if first.any():
                warn(
                    f"The rows begin long after the origins up to {grid.labels[early - 1]}. If "
                    "earlier payments are missing, those origins' link ratios are too high."
                )
        if grid.starts[-1] + grid.period < grid.valuation:
            warn(
                f"No claim is later than origin {grid.labels[-1]}, so the triangles end there, and "
                "nothing is projected for later origins."
            )
        if "paid" in ledger.money and not ledger.moved.are_totals and "paid" in self.tallies:
            stated = ledger.money["paid"].values[ledger.fates == Fate.TOTAL]
            stated, total = stated[~np.isnan(stated)], self.tallies["paid"][:, : Fate.TOTAL].sum()
            agrees = np.isclose([*stated, stated.sum()], total, rtol=1e-9, atol=0.5).any()
            if len(stated) and agrees:
                self.account.notes.append("The listing's own total agrees with its rows.")
            elif len(stated) and not ledger.roles.all("type"):
                warn(
                    f"The listing's own total is {stated[np.abs(stated).argmax()]:,.2f}, but its "
                    f"rows add up to {total:,.2f}. Check that it is complete."
                )

    def _why(self, fate: Fate) -> str:
        timing, roles = self.ledger.timing, self.ledger.roles
        origin, booked = timing.columns
        dated_by = roles.heading(booked) if booked is not None else "report date"
        return {
            Fate.OLDER: "before the first origin",
            Fate.LATER: "after the valuation",
            Fate.NO_ORIGIN: f"missing or unreadable {roles.heading(origin)}",
            Fate.NO_DATE: f"missing or unreadable {dated_by}",
            Fate.TOO_EARLY: f"dated before the {'accident' if timing.accident else 'origin'}",
            Fate.NOT_CHOSEN: "not among the rows chosen",
        }[fate]

    def result(self) -> ListingTriangles:
        """Every line together, with each in ``segments``."""
        names, used = self.ledger.line_names, self.tallies["rows"][:, Fate.USED]
        whole = self._of(list(range(len(names))), "")
        if names == [""]:
            return whole
        return replace(
            whole, segments={n: self._of([at], n) for at, n in enumerate(names) if used[at]}
        )

    def _of(self, lines: list[int], name: str) -> ListingTriangles:
        cubes = {kind: cube[lines].sum(axis=0) for kind, cube in self.cubes.items()}
        has_claims = np.logical_or.reduce([each.any(axis=1) for each in cubes.values()] or [[True]])
        notes = (self._headline(name), *self.account.notes)
        warnings = tuple(self.account.warnings)
        more = {"earned": self.how.earned, "newest_premium": self.how.newest_premium}
        triangles: dict[str, Any] = {
            kind: self.grid.triangle(
                np.where(self.seen, _tidied(cube.cumsum(axis=1)), np.nan),
                cast(DataKind, kind if kind in KINDS else f"{kind} counts"),
                int(has_claims.argmax()),
                notes=notes,
                warnings=warnings,
                **more,
            )
            for kind, cube in cubes.items()
        }
        if "paid" in triangles:
            place = int(has_claims.argmax()), triangles["paid"].shape[1]
            make = partial(histories_of, self.ledger, lines, *place, self.how.cap)
            triangles["paid"] = triangles["paid"].but(histories=LazyHistories(make))
        latest = {kind: float(triangles[kind].latest.sum()) for kind in KINDS if kind in triangles}
        return ListingTriangles(
            str(self.ledger.roles.rows.cells),
            day_of(self.ledger.cut) if self.grid.is_dated else None,
            self._reconciliation(lines, latest),
            notes,
            warnings,
            cap=self.how.cap if self.capped else None,
            **triangles,
        )

    def _headline(self, line: str) -> str:
        ledger, grid = self.ledger, self.grid
        roles, (origin, booked) = ledger.roles, ledger.timing.columns
        rows = counted(int(self.tallies["rows"][:, : Fate.TOTAL].sum()), "row")
        lead = ledger.money.get("paid") or ledger.money.get("incurred")
        what = (
            f"{lead.name} by {roles.heading(booked)}" if lead and booked is not None else "claims"
        )
        period = PERIOD_NAMES[grid.period].replace("_", "-") if grid.is_dated else "period"
        lines = f", for {line}" if line else ", for all lines together" * (self.shape[0] > 1)
        valued = f", valued at {day_of(ledger.cut)}" if grid.is_dated else ""
        capped = f", capped at {self.how.cap:,.12g} a claim" if self.capped else ""
        return ReadAs(
            f"Read as a listing of {rows}: {what}, in {grid.basis} {period}s by "
            f"{roles.heading(origin)}{lines}{capped}{valued}."
        )

    def _reconciliation(self, lines: list[int], latest: dict[str, float]) -> tuple[Item, ...]:
        tallies, ledger = self.tallies, self.ledger
        others = [at for at in range(self.shape[0]) if at not in lines]

        def item(name: str, where: Any, sign: int, named: tuple[int, ...] = ()) -> Item:
            rows, paid, incurred = (
                sign * float(tallies[key][where].sum()) + 0.0 if key in tallies else None
                for key in ("rows", *KINDS)
            )
            return Item(name, int(rows or 0), paid, incurred, named)

        def amounts(name: str, figures: dict[str, float]) -> Item:
            paid, incurred = (figures[k] + 0.0 if k in latest else None for k in KINDS)
            return Item(name, None, paid, incurred)

        title = "Listing, at each claim's last row" if ledger.moved.are_totals else "Listing"
        items = [item(title, np.s_[:, : Fate.TOTAL], 1)]
        if others:
            items.append(item("Other lines of business", np.s_[others, : Fate.NOT_CHOSEN], -1))
        if tallies["rows"][:, Fate.NOT_CHOSEN].any():
            items.append(item("Not among the rows chosen", np.s_[:, Fate.NOT_CHOSEN], -1))
        for fate in (*_FAULTS, Fate.OLDER, Fate.LATER):
            if tallies["rows"][lines, fate].any():
                rows = (
                    np.flatnonzero(ledger.fates == fate)
                    if fate in _FAULTS
                    else np.array([], dtype=int)
                )
                named = ledger.roles.rows.numbered(
                    rows[np.isin(ledger.lines[rows], lines)][:MOST_NAMED]
                )
                why = self._why(fate)
                items.append(item(why[0].upper() + why[1:], np.s_[lines, fate], -1, named))
        if "recovered" in tallies:
            recovered = float(tallies["recovered"][lines, Fate.USED].sum())
            items.append(amounts("Recoveries", dict.fromkeys(latest, recovered)))
        if self.capped:
            excess = {kind: -float(each[lines].sum()) for kind, each in self.capped.items()}
            items.append(amounts("Above the cap", excess))
        due = {kind: sum(getattr(each, kind) for each in items) for kind in latest}
        sizes = {kind: max(abs(getattr(each, kind)) for each in items) for kind in latest}
        gaps = {
            k: latest[k] - due[k] if abs(latest[k] - due[k]) > 1e-9 * sizes[k] else 0
            for k in latest
        }
        return (
            *items,
            replace(amounts("To be in the triangles", due), rows=sum(i.rows or 0 for i in items)),
            amounts("Latest diagonal", latest),
            amounts("Difference", gaps),
        )


def _tidied(sums: Floats) -> Floats:
    """Sums without their rounding error, so that a reserve which is released leaves nil."""
    largest = np.abs(sums).max()
    return sums.round(_DIGITS - int(np.ceil(np.log10(largest)))) + 0.0 if largest else sums
