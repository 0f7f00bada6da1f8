"""`reservar inspect`, and a question at the command line."""

import io
import json
import os
import shlex

import pytest

import reservar_xl as rx
from reservar_xl.cli import questions
from reservar_xl.core.errors import Answer
from tests.support.books import EXAMPLES, reservar
from tests.support.reading.captioned import MOTOR, NET, saved, table
from tests.support.reading.messy import chain_ladder


@pytest.fixture
def doubtful(tmp_path):
    return saved(tmp_path, table("Paid net", NET) + table("Paid gross", MOTOR.paid))


def test_every_triangle_is_listed_with_its_kind_and_chain_ladder(tmp_path, capsys):
    tables = {
        "Paid": MOTOR.paid,
        "Case reserves": MOTOR.incurred - MOTOR.paid,
        "Sample": MOTOR.count,
    }
    path = saved(tmp_path, [row for pair in tables.items() for row in table(*pair)])
    status, out, _ = reservar(capsys, "inspect", path, "--json")
    listed = json.loads(out)
    assert (status, listed["questions"]) == (0, [])
    assert [(t["kind"], t["used"], t["chain_ladder"]) for t in listed["triangles"]] == [
        ("paid", True, pytest.approx(chain_ladder(MOTOR.paid))),
        ("case reserves", True, None),
        ("incurred", True, pytest.approx(chain_ladder(MOTOR.incurred))),
        ("counts", False, None),
    ]
    assert listed["triangles"][0]["where"] == "'O''Neil data'!A2:I10"
    assert rx.inspect(path).summary()["kind"].tolist() == [t["kind"] for t in listed["triangles"]]
    assert "its whole numbers are small" in reservar(capsys, "inspect", path)[1]


@pytest.mark.slow
def test_a_workbook_with_a_study_lists_what_the_study_reads():
    used = rx.inspect(EXAMPLES / "portfolio.xlsx").triangles
    assert [(each.segment, each.kind, each.used) for each in used] == [
        (line, kind, True)
        for line in ("Motor", "Property", "Liability")
        for kind in ("paid", "incurred")
    ]


def test_inspect_gives_its_questions_and_exits_0(doubtful, capsys):
    status, out, _ = reservar(capsys, "inspect", doubtful, "--json")
    (question,) = json.loads(out)["questions"]
    assert (status, len(question["answers"])) == (0, 2)
    assert "gross" in question["answers"][0]["answer"]
    assert not any(each["used"] for each in json.loads(out)["triangles"])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("command", ["fit", "run"])
def test_each_answer_is_a_whole_command_that_works(doubtful, command, capsys, monkeypatch):
    monkeypatch.setattr(questions, "command", lambda words: shlex.join(["reservar", *words]))
    quick = ["--set", "sims=100"] + ["--set", "diagnostics=no"] * (command == "run")
    status, _, error = reservar(capsys, command, doubtful, *quick)
    pasted = [line for line in error.splitlines() if line.strip().startswith("reservar ")]
    assert (status, error.count("Question:")) == (2, 1)
    for line, values in zip(pasted, (MOTOR.paid, NET), strict=True):
        status, out, _ = reservar(capsys, *shlex.split(line)[1:])
        assert (status, f"{chain_ladder(values):,.0f}" in out) == (0, True)


def test_commands_are_quoted_for_this_system():
    quoted = questions.command(["run", "my book.xlsx", "--paid", "Data!A1:B2"])
    mark = '"' if os.name == "nt" else "'"
    assert quoted == "reservar run 'my book.xlsx' --paid 'Data!A1:B2'".replace("'", mark)


def test_an_answer_replaces_what_it_overrules():
    answer = Answer("", {"range": "S!A1:C3", "kind": "paid", "segment": "b"})
    before = ["fit", "f", "--range", "S!A1:Z9", "--set", "seed=2; segment=a"]
    assert questions.answered(before, answer) == [
        *("fit", "f", "--set", "seed=2", "--range", "S!A1:C3"),
        *("--set", "kind=paid", "--set", "segment=b"),
    ]


@pytest.mark.parametrize(("typed", "status"), [("x\n2\n", 0), ("\n", 2), ("", 2)])
def test_a_terminal_asks(doubtful, typed, status, capsys, monkeypatch):
    keys = io.StringIO(typed)
    keys.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", keys)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    code, out, error = reservar(capsys, "fit", doubtful, "--json")
    assert (code, "Type a number" in error) == (status, True)
    if not status:
        assert json.loads(out)["total_reserve"] == pytest.approx(chain_ladder(NET))
