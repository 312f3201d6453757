"""Laws of repair time. Each is a shape about a mean, so one law serves elements of any mttr."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.methods.sampling.draws import Floats
from statetable.spelling import number_or_nan

# The lab's uniform repair takes 4 to 24 hours, which is 14 ± 10.
_LAB_SPREAD = 10 / 14


@dataclass(frozen=True)
class RepairLaw:
    """Exponential, or with a `spread` uniform within that share of the mean on either side.

    `mean` is None where each element keeps its own mttr.
    """

    spread: float | None = None
    mean: float | None = None

    def durations(self, count: int, rng: np.random.Generator) -> Floats:
        """Whole repairs, as multiples of the mean."""
        if self.spread is None:
            return rng.standard_exponential(count)
        return rng.uniform(1 - self.spread, 1 + self.spread, count)

    def remainders(self, count: int, rng: np.random.Generator) -> Floats:
        """What is left of repairs that are under way at a random moment.

        Such a moment falls in a repair in proportion to its length, and anywhere within it.
        """
        if self.spread is None:
            return rng.standard_exponential(count)
        lengths = np.sqrt(rng.uniform((1 - self.spread) ** 2, (1 + self.spread) ** 2, count))
        return lengths * (1 - rng.random(count))

    def name(self, mttr: Floats) -> str:
        """How `--repair` spells this law, with its bounds if they are the same for all elements."""
        if self.spread is None:
            return "exponential"
        if mttr.min() != mttr.max():
            return "uniform"
        return f"uniform:{mttr[0] * (1 - self.spread):g}:{mttr[0] * (1 + self.spread):g}"


def repair_law(text: object) -> RepairLaw:
    """Read "exponential", "uniform" or "uniform:LOW:HIGH", with the bounds in hours.

    >>> repair_law("uniform:5:15")
    RepairLaw(spread=0.5, mean=10.0)
    """
    match text.strip().lower().split(":") if isinstance(text, str) else []:
        case ["exponential"]:
            return RepairLaw()
        case ["uniform"]:
            return RepairLaw(_LAB_SPREAD)
        case ["uniform", first, second]:
            low, high = number_or_nan(first), number_or_nan(second)
            if 0 <= low <= high and 1e-100 < high < 1e100:
                return RepairLaw((high - low) / (high + low), (low + high) / 2)
    raise StatetableError(Text("simulation.bad_repair", found=repr(text)[:60]))
