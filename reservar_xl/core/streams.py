"""Random streams: one seed, and an independent stream for each model and stage."""

import hashlib

import numpy as np

from reservar_xl.core.errors import InputError

DEFAULT_SEED = 1
DEFAULT_SIMS = 10_000
MAX_SIMS = 5_000_000
MAX_VALUES = 100_000_000


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator that belongs to ``names`` under ``seed``, on every machine the same.

    >>> stream(0, "Paid").random() == stream(0, "Paid").random() != stream(0, "Other").random()
    True
    """
    digest = hashlib.sha256("\0".join(map(str, names)).encode(errors="replace")).digest()
    key = np.frombuffer(digest[:16], dtype="<u4").tolist()
    sequence = np.random.SeedSequence(check_seed(seed), spawn_key=key)
    return np.random.Generator(np.random.SFC64(sequence))


def check_seed(seed: object) -> int:
    """The seed as an int; spreadsheets send whole numbers as floats."""
    return _whole(seed, "The seed", 0, 2**63 - 1)


def check_sims(sims: object, origins: int = 1) -> int:
    """The number of simulations as an int, within what memory allows for this many origins."""
    most = min(MAX_SIMS, MAX_VALUES // origins)
    scope = f" for {origins:,} origins" if most < MAX_SIMS else ""
    return _whole(sims, f"The number of simulations{scope}", 2, most)


def _whole(value: object, what: str, least: int, most: int) -> int:
    numeric = int | float | np.integer | np.floating
    if isinstance(value, numeric) and not isinstance(value, bool):  # noqa: SIM102
        if least <= value <= most and value == int(value):
            return int(value)
    raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}.")
