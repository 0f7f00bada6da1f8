"""The job behind ``rx.run``, ``reservar run`` and the Run button: load, run and compare."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from reservar_xl.analyses.results import Results
from reservar_xl.core.errors import Answer, InputError, Question, ReservarError, suggestion
from reservar_xl.core.options import options_of, shown, sorted_options
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.progress.stages import stage
from reservar_xl.estimation.reuse import KeptFits, reusing
from reservar_xl.reading.book import Book, ExtendedBook
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.files import open_book
from reservar_xl.reading.weighing.survey import Request
from reservar_xl.report.document.sheets import Sheet
from reservar_xl.report.input_sheets.default import default_sheets
from reservar_xl.report.input_sheets.study import as_cells
from reservar_xl.study.change.compare import compare_records
from reservar_xl.study.change.previous import previous_record
from reservar_xl.study.change.record import record_of
from reservar_xl.study.defaults import DefaultChoices
from reservar_xl.study.definition import Study
from reservar_xl.study.discovery.adoption import AdoptedLine, Adoption, DataRow, adopt
from reservar_xl.study.portfolio.definition import Portfolio, portfolio_options
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.portfolio.run import PortfolioResult, run_portfolio
from reservar_xl.study.result import StudyResult
from reservar_xl.study.run import run_study, study_seconds
from reservar_xl.study.settings import Settings
from reservar_xl.study.sheet.layout import find_portfolio, find_study, study_sheets
from reservar_xl.study.sheet.load import load_study, pick_name

_ONE_SEGMENT = "This workbook is a portfolio. Name one segment's sheet, and give no ranges."
_FIRST_LINES = 40
_READER = {name: each for name, each in READING_OPTIONS.items() if name != "kind"}


@dataclass(frozen=True, eq=False)
class Job:
    """A study or a portfolio, and its workbook, in whose ``folder`` earlier results are sought.

    If the workbook has neither, ``made`` are the sheets of the default, and ``found`` says what
    it was given. ``path`` is the workbook's file, and ``fits`` were made in setting it up.
    """

    plan: Study | Portfolio
    book: Book
    folder: Path | None = None
    path: Path | None = None
    made: Sequence[Sheet] = ()
    found: Sequence[str] = ()
    fits: KeptFits = field(default_factory=KeptFits)

    @property
    def writing_share(self) -> float:
        """About what share of the time to run it and write its results goes to the writing."""
        plan = self.plan
        if isinstance(plan, Study):
            settings, origins = plan.settings, len(plan.origins)
            cells = 3 * min(settings.rows_shown, settings.sims) * origins
            cells += 5 * len(plan.models) * origins**2 * settings.diagnostics
            running, writing = study_seconds(plan), 0.4 + cells / 300_000
        else:
            first, count = plan.segments[0].study, len(plan.segments)
            unchecked = replace(first, settings=replace(first.settings, diagnostics=False))
            running = count * study_seconds(unchecked)
            writing = 0.4 + 0.02 * count + 0.04 * len(self.made)
        return writing / (writing + running)

    def run(self, output: Path | None = None, runner: Runner | None = None) -> Results:
        """Run it. ``output`` is where the results will go, if that is known already.

        ``runner`` takes a portfolio's segments. With none, they are run in this process.
        """
        plan = self.plan
        wanted = plan.settings.previous
        outcome: StudyResult | PortfolioResult
        fits = replace(self.fits, gathers=isinstance(plan, Study))
        with _unseen(self.made), reusing(fits), stage(total=1):
            old = previous_record(
                wanted, self.book, self.folder, plan.cells.get("previous"), output
            )
            with stage(weight=1):
                if isinstance(plan, Study):
                    outcome = run_study(plan)
                    new = old and record_of({outcome.title: outcome})
                else:
                    outcome = run_portfolio(plan, runner)
                    new = old and record_of(outcome.segments, outcome.company, outcome.forecasts)
        change = compare_records(old, new) if old and new else None
        earlier = self.folder / wanted.replace("\\", "/") if self.folder and wanted else None
        kept = fits if fits.gathers else KeptFits()
        return Results(outcome, change, self.path, earlier, self.made, self.found, kept)


def load_job(
    path: Path,
    sheet: str | None,
    pointed: Mapping[str, str | None],
    options: Mapping[str, object],
    study: str | None = None,
    say: Callable[[str], None] = lambda line: None,
) -> Job:
    """What a file asks for, or else the default study, which ``say`` is told about.

    ``pointed`` has ranges by their kind of data, and ``study`` is the sheet of one study.
    """
    with reusing() as fits:
        return replace(_loaded(path, sheet, pointed, options, study, say), fits=fits)


def _loaded(
    path: Path,
    sheet: str | None,
    pointed: Mapping[str, str | None],
    options: Mapping[str, object],
    study: str | None,
    say: Callable[[str], None],
) -> Job:
    book, ranges = open_book(path), {kind: at for kind, at in pointed.items() if at}

    def job(plan: Study | Portfolio, made: Sequence[Sheet] = (), found: Sequence[str] = ()) -> Job:
        return Job(plan, book, path.absolute().parent, path.absolute(), made, found)

    if portfolio := find_portfolio(book):
        if ranges:
            raise InputError(_ONE_SEGMENT, portfolio.cell())
        loaded, segment = load_portfolio(book, portfolio, options), study or sheet
        return job(loaded.segment(segment).study if segment else loaded)
    titles = [each.sheet for each in study_sheets(book)] if study else []
    existing = book.sheet(pick_name(study, titles, "study sheet")) if study else find_study(book)
    known = options_of(Settings) | ({} if existing else portfolio_options())
    settings, reading, choices = sorted_options(options, known, _READER, options_of(DefaultChoices))
    if not existing:
        read = {
            n: v if isinstance(v, str) else shown(_READER[n].read(n, v)) for n, v in reading.items()
        }
        adoption = adopt(book, Request.of(book, sheet, ranges, read))
        lines = [replace(each, choices=choices) for each in adoption.lines]
        return job(*_default(book, replace(adoption, lines=lines), _written(settings), say))
    for name in choices:
        raise InputError(
            f"This workbook has a study, so give '{name}' as an option in its Models table.",
            existing.cell(),
        )
    if sheet or ranges or {*reading} - {*settings}:
        raise InputError(
            "This workbook has a study, whose Data table says what to read and how. Edit "
            "that, and give only settings here.",
            existing.cell(),
        )
    return job(load_study(book, existing, settings))


def study_of(
    path: Path, sheet: str | None, pointed: Mapping[str, str | None], options: Mapping[str, object]
) -> Study:
    """The workbook's one study, or else the default one, of which an account is printed."""
    job = load_job(path, sheet, pointed, options, say=print)
    if isinstance(job.plan, Study):
        return job.plan
    names = [each.name for each in job.plan.segments]
    if job.made:
        raise Question(
            f"There are {len(names)} lines of business. Choose one with segment=NAME.",
            None,
            [Answer(f"Only {name}", {"segment": name}) for name in names[:4]],
        )
    raise InputError(f"{_ONE_SEGMENT} {suggestion('', names)}", job.plan.segments[0].cell)


def abridged(lines: Sequence[str], rest: str) -> list[str]:
    """The first of hundreds of segments' lines, for the terminal. ``rest`` says where all are."""
    if len(lines) <= 2 * _FIRST_LINES:
        return list(lines)
    return [*lines[:_FIRST_LINES], f"... and {len(lines) - _FIRST_LINES:,} more, {rest}."]


def _written(options: Mapping[str, object]) -> dict[str, str]:
    """Settings as they would stand in a sheet, where figures have no labels."""
    for name in (name for name, each in options.items() if hasattr(each, "items")):
        raise InputError(
            f"This workbook has no study, so give '{name}' as a list, in the order of the origins."
        )
    return {n: str(each) if type(each) is float else shown(each) for n, each in options.items()}


def _default(
    book: Book, adoption: Adoption, settings: Mapping[str, str], say: Callable[[str], None]
) -> tuple[Study | Portfolio, Sequence[Sheet], Sequence[str]]:
    from reservar_xl.report.writers.terminal import printable

    for name in sorted({*settings} - {*options_of(Settings)}) if len(adoption.lines) == 1 else ():
        raise InputError(
            f"'{name}' applies to several lines of business, and this workbook has only one. "
            "Leave it out."
        )
    numbers = {line: number for number, line in enumerate(adoption.lines)}

    def reference(line: AdoptedLine, row: DataRow) -> str:
        lines.reach(numbers[line])
        return str(row.cells)

    with stage(total=len(numbers), things="lines set up" * (len(numbers) > 1)) as lines:
        made, warnings = default_sheets(adoption, reference, settings, book.sheets)
    found = [f"{book.title} has no study, so the default one is run on what was found."]
    found += adoption.notes
    say("\n  ".join(printable(line, 1000) for line in abridged(found, "in the `notes` of rx.run")))
    first, *others = map(as_cells, made)
    plan: Study | Portfolio
    with _unseen(made):
        if others:
            plan = load_portfolio(ExtendedBook(book, [first, *others]), first)
        else:
            plan = load_study(book, first)
            plan = replace(plan, notes=(*(("Found", each) for each in found[1:]), *plan.notes))
    return replace(plan, warnings=(*warnings, *plan.warnings)), made, found


@contextmanager
def _unseen(made: Sequence[Sheet]) -> Iterator[None]:
    """Keep errors from naming a cell of a study sheet that the user does not have yet."""
    try:
        yield
    except ReservarError as error:
        if error.cell and error.cell.sheet in [sheet.name for sheet in made]:
            raise type(error)(error.message) from None
        raise
