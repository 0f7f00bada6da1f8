"""The ``reservar`` command. Each command imports what it needs when it runs."""

import gc
import sys
from typing import Annotated

import typer

from reservar_xl.analyses.registry import ANALYSES
from reservar_xl.cli import addin, example, models, run, select
from reservar_xl.cli.driver import command_of
from reservar_xl.cli.questions import ask
from reservar_xl.core.errors import Question, ReservarError
from reservar_xl.core.version import __version__

# At the usual 700, Python looks for garbage 300 times in a small run, and finds next to none.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(
    help="Unpaid claim distributions that include model error.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(example.example)
app.command()(run.run)
app.command()(select.select)
app.command()(select.roll)
for analysis in ANALYSES.values():
    for name in analysis.names:
        app.command(name, help=analysis.help, hidden=name != analysis.name)(command_of(analysis))
for command in (models.models, addin.install, addin.uninstall, addin.doctor, addin.build_addin):
    app.command()(command)
for each in app.registered_commands:  # or the list of commands would cut each sentence short
    each.short_help = (each.help or each.callback.__doc__ or "").partition("\n\n")[0]


@app.callback(invoke_without_command=True)
def _version(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(f"ReserVar XL {__version__}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with status 2 and one message."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy code page must not end a finished run
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        app(arguments, prog_name="reservar")
    except Question as question:
        again = ask(question, sys.argv[1:] if arguments is None else arguments)
        if again is None:
            sys.exit(2)
        main(again)
    except ReservarError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: There is not enough memory. Ask for fewer simulations.", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.set_threshold(*usual)
