"""The reference of the command line."""

import inspect
from html import escape
from typing import Any

import typer

from docs.generate.markdown import table
from docs.generate.options import options_table
from reservar_xl.analyses.registry import ANALYSES
from reservar_xl.cli import app


def commands_page() -> list[str]:
    found = typer.main.get_command(app).commands
    shown = {name: each for name, each in found.items() if not each.hidden}
    index = [[f"[`{name}`](#reservar-{name})", _help(each)[0]] for name, each in shown.items()]
    parts = [
        "# Commands",
        "[Work at the command line](../guide/commands.md) explains what the commands share. "
        "`reservar COMMAND --help` prints the same as this page.",
        table(["Command", "What it does"], index),
    ]
    for name, command in shown.items():
        given = [each for each in command.params if not getattr(each, "hidden", False)]
        arguments = [_name(each) for each in given if each.param_type_name == "argument"]
        usage = " ".join(["reservar", name, *arguments])
        parts += [f"## reservar {name}", f"    {usage}", *_help(command)]
        rows = [[f"`{_name(each)}`", _meaning(each)] for each in given]
        parts += [table(["Argument", "Meaning"], rows)] * bool(rows)
        if options := name in ANALYSES and ANALYSES[name].own_options:
            parts += ["Give these with `--set NAME=VALUE`:", options_table(options)]
    return parts


def _help(command: Any) -> list[str]:
    paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
    return [escape(" ".join(each.split()), quote=False) for each in paragraphs]


def _name(parameter: Any) -> str:
    word = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return word if parameter.required else f"[{word}]"
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {word}"


def _meaning(parameter: Any) -> str:
    default = parameter.default
    is_shown = type(default) in (int, float, str) and default != ""
    return escape(parameter.help or "", quote=False) + f" The default is `{default}`." * is_shown
