"""What an analysis reads, as a command names it.

After the request, each function's positional parameters are the command's arguments and its
keywords are flags. Their annotations give the help, and may add a word for the value. Each
imports its readers when it is called, so that ``--help`` stays quick.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import (
    Option,
    checked_options,
    option_name,
    options_of,
    sorted_options,
    split_options,
)
from reservar_xl.core.shipped import shipped

TriangleFile = Annotated[Path, "A workbook or CSV file with a triangle."]
Sheet = Annotated[str | None, "The sheet with the data."]
Range = Annotated[str | None, "The address or defined name of the data."]
PaidCells = Annotated[
    str | None, "If there is no study, the range or sheet of the paid triangle or paid to date."
]
Counts = Annotated[str | None, "The file or range with the triangle of these claim counts."]
Declinable = Annotated[
    str | None, "The range or sheet of these figures, or 'none' to leave them out."
]


@dataclass(frozen=True)
class Given:
    """The options that were ``written``, and those that are the analysis's ``own``."""

    written: Mapping[str, str]
    own: Mapping[str, Option]

    def shared(self, *groups: Mapping[str, Option]) -> list[dict[str, Any]]:
        """The options of each group. One that neither they nor the analysis know is an error."""
        return sorted_options(self.written, *groups, self.own)[:-1]

    def parted(self) -> tuple[dict[str, Any], dict[str, str]]:
        """The checked values of the analysis's own, and the rest as they were written."""
        mine, others = {}, {}
        for name, value in self.written.items():
            try:
                known = option_name(name, self.own)
            except InputError:
                others[name] = value
            else:
                exact = int(value) if known == "seed" and value.isdecimal() else value
                mine[known] = self.own[known].read(known, exact)
        return mine, others


@dataclass(frozen=True)
class Loaded:
    """The function's arguments, notes on how they were read, and files that no flag named.

    ``title`` names them on a sheet, if the file's name is not enough.
    """

    arguments: Sequence[object]
    keywords: Mapping[str, object] = field(default_factory=dict)
    notes: Sequence[str] = ()
    files: Sequence[Path] = ()
    title: str = ""


def one_model(
    given: Given,
    file: TriangleFile,
    *,
    model: Annotated[str, "The model to fit. `reservar models` lists them."] = "mack",
    sheet: Sheet = None,
    range: Range = None,
    paid: Annotated[
        str | None, "The file or range with the paid triangle, if the data are incurred."
    ] = None,
    incurred: Annotated[
        str | None, "The file or range with the incurred triangle, if the data are paid."
    ] = None,
    premium: Annotated[str | None, "The file or range with the premiums."] = None,
    reported_counts: Counts = None,
    closed_counts: Counts = None,
    open_counts: Counts = None,
) -> Loaded:
    """A ``ModelRun``: a model with its options, on one triangle."""
    from reservar_xl.analyses.inputs import Place, RunSettings, model_data
    from reservar_xl.models.registry import MODELS, ModelRun, find_model
    from reservar_xl.reading.detect.located import READING_OPTIONS
    from reservar_xl.reading.figures import origins_of
    from reservar_xl.reading.files import open_book
    from reservar_xl.study.sheet.load import resolved_options

    spec, book = find_model(model), open_book(file)
    own, reading, running = given.shared(spec.options, READING_OPTIONS, options_of(RunSettings))
    data = model_data(
        Place(book, sheet, range),
        reading,
        paid=paid,
        incurred=incurred,
        premium=premium,
        reported_counts=reported_counts,
        closed_counts=closed_counts,
        open_counts=open_counts,
    )
    if MODELS[spec.name] == "counts":
        from reservar_xl.analyses.counted import with_those_beside

        data = with_those_beside(data, book, reading)
    assert data.triangle is not None
    sheet = data.triangle.source.sheet if data.triangle.source else sheet
    options = resolved_options(book, spec.options, own, origins_of(data.triangle), sheet)
    run = ModelRun(spec.name, data, options, **checked_options(options_of(RunSettings), running))
    return Loaded([run], title=f"The model {spec.name} on {file.name}")


def mack_model(
    given: Given, file: TriangleFile, *, sheet: Sheet = None, range: Range = None
) -> Loaded:
    return Loaded(one_model(given, file, sheet=sheet, range=range).arguments)


def lasso_model(
    given: Given, file: TriangleFile, *, sheet: Sheet = None, range: Range = None
) -> Loaded:
    return Loaded(one_model(given, file, model="lasso", sheet=sheet, range=range).arguments)


def one_study(
    given: Given,
    book: Annotated[Path, "A workbook or CSV file. It is not changed."],
    *,
    sheet: Annotated[
        str | None,
        "The sheet to search if there is no study, or the sheet of one segment of a portfolio.",
    ] = None,
    paid: PaidCells = None,
    incurred: Declinable = None,
    premium: Declinable = None,
) -> Loaded:
    """A ``Study``: the workbook's, or the default one for its triangles."""
    from reservar_xl.analyses.jobs import study_of

    ranges = {"paid": paid, "incurred": incurred, "premium": premium}
    return Loaded([study_of(book, sheet, ranges, given.parted()[1])])


def whole_file(
    given: Given,
    file: Annotated[Path, "A workbook or CSV file."],
    *,
    sheet: Annotated[str | None, "Search only this sheet."] = None,
    paid: PaidCells = None,
    incurred: Declinable = None,
    premium: Declinable = None,
) -> Loaded:
    ranges = {"paid": paid, "incurred": incurred, "premium": premium}
    return Loaded([file, sheet], ranges | given.parted()[1])


def counted_triangles(
    given: Given,
    file: Annotated[Path, "A workbook or CSV file with amounts and counts."],
    *,
    sheet: Annotated[str | None, "Search only this sheet."] = None,
    paid: Annotated[str | None, "The paid triangle, as a range or sheet."] = None,
    incurred: Declinable = None,
    reported_counts: Counts = None,
    closed_counts: Counts = None,
    open_counts: Counts = None,
) -> Loaded:
    """The triangles by keyword: the study's, or else those that a run would take."""
    from reservar_xl.analyses.counted import found_triangles
    from reservar_xl.reading.detect.located import READING_OPTIONS
    from reservar_xl.reading.files import open_book

    ranges = {"paid": paid, "incurred": incurred, "reported_counts": reported_counts}
    ranges |= {"closed_counts": closed_counts, "open_counts": open_counts}
    found, doubts = found_triangles(open_book(file), sheet, ranges, *given.shared(READING_OPTIONS))
    key, first = next(iter(found.items()))
    found[key] = first.but(warnings=(*first.warnings, *doubts))
    return Loaded([], found, [note for each in found.values() for note in each.notes[:1]])


def listing(
    given: Given,
    file: Annotated[Path, "A workbook, CSV or Parquet file with a listing."],
    *,
    sheet: Sheet = None,
    range: Range = None,
) -> Loaded:
    """The ``Book``, the sheet, the range and the reader's options."""
    from reservar_xl.reading.files import open_book

    return Loaded([open_book(file), sheet, range, given.parted()[1]])


def claim_list(
    given: Given,
    file: Annotated[Path, "A workbook or CSV file with a list of claims."],
    *,
    sheet: Sheet = None,
    range: Range = None,
) -> Loaded:
    from reservar_xl.reading.claims import read_claims

    given.shared()
    return Loaded([read_claims(file, sheet, range)])


def premiums(
    given: Given,
    file: Annotated[Path, "A workbook or CSV file with origins and their premiums."],
    *,
    sheet: Sheet = None,
    range: Range = None,
    changes: Annotated[
        str | None, "The file or range with the dates and sizes of the rate changes."
    ] = None,
) -> Loaded:
    from reservar_xl.reading.changes import changes_in, labelled_premiums
    from reservar_xl.reading.files import open_book

    given.shared()
    book = open_book(file)
    cells = book.region(range, sheet) if range else book.sheet(sheet or book.sheets[0])
    if changes is None:
        return Loaded([labelled_premiums(cells)])
    if "rate_changes" in given.parted()[0]:
        raise InputError("The rate changes are given twice. Keep --changes or the option.")
    if Path(changes).is_file():
        book = open_book(changes)
        dated = book.sheet(book.sheets[0])
    else:
        dated = book.region(changes, cells.sheet)
    return Loaded([labelled_premiums(cells)], {"rate_changes": changes_in(dated)})


def options_alone(given: Given) -> Loaded:
    given.shared()
    return Loaded([], title="Figures as given")


def two_results(
    given: Given,
    old: Annotated[Path, "The earlier results workbook."],
    new: Annotated[Path, "The later results workbook. Neither file is changed."],
) -> Loaded:
    return Loaded([old, new])


def squares(
    given: Given,
    file: Annotated[
        Path, "A table of triangles whose run-off is known, with a row for each origin and age."
    ],
    *,
    study: Annotated[Path | None, "Test this workbook's study.", "BOOK"] = None,
    model: Annotated[
        list[str] | None, "Test this model. If you name several, they get equal weights.", "NAME"
    ] = None,
    by: Annotated[str | None, "The column with the line of business.", "HEADING"] = None,
    paid_only: Annotated[bool, "Hide incurred and premium from the models."] = False,
) -> Loaded:
    tested = {"study": study, "models": model or (), "options": given.parted()[1]}
    return Loaded([file], tested | {"by": by, "paid_only": paid_only})


def generated(
    given: Given,
    file: Annotated[
        Path | None, "The triangle that odp or mack is fitted to [default: Taylor-Ashe]"
    ] = None,
    *,
    generator: Annotated[
        str, "How the data are generated: odp, mack, algorithm_a or algorithm_b."
    ] = "odp",
    param: Annotated[list[str] | None, "A parameter of the generator.", "NAME=VALUE"] = None,
    model: Annotated[str | None, "The model to test [default: the generator's own]"] = None,
    datasets: Annotated[int | None, "How many data sets [default: 2000]"] = None,
    sheet: Sheet = None,
    range: Range = None,
) -> Loaded:
    from reservar_xl.models.registry import find_model
    from reservar_xl.reading.detect.located import READING_OPTIONS
    from reservar_xl.reading.triangles import read_triangle
    from reservar_xl.validation.calibration.experiment import find_generator

    _, source = find_generator(generator)
    if source.fitted:
        file = file or shipped("workbooks") / "taylor_ashe.xlsx"
    elif sheet or range:
        raise InputError(f"The generator '{generator}' reads no triangle. Omit its sheet or range.")
    options, reading = given.shared(
        find_model(model or source.model).options, READING_OPTIONS if file else {}
    )
    triangle = read_triangle(file, sheet, range, **reading) if file else None
    parameters = split_options("\n".join(param or ()))
    return Loaded(
        [triangle, generator, model],
        {"parameters": parameters, "options": options, "datasets": datasets},
        triangle.notes if triangle else (),
        [file] if file else [],
    )


# These read a workbook's settings, which an option with no value clears.
OF_A_WORKBOOK = (one_study, whole_file)
# These read one range, at which the answer to a question can point.
OF_A_RANGE = (one_model, mack_model, lasso_model, listing)
