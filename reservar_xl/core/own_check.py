"""How a model says that it fails its own check: by a warning that starts with ``FAILED``."""

from typing import Protocol

FAILED = "Fails its own check: "


class Warned(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


def failed_check(result: Warned) -> bool:
    """Whether a model's result says that it fails its own check."""
    return any(each.startswith(FAILED) for each in result.warnings)
