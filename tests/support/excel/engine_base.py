"""What the stand-ins for Excel's COM objects share. Each has only members that Excel's has."""

from collections import Counter
from functools import partial
from types import FunctionType, MethodType

from tests.support.excel.calc import import_uno

POINT = 2540 / 72  # in Calc's hundredths of a millimetre


class ComError(Exception):
    hresult = -2147352567


class Traffic:
    """Counts what would cross to Excel's process: each get, set and call of a member, and each
    step through a collection. What one stand-in asks of another is not counted."""

    calls, depth = Counter(), 0

    @classmethod
    def through(cls, member, function, *arguments, **named):
        if member and not cls.depth:
            cls.calls[member] += 1
        cls.depth += 1
        try:
            return function(*arguments, **named)
        finally:
            cls.depth -= 1


class Com:
    """Setting a member that the class does not declare is an error, as it is through COM."""

    def __init__(self, **parts):
        vars(self).update(parts)

    def __getattribute__(self, name):
        if Traffic.depth or not name[0].isupper():
            return object.__getattribute__(self, name)
        found = Traffic.through(name, object.__getattribute__, self, name)
        is_method = isinstance(found, FunctionType | MethodType)
        return partial(Traffic.through, None, found) if is_method else found

    def __setattr__(self, name, value):
        if name[0].isupper():
            Traffic.through(f"{name}=", self._set, name, value)
        else:
            object.__setattr__(self, name, value)

    def _set(self, name, value):
        if not (hasattr(type(self), name) or name in vars(self)):
            raise AttributeError(f"{type(self).__name__} has no member {name}")
        object.__setattr__(self, name, value)


def at_most(limit, amount, what):
    if amount > limit:
        raise ComError(f"{what} is {amount}, and Excel's limit is {limit}")


class Collection(Com):
    """Counts from 1, or finds by name. ``items`` is a function, so that it stays current."""

    def __iter__(self):
        items = iter(Traffic.through("_NewEnum", self.items))
        while (item := Traffic.through("Next", next, items, None)) is not None:
            yield item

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


def setter(function):
    """A member that can only be set."""
    return property(None, function)


def forward(name, convert=lambda value: value):
    """A member that is written to a property of the Calc object that ``changing()`` gives."""
    return setter(lambda self, value: self.changing().setPropertyValue(name, convert(value)))


def rgb(colour):
    return int.from_bytes(colour.to_bytes(3, "little"))


def enum(kind, value):
    return import_uno().Enum(f"com.sun.star.{kind}", value)


def struct(kind, **fields):
    made = import_uno().createUnoStruct(f"com.sun.star.{kind}")
    for name, value in fields.items():
        setattr(made, name, value)
    return made
