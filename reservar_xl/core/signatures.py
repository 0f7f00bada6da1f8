"""A function's signature with its shared options written out as keywords."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, get_args, get_type_hints


def spelt_out(
    function: Callable[..., Any], before: Mapping[str, type] | None = None
) -> inspect.Signature:
    """The signature with a keyword, blank by default, for each key of ``**shared: Unpack[Group]``.

    They come last, unless ``before`` maps a keyword to a group whose keys are to precede it.
    """
    signature = inspect.signature(function)
    *own, last = signature.parameters.values()
    if last.kind is not last.VAR_KEYWORD:
        return signature
    shared = {
        name: inspect.Parameter(name, last.KEYWORD_ONLY, default=None, annotation=hint)
        for name, hint in get_type_hints(get_args(last.annotation)[0], include_extras=True).items()
    }
    ordered = []
    for parameter in own:
        keys = getattr((before or {}).get(parameter.name), "__annotations__", ())
        ordered += [*(shared.pop(name) for name in keys if name in shared), parameter]
    return signature.replace(parameters=[*ordered, *shared.values()])
