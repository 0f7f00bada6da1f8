"""The status bar, in the stand-in for Excel. The clock is the test's own."""

import re
import threading
import time
from itertools import count

import pytest

from reservar_xl.core.progress.stages import stage
from reservar_xl.excel.live import status
from tests.support.clock import Clock
from tests.support.excel.pressed import AT_REST


def work_until(is_done):
    """Stands for a long computation that reports nothing."""
    for _ in range(6000):
        if is_done():
            return
        time.sleep(0.01)
    pytest.fail("The status bar never moved.")


def test_it_moves_while_the_work_says_nothing_and_only_in_the_calling_thread(monkeypatch):
    clock, texts, threads = Clock(), [], set()
    monkeypatch.setattr(status, "CLOCK", clock)

    def write(text):
        texts.append(text)
        threads.add(threading.current_thread())

    with status.showing(write), stage("Fitting", total=1, pace=10):
        for wanted in (2, 3):
            clock.wait(1)
            work_until(lambda wanted=wanted: len(texts) == wanted)
    assert texts == [
        "ReserVar 0%: Fitting",
        "ReserVar 0%: Fitting (0:01 gone, about 9 s left)",
        "ReserVar 0%: Fitting (0:02 gone, about 8 s left)",
    ]
    assert threads == {threading.current_thread()}


def test_it_does_not_cut_into_a_call_to_excel(monkeypatch):
    clock, texts, turns = Clock(), [], []
    monkeypatch.setattr(status, "CLOCK", clock)
    asks = status.is_calling_excel
    monkeypatch.setattr(status, "is_calling_excel", lambda at: turns.append(1) or asks(at))
    in_xlwings = eval("lambda call, *given: call(*given)", {"__name__": "xlwings._xlwindows"})

    def long_call():
        clock.wait(1)
        work_until(lambda: len(turns) > 1)
        assert len(texts) == 1

    with status.showing(texts.append), stage("Writing"):
        in_xlwings(long_call)
        work_until(lambda: len(texts) == 2)


def test_a_run_shows_each_stage_with_its_time_and_then_clears(excel, study, monkeypatch):
    monkeypatch.setattr(status, "CLOCK", count().__next__)
    excel.open(study.save())
    assert excel.press("run") == ""
    texts = [each for each in excel.com.statuses if isinstance(each, str)]
    shares = [int(re.match(r"ReserVar (\d+)%", each)[1]) for each in texts]
    assert shares == sorted(shares)
    assert shares[-1] > 90
    assert any(re.search(r"\(Esc cancels\): Simulating .* left of this step\)", t) for t in texts)
    assert any(re.search(r"%: Writing RV Simulations .* left\)", each) for each in texts)
    assert excel.state() == AT_REST
