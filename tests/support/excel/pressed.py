"""What a press of a button leaves behind in Excel."""

from reservar_xl.excel.live.book import LiveBook

AT_REST = ("automatic", True, True, False)


def beside(book, sheet, label):
    cells = LiveBook(book).sheet(sheet)
    return next(cells[row, column + 1] for row, column, value in cells.filled() if value == label)
