"""Element laws. Each is a type, and each module of this package is searched for them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from functools import cache
from importlib import import_module
from inspect import isabstract
from pkgutil import iter_modules

from statetable.errors import StatetableError, suggestion
from statetable.locale import Text
from statetable.model.laws.basic import ConstantRate, Exponential, Fixed, Repairable
from statetable.model.laws.law import Chance, Law, LifeSpan, NotApplicableError
from statetable.model.laws.modified import MODIFIERS, Modified
from statetable.model.laws.partial import AtOneTime, Unknown
from statetable.model.laws.priority import FailuresInOrder

__all__ = [
    "MODIFIERS",
    "AtOneTime",
    "Chance",
    "ConstantRate",
    "Exponential",
    "FailuresInOrder",
    "Fixed",
    "Law",
    "LifeSpan",
    "Modified",
    "NotApplicableError",
    "Repairable",
    "Unknown",
]

# The laws that a user can give to an element.
LAWS: dict[str, type[Law]] = {
    law.name: law
    for module in iter_modules(__path__)
    for law in vars(import_module(f"{__name__}.{module.name}")).values()
    if isinstance(law, type) and issubclass(law, Law) and not isabstract(law) and law.chosen_by
}
# An element whose law has no name has exactly one of these.
MAIN_KEYS = ("p", "q", "rate", "mtbf")


@cache
def keys_of(law: type[Law]) -> tuple[str, ...]:
    """The keys of the figures that `law` takes. An MTBF may always stand for a rate."""
    keys = tuple(field.name for field in fields(law)[1:])
    return (*keys, "mtbf") if "rate" in keys else keys


def laws_taking(name: str, keys: Collection[str]) -> list[type[Law]]:
    """The laws that take all of `keys`: the one of this `name`, or else those that need none."""
    return [
        law
        for law in LAWS.values()
        if name == (law.name if law.chosen_by == "name" else "") and set(keys) <= set(keys_of(law))
    ]


def law_of(element: str, name: str, figures: Mapping[str, float]) -> Law:
    """The one law that `name` and `figures` describe, or an error that says what is wrong."""
    if name == Unknown.name and not figures:
        return Unknown(element)
    named = [law for law in LAWS.values() if law.chosen_by == "name"]
    if name and not laws_taking(name, ()):
        hint = suggestion(name, [law.name for law in named])
        raise StatetableError(Text("laws.unknown", name=name[:60], hint=hint))
    if "spares" in figures and (name or figures.keys() & {"p", "q", "mttr"}):
        key = "laws.standby_with_repair" if "mttr" in figures else "laws.standby_needs_rate"
        raise StatetableError(Text(key, name=element))
    if name and "mttr" in figures and not laws_taking(name, ["mttr"]):
        raise StatetableError(Text("laws.life_with_repair", name=element, law=name))
    main_keys = len(figures.keys() & set(MAIN_KEYS))
    if not name and main_keys != 1:
        if fitting := [law.name for law in named if figures.keys() == set(keys_of(law))]:
            raise StatetableError(Text("laws.not_named", name=element, laws=fitting))
        raise StatetableError(Text("model.one_law", name=element))
    values = dict(figures)
    if "mtbf" in values:
        values["rate"] = 1 / values.pop("mtbf")
    elif "p" in values:
        values |= {"p": float(values["p"]), "q": 1.0 - values["p"]}
    elif "q" in values:
        values |= {"p": 1.0 - values["q"], "q": float(values["q"])}
    missing: list[str] = []
    for law in laws_taking(name, figures) if main_keys <= 1 else ():
        needed = (field.name for field in fields(law)[1:] if field.default is MISSING)
        if not (missing := [key for key in needed if key not in values]):
            return law(element, **values)
    if name:
        keys = ", ".join(keys_of(LAWS[name]))
        raise StatetableError(Text("laws.other_keys", name=element, law=name, keys=keys))
    if "mttr" in values and "rate" not in values:
        raise StatetableError(Text("model.mttr_needs_rate", name=element))
    if missing:
        raise StatetableError(Text("model.missing_key", key=missing[0]))
    raise StatetableError(Text("laws.no_such_law", name=element, keys=", ".join(figures)))
