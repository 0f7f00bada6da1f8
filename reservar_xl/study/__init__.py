"""What a workbook asks for, and running it."""
