"""Changing someone else's workbook in its own package, so that all the rest stays as it was."""
