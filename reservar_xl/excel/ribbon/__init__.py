"""The buttons of the ReserVar tab, and what each does to the open workbook."""
