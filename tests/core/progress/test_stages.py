"""The share done and the time left, on a clock that the test moves."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservar_xl.core.progress.display import times
from reservar_xl.core.progress.stages import Standing, stage, watched
from tests.support.clock import Clock


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def watch(clock):
    with watched(lambda now: None, clock) as watch:
        yield watch


def test_the_time_left_counts_down_within_a_task_and_waits_for_a_slow_one(watch, clock):
    with stage(things="segments") as at:
        at.reach(0, 10)
        assert watch.standing().left is None
        clock.wait(6)
        at.reach(2, 10)
        assert watch.standing().left == 24
        clock.wait(1)
        assert watch.standing().left == 23
        clock.wait(100)
        assert watch.standing().left == 21
        assert watch.standing().step == "2 of 10 segments"


def test_resumed_work_and_the_time_before_it_are_not_taken_for_speed(watch, clock):
    with stage() as at:
        clock.wait(50)
        at.reach(900, 1000)
        clock.wait(10)
        at.reach(910, 1000)
        assert (watch.standing().share, watch.standing().left) == (0.91, 90)


def test_the_wait_for_workers_is_forgotten_but_not_for_two_that_end_together(watch, clock):
    with stage() as at:
        at.reach(0, 103)
        for done, seconds in ((1, 20), (2, 0)):
            clock.wait(seconds)
            at.reach(done)
        assert watch.standing().left == 1010
        clock.wait(6)
        at.reach(3)
        assert watch.standing().left == 300


def test_reading_is_timed_apart_from_the_rest(watch, clock):
    with stage(total=10):
        with stage("Reading", weight=1, apart=True), stage(total=400) as file:
            clock.wait(30)
            file.reach(100)
            now = watch.standing()
            assert (now.share, now.left, now.is_partial) == (0.025, 90, True)
            clock.wait(90)
        with stage(weight=3):
            clock.wait(6)
        assert (watch.standing().left, watch.standing().is_partial) == (12, False)


def test_work_that_has_no_weight_moves_neither_the_share_nor_the_time(watch, clock):
    with stage(total=4, pace=5), stage(total=2) as aside:
        aside.reach(2)
        assert (watch.standing().share, watch.standing().left) == (0, 20)


def test_a_failure_closes_its_stage(watch):
    with stage("Outer", total=2):
        with pytest.raises(ValueError, match="refused"), stage("Inner", weight=1):
            raise ValueError("refused")
        assert (watch.standing().step, watch.standing().share) == ("Outer", 0.5)


@given(st.lists(st.lists(st.integers(1, 50), min_size=1, max_size=4), min_size=1, max_size=5))
def test_with_true_weights_the_share_and_the_time_left_are_exact(parts):
    clock, whole = Clock(), 3 * sum(map(sum, parts))
    with watched(lambda now: None, clock) as watch, stage(total=whole / 3):
        for weights in parts:
            with stage(weight=sum(weights), total=sum(weights)):
                for weight in weights:
                    with stage(weight=weight):
                        clock.wait(3 * weight)
                    assert watch.standing().share == pytest.approx(clock.now / whole)
                    assert watch.standing().left == pytest.approx(whole - clock.now, abs=1e-9)


@pytest.mark.parametrize(
    ("gone", "left", "is_partial", "said"),
    [
        (0.2, 5, False, ""),
        (3, None, False, "0:03 gone, time left not yet known"),
        (3, 0.1, False, "0:03 gone, about 1 s left"),
        (61, 43, True, "1:01 gone, about 45 s left of this step"),
        (3725, 9000, False, "1:02:05 gone, about 2.5 h left"),
    ],
)
def test_the_words(gone, left, is_partial, said):
    assert times(Standing("", "", 0.5, gone, left, is_partial)) == said
