"""Which tests a command runs, and on how many workers: see docs/develop/testing.md."""

from collections import Counter
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

QUICK = "not (slow or calc or wine or data)"
MOST_WORKERS = 4  # each imports and collects everything, so more of them gain little
WINDOWS_TESTS = Path(__file__).parents[1] / "windows"
_cases = Counter()


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """A command that names no path or keyword runs on workers, and by default the quick tests."""
    option = config.option
    if not option.file_or_dir and not option.keyword:
        option.markexpr = option.markexpr or QUICK
        if _may_start_workers(config):
            option.numprocesses = "auto"
            option.maxprocesses = option.maxprocesses or MOST_WORKERS
            if option.dist == "no":
                option.dist = "worksteal"  # neighbours stay together, and share their fixtures
    return (yield)


def _may_start_workers(config):
    return (
        config.pluginmanager.hasplugin("xdist")
        and config.option.numprocesses is None
        and not hasattr(config, "workerinput")
    )


def pytest_collection_finish(session):
    """The workers fill the cores, so further threads of linear algebra would only wait for them."""
    if hasattr(session.config, "workerinput"):
        threadpool_limits(1)


def pytest_itemcollected(item):
    if "calc" in getattr(item, "fixturenames", ()):
        item.add_marker("calc")
    if item.path.is_relative_to(WINDOWS_TESTS):
        item.add_marker("wine")
    if few := item.get_closest_marker("slow_after"):
        test = item.parent, item.originalname
        _cases[test] += 1
        if _cases[test] > few.args[0]:
            item.add_marker("slow")
