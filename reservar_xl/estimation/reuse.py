"""No model is fitted twice to the same data in one run.

Setting a study up, running it and checking it all ask for fits, and some of those are alike. A
fit is kept under a digest of everything that went into it, so a changed amount, date or option
can never find an old figure. Nothing is kept outside ``reusing``, or after the run.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

from reservar_xl.core.triangle import Triangle

Result = TypeVar("Result")

# A fit holds up to 130 bytes for each cell of its triangle, beside a fixed part. Once this many
# cells are held, as by thousands of segments, the rest are fitted again when they are wanted.
MOST_CELLS = 2_000_000
_FIXED_CELLS = 300
# How a triangle was read is added to a result afterwards, and only simulations use the claims.
_NO_PART_IN_A_FIT = ("notes", "warnings", "histories")


@dataclass(eq=False)
class KeptFits:
    """The fits of one run, or of one part of it, by their digests.

    The fits of a block inside this one's go when that block ends, unless this ``gathers`` them.
    """

    fits: dict[bytes, Any] = field(default_factory=dict)
    cells: int = 0
    gathers: bool = False
    by_amounts: dict[bytes, list[bytes]] = field(default_factory=dict)


_OPEN: ContextVar[tuple[KeptFits, ...]] = ContextVar("kept", default=())


@contextmanager
def reusing(kept: KeptFits | None = None) -> Iterator[KeptFits]:
    """Fits made in the block go into ``kept``. Those of the enclosing blocks are found too."""
    outer = _OPEN.get()
    if kept is None:
        kept = outer[-1] if outer and outer[-1].gathers else KeptFits()
    token = _OPEN.set((*outer, kept))
    try:
        yield kept
    finally:
        _OPEN.reset(token)


def once(function: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Result:
    """Call a function that draws no random numbers, or give what the same call gave in this run.

    >>> with reusing():
    ...     once(np.cumsum, [1, 2]) is once(np.cumsum, [1, 2])
    True
    """
    if not (stores := _OPEN.get()):
        return function(*args, **kwargs)
    digest = hashlib.sha256(f"{function.__module__}.{function.__qualname__}".encode())
    given = {name: kwargs[name] for name in sorted(kwargs)}
    try:
        _digest((args, given), digest.update)
    except _Opaque:
        return function(*args, **kwargs)
    key = digest.digest()
    for kept in stores:
        if key in kept.fits:
            found: Result = kept.fits[key]
            return found
    result, kept = function(*args, **kwargs), stores[-1]
    triangles = [each for each in (*args, *given.values()) if isinstance(each, Triangle)]
    cells = kept.cells + _FIXED_CELLS + max((each.values.size for each in triangles), default=0)
    if cells <= MOST_CELLS:
        kept.fits[key], kept.cells = result, cells
        for each in triangles[:1]:
            kept.by_amounts.setdefault(_amounts(each), []).append(key)
    return result


def kept_for(triangles: Iterable[Triangle]) -> KeptFits:
    """This run's fits to any of these triangles, for another process to be ``reusing``."""
    wanted = dict.fromkeys(map(_amounts, triangles))
    return KeptFits(
        {
            key: kept.fits[key]
            for kept in _OPEN.get()
            for each in wanted
            for key in kept.by_amounts.get(each, ())
        }
    )


def _amounts(triangle: Triangle) -> bytes:
    """Without their sign, which is changed before a negative book is fitted."""
    return np.abs(triangle.latest).tobytes()


class _Opaque(Exception):
    """A value whose whole content cannot be seen, so that no call with it is reused."""


def _digest(value: object, add: Callable[[bytes], None]) -> None:
    if _is_plain(value):
        add(f"{value!r};".encode())
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        add(f"{type(value).__name__}{value.dtype.str}{value.shape}".encode())
        add(value.tobytes())
    elif isinstance(value, tuple | list | Mapping):
        parts = list(value.items() if isinstance(value, Mapping) else value)
        add(f"{type(value).__name__}{len(parts)}".encode())
        if all(map(_is_plain, parts)):
            add(repr(parts).encode())
        else:
            for each in parts:
                _digest(each, add)
    elif is_dataclass(value) and not isinstance(value, type):
        add(type(value).__qualname__.encode())
        for part in fields(value):
            if not (isinstance(value, Triangle) and part.name in _NO_PART_IN_A_FIT):
                _digest(getattr(value, part.name), add)
    else:
        raise _Opaque


def _is_plain(value: object) -> bool:
    return value is None or isinstance(value, str | int | float)
