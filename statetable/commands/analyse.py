"""`analyse`: every exact result for a model, with no workbook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Unpack, overload

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import StatetableError, located, require_language
from statetable.locale import Text
from statetable.methods.probability import Probability, probability
from statetable.model import Model

if TYPE_CHECKING:
    from statetable.methods.analysis import Analysis
    from statetable.methods.time_grid import Times


@overload
def analyse(
    model: Model | Source,
    *,
    only: None = None,
    steps: bool = False,
    times: Times | None = None,
    gamma: float | None = None,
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
    times: Times | None = None,
    gamma: float | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Probability:
    """Solve a model exactly: probabilities, mean times, paths, cuts, forms and importance.

    `only="probability"` gives P and Q alone, which is much quicker for a large system. `steps`
    asks for the derivation of the orthogonal form even where it is long. `times` are those of the
    curve: a list, or "from:to:step". `gamma` is the percentage of the gamma-percent life.
    """
    require_language(lang)
    if only not in (None, "probability"):
        raise StatetableError(Text("analyse.unknown_part", name=only))
    if only and steps:
        raise StatetableError(Text("analyse.steps_with_only"))
    if only and (times is not None or gamma is not None):
        raise StatetableError(Text("over_time.times_with_only"))
    if only:
        model = as_model(model, **options)
        with located(model.source):
            return probability(model, lang)
    # These take longer to import than most probabilities take to find.
    from statetable.methods.analysis import analysis
    from statetable.methods.analysis.structure_only import structure_analysis, without_figures
    from statetable.methods.over_time import TimeOptions

    in_time = TimeOptions.read(times, gamma)
    model = as_model(model, **options)
    with located(model.source):
        if without_figures(model):
            return structure_analysis(model, lang)
        return analysis(model, steps=steps, in_time=in_time, lang=lang)


analyze = analyse
