"""`simulate` and `estimate`, whose results are estimates with intervals."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli import options
from statetable.cli.printing import echo, print_notes, print_table, progress_bar
from statetable.locale import Text, say
from statetable.spelling import Numeral, figure

if TYPE_CHECKING:
    from statetable.commands.estimate import EstimateResult
    from statetable.commands.simulate import SimulationResult

_SIMULATED = (
    *("simulation.availability", "simulation.unavailability"),
    *("simulation.mtbf", "simulation.mttr"),
)
_ESTIMATED = ("sampling.probability", "sampling.failure_probability")


def _show_intervals(
    labels: tuple[str, ...], summary: str, result: EstimateResult | SimulationResult, lang: str
) -> None:
    """`labels` and `summary` are keys of texts: one for each interval, and one for the run."""
    headings = [say(lang, key) for key in ("sampling.estimate", "sampling.low", "sampling.high")]
    intervals = zip(labels, result.intervals.values(), strict=True)
    rows = [(say(lang, label), *map(figure, interval)) for label, interval in intervals]
    print_table(rows, ["", *headings])
    facts = result.to_dict() | {"method": Text(f"sampling.method_{result.method}")}
    if "repair" in facts:  # such as uniform:4.5:24
        facts["repair"] = Numeral(facts["repair"])
    echo("\n" + say(lang, summary, **facts))
    print_notes(result.notes, lang)


@click.command()
@click.argument("model")
@click.option(
    "--runs", default=10_000, show_default=True, help="System failures to simulate, with repair."
)
@options.seed
@click.option(
    "--repair",
    default="exponential",
    show_default=True,
    metavar="LAW",
    help="exponential; uniform, about each element's own mttr; or uniform:4:24, in hours for all.",
)
@click.option("--confidence", default=0.9, show_default=True, help="Level of the intervals.")
@click.option(
    "--method",
    type=click.Choice(["auto", "direct", "importance"]),
    default="auto",
    help="By default, importance sampling is used when failures are too rare to wait for.",
)
@options.model
@options.prints_result(partial(_show_intervals, _SIMULATED, "simulation.summary"))
def simulate(lang: str, **arguments: Any) -> SimulationResult:
    """Simulate failures and repairs: availability, MTBF and MTTR."""
    with progress_bar(say(lang, "simulation.working")) as progress:
        return statetable.simulate(progress=progress, lang=lang, **arguments)


@click.command()
@click.argument("model")
@click.option("--samples", default=100_000, show_default=True, help="States to draw.")
@options.seed
@click.option(
    "--method",
    type=click.Choice(["auto", "direct", "importance", "uniform"]),
    default="auto",
    help="By default, importance sampling is used when failures are rare. "
    "Uniform sampling is for teaching: its interval misleads.",
)
@options.model
@options.prints_result(partial(_show_intervals, _ESTIMATED, "sampling.summary"))
def estimate(lang: str, **arguments: Any) -> EstimateResult:
    """Sample states, for a system too big to solve exactly."""
    with progress_bar(say(lang, "sampling.working")) as progress:
        return statetable.estimate(progress=progress, lang=lang, **arguments)
