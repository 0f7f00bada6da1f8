"""The example portfolio, edited as a user would."""

import openpyxl

from reservar_xl.reading.files import open_book
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.portfolio.load import load_portfolio
from tests.support.books import reservar
from workbooks.portfolio import portfolio


class Company:
    def __init__(self, folder):
        self.path = folder / "portfolio.xlsx"
        write_xlsx(portfolio(), self.path)
        self.book = openpyxl.load_workbook(self.path)
        self.set("Settings", "sims", 2, 400)
        self.set("Settings", "rows_shown", 2, 5)

    def set(self, table, key, column, value, sheet="RV Portfolio"):
        labels = [row[0].value for row in self.book[sheet].iter_rows()]
        cell = self.book[sheet].cell(labels.index(key, labels.index(table) + 1) + 1, column)
        cell.value = value
        return f"'{sheet}'!{cell.coordinate}"

    def save(self):
        self.book.save(self.path)
        return self.path

    def load(self, **overrides):
        book = open_book(self.save())
        return load_portfolio(book, book.sheet("RV Portfolio"), overrides)

    def refusal(self, capsys, *arguments):
        status, _, error = reservar(capsys, "run", self.save(), *arguments)
        assert status == 2
        assert not list(self.path.parent.glob("*results*"))
        return " ".join(error.split())
