"""Where results may be written."""

from pathlib import Path

from reservar_xl.core.errors import FileError
from reservar_xl.report.writers.files import check_writable


def check_output(
    output: Path, *sources: Path | None, given_to: str = "-o", suffix: str = ".xlsx"
) -> None:
    """Refuse a file of results that could not be written, or would replace one of its sources."""
    for source in sources:
        if source and source.exists() and output.exists() and output.samefile(source):
            raise FileError(
                f"The results would replace {source} itself. Give {given_to} another name."
            )
    if output.suffix.lower() != suffix:
        what = (
            "results are an .xlsx workbook"
            if suffix == ".xlsx"
            else "simulations go to a .csv file"
        )
        raise FileError(f"The {what}, not {output}. Give {given_to} such a name.")
    check_writable(output)
