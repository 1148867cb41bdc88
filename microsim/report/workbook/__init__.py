"""`results.xlsx`: a run's numbers for people who work in spreadsheets."""

from microsim.report.workbook.sheets import workbook_bytes

__all__ = ["workbook_bytes"]
