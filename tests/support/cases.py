"""The fit command, run on the invented files of the shared data."""

import json

from typer.testing import CliRunner

from reservar_xl.cli import app
from tests.support.shared import shared_file


def fitted(case, *arguments):
    path = shared_file(f"cases/numbers/{case}.csv")
    result = CliRunner().invoke(app, ["fit", str(path), *arguments])
    assert result.exit_code == 0, result.output
    return json.loads(result.output) if "--json" in arguments else result.output
