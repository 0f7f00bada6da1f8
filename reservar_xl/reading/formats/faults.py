"""Why a file cannot be read, and the guard that turns any such fault into one message."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from reservar_xl.core.errors import FileError, ReservarError

NO_SPREADSHEET = "it is not a spreadsheet. Give an .xlsx, .xlsm, .xlsb, .xls, .ods or CSV file."
PROTECTED = (
    "it is protected by a password or a sensitivity label. Save a copy without the protection, "
    "or open it in Excel and use the ribbon."
)
DAMAGED = (
    "it is damaged or cut short. Copy it again from its source, or open it in Excel with "
    "Open and Repair and save it."
)


class Unreadable(Exception):
    """The reason and the cure, worded to follow "Cannot read FILE:"."""


@contextmanager
def reading(subject: str) -> Iterator[None]:
    """Let nothing but a ReservarError out of the block, and no warning."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ReservarError:
        raise
    except Unreadable as reason:
        raise FileError(f"Cannot read {subject}: {reason}") from None
    except MemoryError:
        raise FileError(
            f"Cannot read {subject}: there is not enough memory. Copy the data to a new file."
        ) from None
    except Exception as error:  # parsers raise all kinds for a damaged file
        raise FileError(f"Cannot read {subject}: {DAMAGED}") from error
