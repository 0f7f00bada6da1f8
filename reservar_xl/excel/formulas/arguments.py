"""A formula's options: the positional ones, and the last argument that takes all the others."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from reservar_xl.core.arrays import Label
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import Option, option_name, options_of, shown, split_options
from reservar_xl.excel.formulas.spill import TablePart
from reservar_xl.reading.inputs import checked_value, option_value
from reservar_xl.reading.region import Region

OptionsArgument = Annotated[
    Region | None, 'Other options: a range of names and values, or "tail=1.05; alpha=2".'
]
ColumnArgument = Annotated[Region | None, 'One column without labels, such as "reserve" or "se".']
OriginArgument = Annotated[Region | None, 'One row without labels: an origin, or "Total".']
SimsArgument = Annotated[Region | None, "The number of simulations; 10,000 if left out."]
SeedArgument = Annotated[Region | None, "The same seed gives the same results; 1 if left out."]


class FormulaOptions:
    """The options given to a formula, to be shared among the groups that declare them."""

    def __init__(
        self,
        options: Region | None,
        groups: Sequence[Mapping[str, Option]],
        **positional: Region | None,
    ) -> None:
        known = {
            name: each for group in (*groups, options_of(TablePart)) for name, each in group.items()
        }
        self._given: dict[str, tuple[Region | str, Region]] = {}
        listed = [
            (name, each, each) for name, each in positional.items() if each and each.filled_rows()
        ]
        for name, value, place in (*listed, *(_listed(options) if options else ())):
            with located(place.cell()):
                name = option_name(name, known)
                if name in self._given:
                    raise InputError(f"The option '{name}' is given twice. Keep one.")
            self._given[name] = value, place

    def read(
        self, group: Mapping[str, Option], origins: Sequence[Label] | None = None
    ) -> dict[str, Any]:
        """The checked values of those of a group's options that were given."""
        values = {}
        for name, (value, place) in self._given.items():
            if name in group:
                with located(place.cell()):
                    raw = value if isinstance(value, str) else _held(value, group[name], origins)
                    values[name] = group[name].read(name, raw)
        return values

    def all(self, declared: type, origins: Sequence[Label] | None = None) -> dict[str, Any]:
        """Every option that a dataclass declares, with defaults for those not given."""
        known = options_of(declared)
        return {name: each.default for name, each in known.items()} | self.read(known, origins)

    @property
    def picking(self) -> TablePart:
        return TablePart(**self.all(TablePart))


def single_text(region: Region) -> str:
    if (region.height, region.width) != (1, 1):
        raise InputError("Give one cell, or one piece of text.", region.cell())
    return shown(checked_value(region, 0, 0))


def _held(region: Region, option: Option, origins: Sequence[Label] | None) -> object:
    if (region.height, region.width) == (1, 1):
        return checked_value(region, 0, 0)
    return option_value(region, option, origins)


def _listed(options: Region) -> Iterator[tuple[str, Region | str, Region]]:
    """The name, value and place of each option. A list may run on along its row."""
    for row in options.filled_rows():
        first, place = shown(checked_value(options, row, 0)), options.part(row, 0, 1, 1)
        values = options.part(row, 1, height=1)
        columns = [column for _, column, _ in values.filled()]
        if columns == [0]:
            values = values.part(width=1)
        if columns and (first.lower(), shown(values[0, 0]).lower()) != ("option", "value"):
            yield first, values, values
        elif not columns and "=" not in first and options.width > 1:
            yield first, "", place  # a blank value takes the default, if the name is known
        elif not columns:
            with located(place.cell()):
                written = split_options(first)
            yield from ((name, value, place) for name, value in written.items())
