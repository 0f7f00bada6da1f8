"""What a job gives: the same figures by the same names, for a study and for a portfolio."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from reservar_xl.analyses.outputs import check_output
from reservar_xl.blending.aggregation.aggregate import Aggregate
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import FileError, InputError
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.remarks import AddedOver, of_kind
from reservar_xl.core.simulations import Simulations, warning_lines
from reservar_xl.core.table import AMOUNT, SHARE, Plot, Table, Tabulated, across, by_key, keyed
from reservar_xl.estimation.reuse import KeptFits, reusing
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.measures.ulae import Ulae, ulae_table
from reservar_xl.measures.valuation.fan import payment_fan
from reservar_xl.measures.valuation.margins import Margins
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.report.contents import with_contents
from reservar_xl.report.document.sheets import Report, Sheet
from reservar_xl.report.exhibits.change import change_report
from reservar_xl.report.export import simulation_columns, write_csv
from reservar_xl.report.portfolio.workbook import portfolio_report
from reservar_xl.report.results import results_report
from reservar_xl.study.change.compare import Change
from reservar_xl.study.model_totals import model_totals
from reservar_xl.study.portfolio.run import PortfolioResult
from reservar_xl.study.result import StudyResult
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Results(Tabulated):
    """The results of a workbook's study or portfolio.

    Where a study has origins, a portfolio has segments.

    Parameters:
        outcome: Every detail of the run, with its settings and its log.
        change: The comparison with the results that the setting ``previous`` names.
        book: The file that was run.
        previous: The file of those earlier results.
        made: The sheets of the default study, if the workbook had none.
        found: The account of what that study was given.
        fits: The fits of this run, which the sheets use again.
    """

    outcome: StudyResult | PortfolioResult
    change: Change | None
    book: Path | None
    previous: Path | None
    made: Sequence[Sheet]
    found: Sequence[str]
    fits: KeptFits = field(default_factory=KeptFits)

    @property
    def final(self) -> Blend | Aggregate:
        """The distribution that the workbook asks for."""
        return self.outcome.final

    @property
    def values(self) -> Floats:
        """A row for each simulation, and a column for each of ``origins``."""
        return self.final.values

    @property
    def total(self) -> Floats:
        """The total of each simulation."""
        return self.final.total

    @property
    def origins(self) -> tuple[Label, ...]:
        """A study's origins, or the names of a portfolio's segments."""
        return self.final.origins

    @property
    def by_origin(self) -> Simulations | None:
        """The distribution by origin. A portfolio has none if its segments' origins differ."""
        return self.final if isinstance(self.outcome, StudyResult) else self.outcome.by_origin

    @property
    def models(self) -> Mapping[str, Simulations]:
        """Each model of a study. A portfolio keeps only their totals, in ``tables()``."""
        models = self.outcome.models if isinstance(self.outcome, StudyResult) else {}
        return {name: each.simulations for name, each in models.items()}

    @property
    def diagnoses(self) -> Mapping[str, Diagnosis]:
        """The checks of each model of a study."""
        return self.outcome.diagnoses if isinstance(self.outcome, StudyResult) else {}

    @property
    def segments(self) -> Mapping[str, Simulations]:
        """Each segment of a portfolio by origin, before it is paired with the others."""
        return {} if isinstance(self.outcome, StudyResult) else self.outcome.segments

    @property
    def valuation(self) -> Valuation | None:
        """Cash flows and present values, with ``cash_flows`` or ``discount``."""
        return self.outcome.valuation

    @property
    def one_year(self) -> OneYear | None:
        """The one-year view, with ``one_year``."""
        return self.outcome.one_year

    @property
    def margins(self) -> Mapping[str, Margins]:
        """The margins "Undiscounted" and "Discounted", with a valuation or ``booked``."""
        return self.outcome.margins

    @property
    def ulae(self) -> Mapping[str, Ulae]:
        """Unallocated expenses: one line "ULAE" for a study, or a line for each segment."""
        return self.outcome.ulae

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.outcome.warnings, *(self.change.warnings if self.change else ()))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was found and how it was read, and what the later stages assumed."""
        noted = (str(each.detail) for each in self.outcome.log if each.item.endswith("Note"))
        added = of_kind(AddedOver, (each.detail for each in self.outcome.log))
        return tuple(dict.fromkeys((*self.found, *self.outcome.readings, *added, *noted)))

    def table(self) -> Table:
        """A row for each origin or segment, then "Total". ``reserve`` is the mean."""
        return self._cornered(self.final.table())

    def tables(self) -> dict[str, Table]:
        """The summary, percentiles and models' totals, and whatever else was asked for."""
        summary, levels = self.table(), self.outcome.settings.percentiles
        spread = across((f"{each:g}%" for each in levels), percentile_columns(self.final, levels).T)
        tables = {"summary": summary, "percentiles": replace(summary, fields=spread)}
        tables["models"] = self._model_table()
        if self.valuation:
            tables["valuation"] = self._cornered(self.valuation.table())
            tables["cash_flows"] = self.valuation.by_period().table()
        if self.ulae:
            tables["ulae"] = ulae_table(self.ulae)
        if self.one_year:
            tables["one_year"] = self._cornered(self.one_year.table())
        return tables | {f"{view.lower()}_margins": m.table() for view, m in self.margins.items()}

    def report(self) -> Report:
        """The summary, the contents, RV Change, the other results and any study that was made."""
        outcome = self.outcome
        if isinstance(outcome, StudyResult):
            with reusing(self.fits):  # RV Tails asks for one of the study's fits again
                own = results_report(outcome)
        else:
            own = portfolio_report(outcome)
        more, (first, *rest) = change_report(self.change) if self.change else Report(()), own.sheets
        made = (sheet.unprinted() for sheet in self.made)
        return with_contents(Report((first,), own.names).join(more, Report((*rest, *made))))

    def save(self, path: str | Path | None = None) -> Path:
        """Write the results workbook, whole or not at all, and give its path.

        Parameters:
            path: An .xlsx file, which is replaced unless the run read it. By default it is
                BOOK-results.xlsx, beside the workbook.
        """
        from reservar_xl.report.writers.xlsx import write_xlsx

        if path is None and self.book:
            path = results_path(self.book)
        if path is None:
            raise FileError(
                "These results did not come from a file. Give save() the path to write to."
            )
        check_output(Path(path), self.book, self.previous, given_to="save")
        with stage(total=3):
            with stage(weight=1):
                report = self.report()
            with stage(weight=2):
                write_xlsx(report, Path(path))
        return Path(path)

    def to_csv(self, path: str | Path, *, matrices: bool = False) -> Path:
        """Write every simulation to a CSV file, whole or not at all, and give its path.

        Parameters:
            path: A .csv file, which is replaced unless the run read it.
            matrices: Whether to add a study's Model Matrix and Rank Matrix as further columns.
        """
        check_output(Path(path), self.book, self.previous, given_to="to_csv", suffix=".csv")
        write_csv(simulation_columns(self.outcome, matrices), Path(path))
        return Path(path)

    def _plots(self) -> dict[str, Plot]:
        from reservar_xl.core.display import plots

        def payments(ax: "Axes | None") -> "Axes":
            if not isinstance(self.final, Blend):
                raise InputError("The fan of payments is for one study. Run one segment alone.")
            fan = payment_fan(self.final, self.valuation)
            lines = (fan.past, fan.paid), (fan.future, fan.mean)
            return plots.fan(ax, *lines, plots.central_bands(fan.percentiles), fan.time_title)

        return self.final._plots() | {"payments": payments}

    def _caption(self) -> str:
        return f"{self.outcome.title}. {self.final._caption()}"

    def __repr__(self) -> str:
        figures, kind = self.final.columns(), "segments" if self.segments else "origins"
        return (
            f"<Results of {self.outcome.title}: {self.final.sims:,} x {len(self.origins)} {kind}, "
            f"{self.final.basis}, mean {figures['reserve'][-1]:,.0f}, se {figures['se'][-1]:,.0f}"
            f"{warning_lines(self.warnings)}>"
        )

    def _cornered(self, table: Table) -> Table:
        return replace(table, corner="Segment") if self.segments else table

    def _model_table(self) -> Table:
        outcome = self.outcome
        every = {"": model_totals(outcome)} if isinstance(outcome, StudyResult) else outcome.totals
        figures = by_key(vars(each) for totals in every.values() for each in totals)
        del figures["name"]
        names = [f"{at}: " * bool(at) + each.name for at, its in every.items() for each in its]
        described = {"weight": ("Weight", SHARE), "mean": ("Simulated mean", AMOUNT)}
        return Table("Model", names, keyed(figures, described))


def results_path(book: Path) -> Path:
    """Where a workbook's results go unless the user says."""
    return book.with_name(f"{book.stem}-results.xlsx")
