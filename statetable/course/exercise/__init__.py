"""The exercise: a workbook for a student to fill in, and the judging of what comes back."""
