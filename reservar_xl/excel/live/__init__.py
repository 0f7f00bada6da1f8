"""An open workbook, read and painted through xlwings."""
