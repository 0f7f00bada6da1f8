"""Digests of the software and of a task's inputs, by which saved work is known to be current."""

import hashlib
from collections.abc import Iterator, Mapping, Set
from datetime import date
from functools import cache, cached_property
from pathlib import Path

import numpy as np

_PLAIN = (str, bytes, int, float, date, range, np.generic, type(None))


@cache
def code_fingerprint() -> str:
    """ReserVar's source, which an installation from a repository may change within a version."""
    import scipy

    digest = hashlib.sha256(scipy.__version__.encode())
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def fingerprint(value: object) -> str:
    """A digest of all that a value holds, to the last bit, and the same in every process.

    >>> fingerprint({"tail": 1.05}) == fingerprint({"tail": 1.05}) != fingerprint({"tail": "1.05"})
    True
    """
    digest = hashlib.sha256()
    for piece in _pieces(value):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: object) -> Iterator[bytes]:
    """What cannot be looked into is refused, since a change in it would pass unseen."""
    kind = type(value)
    yield kind.__qualname__.encode()
    parts: list[object] = []
    if isinstance(value, _PLAIN):
        yield repr(value).encode(errors="backslashreplace")
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        if value.dtype.hasobject:
            parts = value.ravel().tolist()
        else:
            yield value.tobytes()
    elif isinstance(value, Set):
        parts = [*sorted(map(fingerprint, value))]
    elif isinstance(value, list | tuple):
        parts = [*value]
    elif isinstance(value, Mapping) or kind.__module__.startswith("pandas"):
        parts = [*value.items()]  # type: ignore[attr-defined]
    elif callable(value) or not hasattr(value, "__dict__"):
        raise TypeError(f"A {kind.__name__} has no fingerprint.")
    else:
        parts = [
            pair
            for pair in sorted(vars(value).items())
            if not isinstance(getattr(kind, pair[0], None), cached_property)
        ]
    yield b"%d" % len(parts)
    for part in parts:
        yield from _pieces(part)
