"""A question at the command line: asked in a terminal, or else printed as commands to paste."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

from reservar_xl.analyses import sources
from reservar_xl.analyses.registry import commands_reading
from reservar_xl.cli.flags import split_set
from reservar_xl.core.errors import Answer, Question

# Commands that find their own data, and those that are pointed at one triangle.
_WHOLE_BOOK = ("run", *commands_reading(*sources.OF_A_WORKBOOK))
_ONE_TRIANGLE = commands_reading(*sources.OF_A_RANGE)


def answered(arguments: Sequence[str], answer: Answer) -> list[str]:
    """A command's arguments with those of an answer, which replace any of the same name.

    >>> answered(["run", "a.csv", "--set", "segment=x"], Answer("", {"segment": "x 2"}))
    ['run', 'a.csv', '--set', 'segment=x 2']
    """
    options, flags = dict(answer.options), []
    if at := options.pop("range", None):
        at = re.sub(r"^'([^'!]+)'!", r"\1!", at)  # the shell's quotes are enough
        flags = [f"--{options.pop('kind')}" if arguments[0] in _WHOLE_BOOK else "--range", at]
    kept: list[str] = []
    for word in arguments:
        if kept[-1:] == flags[:1] != []:
            kept.pop()
        elif kept[-1:] == ["--set"]:
            rest = [
                part for part in split_set(word) if part.partition("=")[0].strip() not in options
            ]
            kept[-1:] = ["--set", ";".join(rest)] if rest else []
        else:
            kept.append(word)
    return [
        *kept,
        *flags,
        *(w for key, value in options.items() for w in ("--set", f"{key}={value}")),
    ]


def command(arguments: Sequence[str]) -> str:
    """A whole command, quoted for this system's shells."""
    if os.name != "nt":
        return shlex.join(["reservar", *arguments])
    quoted = (
        w if re.fullmatch(r"[\w.:\\/=-]+", w) else '"' + w.replace('"', '""') + '"'
        for w in arguments
    )
    return " ".join(["reservar", *quoted])


def as_commands(question: Question, arguments: Sequence[str]) -> str:
    lines = (
        f"  {number}. {answer.text}:\n     {command(answered(arguments, answer))}"
        for number, answer in enumerate(question.answers, 1)
    )
    return "\n".join(["Run one of these:", *lines])


def ask(question: Question, arguments: Sequence[str]) -> list[str] | None:
    """The arguments to run again with, or None once the user has been told what to do."""
    if not (question.answers and arguments[0] in (*_WHOLE_BOOK, *_ONE_TRIANGLE)):
        print(f"Error: {question}", file=sys.stderr)
        return None
    print(f"Question: {question.prompt}", file=sys.stderr)
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        print(as_commands(question, arguments), file=sys.stderr)
        return None
    numbered = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    for number, answer in numbered.items():
        print(f"  {number}. {answer.text}", file=sys.stderr)
    reply = None
    while reply not in (*numbered, ""):
        print("Type a number, or just Enter to stop: ", end="", file=sys.stderr, flush=True)
        reply = sys.stdin.readline().strip().rstrip(".")
    if not reply:
        return None
    again = answered(arguments, numbered[reply])
    print(f"Next time: {command(again)}", file=sys.stderr)
    return again
