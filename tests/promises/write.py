"""Write a release's folder: ``PYTHON tests/promises/write.py``, with that release's Python.

The release must be installed from its checkout with ``pip install -e``.
See docs/develop/releasing.md.
"""

import contextlib
import importlib
import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path

import reservar_xl as rx

HERE = Path(__file__).resolve().parent
LASSO = "--set replications=2 --set density=10 --set folds=3 --set sims=50 --workers 1"
# Arguments that name a file or a cluster, and so are never given a wrong word to refuse.
PLACES = ("scheduler", "checkpoint", "output", "previous")
# The commands whose JSON keys, sheets and defined names are listed, beside the stored runs.
LINES = (
    "fit paid.csv --json",
    "fit paid.csv --model odp_bootstrap --set sims=50 --json",
    "diagnose paid.csv --set sims=50 --json",
    "one-year paid.csv --set sims=50 --json",
    "inspect paid.csv --json",
    "triangles listing.csv --json -o out.xlsx",
    "weights study.xlsx -o out.xlsx",
    f"lasso paid.csv {LASSO} --json -o out.xlsx",
    "severity claims.csv --set family=exponential --json -o out.xlsx",
    "backtest squares.csv --model mack --sims 50 --workers 1 --json -o out.xlsx",
    "calibrate --datasets 4 --sims 50 --workers 1 --json -o out.xlsx",
    "change study-results.xlsx study-results.xlsx --json -o out.xlsx",
    "change portfolio-results.xlsx portfolio-results.xlsx --json -o out.xlsx",
    "run study.xlsx --set sims=50 --set discount=3% --set booked=75000 --set one_year=yes "
    "--set previous=study-results.xlsx -o out.xlsx",
)


def _is_a_choice(argument):
    return isinstance(argument.default, str) or "Literal" in str(argument.annotation)


def python_interface():
    from tests.promises import surface
    from tests.promises.calls import calls

    public = {name: getattr(rx, name) for name in rx.__all__}
    functions = {name: each for name, each in public.items() if inspect.isfunction(each)}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    made, models = calls(), surface.options()
    if missing := functions.keys() - made.keys():
        sys.exit(f"Add a call of each of these to calls.py: {', '.join(sorted(missing))}.")
    keywords, choices, results = {}, {}, {}
    for name, call in made.items():
        given = inspect.signature(call.func).parameters.values()
        if any(each.kind is each.VAR_KEYWORD for each in given):
            named = [each.name for each in given]
            keywords[name] = [k for k in surface.offered(call, unheard_of=1) if k not in named]
        if name not in models:
            words = [each.name for each in given if _is_a_choice(each)]
            for word in (*words, *keywords.get(name, ())):
                if word not in PLACES and (offered := surface.offered(call, **{word: "?"})):
                    choices.setdefault(name, {})[word] = offered
        result = call()
        if type(result).__module__.startswith("reservar_xl"):
            results[name] = surface.members(result)
        if name == "lasso":
            results["lasso.analysis"] = surface.members(result.analysis)
    errors = {name: each for name, each in classes.items() if issubclass(each, Exception)}
    return {
        "names": sorted(public),
        "arguments": {
            name: surface.arguments(each)
            for name, each in (functions | classes).items()
            if name not in errors
        },
        "keywords": keywords,
        "choices": choices,
        "classes": {k: surface.members(each) for k, each in classes.items() if k not in errors},
        "errors": {
            name: [base for base in errors if issubclass(each, errors[base])]
            for name, each in errors.items()
        },
        "results": results,
        "modules": {
            f"{path}:{name}": surface.arguments(getattr(importlib.import_module(path), name))
            for path, names in surface.MODULES.items()
            for name in names
        },
    }


def write(folder):
    from tests.promises import stored, surface

    surface.output("example .")
    for example in Path().glob("*.xlsx"):
        if example.stem not in stored.RUNS:
            example.unlink()
    stored.write_every_model()
    stored.write_lists()
    runs = {}
    for name, flags in stored.RUNS.items():
        line, results = f"run {name}.xlsx {flags}".strip(), Path(f"{name}-results.xlsx")
        runs[name] = {"line": line, "studies": surface.studies(f"{name}.xlsx")}
        runs[name] |= surface.results(line, results)
        if name not in stored.RECORDS:
            results.unlink()
    files, commands = list(Path().iterdir()), surface.commands()
    promises = {
        "runs": runs,
        **python_interface(),
        "options": surface.options(),
        "commands": commands,
        "outputs": {line: surface.output(line) for line in LINES if line.split()[0] in commands},
        "formulas": surface.formulas(),
        "buttons": surface.buttons(),
        "launch": importlib.import_module("reservar_xl.excel.addin.launch").LAUNCH,
    }
    folder.mkdir(parents=True)
    for file in files:
        shutil.copy(file, folder)
    (folder / "promises.json").write_text(_text(promises) + "\n", encoding="utf-8")


def _text(value, depth=0):
    """JSON with a line for each short entry."""
    flat = json.dumps(value)
    margin = "\n" + " " * depth
    if not isinstance(value, dict) or len(flat) < 90:
        return flat
    lines = (f"{margin} {json.dumps(key)}: {_text(each, depth + 1)}" for key, each in value.items())
    return "{" + ",".join(lines) + margin + "}"


if __name__ == "__main__":
    target = HERE / "releases" / rx.__version__
    if target.exists():
        sys.exit(f"{target} is already written. A release's folder never changes.")
    # The examples' builders are the release's, and this folder's modules are ours.
    sys.path[0] = str(Path(rx.__file__).parents[1])
    importlib.import_module("workbooks.build")
    sys.path[0] = str(HERE.parents[1])
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write(target)
    print(f"Wrote {target}")
