"""The command of any analysis: parse its options, load, check the output, run, show and write."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext, redirect_stdout
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reservar_xl.analyses import sources
from reservar_xl.analyses.registry import Analysis, resolved
from reservar_xl.cli import flags, long_runs, views
from reservar_xl.cli.progress import READING_SHARE, shown
from reservar_xl.cli.terminal import print_json, print_lines
from reservar_xl.core.progress.stages import stage

if TYPE_CHECKING:
    from reservar_xl.report.document.sheets import Report


def command_of(analysis: Analysis) -> Callable[..., None]:
    """A function whose signature tells Typer the analysis's arguments and flags."""

    def command(**arguments: Any) -> None:
        _drive(analysis, arguments)

    parameters = [*map(_for_typer, _inputs(analysis)), *_shared_flags(analysis)]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    vars(command)["__signature__"] = Signature(parameters)
    return command


def _inputs(analysis: Analysis) -> list[Parameter]:
    return list(signature(analysis.inputs).parameters.values())[1:]


def _for_typer(parameter: Parameter) -> Parameter:
    help, *word = parameter.annotation.__metadata__
    mark = typer.Argument(help=help)
    if parameter.kind is Parameter.KEYWORD_ONLY:
        flag = f"--{parameter.name.replace('_', '-')}"
        mark = typer.Option(flag, help=help, metavar=word[0] if word else None)
    return parameter.replace(annotation=Annotated[parameter.annotation.__origin__, mark])


def _shared_flags(analysis: Analysis) -> Iterator[Parameter]:
    options = typer.Option("--set", metavar="OPTION=VALUE", help=analysis.sets)
    output = typer.Option("--output", "-o", help=f"Also write {analysis.sheet} to this workbook.")
    for wanted, name, annotation, default in (
        (analysis.sets, "options", Annotated[list[str] | None, options], None),
        (analysis.simulates, "sims", flags.Sims, None),
        (analysis.simulates, "seed", flags.Seed, None),
        (analysis.sheet, "output", Annotated[Path | None, output], None),
        (True, "as_json", flags.AsJson, False),
        (analysis.counts, "workers", long_runs.Workers, None),
        (analysis.counts, "scheduler", long_runs.Scheduler, None),
        (analysis.counts, "checkpoint", long_runs.CheckpointPlace, long_runs.HERE),
    ):
        if wanted:
            yield Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _drive(analysis: Analysis, arguments: dict[str, Any]) -> None:
    from reservar_xl.analyses.outputs import check_output
    from reservar_xl.estimation.reuse import reusing

    output, as_json = arguments.get("output"), arguments["as_json"]
    written = flags.given_options(
        arguments.get("options"),
        blanks=analysis.inputs in sources.OF_A_WORKBOOK,
        sims=arguments.get("sims"),
        seed=arguments.get("seed"),
    )
    given = sources.Given(written, analysis.own_options)
    named = {each.name: arguments[each.name] for each in _inputs(analysis)}
    with redirect_stdout(sys.stderr) if as_json else nullcontext(), ExitStack() as job:
        for scope in (shown(), stage(total=1), reusing()):
            job.enter_context(scope)
        with stage("Reading", weight=READING_SHARE, apart=True):
            loaded = analysis.inputs(given, **named)
        paths = (Path(each) for each in named.values() if isinstance(each, str | Path))
        files = [each for each in (*paths, *loaded.files) if each.is_file()]
        if output:
            check_output(output, *files)
        if analysis.counts:
            job.close()  # a long run shows its own count, and each of its tasks has other data
        with stage(weight=1 - READING_SHARE):
            result = _run(analysis, loaded, {**loaded.keywords, **given.parted()[0]}, arguments)

    name = f"{views.__name__}.{analysis.name.replace('-', '_')}"
    view, asked = import_module(name) if find_spec(name) else views, {"asked": arguments}
    if as_json:
        print_json(_call(getattr(view, "as_json", views.as_json), result, **asked))
    else:
        _call(getattr(view, "show", views.show), result, **asked)
        print_lines("Note", loaded.notes)
    if output:
        from reservar_xl.report.writers.xlsx import write_xlsx

        source = loaded.title or ", ".join(each.name for each in files)
        with shown(), stage("Writing the results"):
            write_xlsx(_report(analysis, result, source), output)
        typer.echo(f"Results: {output}", err=as_json)


def _run(
    analysis: Analysis, loaded: sources.Loaded, keywords: dict[str, Any], arguments: dict[str, Any]
) -> Any:
    function = partial(resolved(analysis.function), *loaded.arguments, **keywords)
    if analysis.counts:
        runner = {name: arguments[name] for name in ("workers", "scheduler", "checkpoint")}
        with long_runs.long_run(analysis.counts) as count:
            return function(**runner, progress=count)
    return function()


def _report(analysis: Analysis, result: Any, source: str) -> "Report":
    from reservar_xl.report.exhibits.plain import plain_report

    if analysis.report:
        report: Report = _call(resolved(analysis.report), result, source=source)
        return report
    notes = getattr(result, "notes", ())
    return plain_report(analysis.sheet, source, result.tables(), notes, result.warnings)


def _call(function: Callable[..., Any], result: object, **offered: object) -> Any:
    """Call a function on a result, with those of the ``offered`` keywords that it has."""
    taken = signature(function).parameters
    return function(result, **{name: each for name, each in offered.items() if name in taken})
