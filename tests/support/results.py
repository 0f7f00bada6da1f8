"""Study results built directly from simulated arrays, and a way to read their workbooks."""

import numpy as np
import openpyxl

from reservar_xl.blending.blend import blend
from reservar_xl.blending.scaling import scale
from reservar_xl.blending.smoothing import smooth
from reservar_xl.core.simulations import Simulations
from reservar_xl.report.results import results_report
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.result import LogEntry, ModelOutcome, StudyResult
from reservar_xl.study.settings import Settings


def study_result(
    names=("Paid", "Incurred"),
    origins=4,
    sims=400,
    unit=1000.0,
    tie="model",
    smoothed=False,
    warnings=(),
    rows_shown=1000,
    title="Motor",
):
    """Lognormal models that disagree. The first of several origins is fully run off."""
    generator = np.random.default_rng(7)
    labels = tuple(range(2025 - origins, 2025))
    sizes = unit * np.arange(origins) ** 1.5 if origins > 1 else np.array([unit])
    models = {}
    for at, name in enumerate(names):
        noise = generator.normal(size=(sims, origins)) + 0.5 * generator.normal(size=(sims, 1))
        values = sizes * (1 + 0.2 * at) * np.exp(0.12 * noise)
        models[name] = Simulations(values, labels, latest=np.full(origins, 9 * unit))
    weights = np.arange(1.0, len(names) + 1)
    weights /= weights.sum()
    shares = dict(zip(names, weights, strict=True))
    tied = {
        "rank": blend(models, shares, tie="rank", rank_by=names[-1], seed=3),
        "model": blend(models, shares, tie="model", seed=3),
    }
    estimate = tied["model"].estimate
    by_age = {"factor": np.array([2.5, 1.25]), "sigma": np.array([40.0, 8.0])}
    return StudyResult(
        title=title,
        settings=Settings(seed=3, percentiles=(50.0, 75.0, 90.0, 99.5), rows_shown=rows_shown),
        origins=labels,
        paid_to_date=np.full(origins, 9 * unit),
        models={
            name: ModelOutcome(
                "mack", "Mack", "paid", "alpha=1", model, model.columns(), ("1-2", "2-3"), by_age
            )
            for name, model in models.items()
        },
        weights=np.tile(weights, (origins, 1)),
        weighted_estimate=estimate,
        selected=estimate * 1.01,
        scaled=scale(models[names[0]], estimate * 1.01),
        scaled_from=names[0],
        rank_tied=tied["rank"],
        model_tied=tied["model"],
        final=smooth(tied[tie]) if smoothed else tied[tie],
        final_title=f"Weighted sampling with {tie.title()} Tying",
        log=(LogEntry("Settings", "Seed", 3), LogEntry("Study", "Title", title)),
        warnings=tuple(warnings),
    )


def workbook(result, folder):
    write_xlsx(results_report(result), folder / "results.xlsx")
    return openpyxl.load_workbook(folder / "results.xlsx")


def cells(book, reference):
    """The values at a reference such as 'RV Summary'!$B$2:$B$4."""
    sheet, address = reference.rsplit("!", 1)
    found = book[sheet.strip("'")][address.replace("$", "")]
    return [[cell.value for cell in row] for row in found] if ":" in address else found.value


def named(book, name):
    return cells(book, book.defined_names[name].attr_text)


def table(sheet, caption):
    """The table under a caption, as its headings and its rows by label."""
    rows = list(sheet.values)
    start = next(at for at, row in enumerate(rows) if row[0] == caption)
    start = next(at for at in range(start, len(rows)) if rows[at][1] is not None)
    width = sum(value is not None for value in rows[start])
    body = {}
    for row in rows[start + 1 :]:
        if row[0] is None:
            break
        body[row[0]] = list(row[1:width])
        if row[0] == "Total":
            break
    return list(rows[start][1:width]), body
