"""The worksheet functions that are evaluated. Importing a module enters its own in FUNCTIONS."""

from importlib import import_module
from pkgutil import iter_modules

from statetable.spreadsheet.functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS"]

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
