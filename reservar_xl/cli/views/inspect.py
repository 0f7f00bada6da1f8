"""What ``inspect`` prints."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from reservar_xl.cli.questions import answered, as_commands, command
from reservar_xl.cli.terminal import print_lines
from reservar_xl.report.document import styles
from reservar_xl.report.writers.terminal import printable
from reservar_xl.study.discovery.inspection import Inspection

MOST_SHOWN = 60


def show(found: Inspection, asked: Mapping[str, Any]) -> None:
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
            *[as_commands(question, _run(asked))] * bool(question.answers),
            sep="\n",
        )


def as_json(found: Inspection, asked: Mapping[str, Any]) -> dict[str, object]:
    questions = [
        {
            "question": question.prompt,
            "answers": [
                {"answer": each.text, "command": command(answered(_run(asked), each))}
                for each in question.answers
            ],
        }
        for question in found.questions
    ]
    triangles = [asdict(each) for each in found.triangles]
    return {"triangles": triangles, "questions": questions, "warnings": found.warnings}


def _run(asked: Mapping[str, Any]) -> list[str]:
    """The arguments of a run on the same file."""
    pairs = [(f"--{name}", asked[name]) for name in ("sheet", "paid", "incurred", "premium")]
    pairs += [("--set", each) for each in asked["options"] or ()]
    return ["run", str(asked["file"]), *(word for pair in pairs if pair[1] for word in pair)]
