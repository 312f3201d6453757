"""Heavy libraries, each imported only when it is first used.

Most commands take less time than these imports. A module that can do some of its work without
one of these libraries takes it from here.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["np", "pd", "special"]


class _Library:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> object:
        value = getattr(import_module(self._name), attribute)
        setattr(self, attribute, value)  # the next use does not come here
        return value


if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from scipy import special
else:
    np, pd, special = _Library("numpy"), _Library("pandas"), _Library("scipy.special")
