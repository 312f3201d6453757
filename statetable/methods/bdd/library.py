"""The classes of the OxiDD library, taken straight from its compiled module.

Its package looks up its own version when imported, which takes longer than solving most fault
trees. The package only passes these classes on, and can still be imported later.
"""

from __future__ import annotations

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec

__all__ = ["BDDFunction", "BDDManager", "DDMemoryError", "ZBDDFunction", "ZBDDManager"]

_COMPILED = "oxidd._oxidd"


def _load_without_package() -> None:
    """Where the module is not found this way, the import below takes the usual one."""
    package = find_spec("oxidd")
    spec = package and PathFinder.find_spec(_COMPILED, package.submodule_search_locations)
    if spec and spec.loader:
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        sys.modules[_COMPILED] = module


if _COMPILED not in sys.modules:
    _load_without_package()

from oxidd._oxidd import (  # noqa: E402
    BDDFunction,
    BDDManager,
    DDMemoryError,
    ZBDDFunction,
    ZBDDManager,
)
