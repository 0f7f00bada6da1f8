"""Example workbooks, edited as a user would, and the command line run on them."""

import openpyxl
import pytest

from reservar_xl.cli import main
from reservar_xl.core.shipped import shipped

EXAMPLES = shipped("workbooks")


class Edited:
    """A copy of an example whose study cells are found by the text beside them."""

    def __init__(self, folder, example="study.xlsx"):
        self.path = folder / example
        self.book = openpyxl.load_workbook(EXAMPLES / example)
        self.study = self.book["RV Study"]

    def cell(self, table, key, column):
        labels = [row[0].value for row in self.study.iter_rows()]
        return self.study.cell(labels.index(key, labels.index(table) + 1) + 1, column)

    def set(self, table, key, column, value):
        """Change a cell, and give its address as an error message would."""
        cell = self.cell(table, key, column)
        cell.value = value
        return f"'RV Study'!{cell.coordinate}"

    def settings(self, **values):
        for name, value in values.items():
            self.set("Settings", name, 2, value)
        return self

    def add_sheet(self, name, rows):
        sheet = self.book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))

    def save(self):
        self.book.save(self.path)
        return self.path


def reservar(capsys, *arguments):
    """The exit status, standard output and standard error of a command."""
    with pytest.raises(SystemExit) as exit:
        main([str(argument) for argument in arguments])
    return exit.value.code, *capsys.readouterr()
