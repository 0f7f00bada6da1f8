"""Notes and warnings that the program acts on: text that is known by its type, not its words."""

from collections.abc import Iterable


class FailedCheck(str):
    """A model's warning that its result is not to be trusted."""


class ReadAs(str):
    """The note of what a triangle was read as, and from where."""


class AddedOver(str):
    """The note of the columns over which a listing's rows were added up."""


class LeftOut(str):
    """The default study's warning that it could not run a ``model``."""

    model: str

    @classmethod
    def of(cls, model: str, text: str) -> "LeftOut":
        remark = cls(text)
        remark.model = model
        return remark


def failure(cause: str) -> FailedCheck:
    return FailedCheck(f"Fails its own check: {cause}")


def of_kind(kind: type[str], remarks: Iterable[object]) -> list[str]:
    return [each for each in remarks if isinstance(each, kind)]


def said_of(subject: str, remark: str) -> str:
    """A warning after the name of what gave it. A failed check stays one."""
    text = f"{subject}: {remark}"
    return FailedCheck(text) if isinstance(remark, FailedCheck) else text
