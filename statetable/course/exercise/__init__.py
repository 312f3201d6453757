"""The exercise: a workbook for a student to fill in."""
