"""Show that a change of the code changed nothing that a user sees.

    python benchmarks/behaviour record OLD [--only GLOB]...    with the Python of each checkout
    python benchmarks/behaviour compare OLD NEW                exits with 1 if they differ
    python benchmarks/behaviour list

A record holds the text and JSON of the commands, the formulas' tables, the results of the Python
functions and the cells of the results workbooks. Only public entrances are used, so this script
can record another checkout. A record is the product's own output: it shows change, not truth.
"""

import argparse
import contextlib
import json
import os
import sys
import tempfile
import time
from fnmatch import fnmatchcase
from pathlib import Path

from comparison import compare


def record(folder: Path, patterns: list[str], timed: bool) -> None:
    os.environ.update(COLUMNS="200", NO_COLOR="1")
    from capture import flattened, run_command
    from cases import CASES
    from inputs import write_inputs

    chosen = [name for name in CASES if any(fnmatchcase(name, each) for each in patterns)]
    if not chosen:
        sys.exit(f"No case matches {' or '.join(patterns)}. The command `list` names them.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        run_command("example .")
        write_inputs()
        for name in chosen:
            started = time.process_time()
            try:
                seen = CASES[name]()
            except Exception as error:
                seen = {"raised": f"{type(error).__name__}: {error}"}
            text = json.dumps(dict(flattened(seen)), indent=0)
            (folder / f"{name}.json").write_text(text, encoding="utf-8")
            if timed:
                print(f"{time.process_time() - started:6.2f} {name}")
    print(f"Recorded {len(chosen)} cases in {time.process_time():.0f} CPU seconds.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("list")
    recording, comparing = commands.add_parser("record"), commands.add_parser("compare")
    recording.add_argument("folder", type=Path)
    recording.add_argument("--times", action="store_true", help="print each case's CPU seconds")
    comparing.add_argument("old", type=Path)
    comparing.add_argument("new", type=Path)
    comparing.add_argument("--lines", type=int, default=6, help="differences shown for a case")
    for each in recording, comparing:
        each.add_argument("--only", action="append", metavar="GLOB", help="such as 'cli.fit.*'")
    given = parser.parse_args()
    if given.command == "list":
        from cases import CASES

        print("\n".join(CASES))
    elif given.command == "record":
        record(given.folder.resolve(), given.only or ["*"], given.times)
    else:
        sys.exit(0 if compare(given.old, given.new, given.only or ["*"], given.lines) else 1)


if __name__ == "__main__":
    main()
