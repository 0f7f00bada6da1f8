"""The command ``run``: a workbook's study or portfolio, and its results workbook."""

import sys
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reservar_xl.cli import views
from reservar_xl.cli.flags import AsJson, Seed, Sims, given_options
from reservar_xl.cli.long_runs import PortfolioCheckpoint, Scheduler, Workers, resumable
from reservar_xl.cli.progress import READING_SHARE, shown
from reservar_xl.cli.terminal import console, print_json, print_lines
from reservar_xl.core.errors import InputError
from reservar_xl.core.progress.stages import stage

if TYPE_CHECKING:
    from reservar_xl.analyses.jobs import Job
    from reservar_xl.analyses.results import Results

PaidCells = Annotated[
    str | None,
    typer.Option(
        help="If there is no study, the range or sheet of the paid triangle or paid to date."
    ),
]
IncurredCells = Annotated[
    str | None,
    typer.Option(help="With no study: the incurred triangle, as a range or sheet, or none."),
]
PremiumCells = Annotated[
    str | None, typer.Option(help="With no study: the premiums, as a range or sheet, or none.")
]


def run(
    book: Annotated[Path, typer.Argument(help="A workbook or CSV file. It is not changed.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook [default: BOOK-results.xlsx]"),
    ] = None,
    sheet: Annotated[
        str | None,
        typer.Option(
            help="The sheet to search if there is no study, or the sheet of one segment of a "
            "portfolio."
        ),
    ] = None,
    paid: PaidCells = None,
    incurred: IncurredCells = None,
    premium: PremiumCells = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="OPTION=VALUE",
            help="A setting such as sims. If there is no study, it may also be tail, horizon, "
            "exclude or an option for reading the triangles.",
        ),
    ] = None,
    sims: Sims = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: PortfolioCheckpoint = None,
    as_json: AsJson = False,
    csv: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write every simulation to this CSV file."),
    ] = None,
    matrices: Annotated[
        bool, typer.Option("--matrices", help="Add the Model and Rank Matrices to that CSV file.")
    ] = False,
) -> None:
    """Run a workbook's study or portfolio, or the default study on its triangles."""
    from reservar_xl.analyses.jobs import abridged, load_job
    from reservar_xl.analyses.outputs import check_output
    from reservar_xl.analyses.results import results_path
    from reservar_xl.report.export import check_matrices
    from reservar_xl.report.headline import headline
    from reservar_xl.study.definition import Study
    from reservar_xl.study.portfolio.runners import runner_for

    if matrices and not csv:
        raise InputError("--matrices adds columns to a CSV file. Name that file with --csv.")
    pointed = {"paid": paid, "incurred": incurred, "premium": premium}
    given = given_options(options, sims=sims, seed=seed)
    with (
        redirect_stdout(sys.stderr) if as_json else nullcontext(),
        shown(at_once=True, stream=sys.stdout),
        stage(total=1),
    ):
        with stage(f"Reading {book.name}", weight=READING_SHARE, apart=True):
            job = load_job(book, sheet, pointed, given, say=print)
        output = output or results_path(book)
        check_output(output, book)
        if csv:
            check_output(csv, book, given_to="--csv", suffix=".csv")
        if matrices:
            check_matrices(isinstance(job.plan, Study))
        writing = (1 - READING_SHARE) * job.writing_share
        with (
            nullcontext() if isinstance(job.plan, Study) else resumable(),
            runner_for(job.plan, workers, scheduler, checkpoint, output.parent) as runner,
        ):
            with stage(weight=1 - READING_SHARE - writing):
                results = job.run(output, runner)
            with stage("Writing the results", weight=writing):
                results.save(output)
                if csv:
                    results.to_csv(csv, matrices=matrices)
    if as_json:
        print_json(_figures(results))
    else:
        console().print("", *headline(results.outcome), "", sep="\n")
        print_lines("Data", abridged(_readings(job), "on RV Log"))
        print_lines("Warning", abridged(results.warnings, "on RV Log"), "yellow")
    print(f"Results: {output}", file=sys.stderr if as_json else None)
    if csv:
        print(f"Simulations: {csv}", file=sys.stderr if as_json else None)
    if job.made and not as_json:
        which = f"sheet '{job.made[0].name}'" + " and the lines' study sheets" * (len(job.made) > 1)
        print(f"To change the models or weights, copy its {which} into your workbook.")


def _figures(results: "Results") -> dict[str, Any]:
    outcome = results.outcome
    about = {"title": outcome.title, "basis": outcome.final.basis, "sims": outcome.settings.sims}
    return about | {"seed": outcome.settings.seed} | views.as_json(results)


def _readings(job: "Job") -> list[str]:
    """How each triangle was read, the columns of a listing that were added over, and calendars."""
    from reservar_xl.core.remarks import AddedOver, of_kind
    from reservar_xl.core.triangle import Triangle
    from reservar_xl.study.definition import Study

    plan = job.plan
    studies = [plan] if isinstance(plan, Study) else [each.study for each in plan.segments]
    contents = (entry.content for study in studies for entry in study.data)
    triangles = [each for each in contents if isinstance(each, Triangle)]
    lines = [
        *(note for each in triangles for note in each.notes[:1]),
        *(note for each in triangles for note in of_kind(AddedOver, each.notes)),
        *(t.calendar for t in triangles),
    ]
    return list(dict.fromkeys(map(str, lines)))
