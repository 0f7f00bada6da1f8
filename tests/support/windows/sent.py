"""What the VBA sends to Python, and what it gets back."""

MISSING = ("", -1, 0, None)


def given(value):
    return "", 0, 0, value


def items(region):
    """An argument as ``ReservarCalls.bas`` sends it: every number a Double, one cell alone."""
    if region is None:
        return MISSING
    rows = tuple(
        tuple(float(cell) if type(cell) is int else cell for cell in region.row(row))
        for row in range(region.height)
    )
    values = rows[0][0] if (region.height, region.width) == (1, 1) else rows
    corner = region.cell()
    return (
        (corner.sheet, corner.row + 1, corner.column + 1, values) if region.sheet else given(values)
    )


def shown(table):
    """A table as Excel gets it, which takes text of over 255 characters only without numbers."""
    cells = [["" if cell is None else cell for cell in row] for row in table]
    if all(isinstance(cell, str) for row in cells for cell in row):
        return tuple(map(tuple, cells))
    return tuple(
        tuple(f"{cell[:252]}..." if len(str(cell)) > 255 else cell for cell in row) for row in cells
    )
