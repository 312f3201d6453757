"""State-enumeration workbooks for reliability courses, verified three ways.

The names in ``__all__`` are the whole public interface; the subpackages may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from statetable.commands.allocate import allocate
    from statetable.commands.analyse import analyse, analyze
    from statetable.commands.build import build
    from statetable.commands.check import check
    from statetable.commands.dispatch import dispatch
    from statetable.commands.estimate import estimate
    from statetable.commands.export import export
    from statetable.commands.generate import generate
    from statetable.commands.grade import grade
    from statetable.commands.load import load
    from statetable.commands.new import new
    from statetable.commands.report import report
    from statetable.commands.simulate import simulate
    from statetable.commands.variants import variants
    from statetable.commands.verify import verify
    from statetable.errors import StatetableError
    from statetable.model import Model
    from statetable.page.server import serve

__version__ = "0.2.0"

__all__ = [
    "Model",
    "StatetableError",
    "allocate",
    "analyse",
    "analyze",
    "build",
    "check",
    "dispatch",
    "estimate",
    "export",
    "generate",
    "grade",
    "load",
    "new",
    "report",
    "serve",
    "simulate",
    "variants",
    "verify",
]

_HOMES = {
    "Model": ".model",
    "StatetableError": ".errors",
    "analyze": ".commands.analyse",
    "serve": ".page.server",
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that `--help` does not wait for pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, f".commands.{name}"), __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
