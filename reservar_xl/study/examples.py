"""The example workbooks that ship with the package."""

from pathlib import Path

from reservar_xl.core.errors import FileError
from reservar_xl.core.shipped import shipped


def copy_examples(folder: Path) -> dict[Path, bool]:
    """Copy the examples, and say which were copied: a file already there may have been edited."""
    copied = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sorted(shipped("workbooks").glob("*.xlsx")):
            target = folder / source.name
            copied[target] = not target.exists()
            if copied[target]:
                target.write_bytes(source.read_bytes())
    except OSError as error:
        raise FileError(
            f"Cannot write the examples to {folder}: {error.strerror}. Choose another folder."
        ) from None
    return copied
