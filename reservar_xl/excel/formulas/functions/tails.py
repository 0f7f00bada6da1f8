"""The formula that sets the tail curves side by side."""

from reservar_xl.excel.formulas.arguments import OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import TriangleArgument, model_run
from reservar_xl.excel.formulas.spill import to_spill


@formula('Paid, "tail_ages=24"')
def tails(triangle: TriangleArgument, options: OptionsArgument = None) -> Spill:
    """Each tail curve's factor, its error, and the reserve that it adds."""
    from reservar_xl.validation.tails import tails_of_run

    run, given = model_run("mack", triangle, options)
    found = tails_of_run(run)
    return to_spill(found.table(), given.picking, found.warnings)
