"""A portfolio's segments as pieces of work, each with all that another process needs to run it."""

from dataclasses import dataclass, replace

from reservar_xl.core.claim_histories import ClaimHistories
from reservar_xl.core.parallel.pieces import Pieces
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.reuse import kept_for
from reservar_xl.models.registry import MODELS
from reservar_xl.study.definition import DataEntry, Study
from reservar_xl.study.portfolio.definition import RESIDUALS, Portfolio
from reservar_xl.study.portfolio.segments import SegmentOutcome, SegmentTask, as_run, run_segment
from reservar_xl.study.run import study_seconds


@dataclass(frozen=True, eq=False)
class _MadeHistories:
    """Stands in for ``LazyHistories``, which need the whole listing and so cannot be sent."""

    claims: ClaimHistories

    def make(self) -> ClaimHistories:
        return self.claims


def segment_pieces(portfolio: Portfolio) -> Pieces[SegmentTask, SegmentOutcome]:
    settings, segments = portfolio.settings, portfolio.segments

    def task(number: int) -> SegmentTask:
        segment = replace(segments[number], study=_self_contained(segments[number].study))
        return SegmentTask(segment, settings.method, settings.correlation == RESIDUALS)

    names = [each.name for each in segments]
    seconds = sum(study_seconds(as_run(each)) for each in segments)
    return Pieces(run_segment, task, names, "segments", portfolio.source, seconds, _with_fits)


def _with_fits(task: SegmentTask) -> SegmentTask:
    contents = (entry.content for entry in task.segment.study.data)
    return replace(task, fits=kept_for(each for each in contents if isinstance(each, Triangle)))


def _self_contained(study: Study) -> Study:
    """The study with its claims' histories made where a model reads them, and else left out."""
    read = {e.data.name for e in study.models if e.data and MODELS.get(e.model) == "claims"}

    def settled(entry: DataEntry) -> DataEntry:
        triangle = entry.content
        if not isinstance(triangle, Triangle) or triangle.histories is None:
            return entry
        made = _MadeHistories(triangle.histories.make()) if entry.name in read else None
        return replace(entry, content=triangle.but(histories=made))

    data = {entry: settled(entry) for entry in study.data}
    models = [replace(e, data=data.get(e.data, e.data)) if e.data else e for e in study.models]
    return replace(study, data=tuple(data.values()), models=tuple(models))
