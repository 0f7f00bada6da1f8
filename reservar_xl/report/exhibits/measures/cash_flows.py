"""RV Cash Flows and RV Discounted: when the claims are paid, and what they are worth today."""

from collections.abc import Sequence
from dataclasses import replace

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.simulations import with_total
from reservar_xl.core.table import Column, Table, across
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.report.approaches import at_percentiles, total_names
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.report.document.styles import Style

_PLOTTED = {"5%": styles.model_colour(4), "mean": styles.NAVY, "95%": styles.model_colour(1)}


def cash_flows(valuation: Valuation, subtitle: str, amount: Style, part: str = "origin") -> Report:
    """``part`` is what the total is made of: "origin", or for a company "segment"."""
    layout = Layout("RV Cash Flows", "Cash flows", subtitle, 11, amount)
    layout.section(
        "Undiscounted payments by calendar period",
        f"Each period is {valuation.discounting.months} months, counted from the valuation date. "
        "Percentiles do not add up.",
        "Only a paid bootstrap varies the timing. RV Log says which pattern each model follows.",
    )
    flows = layout.add(valuation.by_period().table())
    axes = ChartAxis("Period", "0"), ChartAxis("Payments", amount.number_format)
    layout.chart(flows, _PLOTTED, "column", "Payments by period", axes)
    article = "an" if part == "origin" else "a"
    layout.section(f"Mean payments by {part}", f"Each column is {article} {part}.")
    means = across(valuation.discounted.origins, map(with_total, valuation.mean_flows))
    layout.add(Table("Period", flows.table.labels, means))
    layout.names |= {"RV_Periods": flows.labels, "RV_Cash_Flows": flows.column("mean")}
    return layout.report()


def discounted(
    valuation: Valuation,
    levels: Sequence[float],
    subtitle: str,
    amount: Style,
    part: str = "origin",
) -> Report:
    layout = Layout("RV Discounted", "Discounted unpaid claims", subtitle, 12, amount)
    table = replace(valuation.table(), corner=part.capitalize())
    layout.section("Present values", f"At {valuation.discounting}.")
    means = layout.add(table)
    layout.section("Percentiles of the present values")
    spread = layout.add(replace(table, fields=at_percentiles(valuation.discounted, levels)))
    layout.section("Discount factors")
    flows, (times, factors) = valuation.mean_flows.sum(axis=0), valuation.discount_factors()
    columns = [
        Column("Years ahead", times, "0.000"),
        Column("Factor", factors, "0.00000"),
        Column("Mean payments", with_total(flows)),
        Column("Present value", with_total(flows * factors)),
    ]
    layout.add(Table("Period", [*valuation.periods, TOTAL], columns))
    layout.names |= {
        "RV_Discount": means.cell("discount"),
        "RV_Discounted_Mean": means.cell("discounted"),
        "RV_Discounted_Error": means.cell("se"),
        **total_names(spread, "RV_Discounted_P", levels),
    }
    return layout.report()
