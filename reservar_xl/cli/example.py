"""The command that copies the example workbooks."""

from pathlib import Path
from typing import Annotated

import typer


def example(
    folder: Annotated[Path, typer.Argument(help="The folder to copy the examples to.")],
) -> None:
    """Copy the example workbooks to a folder; study.xlsx is the main one."""
    from reservar_xl.study.examples import copy_examples

    for path, copied in copy_examples(folder).items():
        print(f"Wrote {path}" if copied else f"Kept {path}, which was already there")
    print(f'Next: reservar run "{folder / "study.xlsx"}"')
