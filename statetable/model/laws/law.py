"""What every law can be asked.

q is carried beside p at every step and never taken as 1 − p, which would lose a q of 1e-21.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, NoReturn, TypeAlias

from statetable.errors import StatetableError
from statetable.lazy import np
from statetable.locale import Text
from statetable.model.parameters import Parameter

if TYPE_CHECKING:
    from numpy.typing import NDArray

TimeArray: TypeAlias = "NDArray[Any]"  # of hours; NumPy itself is imported only when it is used


class NotApplicableError(StatetableError):
    """The quantity that was asked for has no meaning for this model."""


class Chance(NamedTuple):
    """The probabilities of working and of having failed."""

    p: float
    q: float


class LifeSpan(NamedTuple):
    """The times over which a law must be integrated, in hours."""

    typical: float  # about the mean life; the sum starts at 1e-25 of it
    end: float  # from then on, p does not change as a float

    @staticmethod
    def of_all(spans: Iterable[LifeSpan | None]) -> LifeSpan | None:
        """From the first failure of any of them to the end of the longest."""
        known = list(filter(None, spans))
        if not known:
            return None
        return LifeSpan(1 / sum(1 / span.typical for span in known), max(s.end for s in known))


@dataclass(frozen=True)
class Law(ABC):
    """How the `element` fails. The other fields of a law are its figures, named as users type them.

    A law must give `chance`. Each other answer here either follows from `chance` or is a refusal,
    so a law that leaves one out is never mistaken for another law.
    """

    element: str

    name: ClassVar[str]
    # Users choose a law by `law = "name"`, or just by the figures they give; others are derived.
    chosen_by: ClassVar[Literal["name", "figures"] | None] = "name"
    parameters: ClassVar[Mapping[str, Parameter]] = {}  # the keys that it adds to the model file

    @abstractmethod
    def chance(self, time: float) -> Chance:
        """The chance that goes into the state table, for a mission of `time` hours."""

    @property
    def ages(self) -> bool:
        """Whether it fails for good sooner or later, so that its chance depends on the time."""
        return True

    @property
    def repaired(self) -> bool:
        return False

    @property
    def unit(self) -> Law:
        """The law of one unit, before any built-in test, copies, usage and control."""
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        """The elements that it replaces, if it is the law of an equivalent element."""
        return ()

    def operational_chance(self, time: float) -> Chance:
        """The chance to be up at a random moment, and to last `time` hours from there."""
        if self.repaired:
            self.refuse("laws.no_operational")
        return self.chance(time)

    def chance_without(self, failed: Collection[str], time: float) -> Chance:
        """Its chance if it, or some of its `inputs`, are among those `failed` at the start."""
        if self.inputs:
            self.refuse("laws.no_dispatch")
        return Chance(0.0, 1.0)

    def curve(self, times: TimeArray) -> Chance:
        """The reliability at many times, as arrays. A law may replace this to be quicker."""
        if self.repaired:
            self.refuse("laws.no_life")
        if not self.ages:
            return Chance(*np.multiply.outer(self.chance(0), np.ones_like(times)))
        return Chance(*np.array([self.chance(time) for time in times.tolist()]).T)

    def from_start(self, times: TimeArray) -> Chance:
        """The chance to be up at each of `times`, having been up at 0. It allows for repairs."""
        return self.curve(times)

    def density(self, times: TimeArray) -> Any:
        """−dp/dt at each of `times`, for the system's density and hazard."""
        if self.ages or self.repaired:
            self.refuse("laws.no_density")
        return 0.0 * times

    def life_span(self) -> LifeSpan | None:
        """For the system's MTTF. None if the chance never changes."""
        self.refuse("laws.no_life")

    def failure_frequency(self) -> float:
        """Failures an hour in the long run, for the system's MTBF and MTTR."""
        self.refuse("laws.no_mean_times")

    def explanation(self, time: float | None) -> Text | None:
        """The sentence of a report that says how p follows from the figures."""
        return Text(f"laws.rule_{self.name}", name=self.element, time=time)

    @property
    def title(self) -> Text:
        return Text(f"laws.name_{self.name}")

    def refuse(self, reason: str) -> NoReturn:
        """Raise the text `reason`, which names the element and its law."""
        raise NotApplicableError(Text(reason, name=self.element, law=self.unit.title))
