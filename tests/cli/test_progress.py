"""What a command shows while it works. The clock is the test's own."""

import io
import json
import re
import threading
from itertools import count, pairwise

import pytest

from reservar_xl.cli import progress
from reservar_xl.core.progress.stages import stage, watched
from tests.support.books import EXAMPLES, reservar
from tests.support.clock import Clock

LINE = re.compile(r"^\[ *(\d+)%\] (.*)$", re.M)
ASHE = EXAMPLES / "taylor_ashe.xlsx"
PATIENCE = 60


class Screen(io.StringIO):
    """Lets a test wait for a text that another thread writes."""

    def __init__(self, is_terminal):
        super().__init__()
        self.isatty, self._written = lambda: is_terminal, threading.Condition()

    def write(self, text):
        with self._written:
            self._written.notify_all()
            return super().write(text)

    def shows(self, text):
        with self._written:
            return self._written.wait_for(lambda: text in self.getvalue(), PATIENCE)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_it_moves_while_the_work_says_nothing(monkeypatch, is_terminal):
    clock, screen = Clock(), Screen(is_terminal)
    monkeypatch.setattr(progress, "CLOCK", clock)
    monkeypatch.setenv("TERM", "xterm")
    with progress.shown(stream=screen), stage("Fitting [b]", total=1, pace=10):
        for second in (1, 2):
            clock.wait(1)
            assert screen.shows(f"0:0{second} gone, about {10 - second} s left")
    assert "Fitting [b]" in screen.getvalue()
    assert ("\x1b" in screen.getvalue()) == is_terminal


@pytest.mark.parametrize("is_terminal", [False, True])
def test_work_with_no_name_is_still_shown_as_work(monkeypatch, is_terminal):
    clock, screen = Clock(), Screen(is_terminal)
    monkeypatch.setattr(progress, "CLOCK", clock)
    monkeypatch.setenv("TERM", "xterm")
    with progress.shown(stream=screen), stage(total=1, pace=10):
        clock.wait(1)
        assert screen.shows("Working")


def times_of_lines(at_once, seconds, steps):
    clock, log, printed = Clock(), io.StringIO(), []
    log.flush = lambda: printed.append(clock.now)
    with watched(progress.ProgressLines(log, at_once).tell, clock), stage(total=steps):
        for step in range(steps):
            with stage(f"Segment {step}", weight=1):
                clock.wait(seconds / steps)
    return printed


@pytest.mark.parametrize("at_once", [False, True])
def test_a_log_has_a_line_each_second_and_no_flood(at_once):
    printed = times_of_lines(at_once, seconds=60, steps=3000)
    assert max(b - a for a, b in pairwise([0, *printed, 60])) < 1
    assert len(printed) <= 90 + progress.MOST_AT_ONCE * at_once


def test_a_short_job_leaves_no_line():
    assert times_of_lines(False, seconds=1.5, steps=100) == []


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("arguments", "step"),
    [
        (("diagnose", ASHE), "Checking the model"),
        (("run", ASHE, "-o", "out.xlsx"), "Writing the results"),
        (("run", EXAMPLES / "portfolio.xlsx", "-o", "out.xlsx", "--workers", 1), "of 3 segments"),
        (("weights", ASHE), "Scoring"),
        (("fit", ASHE, "--model", "settlement_rate", "--set", "warmup=20"), "Fitting the model"),
        (("fit", ASHE, "--model", "lasso", "--set", "replications=3"), "of 3 replications"),
        (("calibrate", "--datasets", 20, "--workers", 1), "of 20 data sets"),
    ],
)
def test_long_commands_show_the_time_left_apart_from_their_json(
    capsys, monkeypatch, tmp_path, arguments, step
):
    monkeypatch.setattr(progress, "CLOCK", count().__next__)
    monkeypatch.chdir(tmp_path)
    status, out, err = reservar(capsys, *arguments, "--sims", 200, "--json")
    assert not status
    assert json.loads(out)
    lines = LINE.findall(err)
    assert any(step in text and re.search(r"about .* left\)", text) for _, text in lines)
    assert max(int(share) for share, _ in lines) > 70
