"""The manual's examples run, and print what the manual shows."""

import math
import re
import shlex

import pytest
import typer

from docs.examples import agrees, differences, examples, filled_in
from docs.generate import FOLDER
from reservar_xl.cli import app
from reservar_xl.excel.addin.wrappers import WHY
from reservar_xl.excel.formulas.catalogue import FORMULAS
from tests.support.formulas import call
from tests.support.published.triangles import TAYLOR_ASHE

ROOT = FOLDER.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (*sorted(ROOT.glob("*.md")), *sorted(FOLDER.rglob("*.md")))
}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PAGES if any(examples(PAGES[name]))])
def test_a_pages_examples_print_what_it_shows(name):
    if ".plot(" in PAGES[name]:
        pytest.importorskip("matplotlib")
    if "chainladder(" in PAGES[name]:
        pytest.importorskip("chainladder")
    found = differences(PAGES[name])
    assert not found, "\n".join(found)


def test_the_commands_and_formulas_that_are_named_exist():
    commands, seen = typer.main.get_command(app).commands, 0
    for name, page in PAGES.items():
        for line in re.findall(r"(?m)(?:^\s*|`|&& |\$ )reservar ([a-z][^`&\n\\]*)", page):
            command, *words = shlex.split(line, comments=True)
            assert command in commands, f"{name}: reservar {line}"
            known = {flag for each in commands[command].params for flag in each.opts}
            known |= {flag for each in commands[command].params for flag in each.secondary_opts}
            flags = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", " ".join(words)))
            assert flags <= {*known, "--help"}, f"{name}: reservar {line}"
            seen += 1
        assert set(re.findall(r"RESERVAR_[A-Z_]+(?=\()", page)) <= {*FORMULAS, WHY}, name
    assert seen > 50


def test_no_page_for_users_needs_the_shared_data():
    for_developers = ("docs/develop/", "CONTRIBUTING")
    naming = [name for name, page in PAGES.items() if "../shared" in page]
    assert [name for name in naming if not name.startswith(for_developers)] == []


@pytest.mark.parametrize(
    ("shown", "right"),
    [
        ("Origin 2001\nmean 18,680,856\ncv 0.131", True),
        ("Origin   2001 mean 18,680,857 cv 0.132", True),
        ("...\nmean 18,680,856\n...", True),
        ("Origin 2001\n...\ncv 0.131", True),
        ("Origin 2002\n...", False),
        ("...\nmean 18,681,856\n...", False),
        ("...\ncv 0.133", False),
        ("...\nmean -18,680,856\n...", False),
        ("mean 18,680,856\n...", False),
        ("...\nmean 18,680,856", False),
        ("...\ncv 0.131\n...\nOrigin 2001\n...", False),
        ("", False),
    ],
)
def test_output_is_compared_word_for_word(shown, right):
    assert agrees(shown, "Origin 2001\n─────\nmean 18,680,856\ncv 0.131\n") is right


def test_a_wrong_output_and_a_failed_command_are_found():
    page = "```python\nprint(6 * 7)\n```\n\n```text\n```\n"
    assert "```text\n42\n```" in filled_in(page)
    assert differences(filled_in(page)) == []
    assert len(differences(filled_in(page).replace("42", "41"))) == 1
    assert len(differences("```console\n$ reservar fit absent.csv\n...\n```\n")) == 1


def test_the_readmes_table_is_what_its_formula_gives():
    head, *rows = call(
        "MACK", [[None if math.isnan(v) else v for v in row] for row in TAYLOR_ASHE.tolist()]
    )
    lines = re.findall(r"(?m)^\| ((?:Origin|10|Total) \|.*) \|$", PAGES["README.md"])
    headings, *shown = (line.replace(",", "").split(" | ") for line in lines)
    assert headings == head[: len(headings)]
    for figures, row in zip(shown, rows[-2:], strict=True):
        assert [float(each) for each in figures[1:-1]] == pytest.approx(row[1:5], abs=0.5)
        assert float(figures[-1]) == pytest.approx(row[5], abs=0.0005)
