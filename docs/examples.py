"""Run a page's examples: ``python -m docs.examples [--write] PAGE...``.

The blocks run in order, in an empty folder where ``reservar example demo`` has been run. A ``text``
block straight after a ``python`` block is what that prints, and a ``console`` block holds commands
with what they print. A line of ``...`` stands for lines left out. ``--write`` fills in the outputs
that are empty.
"""

import argparse
import io
import math
import os
import re
import shlex
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from reservar_xl.cli import main

_BLOCK = re.compile(
    r"^```python\n(?P<code>.*?)^```\n(?:\n```text\n(?P<prints>.*?)^```)?"
    r"|^```console\n(?P<console>.*?)^```",
    re.M | re.S,
)
_COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<prints>(?:(?!\$ ).*\n)*)", re.M)
_WORD = re.compile(r"(?P<number>\d[\d,]*(?:\.(?P<decimals>\d+))?)|[^\W\d]+|[^\s\u2500-\u257f]")
# How many lines of progress there are depends on the clock.
_PROGRESS = re.compile(r"^\[ *\d+%\] .*\n", re.M)
_SCREEN = {"COLUMNS": "100", "NO_COLOR": "1", "MPLBACKEND": "Agg"}


@dataclass(frozen=True)
class Example:
    source: str
    is_command: bool
    prints: slice | None
    """Where the page shows its output, if it does."""


def examples(page: str) -> Iterator[Example]:
    for block in _BLOCK.finditer(page):
        if block["console"] is None:
            shown = None if block["prints"] is None else slice(*block.span("prints"))
            yield Example(block["code"], False, shown)
        else:
            for line in _COMMAND.finditer(page, *block.span("console")):
                yield Example(line["command"], True, slice(*line.span("prints")))


@contextmanager
def demo_folder() -> Iterator[None]:
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        mock.patch.dict(os.environ, _SCREEN),
        mock.patch("sys.stdin", io.StringIO()),
    ):
        with redirect_stdout(io.StringIO()):
            run_command("reservar example demo")
        yield


def run_command(line: str) -> int:
    program, *arguments = shlex.split(line.replace("\\\n", " "), comments=True)
    if program != "reservar":
        raise ValueError(f"A console block runs only reservar, not: {line}")
    try:
        main(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def outputs(page: str) -> list[tuple[Example, str, int]]:
    """Each example, with what it printed and its exit status."""
    found, names = [], {"__name__": "example"}
    with demo_folder():
        for example in examples(page):
            status = 0
            with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
                if example.is_command:
                    status = run_command(example.source)
                else:
                    exec(example.source, names)
            lines = [line.rstrip() for line in _PROGRESS.sub("", printed.getvalue()).splitlines()]
            text = "\n".join(lines).strip("\n").replace(f"{Path.cwd()}{os.sep}", "")
            found.append((example, text and f"{text}\n", status))
    return found


def agrees(shown: str, printed: str) -> bool:
    """Word for word, whatever the spacing. Processors may round a last digit differently."""
    pieces = [list(_WORD.finditer(part)) for part in re.split(r"(?m)^\s*\.\.\.$", shown)]
    words, at = list(_WORD.finditer(printed)), 0
    for number, piece in enumerate(pieces, 1):
        latest = len(words) - len(piece)
        starts = range(at, latest + 1)
        for start in starts[:1] if number == 1 else starts:
            fits = number < len(pieces) or start == latest
            if fits and all(map(_same, piece, words[start:])):
                at = start + len(piece)
                break
        else:
            return False
    return True


def _same(shown: re.Match[str], printed: re.Match[str]) -> bool:
    if not (shown["number"] and printed["number"]):
        return shown[0] == printed[0]
    a, b = (float(each[0].replace(",", "")) for each in (shown, printed))
    counts = not shown["decimals"] and a < 10_000  # a year, an age or a number of cells
    digit = 0 if counts else 1.01 * 10 ** -len(shown["decimals"] or "")
    return math.isclose(a, b, rel_tol=1e-6, abs_tol=digit)


def differences(page: str) -> list[str]:
    found = []
    for example, printed, status in outputs(page):
        shown = "" if example.prints is None else _PROGRESS.sub("", page[example.prints])
        failed_unseen = status and not re.search(r"(?m)^(Error|Question)", shown)
        if failed_unseen or (example.prints is not None and not agrees(shown, printed)):
            found.append(f"{example.source}\nThe page shows:\n{shown}It printed:\n{printed}")
    return found


def filled_in(page: str) -> str:
    for example, printed, _ in reversed(outputs(page)):
        if (at := example.prints) is not None and not page[at].strip():
            page = page[: at.start] + printed + page[at.start :]
    return page


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--write", action="store_true", help="Fill in the outputs that are empty.")
    asked, wrong = parser.parse_args(), 0
    for path in asked.pages:
        text = path.read_text(encoding="utf-8")
        if asked.write:
            path.write_text(filled_in(text), encoding="utf-8")
        else:
            for difference in differences(text):
                wrong += 1
                print(f"{path}: {difference}")
    sys.exit(bool(wrong))
