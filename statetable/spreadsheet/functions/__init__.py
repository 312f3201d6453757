"""The worksheet functions that are evaluated. Importing a module enters its own in FUNCTIONS."""

from statetable.spreadsheet.functions import (  # noqa: F401
    aggregates,
    conditional,
    logic,
    lookup,
    maths,
    numerals,
    references,
    text,
)
from statetable.spreadsheet.functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS"]
