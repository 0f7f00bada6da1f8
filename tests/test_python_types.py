"""mypy, run on users' scripts against the package."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import reservar_xl as rx

ROOT = Path(__file__).parents[1]
# A page's example may go on from names that its text has introduced.
PAGE = '# mypy: disable-error-code="name-defined"\nimport reservar_xl as rx\n'
START = """\
import numpy as np
import pandas as pd
import reservar_xl as rx

rows = [[100, 150.0], [200, None]]
t = rx.Triangle(rows)
mix = rx.blend({"A": rx.odp_bootstrap(t)}, {"A": 1})
"""
RIGHT = """\
frame, series = pd.DataFrame(rows), pd.Series([1.0, 2.0])
rx.cape_cod(frame, series, tail="fitted", latest_n=3).reserve
rx.cape_cod(np.ones((2, 2)), {2020: 1, 2021: 2.5})
rx.recommended(rows, incurred=frame, premium=series)
rx.blend({"A": mix}, pd.DataFrame({"A": series}), tie="rank", matrix=frame)
fit: rx.MackFit = rx.mack(triangle=frame, alpha=2)
valued: rx.Valuation = rx.value(mix, discount=0.03, timing="end")
"""
WRONG = [
    "rx.value(mix, discuont=0.03)",
    'rx.value(mix, timing="late")',
    'rx.blend({"A": mix}, [1], tie="nonsense")',
    'rx.blend({"A": mix}, [1], matrix="nonsense")',
    "rx.mack(t, alpah=2)",
    "rx.mack(t, alpha=3)",
    "rx.mack(t, exlude=None)",
    'rx.odp_bootstrap(t, tail="fited")',
    "rx.margins(mix, confidnce=80)",
    "rx.merz_wuthrich(t, alpah=2)",
    'rx.diagnose(t, "glm", varaince_power=2)',
    'rx.read_triangle("book.xlsx", kind="payed")',
    'rx.triangles("claims.csv", period="week")',
    'rx.fit_severity([1, 2], family="gama")',
    "rx.Triangle(rows, valuation_dat=None)",
    "rx.mack(t).reserves",
]


def examples():
    """Each public docstring's examples and each page's Python, as a script."""
    for name in ("", *rx.__all__):
        public = getattr(rx, name, rx)
        if found := doctest.DocTestParser().get_examples(inspect.getdoc(public) or ""):
            imports = "from reservar_xl import *\n"
            yield f"help_{name}", imports + "".join(each.source for each in found)
    for at, page in enumerate([ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]):
        blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
        for number, block in enumerate(blocks):
            yield f"page_{at}_{page.stem.replace('-', '_')}_{number}", PAGE + block


@pytest.mark.slow
def test_mypy_finds_the_slips_and_accepts_the_examples(tmp_path):
    pytest.importorskip("mypy")
    scripts = {"right": START + RIGHT, "wrong": START + "\n".join(WRONG), **dict(examples())}
    assert len(scripts) > 60
    for name, source in scripts.items():
        (tmp_path / f"{name}.py").write_text(source, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path)]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = set(re.findall(r"(\w+)\.py:(\d+): error", said))
    first = START.count("\n") + 1
    assert errors == {("wrong", str(first + at)) for at in range(len(WRONG))}, said
