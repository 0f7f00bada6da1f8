import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import stats

import reservar_xl as rx
from benchmarks.calibration import EXPERIMENTS, difference, row, run
from reservar_xl.validation.uniformity import ks_distance, ks_limit
from tests.support.books import EXAMPLES, reservar
from tests.support.cluster import local_cluster
from tests.support.triangles import TAYLOR_ASHE

SMALL = {"datasets": 60, "sims": 200}
SPARSE = {"claims": 4, "factors": [2, 1.5, 1.2]}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@given(st.lists(st.floats(0, 100), min_size=1, max_size=50))
def test_the_ks_distance_and_its_limit_are_scipys(values):
    wanted = stats.kstest(np.divide(values, 100), "uniform").statistic
    assert ks_distance(np.array(values)) == pytest.approx(wanted)
    assert ks_limit(len(values) + 4) == pytest.approx(stats.kstwo.isf(0.05, len(values) + 4), 0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, each in EXPERIMENTS.items() if each.slides])
def test_a_small_run_agrees_with_the_slides(name):
    result = run(EXPERIMENTS[name], datasets=1000, sims=500)
    assert not result.refusals
    assert abs(difference(result, EXPERIMENTS[name].slides)) < 3
    # Too wide a distribution would pass at the 99th percentile in so small a run.
    assert 0.4 < result.above(25) - result.above(75) < 0.56


@pytest.mark.slow
def test_a_model_that_is_too_narrow_is_found_out():
    # With a sigma of almost zero, Mack's model puts half of the outcomes above its whole range.
    narrow = {"sigma": [1e-3] * 9}
    result = rx.calibrate(TAYLOR_ASHE, model="mack", options=narrow, workers=1, **SMALL)
    assert abs(result.above(99) - 0.5) < 3 * (0.25 / 60) ** 0.5
    assert result.sampling_error() == pytest.approx((0.25 / 60) ** 0.5, rel=0.1)
    assert result.summary().loc[99, "above"] == np.mean(result.percentiles > 99)


@pytest.mark.slow
def test_processes_and_a_cluster_give_the_serial_result_and_a_seed_another():
    def percentiles(**how):
        return rx.calibrate(TAYLOR_ASHE, "mack", **SMALL, **how).percentiles

    serial = percentiles(workers=1)
    assert_array_equal(percentiles(workers=2), serial)
    with local_cluster(2) as cluster:
        assert_array_equal(percentiles(scheduler=cluster.scheduler_address), serial)
    assert np.mean(percentiles(workers=1, seed=0) == serial) < 0.2


@pytest.mark.slow
def test_refused_data_sets_are_counted_and_explained():
    result = rx.calibrate(generator="algorithm_b", parameters=SPARSE, workers=1, **SMALL)
    assert 0 < len(result.refusals) == 60 - result.answered
    assert list(result.refusals) == list(np.flatnonzero(np.isnan(result.percentiles)) + 1)
    assert f"refused {len(result.refusals)} of the 60" in result.warnings[0]
    assert result.above(50) == np.sum(result.percentiles > 50) / result.answered


@pytest.mark.parametrize(
    "change",
    [
        {"triangle": TAYLOR_ASHE * 2},
        {"parameters": {"scale": "age"}},
        {"options": {"scale": "age"}},
        {"sims": 51},
        {"seed": 2},
    ],
)
def test_a_checkpoint_serves_one_experiment(change):
    same = {"triangle": TAYLOR_ASHE, "datasets": 3, "sims": 50, "workers": 1, "checkpoint": "kept"}
    rx.calibrate(**same)
    with pytest.raises(rx.FileError, match="other settings"):
        rx.calibrate(**same | change)


def test_a_tail_is_beyond_the_truth():
    result = rx.calibrate(TAYLOR_ASHE, options={"tail": 1.1}, datasets=2, sims=50, workers=1)
    assert "stop at the last age" in result.warnings[-1]


@pytest.mark.slow
def test_the_command_prints_and_charts_what_python_gives(capsys, tmp_path):
    given = ["--datasets", 60, "--sims", 200, "--workers", 1, "--param", "scale=age"]
    status, out, err = reservar(capsys, "calibrate", *given, "--json", "-o", "pp.xlsx")
    origins = rx.read_triangle(EXAMPLES / "taylor_ashe.xlsx")
    result = rx.calibrate(origins, parameters={"scale": "age"}, workers=1, **SMALL)
    assert (status, json.loads(out)["ks_distance"]) == (0, result.ks_distance)
    assert "60 of 60 data sets" in err
    assert [path.name for path in tmp_path.iterdir()] == ["pp.xlsx"]
    book = openpyxl.load_workbook("pp.xlsx")
    assert len(book["RV Calibration"]._charts) == 2
    median = next(cells for cells in book["RV Calibration Data"].values if cells[0] == "50")
    assert median[1:3] == pytest.approx((0.5, np.mean(result.percentiles <= 50)))
    assert result.findings()[0] in reservar(capsys, "calibrate", *given)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--generator", "opd"], "Did you mean 'odp'"),
        (["--generator", "mack", "--model", "odp_bootstrap"], "Use mack_bootstrap"),
        (["--generator", "algorithm_a", EXAMPLES / "taylor_ashe.xlsx"], "takes no triangle"),
        (["--generator", "algorithm_a", "--param", "factors=2, 0.9"], "above 1"),
        (["--generator", "algorithm_a", "--param", "sigma=1, 2"], "or 9"),
        (["--param", "claims=5"], "Unknown option 'claims'"),
        (["--datasets", 0], "'datasets' cannot be"),
        (["--datasets", 3, "--workers", 1, "--set", "exclude=1776"], "refused every data set"),
        (["-o", "chart.png"], "an .xlsx workbook"),
    ],
)
def test_bad_input_gets_one_message(capsys, arguments, message):
    status, out, err = reservar(capsys, "calibrate", *arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_command_resumes_to_the_same_result(capsys, tmp_path, stop):
    arguments = ["calibrate", "--datasets", "1000", "--sims", "100", "--json", "--workers"]
    with subprocess.Popen(
        [sys.executable, "-m", "reservar_xl", *arguments, "2"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as command:
        counts = (re.search(r"\] (\d+) of 1,000 data sets", line) for line in command.stderr)
        assert any(found and int(found[1]) >= 150 for found in counts)
        # Ctrl-C reaches the workers too; a kill leaves them to notice, and to close the pipe.
        (os.killpg if stop == "SIGINT" else os.kill)(command.pid, getattr(signal, stop))
        said = command.stderr.read()
    if stop == "SIGINT":
        assert command.returncode == 130
        assert said.endswith("again to resume.\n") and "Traceback" not in said
    _, resumed, progress = reservar(capsys, *arguments, 1)
    assert 150 <= int(progress.partition("] ")[2].split()[0]) < 1000
    assert not list(tmp_path.iterdir())
    assert reservar(capsys, *arguments, 1)[1] == resumed


def test_the_benchmark_says_when_its_times_are_of_a_resumed_run():
    settings = {"datasets": 5, "sims": 50, "workers": 1, "scheduler": None, "checkpoint": "kept"}
    fresh, resumed = (row("odp-age-parametric", **settings) for _ in range(2))
    assert fresh[2] == "1.06% ± 0.06%"
    assert fresh[:6] == resumed[:6]
    assert ("resumed" in fresh[6], "resumed at 5" in resumed[6]) == (False, True)
