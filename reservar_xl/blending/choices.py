"""The check of an option that takes one of a few words."""

from collections.abc import Collection

from reservar_xl.core.errors import InputError, suggestion


def check_choice(value: object, choices: Collection[str], what: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {what} '{value}'. {suggestion(value, choices)}")
