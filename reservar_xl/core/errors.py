"""Errors that a user can put right. Each says what is wrong, where, and the cure."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from reservar_xl.core.cell import Cell


class ReservarError(Exception):
    """The base of every error that ReserVar raises on purpose."""

    def __init__(self, message: str, cell: Cell | None = None) -> None:
        super().__init__(message, cell)
        self.message = message
        self.cell = cell

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


class InputError(ReservarError, ValueError):
    """Data, weights or options that cannot be used as they are."""


@dataclass(frozen=True)
class Answer:
    """One way to settle a question: what it means in plain words, and the options that say so.

    Parameters:
        text: The answer in words.
        options: The keywords to add to the call that raised the question.
    """

    text: str
    options: Mapping[str, Any]


class Question(InputError):
    """A doubt that would change the result.

    Parameters:
        message: The doubt, with the cure for callers that cannot offer a choice.
        answers: The answers, likeliest first.
        briefly: The question for callers that can offer them; by default the message.
    """

    def __init__(
        self,
        message: str,
        cell: Cell | None = None,
        answers: Iterable[Answer] = (),
        briefly: str = "",
    ) -> None:
        super().__init__(message, cell)
        self.answers, self.briefly = tuple(answers), briefly

    @property
    def prompt(self) -> str:
        """What to say above the answers."""
        return self.briefly if self.briefly and self.answers else str(self)


class ModelError(ReservarError):
    """Sound data that the chosen model cannot fit."""

    _cause = ""

    @classmethod
    def of(cls, cause: str, cure: str, cell: Cell | None) -> "ModelError":
        """A refusal whose cure can be replaced, by a model that lacks the options it names."""
        refusal = cls(f"{cause} {cure}", cell)
        refusal._cause = cause
        return refusal

    def cured_by(self, cure: str) -> "ModelError":
        return self.of(self._cause or self.message, cure, self.cell)


class FileError(ReservarError):
    """A file that cannot be read or written."""


@contextmanager
def located(cell: Cell | None, subject: str = "") -> Iterator[None]:
    """Give errors raised inside the block a cell, if they have none, and a subject."""
    try:
        yield
    except ReservarError as error:
        message = f"{subject}: {error.message}" if subject else error.message
        placed = type(error)(message, error.cell or cell)
        if isinstance(error, Question) and isinstance(placed, Question):
            placed.answers, placed.briefly = error.answers, error.briefly
        raise placed from None


def suggestion(word: object, known: Iterable[object]) -> str:
    """The cure for an unknown name: the nearest known one, and the whole list.

    >>> suggestion("mak", ["mack", "pasted"])
    "Did you mean 'mack'? Choose from: mack, pasted."
    """
    names = {str(name).lower(): str(name) for name in known}
    if not names:
        return "There are none to choose from."
    wanted = str(word).lower()[:100]
    nearest = difflib.get_close_matches(wanted, names, n=1, cutoff=0.6)
    nearest = nearest or [name for name in names if wanted and wanted in name]
    guess = f"Did you mean '{names[nearest[0]]}'? " if nearest else ""
    return f"{guess}Choose from: {listing(names.values(), most=40)}."


def listing(items: Iterable[object], most: int = 6) -> str:
    """A comma-separated list, cut short for a message."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
