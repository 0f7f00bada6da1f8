"""What help() and an editor are told of the public names."""

import importlib
import inspect
import pydoc
import re
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

import reservar_xl as rx
from reservar_xl.core.options import options_of, words
from reservar_xl.core.signatures import annotation_of
from reservar_xl.models.registry import MODELS, ModelKeywords, find_model

PUBLIC = {
    name: each
    for name in rx.__all__
    if inspect.isfunction(each := getattr(rx, name)) or inspect.isclass(each)
}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}


def named(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"reservar_xl.{module}"), name)


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_described(name):
    public = PUBLIC[name]
    section = public.__doc__.partition("\nParameters:\n")[2].partition("\n\n")[0]
    described = re.findall(
        r"^ {4}(\w+)(?: \(.*\))?: \S", section.replace("\n" + " " * 8, " "), re.M
    )
    parameters = inspect.signature(
        public.__init__ if inspect.isclass(public) else public
    ).parameters
    assert described == [each for each in parameters if each != "self"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_is_plain(name):
    shown = pydoc.render_doc(FUNCTIONS[name], renderer=pydoc.plaintext)
    assert not re.search(r" at 0x|Annotated|Option\(|Unpack", shown)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_what_a_function_returns_is_exported(name):
    function = inspect.unwrap(FUNCTIONS[name])
    declared = function.__annotations__["return"]
    kind = annotation_of(inspect.Parameter("result", 0, annotation=declared), function)
    for each in get_args(kind) or [kind]:
        if inspect.isclass(each) and each.__module__.startswith("reservar_xl"):
            assert getattr(rx, each.__name__) is each


def test_the_package_says_that_it_is_typed():
    assert Path(rx.__file__).with_name("py.typed").exists()


@pytest.mark.parametrize(
    "path",
    [
        "core.calendar.dating.DatingKeywords",
        "reading.keywords.ReadingKeywords",
        "measures.valuation.api.DiscountKeywords",
        "measures.valuation.api.MarginKeywords",
        "measures.one_year.api.MackKeywords",
        "severity.analysis.SeverityKeywords",
        "severity.mixing.StatedKeywords",
    ],
)
def test_typed_keywords_are_the_declared_options(path):
    keywords = named(path)
    declared, types = options_of(inspect.unwrap(keywords.declaration)), get_type_hints(keywords)
    assert types.keys() == declared.keys() - {"parameters"}  # size_of_loss takes it by position
    for name, kind in types.items():
        if (choices := declared[name].choices) and not {bool, int} & {kind, *get_args(kind)}:
            assert words(kind) == choices, name


def test_a_listing_takes_its_own_options():
    keywords = named("reading.keywords.ListingKeywords")
    assert keywords.__annotations__.keys() == named("reading.listings.api.LISTING_OPTIONS").keys()


def test_every_models_options_can_be_given_with_its_name():
    declared = {option for name in MODELS for option in find_model(name).options}
    assert ModelKeywords.__annotations__.keys() == declared


@pytest.mark.parametrize(
    ("literal", "table"),
    [
        ("severity.families.AnyFamily", "severity.families.FAMILIES"),
        ("blending.aggregation.aggregate.MethodName", "blending.aggregation.aggregate.METHODS"),
        ("measures.valuation.discounting.Timing", "measures.valuation.discounting.TIMINGS"),
        ("reading.listings.options.PeriodName", "reading.listings.options.PERIOD_MONTHS"),
        (
            "validation.calibration.experiment.GeneratorName",
            "validation.calibration.generators.GENERATORS",
        ),
    ],
)
def test_each_word_of_a_choice_has_its_entry(literal, table):
    assert words(named(literal)) == tuple(named(table))


def test_shared_options_keep_their_places():
    assert " ".join(find_model("mack").options) == (
        "alpha last_sigma exclude latest_n exclude_high exclude_low average factors sigma zeros "
        "tail tail_ages tail_horizon tail_sigma tail_se "
        "interpolation independence distribution inflation_index past_inflation "
        "future_inflation"
    )


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: rx.value([1, 2], discuont=0.03), "discount"),
        (lambda: rx.margins([1, 2], confidnce=80), "confidence"),
        (lambda: rx.mack([[1, 2], [1, None]], alpah=2), "alpha"),
        (lambda: rx.mack([[1, 2], [1, None]], exlude="1"), "exclude"),
        (lambda: rx.blend({"A": [1, 2]}, [1], tie="rnak"), "rank"),
    ],
)
def test_a_misspelling_gets_a_suggestion(call, meant):
    with pytest.raises(rx.InputError, match=f"Did you mean '{meant}'"):
        call()


def test_a_choice_is_read_alike_everywhere_but_a_name_is_exact():
    assert rx.blend({"A": [1, 2]}, [1], tie="Rank").tie == "rank"
    with pytest.raises(rx.InputError, match="Unknown model 'a'"):
        rx.blend({"A": [1, 2]}, {"a": 1})
