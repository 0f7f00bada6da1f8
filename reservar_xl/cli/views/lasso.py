"""What ``lasso`` prints."""

from reservar_xl.cli.terminal import print_lines, print_notes, print_table
from reservar_xl.cli.views import said
from reservar_xl.core.table import to_json
from reservar_xl.estimation.lasso.result import LassoSimulations
from reservar_xl.report.document import styles


def show(result: LassoSimulations) -> None:
    analysis, table = result.analysis, result.analysis.table()
    print_table(table, stacked=True, bold=analysis.prior)
    reserve = styles.shown(analysis.glm.reserve, styles.table_amounts(table))
    check = f"reserve {reserve}, parameter error {analysis.glm.cv:.1%}."
    print_lines("A GLM with the terms of the 1se model", [check])
    print_notes(result)


def as_json(result: LassoSimulations) -> dict[str, object]:
    analysis = result.analysis
    about = {"replications": analysis.replications, "glm": vars(analysis.glm)}
    return to_json(analysis.table()) | about | {"basis": analysis.basis} | said(result)
