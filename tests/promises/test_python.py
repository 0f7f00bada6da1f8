"""A program written against a release still finds every name, and its calls still bind."""

from functools import partial
from pkgutil import resolve_name

import pytest

import reservar_xl as rx
from tests.promises import surface
from tests.promises.binding import broken_calls
from tests.promises.calls import calls


@pytest.fixture(scope="module")
def made(files):
    return calls()


def lost_members(owner, promised, thing):
    now = surface.members(thing)
    for name, arguments in promised.items():
        if name not in now:
            yield f"{owner}.{name} is gone"
        elif (arguments is None) != (now[name] is None):
            yield f"{owner}.{name} has changed between an attribute and a method"
        elif arguments is not None:
            yield from (f"{owner}.{name}: {each}" for each in broken_calls(arguments, now[name]))


def test_every_name_is_exported(promised):
    assert set(promised["names"]) <= set(rx.__all__)
    assert all(hasattr(rx, name) for name in promised["names"])


def test_a_call_that_worked_still_binds(promised, made):
    broken = [
        f"{name}: {fault}"
        for name, arguments in promised["arguments"].items()
        for fault in broken_calls(
            arguments,
            surface.arguments(getattr(rx, name)),
            promised["keywords"].get(name, ()),
            partial(surface.offered, made.get(name), unheard_of=1),
        )
    ]
    assert not broken


def test_every_choice_is_still_offered(promised, made):
    lost = [
        f"{name}({argument}={choice})"
        for name, arguments in promised["choices"].items()
        for argument, choices in arguments.items()
        for choice in set(choices) - set(surface.offered(made[name], **{argument: "?"}))
    ]
    assert not lost


def test_classes_keep_their_members(promised):
    lost = [
        fault
        for name, members in promised["classes"].items()
        for fault in lost_members(name, members, getattr(rx, name))
    ]
    assert not lost


@pytest.mark.slow
def test_results_keep_their_members(promised, made):
    results, lost = {}, []
    for path, members in promised["results"].items():
        name, _, part = path.partition(".")
        if name not in results:
            results[name] = made[name]()
        result = getattr(results[name], part) if part else results[name]
        lost += lost_members(path, members, result)
    assert not lost


def test_errors_are_caught_by_the_same_classes(promised):
    for name, bases in promised["errors"].items():
        assert all(issubclass(getattr(rx, name), getattr(rx, base)) for base in bases), name


def test_documented_module_paths_import(promised):
    for path, arguments in promised["modules"].items():
        assert not list(broken_calls(arguments, surface.arguments(resolve_name(path)))), path


def test_settings_and_options_keep_their_defaults_and_choices(promised):
    now = surface.options()
    for group, options in promised["options"].items():
        for name, was in options.items():
            assert now[group][name]["default"] == was["default"], (group, name)
            assert set(was["choices"]) <= set(now[group][name]["choices"]), (group, name)


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (["b positional_or_keyword 1", "a positional_or_keyword"], "a is no longer argument 1"),
        (["a positional_or_keyword", "b keyword_only 1"], "b is no longer argument 2"),
        (["a positional_or_keyword", "b positional_or_keyword 2"], "default of b was 1"),
        (["a positional_or_keyword", "b positional_or_keyword"], "default of b was 1"),
        (["a positional_only", "b positional_or_keyword 1"], "a is no longer a keyword"),
        (["a positional_or_keyword", "b positional_or_keyword 1", "c keyword_only"], "c is new"),
    ],
)
def test_a_broken_call_is_noticed(new, fault):
    old = ["a positional_or_keyword", "b positional_or_keyword 1"]
    assert fault in "; ".join(broken_calls(old, new))
