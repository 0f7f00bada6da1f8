"""Studies and portfolios built directly, as the loader would build them from a workbook."""

import numpy as np

from reservar_xl.core.cell import Cell
from reservar_xl.core.triangle import Triangle
from reservar_xl.study.definition import DataEntry, ModelEntry, Study
from reservar_xl.study.portfolio.definition import CompanySettings, Portfolio, Segment
from reservar_xl.study.settings import Settings

CELL = Cell("RV Study", 0, 0)


def study(data, models, weights=None, **settings):
    """``data`` is by kind, and ``models`` gives each name a model, a kind and perhaps options."""
    entries = {kind: DataEntry(kind.capitalize(), kind, "A1", each) for kind, each in data.items()}
    origins = next(each.origins for each in data.values() if isinstance(each, Triangle))
    rows = tuple(
        ModelEntry(name, model, entries.get(kind), "", options[0] if options else {}, CELL)
        for name, (model, kind, *options) in models.items()
    )
    shares = np.full(len(rows), 1 / len(rows)) if weights is None else weights
    return Study(
        "book.xlsx",
        Settings(**{"sims": 2000, "diagnostics": False} | settings),
        {},
        origins,
        tuple(entries.values()),
        rows,
        np.broadcast_to(shares, (len(origins), len(rows))),
    )


def portfolio(studies, correlation=0.5, **settings):
    segments = tuple(Segment(name, name, each, None, CELL) for name, each in studies.items())
    matrix = None if correlation is None else np.where(np.eye(len(studies)), 1.0, correlation)
    return Portfolio("book.xlsx", CompanySettings(**settings), {}, {}, segments, matrix)


def settlement_study(data, **settings):
    """The settlement-rate model with most of the weight, beside the chain ladders."""
    models = {"Settlement rate": ("settlement_rate", "paid"), "Paid Mack": ("mack", "paid")}
    if "premium" in data:
        models["Incurred Cape Cod"] = ("mack_bootstrap", "incurred", {"projection": "cape_cod"})
    elif "incurred" in data:
        models["Incurred Mack"] = ("mack", "incurred")
    others = len(models) - 1
    return study(data, models, np.array([0.56, *[0.44 / others] * others]), **settings)
