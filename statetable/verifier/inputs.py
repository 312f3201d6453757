"""The inputs that a workbook has now, and the probe inputs with which its formulas are tested."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.formats.manifest import TYPED, CellContent
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, chances
from statetable.model import Model
from statetable.model.elements import PARAMETERS, require_figure
from statetable.model.laws.standby import require_fit_for_sheet
from statetable.spreadsheet import Calculation, Cell, Value
from statetable.verifier.faults import Faults, finding_at
from statetable.verifier.placement import PlacedTable

# A figure's element or group, and its key. Figures of the whole workbook have no name.
FigureKey = tuple[str, str]
MISSION_TIME, LIMIT, HAND = ("", "mission_time"), ("", "limit"), ("", "hand")

# With these values no state is too improbable to matter, and every law stays in its range.
_PROBE_RANGES = {
    "rate": (0.3, 0.9),
    "mtbf": (1.1, 3.3),
    "mttr": (0.6, 1.4),
    "control": (1e-5, 2e-5),
    "mission_time": (0.8, 0.9),
    "step": (0.03, 0.05),
    "gamma": (20, 30),
}


@dataclass(frozen=True)
class InputValues:
    """A value for each figure, and the model that they make."""

    figures: Mapping[FigureKey, float]
    model: Model


def input_cells(tables: Sequence[PlacedTable]) -> dict[FigureKey, Cell]:
    return {
        figure: cell
        for table in tables
        for _, key, role, cell, entry in table.cells()
        if (figure := figure_typed_in(table.grid.kind, key, role, entry))
    }


def figure_typed_in(kind: str, key: str, role: str, entry: CellContent) -> FigureKey | None:
    """The figure that the user types in a table's cell, if it is such a cell."""
    if entry is not TYPED or role == "label":
        return None
    if role.startswith("given_"):
        return str(key), role.removeprefix("given_")
    if kind == "over_time":  # one of a list of times
        return "", f"time {key}"
    return ("", key) if kind in ("settings", "time_inputs") else HAND


def read_inputs(
    built: Model, cells: Mapping[FigureKey, Cell], calculation: Calculation, faults: Faults
) -> tuple[InputValues, bool]:
    """The inputs, and whether all are usable. An unusable one is replaced by its built value."""
    as_built = figures_of(built)
    figures, usable = dict(as_built), True
    for figure, cell in cells.items():
        value = calculation.value(cell)
        if figure == HAND:
            figures[figure] = value if isinstance(value, float) else math.nan
        elif finding := _unusable(figure[1].partition(" ")[0], value, cell):
            faults.cause(finding)
            figures.setdefault(figure, math.nan)
            usable = False
        elif isinstance(value, float):
            figures[figure] = value
    try:
        return InputValues(figures, _model_with(built, figures)), usable
    except StatetableError as error:
        for figure, value in as_built.items():
            if not _same(figures[figure], value):
                faults.cause(_refusal(error, cells[figure]))
        return InputValues(figures | as_built, _model_with(built, as_built)), False


def probe_inputs(built: Model, cells: Mapping[FigureKey, Cell]) -> InputValues:
    """Inputs that are all different, so that a formula which reads the wrong one is found."""
    rng = random.Random(0)
    figures = {figure: _probe(figure[1], rng) for figure in cells}
    for group in built.common_causes:  # its members must agree
        q, rate, mttr = rng.uniform(0.3, 0.7), rng.uniform(0.3, 0.9), rng.uniform(0.6, 1.4)
        common = {"p": 1 - q, "q": q, "rate": rate, "mtbf": 1 / rate} if group.rate is None else {}
        for key, value in (common | {"mttr": mttr}).items():
            figures |= {(name, key): value for name in group.members if (name, key) in figures}
    if tied := [name for name, element in built.elements.items() if element.only_at is not None]:
        built = built.with_figures({name: {"only_at": figures[MISSION_TIME]} for name in tied})
    return InputValues(figures, _model_with(built, figures))


def _probe(key: str, rng: random.Random) -> float:
    if key in PARAMETERS and PARAMETERS[key].range.whole:
        return float(round(rng.uniform(2, 3)))
    return rng.uniform(*_PROBE_RANGES.get(key, (0.3, 0.7)))


def compare_with_model(
    inputs: InputValues, wanted: Model, cells: Mapping[FigureKey, Cell], faults: Faults
) -> None:
    """When the user gives a model, an input or a structure that differs from it is an error."""
    if not _same_function(inputs.model, wanted):
        faults.add(Finding(Text("verifier.other_system"), step="system"))
        return
    blamed = set()
    for figure, value in figures_of(wanted).items():
        if figure in cells and not _same(found := inputs.figures[figure], value):
            key, name = "verifier.other_input", ".".join(filter(None, figure))
            cell = cells[figure]
            faults.add(finding_at(cell, key, "inputs", expected=value, found=found, name=name))
            blamed.add(figure[0])
    if blamed:
        return
    ours = chances(inputs.model)
    for name, chance in chances(wanted).items():  # the same law may be given by other keys
        if name in ours and not all(map(_same, ours[name], chance)):
            message = Text("verifier.other_law", name=name)
            faults.add(Finding(message, expected=chance.p, found=ours[name].p, step="inputs"))


def _same_function(one: Model, other: Model) -> bool:
    """Two different functions have different probabilities at almost every point."""
    rng = random.Random(0)
    p = {name: rng.uniform(0.3, 0.7) for name in (*one.variables, *other.variables)}
    at_random = {name: Chance(value, 1 - value) for name, value in p.items()}
    first, second = (DecisionDiagram(model.structure).chance(at_random) for model in (one, other))
    return all(map(_same, first, second))


def _unusable(key: str, value: Value, cell: Cell) -> Finding | None:
    if not isinstance(value, float):
        text = "verifier.number_as_text" if isinstance(value, str) else "verifier.not_a_number"
        return finding_at(cell, text, "inputs", found=value)
    try:
        require_figure(key, value)
    except StatetableError as error:
        return _refusal(error, cell, found=value)
    return None


def _refusal(error: StatetableError, cell: Cell, found: float | None = None) -> Finding:
    return Finding(error.cause, "error", cell.sheet, cell.address, found=found, step="inputs")


def figures_of(model: Model) -> dict[FigureKey, float]:
    figures = {(name, key): own[key] for name, own in model.figures.items() for key in own}
    return figures | ({} if model.mission_time is None else {MISSION_TIME: model.mission_time})


def _model_with(built: Model, figures: Mapping[FigureKey, float]) -> Model:
    by_name: dict[str, dict[str, float]] = {}
    for (name, key), value in figures.items():
        by_name.setdefault(name, {})[key] = value
    model = replace(built, mission_time=figures.get(MISSION_TIME)).with_figures(by_name)
    chances(model)  # refuses a control that lifts a probability above 1
    for law in model.laws.values():
        require_fit_for_sheet(law)
    return model


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12)
