"""Which further steps a teacher asks for, and whether a model allows them."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from statetable.course.marks import FURTHER_STEPS
from statetable.errors import StatetableError, suggestion
from statetable.findings import Step
from statetable.locale import Text
from statetable.model import Model
from statetable.model.laws import Repairable


def further_steps(named: str | Iterable[str]) -> tuple[Step, ...]:
    """The steps of `--add`, in the order of the assignment.

    >>> further_steps("simulation, importance")
    ('importance', 'simulation')
    """
    texts = named if isinstance(named, Iterable) and not isinstance(named, str) else [named]
    words = {word for text in texts for word in str(text).replace(",", " ").split()}
    for word in sorted(words - {*FURTHER_STEPS, "all"}):
        hint = suggestion(word, FURTHER_STEPS)
        raise StatetableError(Text("further.unknown_step", name=word[:60], hint=hint))
    return tuple(step for step in FURTHER_STEPS if words & {step, "all"})


def require_possible(steps: Collection[Step], model: Model) -> None:
    if "simulation" in steps:
        for name, law in model.laws.items():
            if not (isinstance(law, Repairable) and law.mttr > 0 and law.rate > 0):
                raise StatetableError(Text("further.not_repairable", name=name), model.source)
