"""Student's quantile. SciPy has it, but takes longer to load than the lab's simulations to run."""

from __future__ import annotations

import math
from statistics import NormalDist

_MANY_DEGREES = 1000  # from here the expansion alone is right to ten digits
_NEWTON_STEPS = 6


def student_quantile(degrees: int, confidence: float) -> float:
    """The t for which |T| ≤ t with probability `confidence`, for ten or more degrees of freedom.

    Fisher's expansion about the normal quantile is refined by Newton's method.

    >>> round(student_quantile(14, 0.9), 4)
    1.7613
    """
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    t = (
        z
        + (z**3 + z) / (4 * degrees)
        + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * degrees**2)
        + (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * degrees**3)
        + (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / (92160 * degrees**4)
    )
    for _ in range(_NEWTON_STEPS if degrees < _MANY_DEGREES else 0):
        t -= (_within(degrees, t) - confidence) / (2 * _density(degrees, t))
    return t


def _within(degrees: int, t: float) -> float:
    """The probability that |T| ≤ t. For whole degrees it is a finite sum of powers of a cosine."""
    angle, odd = math.atan(t / math.sqrt(degrees)), degrees % 2
    cosine = math.cos(angle)
    total, term = 0.0, cosine**odd
    for power in range(odd, degrees - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total


def _density(degrees: int, t: float) -> float:
    scale = math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2))
    return scale / math.sqrt(degrees * math.pi) * math.pow(1 + t**2 / degrees, -(degrees + 1) / 2)
