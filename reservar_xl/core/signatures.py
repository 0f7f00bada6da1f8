"""A function's signature with its shared options written out as keywords."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Annotated, Any, TypeVar, get_args, get_type_hints

from reservar_xl.core.options import options_of

_Class = TypeVar("_Class", bound=type)


def keywords_of(declaration: Callable[..., object]) -> Callable[[_Class], _Class]:
    """Mark a TypedDict as the keywords, for an editor, of options that are declared elsewhere."""

    def mark(keywords: _Class) -> _Class:
        setattr(keywords, "declaration", declaration)  # noqa: B010
        return keywords

    return mark


def annotation_of(parameter: inspect.Parameter, function: Callable[..., Any]) -> Any:
    """A parameter's type. One whose module is imported for type checkers alone stays text."""
    if isinstance(parameter.annotation, str):
        with suppress(NameError):
            return eval(parameter.annotation, inspect.unwrap(function).__globals__)
    return parameter.annotation


def spelt_out(
    function: Callable[..., Any], before: Mapping[str, type] | None = None
) -> inspect.Signature:
    """The signature with a keyword for each key of its ``**shared: Unpack[Group]``.

    They come last, unless ``before`` maps a keyword to a group whose keys are to precede it.
    """
    signature = inspect.signature(function)
    *own, last = signature.parameters.values()
    if last.kind is not last.VAR_KEYWORD:
        return signature
    (group,) = get_args(annotation_of(last, function))
    declared = options_of(inspect.unwrap(getattr(group, "declaration", group)))
    types = get_type_hints(group)
    shared = {
        name: inspect.Parameter(
            name, last.KEYWORD_ONLY, default=each.default, annotation=Annotated[types[name], each]
        )
        for name, each in declared.items()
        if name in types
    }
    ordered = []
    for parameter in own:
        keys = getattr((before or {}).get(parameter.name), "__annotations__", ())
        ordered += [*(shared.pop(name) for name in keys if name in shared), parameter]
    return signature.replace(parameters=[*ordered, *shared.values()])
