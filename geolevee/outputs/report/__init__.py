"""The calculation report, and the workbook of its tables."""
