"""A view that some segment lacks is not given for the company in part. A warning says so."""

from collections.abc import Collection

from reservar_xl.core.errors import listing


def lacking(names: Collection[str], having: Collection[str], view: str, setting: str) -> list[str]:
    """The warning, if some of the segments have the view and others do not."""
    without = [name for name in names if name not in having]
    warning = (
        f"The company has no {view}, because {listing(without)} gave none. Set '{setting}' on the "
        "portfolio sheet."
    )
    return [warning] * bool(having and without)
