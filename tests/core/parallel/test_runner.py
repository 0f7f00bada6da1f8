import os
import socket
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info, threadpool_limits

from reservar_xl.core.errors import FileError, InputError, ModelError
from reservar_xl.core.parallel import checkpoint, pools
from reservar_xl.core.parallel.pools import WorkerError
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.streams import stream
from reservar_xl.core.triangle import Triangle
from tests.support.cluster import local_cluster

RUN = {"job": "test"}


def draw(number):
    return stream(1, number).random(2)


def expected(count):
    return [draw(number).tolist() for number in range(count)]


def surroundings(number):
    return os.getpid(), max((each["num_threads"] for each in threadpool_info()), default=1)


def dies(number):
    os._exit(1)


def refuses(number):
    raise ModelError("No fit.")


class Fatal:
    """Kills the first worker to meet task 20."""

    def __init__(self, mark):
        self.mark = mark

    def __call__(self, number):
        if number == 20 and not self.mark.exists():
            self.mark.touch()
            os._exit(1)
        time.sleep(0.005)
        return draw(number)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("workers", [1, 3])
def test_results_are_in_task_order_and_progress_rises_to_the_end(workers):
    seen = []
    runner = Runner(workers, progress=lambda *at: seen.append(at))
    assert runner.run(draw, 200, RUN) == expected(200)
    assert seen == sorted(set(seen))
    assert (seen[0], seen[-1]) == ((0, 200), (200, 200))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("workers", [1, 2])
def test_one_worker_is_this_process_and_each_has_one_thread(workers):
    with threadpool_limits(2):
        processes, threads = zip(*Runner(workers).run(surroundings, 8, RUN), strict=True)
    assert (os.getpid() in processes) == (workers == 1)
    assert set(threads) == {1}


@pytest.mark.slow
def test_a_script_without_a_main_guard_is_not_run_again(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from reservar_xl.core.parallel.runner import Runner\nprint(Runner(2).run(hex, 2, {}))\n"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (ran.stdout, ran.stderr) == ("['0x0', '0x1']\n", "")


@pytest.mark.slow
def test_a_dead_worker_is_told_apart_from_a_task_that_fails():
    with pytest.raises(WorkerError, match="fewer workers"):
        Runner(2).run(dies, 4, RUN)
    with pytest.raises(ModelError, match="No fit"):
        Runner(2).run(refuses, 4, RUN)


@pytest.mark.slow
@given(st.floats(0, 1))
def test_a_checkpoint_cut_anywhere_loses_only_what_was_cut(tmp_path_factory, share):
    path = tmp_path_factory.mktemp("cut") / "run"
    runner, ran = Runner(1, checkpoint=path), []
    runner.run(draw, 12, RUN)
    whole = path.read_bytes()
    path.write_bytes(kept := whole[: round(share * len(whole))])
    lines = [line for line in kept.splitlines()[1:] if line in whole.splitlines()]
    for _ in range(2):
        assert runner.run(lambda n: ran.append(n) or draw(n), 12, RUN) == expected(12)
        assert ran == list(range(sum(line.count(b"]]") for line in lines), 12))


def test_a_changed_digit_is_noticed(tmp_path):
    runner = Runner(1, checkpoint=tmp_path / "run")
    runner.run(draw, 12, RUN)
    runner.checkpoint.write_bytes(runner.checkpoint.read_bytes().replace(b"[0.", b"[7.", 1))
    assert runner.run(draw, 12, RUN) == expected(12)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (1, 2),
        (Triangle([[1.0, 2.0]]), Triangle([[1.0, 2.0 + 1e-15]])),
        (np.zeros(5000), np.eye(1, 5000, 2500)[0]),
        (pd.Series([1, 2], ["a", "b"]), pd.Series([1, 2], ["b", "a"])),
    ],
)
def test_another_runs_checkpoint_is_refused_and_kept(tmp_path, first, second):
    runner = Runner(1, checkpoint=tmp_path / "run")
    runner.run(draw, 3, {"data": first})
    before = runner.checkpoint.read_bytes()
    with pytest.raises(FileError, match="other settings"):
        runner.run(draw, 3, {"data": second})
    assert runner.checkpoint.read_bytes() == before
    assert runner.run(refuses, 3, {"data": first}) == expected(3)


def test_other_versions_and_other_files_are_refused(tmp_path, monkeypatch):
    runner = Runner(1, checkpoint=tmp_path / "run")
    runner.run(draw, 3, RUN)
    monkeypatch.setattr(checkpoint, "__version__", "0.0.0")
    with pytest.raises(FileError, match="versions"):
        runner.run(draw, 3, RUN)
    runner.checkpoint.write_text("origin,paid")
    with pytest.raises(FileError, match="not a checkpoint"):
        runner.run(draw, 3, RUN)
    with pytest.raises(FileError, match="Cannot use"):
        Runner(1, checkpoint=tmp_path / "no" / "folder").run(draw, 3, RUN)


def test_a_folder_holds_the_checkpoint_until_the_run_is_complete(tmp_path):
    runner = Runner(1, checkpoint=tmp_path)
    with pytest.raises(ModelError):
        runner.run(lambda n: refuses(n) if n == 9 else draw(n), 10, RUN)
    assert runner.run(hex, 1, {"job": "other"}) == ["0x0"]
    assert runner.run(lambda n: draw(n) if n else refuses(n), 10, RUN) == expected(10)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_result(tmp_path):
    task = Fatal(tmp_path / "died")
    with local_cluster(2) as cluster:
        assert Runner(scheduler=cluster.scheduler_address).run(task, 80, RUN) == expected(80)
    assert task.mark.exists()


@pytest.mark.slow
def test_a_cluster_without_workers_and_a_lost_scheduler_are_named(monkeypatch):
    monkeypatch.setattr(pools, "CONNECTING", 1.0)
    monkeypatch.setattr(pools, "UNSTAFFED", 0.2)
    with local_cluster(0) as cluster, pytest.raises(WorkerError, match="has no workers"):
        Runner(scheduler=cluster.scheduler_address).run(draw, 4, RUN)
    with local_cluster(1) as cluster, pytest.raises(WorkerError, match="was lost"):
        runner = Runner(
            scheduler=cluster.scheduler_address, progress=lambda done, _: done and cluster.close()
        )
        runner.run(draw, 400, RUN)


@pytest.mark.slow
def test_a_silent_scheduler_and_a_missing_extra_are_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECTING", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        runner = Runner(scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
        with pytest.raises(WorkerError, match="No Dask scheduler answers"):
            runner.run(draw, 4, RUN)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match=r"reservar-xl\[dask\]"):
            runner.run(draw, 4, RUN)


def test_the_workers_are_checked():
    with pytest.raises(InputError, match="'workers' cannot be"):
        Runner(0)
    with pytest.raises(InputError, match="its own workers"):
        Runner(2, "a cluster")
