"""Laws of which a file tells only a part. Each refuses whatever would need the rest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn, final

from statetable.locale import Text
from statetable.model.laws.basic import Fixed
from statetable.model.laws.law import Chance, Law, NotApplicableError, TimeArray
from statetable.spelling import figure


@final
@dataclass(frozen=True)
class Unknown(Law):
    """No figures at all: the element has only its place in the structure."""

    name, chosen_by, ages = "unknown", None, False

    def chance(self, time: float) -> Chance:
        self.refuse()

    def refuse(self, reason: str = "") -> NoReturn:
        raise NotApplicableError(Text("readers.no_figures", name=self.element))


@final
@dataclass(frozen=True)
class AtOneTime(Fixed):
    """A chance that changes with time, but is known only at this `time`."""

    chosen_by, ages = None, True

    time: float

    def chance(self, time: float) -> Chance:
        if time != self.time:
            self.refuse()
        return super().chance(time)

    def curve(self, times: TimeArray) -> Chance:
        self.refuse()

    def life_span(self) -> NoReturn:
        self.refuse()

    def refuse(self, reason: str = "") -> NoReturn:
        cause = Text("readers.one_time", name=self.element, time=figure(self.time))
        raise NotApplicableError(cause)
