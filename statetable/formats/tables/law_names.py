"""The names of life laws, as people write them in a table."""

from __future__ import annotations

import re

_AROUND = re.compile(
    r"\b(?:law|distribution|truncated|закон\w*|распредел\w*|розподіл\w*|по|за|"
    r"усеч\w+|зрізан\w+|усічен\w+)\b|[\W_]"
)
# An element with a constant rate needs no law, so the exponential one has an empty name.
_NAMES = {
    "": r"exp(?:onential)?|[эе]ксп(?:онен\w+)?|показательн\w+|показников\w+|standby",
    "weibull": r"weibull|вейбул+[аоу]?м?(?:гн[еє]денко)?",
    "rayleigh": r"rayleigh|р[эе]ле[йяює]м?",
    "gamma": r"gamma|гам+[аи]|erlang|[эе]рланг[ау]?",
    "lognormal": r"lognorm(?:al)?|лог(?:арифм\w+)?норм(?:альн\w+)?",
    "normal": r"norm(?:al)?|gauss(?:ian)?|норм(?:альн\w+)?|гаус+(?:а|ово|ів)?",
}


def law_named(text: str) -> str:
    """The law's name in a model file. An unknown one is left for the model to refuse.

    >>> law_named("Закон Вейбулла"), law_named("гамма-розподіл"), law_named("экспоненциальный")
    ('weibull', 'gamma', '')
    """
    words = _AROUND.sub("", text.lower())
    return next((law for law, names in _NAMES.items() if re.fullmatch(names, words)), text.lower())
