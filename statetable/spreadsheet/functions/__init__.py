"""The worksheet functions that are evaluated. Importing a module enters its own in FUNCTIONS."""

from statetable.spreadsheet.functions import (  # noqa: F401
    aggregates,
    arrays,
    conditional,
    distributions,
    lambdas,
    logic,
    lookup,
    maths,
    number_formats,
    numerals,
    references,
    rounding,
    sorting,
    splitting,
    subtotals,
    text,
)
from statetable.spreadsheet.functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS"]
