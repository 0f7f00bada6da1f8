"""Each analysis declared once, its inputs, and the job that runs a workbook."""
