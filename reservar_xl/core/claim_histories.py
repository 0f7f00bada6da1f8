"""The claims behind a triangle that was made from a listing, one by one."""

from collections.abc import Callable
from dataclasses import dataclass

from reservar_xl.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class ClaimHistories:
    """Claims x the triangle's ages. ``rows`` are their origins, and later ages repeat the last.

    The amounts are before any ``cap`` with which the triangle was read.
    """

    rows: Ints
    paid: Floats
    incurred: Floats
    reported: Bools
    open: Bools
    cap: float | None = None


@dataclass(frozen=True, eq=False)
class LazyHistories:
    """Histories that are made only if a model asks. They stay behind when a triangle is pickled."""

    make: Callable[[], ClaimHistories]

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        return type(None), ()
