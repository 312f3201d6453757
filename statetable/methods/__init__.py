"""From models to numbers. Nothing here knows of files or spreadsheets."""
