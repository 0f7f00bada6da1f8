import contextlib
import json
import shutil
from pathlib import Path

import pytest

RELEASES = {
    file.parent.name: json.loads(file.read_text(encoding="utf-8"))
    for file in sorted(Path(__file__).parent.glob("releases/*/promises.json"))
}
SLOW = ("every_model", "template", "case_study", "run ", "lasso ", "weights ", "severity ")


def pytest_generate_tests(metafunc):
    """A test runs for each release, and for each of its stored runs or commands if it asks."""
    for argument, part in ("stored", "runs"), ("line", "outputs"):
        if argument in metafunc.fixturenames:
            pairs = [
                pytest.param(version, key, marks=[pytest.mark.slow] * key.startswith(SLOW))
                for version, each in RELEASES.items()
                for key in each[part]
            ]
            metafunc.parametrize(("version", argument), pairs, scope="module")
            return
    if "version" in metafunc.fixturenames:
        metafunc.parametrize("version", RELEASES, scope="module")


@pytest.fixture(scope="module")
def promised(version):
    return RELEASES[version]


@pytest.fixture(scope="module")
def files(version, tmp_path_factory):
    """Work in a copy of the release's folder."""
    folder = tmp_path_factory.mktemp("release") / version
    shutil.copytree(Path(__file__).parent / "releases" / version, folder)
    with contextlib.chdir(folder):
        yield folder
