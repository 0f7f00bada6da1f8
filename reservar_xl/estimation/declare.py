"""The decorator that makes a function a model, and the options that many models share."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, TypeVar, overload

import numpy as np

from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import checked_options, choice, options_of
from reservar_xl.core.signatures import spelt_out
from reservar_xl.core.simulations import Basis
from reservar_xl.core.triangle import Triangle, as_triangle
from reservar_xl.estimation.awkward.sign import (
    NOTE,
    changed_sign,
    is_negative,
    negated,
    opposite,
    without_sign,
)
from reservar_xl.estimation.interim.earning import Level, earning_remarks, occurred
from reservar_xl.estimation.interim.premium import whole_premium
from reservar_xl.estimation.reuse import once
from reservar_xl.estimation.triangle_checks import doubts

Function = TypeVar("Function", bound=Callable[..., Any])

TRIANGLE_ARGUMENTS = ("triangle", "paid", "incurred")
# A model with one of these parameters sets its triangle beside others.
_WITH_OTHERS = {"paid", "incurred", "closed_counts"}
# The options by which a model is given its results, and so projects nothing.
_OWN_FIGURES = ("mean", "values")

Distribution = Annotated[
    Literal["lognormal", "gamma", "normal"],
    choice("The distribution that each origin is drawn from."),
]


@overload
def model(function: Function, /) -> Function: ...
@overload
def model(
    *, interim: bool = False, before: Mapping[str, type] | None = None
) -> Callable[[Function], Function]: ...
def model(
    function: Callable[..., Any] | None = None,
    /,
    *,
    interim: bool = False,
    before: Mapping[str, type] | None = None,
) -> Any:
    """Check a model's options, and let its result carry them and the data's own warnings.

    The function projects whole origins of positive amounts. A negative book has its sign changed
    here, and a part-earned origin is cut to the accidents that have happened. An interim close is
    refused unless the model says that it handles one. The first line of the function's docstring
    is the model's title.

    Shared options are listed last, unless ``before`` names the keyword that a group precedes.
    """
    if function is None:
        return functools.partial(model, interim=interim, before=before)
    signature = spelt_out(function, before)
    vars(function)["__signature__"] = signature

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        arguments, options = _bound(function, signature, args, kwargs)
        try:
            return fitted(dict(arguments), dict(options))
        except InputError as refusal:
            # An option may name a DataFrame's column by its number, as well as by its heading.
            numbered = {
                name: each.numbered()
                for name, each in arguments.items()
                if isinstance(each, Triangle) and each.numbered().ages != each.ages
            }
            if numbered:
                with suppress(InputError):
                    return fitted(arguments | numbered, options)
            raise refusal

    def fitted(arguments: dict[str, Any], options: dict[str, Any]) -> Any:
        # Counts must match their amounts cell for cell, so those are not extended.
        if options.get("factors") is not None and "closed_counts" not in signature.parameters:
            arguments["triangle"] = _reaching(arguments["triangle"], options["factors"])
        triangle = arguments.get("triangle")
        settings = {"model": function.__name__, "kind": triangle and triangle.kind, **options}
        if "name" in signature.parameters:
            arguments["name"] = arguments.get("name") or stream_name(settings)
        given = [value for value in arguments.values() if isinstance(value, Triangle)]
        for each in () if interim else given:
            _refuse_interim(function.__name__, each)
        projects = all(options.get(name) is None for name in _OWN_FIGURES)
        negative = projects and _change_sign(arguments, options)
        triangles = list(_amounts(arguments).values())
        doubted = _once(*map(doubts, triangles))
        level = _level(signature, arguments, options)
        notes: list[str] = [NOTE] * negative
        warnings: list[str] = []
        if triangles and level != "claims":
            arguments["premium"], said, warnings = whole_premium(triangles[0], arguments["premium"])
            notes += said
        try:
            fit = function if "seed" in signature.parameters else functools.partial(once, function)
            result = fit(**arguments, **options)
        except ModelError as error:
            raise ModelError(" ".join([error.message, *doubted[:1]]), error.cell) from None
        if triangles:
            projected = arguments.get("triangle") or result.triangle or triangles[0]
            result = occurred(result, projected, level) if projects else result
            said, doubt = earning_remarks(result, projected)
            notes, warnings = [*notes, *said], [*warnings, *doubt]
        result = negated(result) if negative else result
        return result.but(
            triangle=triangle or result.triangle,
            settings={**settings, **result.settings},
            notes=_once(
                *((*each.notes, str(each.calendar)) for each in given), notes, result.notes
            ),
            warnings=_once(*(each.warnings for each in given), doubted, warnings, result.warnings),
        )

    vars(checked)["interim"] = interim
    return checked


def stream_name(settings: Mapping[str, object]) -> str:
    """The random stream of a model that was given no name: one for paid, one for incurred."""
    return f"{settings.get('model')}{' incurred' * (settings.get('kind') == 'incurred')}"


def basis_of(triangle: Triangle) -> Basis:
    """What is left when a triangle's latest amounts are taken from its ultimates."""
    return "ibnr" if triangle.kind == "incurred" else "unpaid"


def _bound(
    function: Callable[..., Any],
    signature: inspect.Signature,
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A call's data, and its checked options."""
    known = options_of(function)
    plain, by_position = _data_parameters(function)
    given = {name: kwargs.pop(name) for name in list(kwargs) if name not in plain}
    options = checked_options(known, given)
    placed = dict(zip(by_position, args, strict=False))
    if len(placed) < len(args) or placed.keys() & kwargs.keys():
        signature.bind_partial(*args, **kwargs)  # raises Python's own TypeError
    placed |= kwargs
    arguments = {name: placed[name] for name in signature.parameters if name in placed}
    for name in TRIANGLE_ARGUMENTS:
        if arguments.get(name) is not None:
            alone = name == "triangle" and not signature.parameters.keys() & _WITH_OTHERS
            arguments[name] = _projected_alone(as_triangle(arguments[name]), alone)
    for name, parameter in plain.items():
        if parameter.default is parameter.empty and arguments.get(name) is None:
            raise InputError(f"The model {function.__name__} needs '{name}'. Supply it.")
    return arguments, options


@functools.cache
def _data_parameters(
    function: Callable[..., Any],
) -> tuple[dict[str, inspect.Parameter], list[str]]:
    """The parameters that are not options, and the names of those that may come by position."""
    parameters = inspect.signature(function).parameters
    plain = {name: each for name, each in parameters.items() if name not in options_of(function)}
    return plain, [name for name, each in parameters.items() if each.kind < each.VAR_POSITIONAL]


def _amounts(arguments: Mapping[str, Any]) -> dict[str, Triangle]:
    """The triangles to project, without any counts that go with them."""
    return {
        name: each
        for name, each in arguments.items()
        if name in TRIANGLE_ARGUMENTS and each is not None
    }


def _projected_alone(given: Triangle, may_be_counts: bool) -> Triangle:
    """Reported or closed counts can be projected by themselves, with a warning that says so."""
    if not given.is_counts:
        return given
    if not may_be_counts or given.kind == "open counts":
        raise InputError(
            f"The triangle holds {given.kind}, where amounts are needed. Give paid or incurred "
            "claims.",
            given.cell(0, 0),
        )
    doubt = f"The triangle holds {given.kind}, so the results are numbers of claims, not amounts."
    return given.but(kind="paid", warnings=(doubt, *given.warnings))


def _reaching(triangle: Triangle, factors: Any) -> Triangle:
    """The triangle with as many of its headed but empty ages as the selected factors reach."""
    if not hasattr(factors, "items"):
        return triangle.extended(np.size(factors))
    ages = (*triangle.ages, *triangle.later_ages)
    return triangle.extended(
        max((ages.index(age) + 1 for age in ages if age in factors), default=0)
    )


def _refuse_interim(name: str, triangle: Triangle) -> None:
    try:
        triangle.refuse_interim(f"The model '{name}'")
    except ModelError as refusal:
        others = (
            "The default study, Mack, the two bootstraps, Bornhuetter-Ferguson, expected claims, "
            "Benktander and Cape Cod can be used at an interim close."
        )
        raise ModelError(f"{refusal.message} {others}", refusal.cell) from None


def _level(
    signature: inspect.Signature, arguments: Mapping[str, Any], options: Mapping[str, Any]
) -> Level:
    """What the model, as it is called, takes each origin's level from."""
    if arguments.get("premium") is None or options.get("projection") == "chain_ladder":
        return "claims"
    needed = signature.parameters["premium"].default is inspect.Parameter.empty
    return "premium" if needed or "projection" in options else "both"


def _change_sign(arguments: dict[str, Any], options: dict[str, Any]) -> bool:
    """Make a negative book positive, and likewise a negative premium or loss ratio."""
    triangles = _amounts(arguments)
    if not triangles or not all(map(is_negative, triangles.values())):
        return False
    arguments.update({name: opposite(each) for name, each in triangles.items()})
    if arguments.get("paid_to_date") is not None:
        arguments["paid_to_date"] = changed_sign(arguments["paid_to_date"])
    for holder, name in ((arguments, "premium"), (options, "loss_ratio")):
        if (positive := without_sign(holder.get(name))) is not None:
            holder[name] = positive
            break
    return True


def _once(*groups: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(line for group in groups for line in group))
