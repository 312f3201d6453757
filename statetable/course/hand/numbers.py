"""A probability as it was written, with the number of its digits."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from statetable.course.hand.tokens import UnreadableAnswer
from statetable.judging.approximations import exact_p, is_close_enough
from statetable.locale import Text
from statetable.methods.laws import Chance

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–,Ее", "0123456789---.ee")
_NUMBER = re.compile(
    r"~?(?P<complement>1-)?(?P<digits>[0-9]{0,20}\.[0-9]{1,400}|[0-9]{1,20})"
    r"(?:(?:[eE]|[*·×xх]10\^?)(?P<power>[-+]?[0-9]{1,3}))?(?P<percent>%)?[.;]?"
)
_RATIO = re.compile(
    r"(?:^|[=≈]|[^\W\d] *:)\s*(?P<text>(?P<complement>1 *[-−–] *)?"
    r"(?P<top>[0-9]{1,20}) *[/:÷] *(?P<bottom>[1-9][0-9]{0,19})) *[.;]?\s*$"
)
_REMARK = re.compile(r"\([^()=≈]{0,200}[^\W\d]{3}[^()=≈]{0,200}\)\.?$")
_NOISE = Fraction(1, 10**14)  # of sums in double precision


class Figure(NamedTuple):
    """A number as it was written: its value, and the worth of its last digit."""

    text: str
    value: Fraction
    unit: Fraction


def read_figure(written: str, whole_digits: int = 3) -> Figure:
    """Read "0.97848", "0,978", "97.8 %", "Кг = 0.98", "49/50", "2.7e-6" or "1 - 2.7·10^-6".

    Working before the last "=" and a remark in brackets at the end are left out.

    >>> read_figure("97,8 %")[1:]
    (Fraction(489, 500), Fraction(1, 1000))
    """
    text = written.strip()
    bare = _REMARK.sub("", text[-1000:])
    if (ratio := _RATIO.search(bare)) and not _lists_several(text):
        return _common_fraction(ratio)
    result = re.split("[=≈:]", bare)[-1].strip()
    match = _NUMBER.fullmatch("".join(result.split()).translate(_SUPERSCRIPTS))
    if not match or len(match["digits"].partition(".")[0]) > whole_digits or _lists_several(text):
        raise UnreadableAnswer(Text("hand.not_a_number", found=text[:60]))
    scale = Fraction(10) ** (int(match["power"] or 0) - 2 * bool(match["percent"]))
    value = Fraction(Decimal(match["digits"])) * scale
    unit = scale / 10 ** len(match["digits"].partition(".")[2])
    return Figure(result[:60], 1 - value if match["complement"] else value, unit)


def _common_fraction(ratio: re.Match[str]) -> Figure:
    """978/1000 is a rounded decimal. Any other fraction is exact, and is held to many digits."""
    value, bottom = Fraction(int(ratio["top"]), int(ratio["bottom"])), ratio["bottom"]
    decimals = len(bottom) - 1 if bottom.rstrip("0") == "1" else max(len(bottom) + 1, 6)
    value = 1 - value if ratio["complement"] else value
    return Figure(ratio["text"][:60], value, Fraction(1, 10**decimals))


def _lists_several(text: str) -> bool:
    """As in "P = 0.97; Q = 0.03", where the last figure need not be the answer."""
    return bool(re.search(r"[0-9%](?: *[;\n]|,? +|,)\s*[^\W\d][\w()]{0,20} *[=≈:]", text))


def compare(given: Figure, true: Chance) -> Literal["right", "rough", "wrong"]:
    """Judge `given` as the P of `true`. It is rough if it is rightly rounded, but too far.

    >>> true = Chance(0.9999475, 0.0000525)
    >>> [compare(read_figure(text), true) for text in ("0.99995", "0.9999", "0.99994")]
    ['right', 'rough', 'wrong']
    """
    exact, smaller = exact_p(true), abs(Fraction(min(true)))
    noise = min(abs(exact) * _NOISE, smaller / 100) + smaller * _NOISE * 100
    if abs(given.value - exact) > given.unit / 2 + noise:
        return "wrong"
    return "right" if is_close_enough(given.value, true) else "rough"


def is_cut_short(given: Figure, true: Chance) -> bool:
    """Whether the later digits were dropped where they should have been rounded up."""
    return 0 < exact_p(true) - given.value < given.unit <= min(true)


def without_last_zeros(given: Figure) -> Figure:
    """The figure 0.9999 for 0.99990."""
    unit = given.unit
    while unit < 1 and not given.value % (unit * 10):
        unit *= 10
    return given._replace(unit=unit)
