"""`analyse`: every exact result for a model, with no workbook."""

from __future__ import annotations

from typing import Literal, Unpack, overload

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import StatetableError, located, require_language
from statetable.locale import Text
from statetable.methods.analysis import Analysis, Probability, analysis, probability
from statetable.model import Model


@overload
def analyse(
    model: Model | Source,
    *,
    only: None = None,
    steps: bool = False,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Analysis: ...


@overload
def analyse(
    model: Model | Source,
    *,
    only: Literal["probability"],
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Probability: ...


def analyse(
    model: Model | Source,
    *,
    only: str | None = None,
    steps: bool = False,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Probability:
    """Solve a model exactly: probabilities, mean times, paths, cuts, forms and importance.

    `only="probability"` gives P and Q alone, which is much quicker for a large system. `steps`
    asks for the derivation of the orthogonal form even where it is long.
    """
    require_language(lang)
    if only not in (None, "probability"):
        raise StatetableError(Text("analyse.unknown_part", name=only))
    if only and steps:
        raise StatetableError(Text("analyse.steps_with_only"))
    model = as_model(model, **options)
    with located(model.source):
        return probability(model, lang) if only else analysis(model, steps=steps, lang=lang)


analyze = analyse
