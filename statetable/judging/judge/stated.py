"""The cells that an exercise sets aside for figures. They are judged even if no row reads them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from statetable.findings import Finding
from statetable.judging.figures import P, Q, numbers_behind, shortcuts_of
from statetable.judging.judge.causes import Causes
from statetable.judging.modules import Members, System
from statetable.judging.remarks import fault, once_each, warning
from statetable.judging.survey import Survey, spelt_number
from statetable.judging.table import Stated
from statetable.methods.laws import Chance


def judge_stated(survey: Survey, system: System, stated: Sequence[Stated]) -> list[Finding]:
    if refusal := survey.refusal(each.cell for each in stated):
        raise refusal
    return once_each(survey, sorted(_faults(survey, system, stated), key=lambda f: f.severity))


def _faults(survey: Survey, system: System, stated: Sequence[Stated]) -> Iterator[Finding]:
    """What is optional earns only a warning, or leaving it out would raise the mark."""
    model, causes = system.model, Causes(survey, system)
    is_blank = not any(survey.text(each.cell) for each in stated if each.key == "p")
    for cell, members, key in stated:
        found, number = survey.values.get(cell), spelt_number(survey.values.get(cell))
        is_optional = key == "q" or (bool(members) and system.needed.isdisjoint(members))
        if key == "members":
            if not system.module(members):
                yield fault("judging.wrong_merge", "inputs", cell, names=", ".join(members))
        elif key not in ("p", "q"):
            figure = key.removeprefix("given ")
            given = model.figures[members[0]][figure] if members else model.mission_time or 0.0
            if not math.isclose(number if found else 0.0, given, rel_tol=1e-12):
                yield fault("judging.figure_changed", "inputs", cell, given, found)
        elif not survey.text(cell):
            if not is_optional and system.module(members):
                yield fault("judging.not_filled", "inputs", cell)
                if is_blank:
                    return
        elif system.module(members):
            side = P if key == "p" else Q
            if shortcuts_of(system, members, side, number, numbers_behind(survey, [cell])) is None:
                finding = causes.of(cell, members, side)
                yield warning(finding) if is_optional else finding


def own_chances(
    survey: Survey, system: System, stated: Sequence[Stated], equivalents: Mapping[str, Members]
) -> dict[str, Chance]:
    """The links' and equivalents' chances as the author has them, where they are chances at all."""
    numbers = {
        (each.members, each.key): spelt_number(survey.values.get(each.cell)) for each in stated
    }
    chances = dict(system.chances)
    for name, members in ({name: (name,) for name in chances} | dict(equivalents)).items():
        p, q = (numbers.get((members, key), math.nan) for key in "pq")
        if 0 < p < 1:
            chances[name] = Chance(p, q if 0 < q < 1 else 1 - p)
        else:
            chances[name] = system.chance(members, chances)
    return chances
