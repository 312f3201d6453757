"""Units after a heading or a number, as the factor that turns a figure into hours or a share."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import NamedTuple

from statetable.model.elements import PARAMETERS
from statetable.spelling import fold


def _by_word(values: dict[str, int]) -> dict[str, Decimal]:
    return {fold(word): Decimal(value) for words, value in values.items() for word in words.split()}


_SECONDS = _by_word(
    {
        "s sec secs second seconds с сек секунд секунда секунды секунди секундах": 1,
        "min mins minute minutes мин минут минута минуты минутах хв хвилин хвилина хвилини "
        "хвилинах минутам хвилинам": 60,
        "h hr hrs hour hours ч час часа часов часы часах год годин година години годину "
        "годинах часам годинам": 3600,
        "d day days сут сутки суток сутках день дня дней дни днях доба доби діб добу днів дні": 24
        * 3600,
        "yr yrs year years лет года годы годах рік роки років роках": 8760 * 3600,
    }
)
_MULTIPLES = _by_word(
    {
        "k thousand thousands тыс тысяч тысячи тысячах тис тисяч тисячі": 10**3,
        "million millions mln млн миллион миллионов мільйон мільйонів": 10**6,
    }
)
_PERCENT = {fold(word) for word in ("%", "percent", "проценты", "процентах", "відсотки")}
_FILLERS = {fold(word) for word in ("in", "of", "failures", "в", "у", "отказов", "відмов", "шт")}
_PER = {fold(word) for word in ("/", "per", "на", "за")}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–", "0123456789---")
_TOKEN = re.compile(r"1e([+-]?\d\d?)|10\^?\(?(-\d\d?)|10\^\(?(\d\d?)|(\^?-1)|(\d+|[^\W\d_]+|[/%])")
_TIMES = re.compile(r"[x×*·⋅](?=\s*1)")


class Unit(NamedTuple):
    """A figure times `factor` is in the model's units. No unit at all is `Unit()`."""

    factor: Decimal = Decimal(1)
    stated: bool = False
    inverse: bool = False  # a repair rate stands for the repair time

    def apply(self, figure: Decimal) -> float:
        value = figure * self.factor
        return float(value) if not self.inverse else float(1 / value) if value else math.inf


def plain_powers(text: str) -> str:
    """Write superscripts and minus signs as a keyboard has them.

    >>> plain_powers("10⁻⁶")
    '10^-6'
    """
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", text).translate(_SUPERSCRIPTS)


def read_unit(text: str, key: str) -> Unit | None:
    """The unit that `text` names, or None if it is not one in which `key` is measured.

    >>> read_unit(", 10⁻⁶ 1/ч", "rate").apply(Decimal(180))
    0.00018
    >>> read_unit("(min)", "mttr").apply(Decimal(30))
    0.5
    """
    measure = PARAMETERS[key].unit
    if measure == "money":
        return Unit()  # costs are only compared with each other, so any currency will do
    scale, seconds, per, percent = Decimal(1), None, False, False
    for token in _TOKEN.finditer(_TIMES.sub(" ", fold(plain_powers(text)))):
        word, exponent = token[5], token[1] or token[2] or token[3]
        if exponent or word in _MULTIPLES or re.fullmatch("10{0,9}", word or ""):
            multiple = Decimal(10) ** int(exponent) if exponent else _MULTIPLES.get(word)
            scale *= (multiple or Decimal(word)) ** (-1 if per else 1)
        elif token[4] or word in _PER:
            per = True
        elif word in _SECONDS and seconds is None:
            seconds = _SECONDS[word]
        elif word in _PERCENT and not percent:
            percent = True
        elif word == "fit" and measure == "per hour":
            scale /= 10**9
        elif word not in _FILLERS:
            return None
    return _unit(measure, scale, seconds, per, percent)


def closing_unit(text: str, key: str) -> tuple[str, str]:
    """`text` without the unit of `key` in which it ends, and that unit, which may be "".

    >>> closing_unit("Время, тыс. ч", "mtbf")
    ('Время, ', 'тыс. ч')
    """
    for word in list(re.finditer(r"(?<![^\s,(])[^\s,(]", text))[-5:]:
        unit = read_unit(text[word.start() :], key)
        if unit and unit.stated:
            return text[: word.start()], text[word.start() :]
    return text, ""


def _unit(
    measure: str, scale: Decimal, seconds: Decimal | None, per: bool, percent: bool
) -> Unit | None:
    # "λ·10⁶" is refused: it may mean that the rates were multiplied, or that they must be.
    if scale < 1 if measure == "hours" else scale > 1:
        return None
    hour, stated = Decimal(3600), scale != 1 or seconds is not None or percent
    if measure == "hours" and not per and not percent:
        return Unit(scale * (seconds or hour) / hour, stated)
    if measure == "per hour" and not percent and per == (seconds is not None):
        return Unit(scale * hour / (seconds or hour), stated)
    if seconds is None and not per and (measure == "share" or not percent):
        return Unit(scale / 100 if percent else scale, stated)
    return None
