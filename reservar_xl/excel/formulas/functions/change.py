"""The formula that compares the records of two runs."""

from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import label
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.excel.formulas.arguments import (
    FormulaOptions,
    OptionsArgument,
    OriginArgument,
    single_text,
)
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.spill import spill
from reservar_xl.reading.region import Region


@formula("Old_record, New_record")
def change(
    old_record: Annotated[Region, "The earlier run's RV_Record, with its headings."],
    new_record: Annotated[Region, "The later run's RV_Record."],
    column: Annotated[
        Region | None, 'One column without labels, such as "change_in_ultimate".'
    ] = None,
    origin: OriginArgument = None,
    segment: Annotated[Region | None, "Only the rows of this segment."] = None,
    options: OptionsArgument = None,
) -> Spill:
    """The change between two runs by segment and origin: payments, ultimates and the range."""
    from reservar_xl.study.change.compare import compare_records, worded
    from reservar_xl.study.change.previous import record_in

    picking = FormulaOptions(options, [], column=column, origin=origin).picking
    found = compare_records(record_in(old_record, "old"), record_in(new_record, "new"))
    rows, names = found.rows(), dict.fromkeys(each.segment for each in found.movements)
    if segment and segment.filled_rows():
        wanted = single_text(segment)
        rows = [row for row in rows if str(row["segment"]).casefold() == wanted.casefold()]
        if not rows:
            cure = suggestion(wanted, names)
            raise InputError(f"There is no segment '{wanted}'. {cure}", segment.cell())
    elif picking.origin is not None and len(names) > 1:
        if picking.origin.lower() != "total":
            raise InputError(f"Say which segment's origin. {suggestion('', names)}")
        rows = rows[-1:]
    origins = [label(row.pop("origin")) for row in rows]
    body = np.array([list(map(worded, row.values())) for row in rows], dtype=object)
    return spill("Origin", origins, list(rows[0]), body, picking, found.warnings)
