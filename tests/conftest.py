import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.home import pytest_configure  # noqa: F401
from tests.support.selection import (  # noqa: F401
    pytest_cmdline_main,
    pytest_collection_finish,
    pytest_itemcollected,
)
from tests.support.shared import pytest_runtest_setup  # noqa: F401

collect_ignore = ["support"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _progress_without_a_clock(monkeypatch):
    """What a command prints must not depend on how busy the machine is."""
    monkeypatch.setattr("reservar_xl.cli.progress.CLOCK", lambda: 0.0)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI everything a test needs is installed, so a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Skipped in CI: {report.longrepr}"
    return report
