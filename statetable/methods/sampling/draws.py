"""Drawing batches of states in which the variables fail independently, and judging them."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from statetable.methods.states import Bits, system_works
from statetable.model import Structure

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Progress = Callable[[float], None]

_CELLS_AT_ONCE = 2**23
_STATES_AT_ONCE = 2**16


def batch_size(structure: Structure) -> int:
    """How many states to hold at once, so that memory does not grow with the job."""
    return min(_STATES_AT_ONCE, _CELLS_AT_ONCE // max(len(structure.variables), 1))


def batches(structure: Structure, states: int, progress: Progress | None) -> Iterator[int]:
    """Batch sizes that add up to `states`."""
    most = batch_size(structure)
    for done in range(0, states, most):
        yield min(most, states - done)
        if progress:
            progress(min(1.0, (done + most) / states))


def state_cost(structure: Structure) -> int:
    """The work of judging one state, in gate inputs read. Limits on time are set in this unit."""
    return sum(1 + len(gate.inputs) for gate in structure.gates)


def draw_states(laws: Floats, chosen: Indices, rng: np.random.Generator) -> Bits:
    """A state for each entry of `chosen`, which names a column of failure probabilities.

    >>> laws = np.array([[0.0, 1.0], [1.0, 0.0]])
    >>> draw_states(laws, np.array([0, 0, 1]), np.random.default_rng()).astype(int).tolist()
    [[0, 0, 1], [1, 1, 0]]
    """
    down = np.empty((len(laws), len(chosen)), dtype=bool)
    for row, q in zip(down, laws, strict=True):
        np.less(rng.random(len(chosen)), q[chosen], out=row)
    return down


def system_fails(structure: Structure, down: Bits) -> Bits:
    up = np.logical_not(down, order="C")
    return ~system_works(structure, dict(zip(structure.variables, up, strict=True)))


def count_failures(
    structure: Structure,
    q: Floats,
    samples: int,
    rng: np.random.Generator,
    progress: Progress | None = None,
) -> int:
    """Draw `samples` states, each with its true probability, and count the failed ones."""
    sizes = batches(structure, samples, progress)
    drawn = (draw_states(q[:, None], np.zeros(size, np.intp), rng) for size in sizes)
    return sum(int(system_fails(structure, down).sum()) for down in drawn)


def uncertain_part(structure: Structure, certain: dict[str, bool]) -> Structure:
    """The function left when the `certain` variables are fixed, of the variables it still reads."""
    return structure.substituted(structure.variables, certain).trimmed()
