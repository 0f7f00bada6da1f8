"""The commands that look after the Excel add-in."""

from pathlib import Path
from typing import Annotated

import typer


def install() -> None:
    """Build the Excel add-in for this Python, and put it where Excel loads it."""
    from reservar_xl.excel.addin import install as installer

    for path in installer.install():
        print(f"Wrote {path}")
    _check()
    print("Restart Excel: it will have a ReserVar tab.")


def uninstall() -> None:
    """Remove the Excel add-in."""
    from reservar_xl.excel.addin import install as installer

    removed = [f"Removed {path}" for path in installer.uninstall()]
    print("\n".join(removed) or "The add-in was not installed.")


def doctor() -> None:
    """Check each link from Excel to Python, and say how to mend any that is broken."""
    from reservar_xl.excel.addin.launch import failure_log

    if failure_log().is_file():
        last = failure_log().read_text(encoding="utf-8", errors="replace").strip()
        print(f"Last failure under Excel, from {failure_log()}:")
        print("  " + last.rpartition("\n")[2])
    _check()


def build_addin(path: Annotated[Path, typer.Argument(help="The .xlam file to write.")]) -> None:
    """Write the add-in for this Python, without installing it."""
    from reservar_xl.excel.addin.install import write_addin

    write_addin(path)
    print(f"Wrote {path}")


def _check() -> None:
    from reservar_xl.excel.addin.doctor import examine

    broken = False
    for finding in examine():
        print(f"{'FAIL' if finding.cure else 'ok':<5}{finding.link}: {finding.state}")
        if finding.cure:
            print(f"     {finding.cure}")
            broken = True
    if broken:
        raise typer.Exit(1)
