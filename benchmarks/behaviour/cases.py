"""Every case by its name. A case is a function that returns what the user saw."""

from collections.abc import Callable
from typing import Any

import command_cases
import formula_cases
import python_cases

CASES: dict[str, Callable[[], Any]] = {
    **command_cases.CASES,
    **formula_cases.CASES,
    **python_cases.CASES,
}
