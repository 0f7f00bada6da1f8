"""Tasks with their own inputs: where they run, and what a checkpoint may give back."""

import os
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from reservar_xl.core.errors import FileError, ModelError
from reservar_xl.core.parallel import checkpoint, pieces
from reservar_xl.core.parallel.fingerprints import fingerprint
from reservar_xl.core.parallel.pieces import Pieces, finish, run_pieces
from reservar_xl.core.parallel.pools import Pool
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.remarks import FailedCheck
from reservar_xl.core.triangle import Triangle


def run(function, inputs, runner, seconds=0.0):
    names = [str(each) for each in inputs]
    return run_pieces(Pieces(function, inputs.__getitem__, names, "tasks", "job", seconds), runner)


def refuses(value):
    raise ModelError(f"No fit of {value}.")


@pytest.fixture
def pools(monkeypatch):
    """Threads in place of processes, on four cores. It lists how many tasks each pool is given."""
    given = []

    def pool_for(tasks, workers, scheduler):
        given.append(tasks)
        return nullcontext(Pool(threads.submit, lambda: 4))

    monkeypatch.setattr(pieces, "pool_for", pool_for)
    monkeypatch.setattr(pieces, "cores", lambda: 4)
    with ThreadPoolExecutor(4) as threads:
        yield given


@pytest.mark.parametrize(
    ("workers", "seconds", "shared"), [(None, 1, []), (None, 60, [6]), (1, 60, []), (2, 0, [6])]
)
def test_other_processes_are_started_if_asked_for_or_worth_it(pools, workers, seconds, shared):
    assert run(hex, range(6), Runner(workers), seconds) == ([hex(n) for n in range(6)], 0)
    assert pools == shared


def test_work_that_proves_longer_than_its_guess_is_shared_from_then_on(pools, monkeypatch):
    monkeypatch.setattr(pieces, "WORTH_SHARING", 0.02)
    assert run(lambda n: time.sleep(0.02) or n, range(6), Runner())[0] == list(range(6))
    assert pools == [5]


def test_the_first_tasks_refusal_is_raised_though_a_later_one_comes_sooner(pools):
    with pytest.raises(ModelError, match=r"No fit of 0\.05"):
        run(lambda wait: time.sleep(wait) or refuses(wait), [0.05, 0, 0], Runner(3))


def test_only_a_task_whose_inputs_are_the_same_is_reused(tmp_path):
    runner = Runner(1, checkpoint=tmp_path / "run")
    assert run(abs, [-1.0, -2.0, -3.0], runner) == ([1, 2, 3], 0)
    assert run(str, [-3.0, -2.000000000000001, -1.0], runner) == ([3, "-2.000000000000001", 1], 2)


@pytest.mark.parametrize(
    "change", [(checkpoint, "__version__", "0.0.0"), (pieces, "code_fingerprint", lambda: "new")]
)
def test_nothing_is_reused_by_other_software(tmp_path, monkeypatch, change):
    runner = Runner(1, checkpoint=tmp_path / "run")
    run(abs, [-1, -2], runner)
    monkeypatch.setattr(*change)
    assert run(str, [-1, -2], runner) == (["-1", "-2"], 0)


def test_a_damaged_result_is_worked_out_again(tmp_path):
    runner = Runner(1, checkpoint=tmp_path / "run")
    run(str.upper, ["motor", "home"], runner)
    runner.checkpoint.write_bytes(runner.checkpoint.read_bytes().replace(b"MOTOR", b"ROTOR"))
    assert run(str.upper, ["motor", "home"], runner) == (["MOTOR", "HOME"], 1)
    runner.checkpoint.write_bytes(runner.checkpoint.read_bytes()[:5000])
    with pytest.raises(FileError, match="damaged"):
        run(str.upper, ["motor", "home"], runner)


def test_a_checkpoint_gives_back_our_own_values_and_makes_no_others(tmp_path):
    runner = Runner(1, checkpoint=tmp_path / "run")
    made = [Triangle([[1.0, 2.0]]), FailedCheck("No."), Decimal(1), os.getpid, refuses]
    run(made.__getitem__, range(5), runner)
    (triangle, check, *others), resumed = run(str, range(5), runner)
    assert (triangle.values.tolist(), type(check)) == ([[1, 2]], FailedCheck)
    assert not triangle.values.flags.writeable
    assert (others, resumed) == (["2", "3", "4"], 2)


def test_another_file_is_refused_and_kept(tmp_path):
    with closing(sqlite3.connect(tmp_path / "claims.db")) as file:
        file.execute("CREATE TABLE results (key)")
    (tmp_path / "claims.csv").write_text("origin,paid")
    Runner(1, checkpoint=tmp_path / "lasso").run(hex, 2, {})
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        with pytest.raises(FileError, match="not a checkpoint of this kind"):
            run(refuses, [1], Runner(1, checkpoint=path))
        assert path.read_bytes() == before
    with pytest.raises(FileError, match="Cannot use"):
        run(refuses, [1], Runner(1, checkpoint=tmp_path / "no" / "folder"))


def test_a_folder_holds_a_long_runs_checkpoint_until_it_is_finished(tmp_path, monkeypatch):
    runner = Runner(1, checkpoint=tmp_path)
    run(hex, range(3), runner)
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr(pieces, "WORTH_SAVING", 0)
    with pytest.raises(ModelError):
        run(lambda n: refuses(n) if n == 2 else hex(n), range(3), runner)
    assert run(str, range(3), runner) == (["0x0", "0x1", "2"], 2)
    finish("job", runner)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Triangle([[1.0, 2.0]]), Triangle([[1.0, 2.0 + 1e-15]])),
        (Triangle([[1.0, 2.0]]), Triangle([[1.0, 2.0]]).but(kind="incurred")),
        (np.zeros(5000), np.eye(1, 5000, 2500)[0]),
        (np.zeros((2, 3)), np.zeros((3, 2))),
        ([[1], 2], [[1, 2]]),
        ("No.", FailedCheck("No.")),
        (pd.Series([1, 2], ["a", "b"]), pd.Series([1, 2], ["b", "a"])),
    ],
)
def test_any_difference_changes_a_fingerprint(first, second):
    assert fingerprint(first) != fingerprint(second)


def test_a_fingerprint_ignores_what_is_cached_and_refuses_what_it_cannot_see():
    used = Triangle([[1.0, 2.0]])
    assert used.full_periods.latest.tolist() == [2]
    assert fingerprint(used) == fingerprint(Triangle([[1.0, 2.0]]))
    with pytest.raises(TypeError):
        fingerprint({"tail": lambda: 1.05})
