import pytest

from tests.support.excel.calc import missing, running


@pytest.fixture(scope="session")
def calc(tmp_path_factory):
    if reason := missing():
        pytest.skip(reason)
    with running(tmp_path_factory.mktemp("calc-profile")) as started:
        yield started


@pytest.fixture
def excel(calc):
    """xlwings, with Calc in the place of Excel for Windows."""
    from tests.support.excel.engine import excel_on

    with excel_on(calc) as started:
        yield started
