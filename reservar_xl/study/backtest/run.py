"""The back-test of Meyers (CAS Monographs 1 and 8): a study against real run-off.

Hide the future of each completed square, forecast it, and see where the outcome fell.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reservar_xl.core.errors import ModelError
from reservar_xl.core.parallel.runner import Progress, Runner
from reservar_xl.core.remarks import LeftOut
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.study.backtest.origins import OriginMark, origin_marks
from reservar_xl.study.backtest.result import Backtest, BookResult, ForecastMark
from reservar_xl.study.backtest.squares import Square, Squares, read_squares
from reservar_xl.study.backtest.studies import BLENDS, ChosenStudy, DefaultStudy, study_to_test


def backtest(
    path: str | Path,
    *,
    study: str | Path | None = None,
    models: str | Sequence[str] = (),
    options: Mapping[str, object] | None = None,
    by: str | None = None,
    paid_only: bool = False,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Score a study on each book of a file that holds a long table of completed squares.

    Parameters:
        study: A workbook whose study is scored in place of the default one.
        models: Models to score with equal weights, in place of a study.
        options: The options of those models.
        by: The column with the line of business.
        paid_only: Hide incurred and premium from the models.
    """
    runner = Runner(workers, scheduler, checkpoint, progress)
    sims, seed = check_sims(sims), check_seed(seed)
    tested = study_to_test(study, [models] if isinstance(models, str) else models, options or {})
    squares = read_squares(path, by, paid_only)
    trial = _BookTrial(tested, tuple(squares.complete.items()), sims, seed)
    records = runner.run(trial, len(trial.books), {"backtest": trial})
    names, books = _collected(squares, dict(zip(squares.complete, records, strict=True)))
    if not any(book.marks for book in books):
        cause = next(iter(books[0].failures.values()))
        raise ModelError(f"The models failed on every book. {books[0].name}: {cause}")
    settings: dict[str, object] = {"table": Path(path).name, "study": tested.title}
    if BLENDS[tested.tie] in names:
        settings["tie"] = tested.tie
    settings |= {"paid_only": paid_only, "sims": sims, "seed": seed}
    warnings = (*tested.warnings, *_warnings(books))
    return Backtest(names, books, _share_of(squares), settings, warnings)


@dataclass(frozen=True, eq=False)
class _BookTrial:
    """One book: each model's mark or the cause of its failure, warnings, and marks by origin."""

    study: DefaultStudy | ChosenStudy
    books: tuple[tuple[str, Square], ...]
    sims: int
    seed: int

    def __call__(
        self, number: int
    ) -> tuple[dict[str, ForecastMark | str], list[str], dict[str, list[OriginMark]]]:
        book, square = self.books[number]
        seed = int(stream(self.seed, "backtest", book).integers(2**53))
        marks: dict[str, ForecastMark | str] = {}
        warnings: list[str] = []
        origins = {}
        for name, forecast in self.study.forecasts(square.past, self.sims, seed).items():
            if isinstance(forecast, str):
                marks[name] = forecast
                continue
            origins[name] = origin_marks(forecast, square)
            total = origins[name][-1]
            marks[name] = ForecastMark(total.mean, total.percentile, total.error, total.crps)
            if name == BLENDS[self.study.tie]:  # the other tying is only for comparison
                warnings += forecast.warnings
                marks |= {each.model: str(each) for each in warnings if isinstance(each, LeftOut)}
            elif name not in BLENDS.values() and isinstance(self.study, ChosenStudy):
                warnings += [f"{name}: {text}" for text in forecast.warnings]
        return marks, list(dict.fromkeys(warnings)), origins


def _collected(
    squares: Squares, records: Mapping[str, Any]
) -> tuple[tuple[str, ...], tuple[BookResult, ...]]:
    fullest_first = sorted(records.values(), key=lambda record: len(record[2]), reverse=True)
    seen = dict.fromkeys(name for found, *_ in fullest_first for name in found)
    names = tuple(sorted(seen, key=lambda name: name in BLENDS.values()))
    books = []
    for book, line in squares.lines.items():
        if book in squares.faults:
            books.append(
                BookResult(book, line, None, {}, dict.fromkeys(names, squares.faults[book]))
            )
            continue
        found, warnings, by_origin = records[book]
        marks = {
            name: ForecastMark(*mark) for name, mark in found.items() if not isinstance(mark, str)
        }
        failures = {
            name: found.get(name) or _why_absent(found) for name in names if name not in marks
        }
        outcome = squares.complete[book].outcome
        origins = {
            name: tuple(OriginMark(*each) for each in own) for name, own in by_origin.items()
        }
        books.append(BookResult(book, line, outcome, marks, failures, tuple(warnings), origins))
    return names, tuple(books)


def _why_absent(found: Mapping[str, object]) -> str:
    """The default study stopped before this model, or had no use for it."""
    if isinstance(stopped := found[BLENDS["model"]], str):
        return stopped
    return "The default study does not use this model on this book's data."


def _share_of(squares: Squares) -> str:
    without = sum(not square.sized_by_premium for square in squares.complete.values())
    if without == len(squares.complete):
        return "paid to date"
    return "premium" + f", or of paid to date where there is none ({without:,})" * bool(without)


def _warnings(books: Sequence[BookResult]) -> list[str]:
    found = []
    if failed := sum(bool(book.failures) for book in books):
        found.append(
            f"On {failed:,} of the {len(books):,} books, one model or more failed. A model is "
            "scored only on the books that it could fit, which may flatter it."
        )
    if doubted := [book for book in books if book.warnings]:
        found.append(
            f"The models gave warnings on {len(doubted):,} of the {len(books):,} books, which are "
            f"scored like the rest. The first was on {doubted[0].name}: {doubted[0].warnings[0]}"
        )
    return found
