"""A temporary home for the whole test run, so that no test on any system writes in the real one."""

import os
import shutil
import tempfile
from pathlib import Path

PLACES = {
    "HOME": "",
    "USERPROFILE": "",
    "APPDATA": "AppData/Roaming",
    "LOCALAPPDATA": "AppData/Local",
    "XDG_CACHE_HOME": ".cache",
    "XDG_CONFIG_HOME": ".config",
    "HYPOTHESIS_STORAGE_DIRECTORY": ".hypothesis",
    "TEMP": "AppData/Local/Temp",  # where pywin32 keeps a cache from the moment it is imported
    "TMP": "AppData/Local/Temp",
}


def pytest_configure(config):
    """This runs before any test module is imported."""
    home = Path(tempfile.mkdtemp(prefix="reservar-home-")).resolve()
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    for name, place in PLACES.items():
        (home / place).mkdir(parents=True, exist_ok=True)
        os.environ[name] = str(home / place)
