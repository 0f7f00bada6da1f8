"""The fan of cumulative payments, running on from the actual ones."""

import numpy as np

from reservar_xl.core.table import Column, Table, across
from reservar_xl.measures.valuation.fan import LEVELS, PaymentFan
from reservar_xl.report.approaches import percent_label
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Area, Chart
from reservar_xl.report.exhibits.pictures.axes import amount_axis, year_axis
from reservar_xl.report.exhibits.pictures.shading import INNER, OUTER, POSITION, STROKES, shaded


def payments(data: Layout, fan: PaymentFan, frame: Area) -> Chart:
    data.section("Cumulative payments so far")
    columns = [Column(fan.time_title, fan.past, POSITION), Column("Paid so far", fan.paid)]
    past = data.add(Table("Point", range(1, len(fan.past) + 1), columns))
    data.section("Cumulative payments to come")
    columns = [Column(fan.time_title, fan.future, POSITION), Column("Mean", fan.mean)]
    columns += across(map(percent_label, LEVELS), fan.percentiles)
    future = data.add(Table("Point", range(1, len(fan.future) + 1), columns))

    x = np.linspace(fan.future[0], fan.future[-1], STROKES)
    low, lower, upper, high = (np.interp(x, fan.future, each) for each in fan.percentiles)
    bands = {OUTER: (low, high), INNER: (lower, upper)}
    series = (
        *shaded(data, "Cumulative payments: shading", Column(fan.time_title, x, POSITION), bands),
        future.series(1, 0, line="dashed"),
        past.series(1, 0, colour=styles.BLACK, weight=2, markers=len(fan.past) < 20),
    )
    axes = (
        year_axis(fan.past[0], fan.future[-1], fan.time_title),
        amount_axis(np.concatenate([fan.paid, fan.mean, low, high]), "Paid on all origins"),
    )
    return Chart("Cumulative payments: so far, and to come", frame, series, *axes)
