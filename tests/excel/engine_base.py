"""What the stand-ins for Excel's COM objects share. Each has only members that Excel's has."""

from tests.excel.calc import import_uno

POINT = 2540 / 72  # in Calc's hundredths of a millimetre


class ComError(Exception):
    hresult = -2147352567


class Com:
    """Setting a member that the class does not declare is an error, as it is through COM."""

    def __init__(self, **parts):
        vars(self).update(parts)

    def __setattr__(self, name, value):
        if name[0].isupper() and not hasattr(self, name):
            raise AttributeError(f"{type(self).__name__} has no member {name}")
        super().__setattr__(name, value)


class Collection(Com):
    """Counts from 1, or finds by name. ``items`` is a function, so that it stays current."""

    def __iter__(self):
        return iter(self.items())

    @property
    def Count(self):
        return len(self.items())

    def Item(self, key):
        for number, item in enumerate(self.items(), 1):
            if key == number or (isinstance(key, str) and item.Name.lower() == key.lower()):
                return item
        raise ComError(f"There is no item {key}")

    def __call__(self, key):
        return self.Item(key)


def forward(name, convert=lambda value: value):
    """A member that is written to a property of the Calc object ``uno``."""
    return property(
        lambda self: None, lambda self, value: self.uno.setPropertyValue(name, convert(value))
    )


def rgb(colour):
    return int.from_bytes(colour.to_bytes(3, "little"))


def enum(kind, value):
    return import_uno().Enum(f"com.sun.star.{kind}", value)


def struct(kind, **fields):
    made = import_uno().createUnoStruct(f"com.sun.star.{kind}")
    for name, value in fields.items():
        setattr(made, name, value)
    return made
