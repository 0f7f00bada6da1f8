"""Every model has a page in the manual, and the pages' formulas agree with their examples."""

import ast
import re
from functools import cache

import pytest

from docs.examples import examples
from docs.generate import FOLDER
from reservar_xl.models.registry import MODELS
from reservar_xl.reading.files import open_book
from reservar_xl.study.settings import REPLICATE
from tests.support.formulas import call

METHODS = FOLDER / "methods"
LINKS = dict(
    re.findall(r"\[`(\w+)`\]\(([\w-]+\.md)", (METHODS / "index.md").read_text(encoding="utf-8"))
)
# The formulas that give a table of reserves, with the total reserve in their last row.
_SUMMARY = re.compile(r"`=RESERVAR_(MACK|BOOTSTRAP|SUMMARY|WITH_COUNTS)\(([^`]*)\)`")


def text(page):
    return (METHODS / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("model", [*MODELS, REPLICATE])
def test_a_model_is_linked_to_a_page_with_an_example_of_it(model):
    assert model in LINKS, "link it from docs/methods/index.md"
    uses = re.compile(rf"--model {model}\b|\brx\.{model}\b")
    shown = [each for each in examples(text(LINKS[model])) if each.prints is not None]
    assert any(uses.search(each.source) for each in shown)


@cache
def book(name):
    return open_book(FOLDER.parent / "workbooks" / name)


def argument(typed, books):
    """A blank, a constant, or a name that one of the page's workbooks defines."""
    if not typed or not typed[0].isalpha():
        return ast.literal_eval(typed or "None")
    return next(each.region(typed) for each in books if typed in each.names)


WITH_FORMULAS = sorted(
    page
    for page in {*LINKS.values(), "development-factors.md", "inflation.md"}
    if "$ reservar fit" in text(page) and _SUMMARY.search(text(page))
)


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_FORMULAS)
def test_a_formula_gives_the_reserve_that_its_page_shows(page):
    words = text(page)
    books = [book(name) for name in re.findall(r"demo/(\w+\.xlsx)", words)]
    for name, typed in _SUMMARY.findall(words):
        given = [each.strip() for each in re.findall(r'((?:"[^"]*"|[^,])*),', f"{typed},")]
        headings, *_, total = call(name, *(argument(each, books) for each in given))
        reserve = total[[str(each).lower() for each in headings].index("reserve")]
        assert f"{reserve:,.0f}" in words, f"{name}({typed})"
