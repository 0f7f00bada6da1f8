"""A headless LibreOffice Calc of the tests' own, reached over a UNO pipe."""

import importlib
import os
import shutil
import signal
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

DEBIAN_PACKAGES = "/usr/lib/python3/dist-packages"
ALWAYS_RUN_MACROS, NEVER_RUN_MACROS = 4, 0
START_SECONDS = 120


def import_uno():
    """Debian installs ``uno`` for the system's Python; nothing else of that folder is wanted."""
    sys.path.append(DEBIAN_PACKAGES)
    try:
        importlib.import_module("unohelper")
        return importlib.import_module("uno")
    finally:
        sys.path.remove(DEBIAN_PACKAGES)


def missing():
    """Why Calc cannot be driven here, or None if it can."""
    if not shutil.which("soffice"):
        return "LibreOffice is not installed (libreoffice-calc)"
    try:
        import_uno()
    except ImportError as error:
        return f"uno cannot be imported (python3-uno): {error}"
    return None


def properties(**values):
    make = import_uno().createUnoStruct
    return tuple(make("com.sun.star.beans.PropertyValue", k, 0, v, 0) for k, v in values.items())


class Calc:
    def __init__(self, context):
        self.context = context
        self.desktop = context.ServiceManager.createInstanceWithContext(
            "com.sun.star.frame.Desktop", context
        )

    def open(self, path, macros=False):
        """The document of a file, or a new one for None. Close it with ``close(True)``."""
        url = Path(path).resolve().as_uri() if path else "private:factory/scalc"
        mode = ALWAYS_RUN_MACROS if macros else NEVER_RUN_MACROS
        document = self.desktop.loadComponentFromURL(
            url, "_blank", 0, properties(MacroExecutionMode=mode)
        )
        assert document is not None, f"Calc cannot open {path}"
        return document


@contextmanager
def running(profile):
    """Calc with its profile in the folder ``profile``. It is shut down whatever happens."""
    pipe = f"pipe,name=reservar{uuid.uuid4().hex};urp;"
    command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", f"--accept={pipe}"]
    process = subprocess.Popen(
        [*command, "--headless", "--norestore", "--nologo", "--nodefault"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        calc = Calc(_connect(pipe, process))
        yield calc
        with suppress(Exception):  # the pipe closes under the call
            calc.desktop.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _connect(pipe, process):
    uno = import_uno()
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext(
        "com.sun.star.bridge.UnoUrlResolver", local
    )
    deadline = time.monotonic() + START_SECONDS
    while True:
        try:
            return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            if process.poll() is not None or time.monotonic() > deadline:
                raise
            time.sleep(0.1)
