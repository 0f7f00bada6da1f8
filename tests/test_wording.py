"""Messages, help and the manual use the field's words, and none that are private to the code."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import reservar_xl as rx

ROOT = Path(__file__).parents[1]
PRIVATE = re.compile(
    r"(?<![\w'`./-])("
    r"doors?|(re)?paint(s|ed|ing)?|lend(s|er|ers|ing)?|lent|borrow(s|ed|er|ing)?"
    r"|adopt(s|ed|ing|ion)?|the paper|the slides|criterion \d+ is"
    r"|(a|no|new|own|any|this|that|each|its|model's) views?(?! of)|views? of (its|their) own"
    r")(?![\w`(/-])",
    re.IGNORECASE,
)
# These pages describe the code, and may call its parts by their names.
FOR_DEVELOPERS = "develop"


def private_words(text):
    return [found[0] for found in PRIVATE.finditer(" ".join(text.split()))]


def shown_texts(source):
    """Every string that is not a docstring, a key or a name, and the docstrings that are help."""
    tree, hidden = ast.parse(source), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr):
            hidden.add(node.value)
        elif isinstance(node, ast.Dict):
            hidden.update(node.keys)
        elif isinstance(node, ast.FunctionDef) and re.search(
            r"^(formula|model|\w+\.command)\b",
            "\n".join(map(ast.unparse, node.decorator_list)),
            re.M,
        ):
            yield node.lineno, ast.get_docstring(node) or ""
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in hidden:
            yield node.lineno, node.value


@pytest.mark.parametrize(
    "text",
    [
        "It works at every door.",
        "It has no pattern, and borrows that of A.",
        "The model that lends its\n emergence.",
        "The paper's plain rule",
        "Give it if you have a view.",
        "Criterion 9 is met",
    ],
)
def test_a_private_word_is_found(text):
    assert private_words(text)
    assert any(private_words(each) for _, each in shown_texts(f"fail(f{text + '{x}'!r})"))


@pytest.mark.parametrize("text", ["The one-year view", "a blend", "equivalent", "`paint`"])
def test_the_fields_words_pass(text):
    assert not private_words(text)


@pytest.mark.slow
def test_messages_and_help():
    found = [
        f"{path.relative_to(ROOT)}:{line}: {word}"
        for folder in ("reservar_xl", "workbooks")
        for path in sorted((ROOT / folder).rglob("*.py"))
        for line, text in shown_texts(path.read_text(encoding="utf-8"))
        for word in private_words(text)
    ]
    assert not found, "\n".join(found)


@pytest.mark.slow
def test_the_help_of_public_names():
    found = []
    for name in rx.__all__:
        public = getattr(rx, name)
        members = inspect.getmembers(public) if inspect.isclass(public) else []
        owned = [
            (f"{name}.{key}", each)
            for key, each in members
            if not key.startswith("_") and (callable(each) or inspect.isdatadescriptor(each))
        ]
        for title, each in [(name, public), *owned]:
            found += [f"{title}: {word}" for word in private_words(each.__doc__ or "")]
    assert not found, "\n".join(found)


def test_the_manual_and_the_add_in():
    pages = [each for each in (ROOT / "docs").rglob("*.md") if each.parent.name != FOR_DEVELOPERS]
    texts = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *pages)}
    for path in (ROOT / "addin").glob("*.bas"):
        texts[path] = " ".join(re.findall(r'"[^"\n]*"', path.read_text(encoding="utf-8")))
    found = [
        f"{path.relative_to(ROOT)}: {word}"
        for path, text in texts.items()
        for word in private_words(text)
    ]
    assert not found, "\n".join(found)
