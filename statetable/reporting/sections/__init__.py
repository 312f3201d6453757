"""The sections of the report. `contents.py` puts them in order."""
