"""The command that lists a file's triangles."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.questions import answered, as_commands, command
from reservar_xl.cli.run import Declinable, PaidCells, given_options
from reservar_xl.cli.terminal import print_lines

MOST_SHOWN = 60


def inspect(
    file: Annotated[Path, typer.Argument(help="A workbook or CSV file.")],
    sheet: Annotated[str | None, typer.Option(help="The one sheet to search.")] = None,
    paid: PaidCells = None,
    incurred: Declinable = None,
    premium: Declinable = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=VALUE", help="An option of the reader."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List a file's triangles: what each is taken for, why, and whether a run would use it."""
    import numpy as np

    from reservar_xl.report.document import styles
    from reservar_xl.report.writers.terminal import printable
    from reservar_xl.study.discovery import inspection

    given = given_options(options or [])
    found = inspection.inspect(file, sheet, paid=paid, incurred=incurred, premium=premium, **given)
    flags = {"--sheet": sheet, "--paid": paid, "--incurred": incurred, "--premium": premium}
    pairs = [*flags.items(), *(("--set", each) for each in options or [])]
    run = ["run", str(file), *(word for flag, value in pairs if value for word in (flag, value))]
    if as_json:
        questions = [
            {
                "question": question.prompt,
                "answers": [
                    {"answer": each.text, "command": command(answered(run, each))}
                    for each in question.answers
                ],
            }
            for question in found.questions
        ]
        triangles = [asdict(each) for each in found.triangles]
        whole = {"triangles": triangles, "questions": questions, "warnings": found.warnings}
        print(json.dumps(whole, indent=2, allow_nan=False))
        return
    for each in found.triangles[:MOST_SHOWN]:
        about = "; ".join(dict.fromkeys(filter(None, (each.segment, each.caption[:80]))))
        print(
            printable(
                f"{'Used' if each.used else 'Not used'}: {each.where}{f' ({about})' * bool(about)}"
            )
        )
        print(
            "    "
            + "".join(filter(str.isprintable, f"{each.kind.capitalize()}: {each.why.rstrip('.')}."))
        )
        if each.chain_ladder is not None:
            total = styles.shown(
                each.chain_ladder, styles.amount_style(np.array([each.chain_ladder]))
            )
            print(f"    Chain ladder {'IBNR' if each.kind == 'incurred' else 'reserve'}: {total}")
    if len(found.triangles) > MOST_SHOWN:
        print(f"There are {len(found.triangles) - MOST_SHOWN:,} more, which --json lists.")
    print_lines("Warning", found.warnings, "yellow")
    for question in found.questions:
        print(
            f"Question: {question.prompt}",
            *[as_commands(question, run)] * bool(question.answers),
            sep="\n",
        )
