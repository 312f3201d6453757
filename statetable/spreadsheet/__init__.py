"""Read an xlsx workbook and evaluate its formulas. Nothing in a file is ever run or fetched."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from statetable.spreadsheet.address import Area, Cell, column_letters, parse_area

if TYPE_CHECKING:
    from statetable.spreadsheet.book import Book
    from statetable.spreadsheet.calculation import Calculation
    from statetable.spreadsheet.evaluator import CannotEvaluate
    from statetable.spreadsheet.reading import read_workbook
    from statetable.spreadsheet.values import ErrorValue, Kind, Value, Values

__all__ = [
    "Area",
    "Book",
    "Calculation",
    "CannotEvaluate",
    "Cell",
    "ErrorValue",
    "Kind",
    "Value",
    "Values",
    "column_letters",
    "parse_area",
    "read_workbook",
]

# These load NumPy, which code that only spells addresses should not have to wait for.
_LATE_MODULES = ("values", "book", "reading", "evaluator", "calculation")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        modules = (import_module(f"{__name__}.{module}") for module in _LATE_MODULES)
        return next(getattr(module, name) for module in modules if hasattr(module, name))
