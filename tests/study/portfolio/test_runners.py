"""A portfolio gives the same sheets in one process, on several, on a cluster, and resumed."""

import os
import pickle
import signal
from dataclasses import replace

import numpy as np
import pytest

import reservar_xl as rx
from benchmarks.portfolio import write_table
from reservar_xl.analyses.jobs import load_job
from reservar_xl.analyses.results import Results
from reservar_xl.core.errors import FileError, ModelError
from reservar_xl.core.parallel import pieces
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.estimation.evolving import chain
from reservar_xl.estimation.reuse import reusing
from reservar_xl.reading.files import open_book
from reservar_xl.study.portfolio import sharing
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.portfolio.segments import run_segment
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, reservar
from tests.support.cluster import local_cluster
from tests.support.company import Company
from tests.support.studies import portfolio

pytestmark = pytest.mark.slow
EVERYTHING = {"one_year": True, "discount": 0.03, "smoothing": "gamma"}


@pytest.fixture
def company(tmp_path):
    return Company(tmp_path)


@pytest.fixture
def ran(monkeypatch):
    """The names of the segments that this process runs."""
    names = []
    monkeypatch.setattr(
        sharing, "run_segment", lambda task: names.append(task.segment.name) or run_segment(task)
    )
    return names


def written(results):
    """Every row of every sheet to the last digit, but for the time and the note of resuming."""
    blocks = (block for sheet in results.report().sheets for block in sheet.blocks)
    rows = (row for block in blocks for row in block.cells())
    return [repr(row) for row in rows if not {"Time", "Resumed"} & {*map(str, row[:2])}]


def test_workers_and_a_checkpoint_change_no_cell(company, tmp_path):
    path, file = company.save(), tmp_path / "run"
    alone = rx.run(path, **EVERYTHING)
    shared = rx.run(path, workers=2, checkpoint=file, **EVERYTHING)
    resumed = rx.run(path, checkpoint=file, **EVERYTHING)
    assert written(alone) == written(shared) == written(resumed)
    assert np.array_equal(alone.values, shared.values)
    assert np.array_equal(alone.values, resumed.values)
    assert not any(each.segments["Motor"].values.flags.writeable for each in (shared, resumed))
    assert "3 of 3 segments were taken" in str(resumed.outcome.log)


def test_a_cluster_that_loses_a_worker_half_way_changes_no_cell(tmp_path):
    table, lost = write_table(tmp_path / "segments.csv", 6), []

    def lose_a_worker(step, share):
        if "3 of 6 segments" in step and not lost:
            lost.append(cluster.workers[0].pid)
            os.kill(lost[0], getattr(signal, "SIGKILL", signal.SIGTERM))

    with local_cluster(2) as cluster:
        address = cluster.scheduler_address
        shared = rx.run(table, sims=200, scheduler=address, progress=lose_a_worker)
    assert lost
    assert written(shared) == written(rx.run(table, sims=200))


def test_a_fault_in_a_worker_names_the_segment_the_cell_and_the_cure(company, capsys):
    cell = company.set("Models", "Paid ODP", 4, "projection=bornhuetter_ferguson", "Property study")
    company.set("Models", "Paid ODP", 4, "projection=bornhuetter_ferguson", "Liability study")
    alone, shared = (company.refusal(capsys, "--workers", count) for count in (1, 2))
    assert f"{cell}: Segment 'Property': Model 'Paid ODP'" in shared
    assert shared.endswith("needs the premium of each origin. Supply it.")
    assert shared == alone


def test_a_resumed_run_repeats_just_the_segments_that_changed(company, tmp_path, ran):
    def repeated(**settings):
        ran.clear()
        results = rx.run(company.save(), checkpoint=tmp_path / "run", **settings)
        return results, list(ran)

    every = ["Motor", "Property", "Liability"]
    assert repeated()[1] == every
    company.book["Property"].cell(7, 3).value += 1
    assert repeated()[1] == ["Property"]
    company.set("Models", "Paid ODP", 4, "scale=age", "Liability study")
    resumed, names = repeated(correlation=0.1)
    assert names == ["Liability"]
    assert written(resumed) == written(rx.run(company.path, correlation=0.1))
    for change in ({"seed": 2}, {"seed": 2, "method": "model"}, {"seed": 2, "discount": 0.07}):
        assert repeated(**change)[1] == every


def test_the_command_resumes_after_ctrl_c_and_after_failing_to_write(
    company, capsys, tmp_path, ran, monkeypatch
):
    def interrupted(task, run=sharing.run_segment):
        if len(ran) == 2:
            raise KeyboardInterrupt
        return run(task)

    def locked(results, path):
        raise FileError("The results are open in Excel.")

    monkeypatch.setattr(pieces, "WORTH_SAVING", 0)
    command = "run", company.save(), "--workers", 1
    with monkeypatch.context() as patch:
        patch.setattr(sharing, "run_segment", interrupted)
        status, _, error = reservar(capsys, *command)
    assert (status, "again to resume" in error) == (130, True)
    with monkeypatch.context() as patch:
        patch.setattr(Results, "save", locked)
        assert reservar(capsys, *command)[0] == 2
    assert reservar(capsys, *command)[0] == 0
    assert ran == ["Motor", "Property", "Liability"]
    assert not list(tmp_path.glob("*.checkpoint"))
    mean = open_book(tmp_path / "portfolio-results.xlsx").region("RV_Company_Mean")[0, 0]
    assert mean == pytest.approx(rx.run(company.path).total.mean(), rel=1e-14)


def test_a_model_of_single_claims_takes_its_claims_along(tmp_path):
    study = load_study(EXAMPLES / "claims.xlsx", overrides={"sims": 100, "diagnostics": False})
    company = portfolio({"Large": study}, None, method="independent", sims=100)
    sent = pickle.loads(pickle.dumps(sharing.segment_pieces(company).inputs(0)))
    assert np.array_equal(run_segment(sent).final.values, run_study(study).final.values)
    with pytest.raises(ModelError, match="each claim's history"):
        run_segment(replace(sent, segment=pickle.loads(pickle.dumps(company.segments[0]))))
    for _ in range(2):
        result = run_portfolio(company, Runner(1, checkpoint=tmp_path / "run"))
    assert "1 of 1 segments were taken" in str(result.log)


def test_a_worker_is_sent_the_fits_that_setting_up_made(tmp_path, monkeypatch):
    job = load_job(write_table(tmp_path / "lines.csv", 2), None, {}, {"sims": 100})
    work = sharing.segment_pieces(job.plan)
    with reusing(job.fits):
        sent = work.packed(work.inputs(0))
    fitted, fit = [], chain.fit_factors
    monkeypatch.setattr(chain, "fit_factors", lambda *a, **k: fitted.append(1) or fit(*a, **k))
    helped = run_segment(sent)
    assert not fitted
    assert np.array_equal(run_segment(work.inputs(0)).final.values, helped.final.values)
    assert fitted
    assert len(sent.fits.fits) < len(job.fits.fits)


def test_one_study_takes_no_cluster_and_no_checkpoint(capsys, tmp_path):
    command = "run", EXAMPLES / "taylor_ashe.xlsx", "-o", tmp_path / "results.xlsx"
    status, _, error = reservar(capsys, *command, "--checkpoint", tmp_path)
    assert (status, "is for the segments of a portfolio" in " ".join(error.split())) == (2, True)
