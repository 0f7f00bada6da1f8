"""What the add-in starts: ``serve CLSID`` for formulas, ``press REQUEST [PID]`` for a button."""

import os
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

# -P keeps the working folder, often a workbook's, off the path, and -E ignores PYTHONPATH.
# -I would also hide packages installed with "pip install --user".
PYTHON_FLAGS = ("-E", "-P")
LAUNCH = " ".join([*PYTHON_FLAGS, "-m", "reservar_xl.excel.addin.launch"])


def failure_log() -> Path:
    """Where the last start that failed left its traceback: Python has no console under Excel."""
    return Path.home() / ".reservar-failure.log"


def press_button(request: str, pid: str | None = None) -> None:
    """Press a button. The request is its id, a dot, and the workbook's name as UTF-16 in hex."""
    import xlwings as xw

    from reservar_xl.excel.ribbon.buttons import press

    button, _, digits = request.partition(".")
    name = bytes.fromhex(digits).decode("utf-16-be")
    app = xw.apps[int(pid)] if pid else xw.apps.active
    if app is None:
        raise RuntimeError("xlwings cannot find Excel.")
    # Book.caller() would read the name from the command line, and cut it at an "=".
    app.books[name].set_mock_caller()
    press(button)


def main(arguments: Sequence[str]) -> int:
    try:
        os.chdir(sys.prefix)  # so that no file beside a workbook is read, and its folder not held
        if arguments[0] == "serve":
            import xlwings as xw

            xw.serve(*arguments[1:])
        else:
            press_button(*arguments[1:])
    except Exception:
        failure_log().write_text(traceback.format_exc(), encoding="utf-8")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
