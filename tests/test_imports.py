import subprocess
import sys


def loaded_by(code):
    printed = subprocess.check_output(
        [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"], text=True
    )
    return set(printed.split())


def test_the_first_formula_call_imports_nothing_that_it_does_not_need():
    added = loaded_by(
        "from reservar_xl.excel.udfs import answer\n"
        "cells = ((1., 2., 3.), (2., 5., None), (4., None, None))\n"
        "assert answer('RESERVAR_MACK', '', 0, 0, cells)[0][0][-1][0] == 'Total'"
    ) - loaded_by("import xlwings")
    libraries = {name.partition(".")[0] for name in added} - sys.stdlib_module_names
    assert libraries <= {"reservar_xl", "numpy", "lazy_loader"}
    unneeded = (
        "report",
        "cli",
        "validation",
        "excel.live",
        "excel.addin",
        "reading.formats.xl",
        "estimation.bootstrap",
        "analyses.jobs",
    )
    assert not [name for name in added if name.removeprefix("reservar_xl.").startswith(unneeded)]


def test_the_package_loads_its_libraries_only_when_they_are_used():
    assert not loaded_by("from reservar_xl import *") & {
        "pandas",
        "scipy",
        "statsmodels",
        "xlwings",
    }
