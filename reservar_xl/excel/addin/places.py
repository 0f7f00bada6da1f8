"""Where this Python is, and where Excel looks for the add-in."""

import os
import site
import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from reservar_xl.core.errors import FileError

ADDIN = "ReserVar.xlam"
APPLESCRIPT = "ReserVar.applescript"


@dataclass(frozen=True)
class Interpreter:
    """The Python that an add-in starts, and the folder of xlwings' Windows DLLs."""

    python: str
    dll_folder: str


@dataclass(frozen=True)
class Places:
    """The files of an installation. Only macOS has the script."""

    addin: Path
    script: Path | None = None


def system() -> str:
    return sys.platform


def dll_names() -> list[str]:
    """Excel's bitness chooses between them, whatever Python's is."""
    return [f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64)]


def this_interpreter() -> Interpreter:
    # Not resolved: a virtual environment's python is a link to one that lacks its packages.
    python = Path(sys.executable)
    windowless = python.with_name("pythonw.exe")
    folders = [Path(sys.prefix), python.parent, Path(site.getuserbase()), Path(sys.base_prefix)]
    holding = [folder for folder in folders if all((folder / n).is_file() for n in dll_names())]
    return Interpreter(
        str(windowless if windowless.is_file() else python), str((holding or folders)[0])
    )


def places() -> Places:
    """The user's own start-up folder, which Excel loads and trusts with no setting changed."""
    if system() == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
        return Places(roaming / "Microsoft" / "Excel" / "XLSTART" / ADDIN)
    if system() == "darwin":
        library = Path.home() / "Library"
        content = library / "Group Containers" / "UBF8T346G9.Office" / "User Content.localized"
        return Places(
            content / "Startup.localized" / "Excel" / ADDIN,
            library / "Application Scripts" / "com.microsoft.Excel" / APPLESCRIPT,
        )
    raise FileError(
        "The add-in needs Excel for Windows or macOS. On this system use 'reservar run', "
        "or 'reservar build-addin' to write the file alone."
    )
