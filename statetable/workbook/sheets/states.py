"""States: a row for each state, with its bits, whether the system works, and its probability."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from statetable.errors import LimitError
from statetable.formats.manifest import Enumeration
from statetable.locale import Text
from statetable.methods.states import state_bits
from statetable.methods.tables import SYSTEM, StateTable
from statetable.model.expression import names_in, unparse
from statetable.spreadsheet.address import Area, Cell, column_letters
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula, LiveChance, reference
from statetable.workbook.indicators import Indicators, indicator_formula, indicators
from statetable.workbook.layout import PROBABILITY, Field, Fields, Layout
from statetable.workbook.page import Page, cell_text
from statetable.workbook.stream import StreamedColumn, StreamedRows
from statetable.workbook.validation import ZERO_OR_ONE

ROWS_PER_SHEET = 2**19  # Excel's 2²⁰ rows leave no room for a heading
MAX_CELLS = 64_000_000
MAX_INDICATORS = 2000

_CHANCES_ROW, _HEADING_ROW, _TOP = 3, 5, 6
_LONGEST_PATH_HEADING = 27
_CHANCE_STYLE = styles.PROBABILITY | {"align": "center", "indent": 0, "shrink": True}

# A block's chances in a state, from the cells of that state's bits.
ChanceInState = Callable[[Mapping[str, Formula]], LiveChance]
ColumnChances = Mapping[str, LiveChance | ChanceInState]


@dataclass(frozen=True)
class SheetOfStates:
    """The rows on one sheet, as references to whole columns."""

    rows: StreamedRows
    number: Formula
    bits: dict[str, Formula]
    all_bits: Formula
    system: Formula
    probability: Formula
    share: Formula


@dataclass(frozen=True)
class StateCells:
    """A written state table. A very long one has several `parts`, each on its own sheet."""

    table: StateTable
    chances: dict[str, LiveChance]  # of each column whose p and q are the same in every state
    parts: list[SheetOfStates]
    description: Enumeration

    @property
    def ever_works(self) -> bool:
        return any(part.system.value.any() for part in self.parts)

    def total(self, of: Callable[[SheetOfStates], Formula]) -> Formula:
        return f.total(map(of, self.parts))

    def probability(self, works: int, bits: Mapping[str, int]) -> Formula:
        """The sum over the states in which the system and these columns are as given."""
        return self.total(lambda part: f.sum_where(part.probability, _where(part, works, bits)))

    def system_in(self, state: int) -> Formula:
        """Whether the system works in `state`. The row is found by number, so it may be sorted."""
        return self.total(lambda part: f.sum_where(part.system, [(part.number, state)]))

    def working_count(self, bits: Mapping[str, int]) -> Formula:
        return self.total(lambda part: f.count_where(_where(part, 1, bits)))


def _where(part: SheetOfStates, works: int, bits: Mapping[str, int]) -> list[tuple[Formula, int]]:
    return [(part.system, works), *((part.bits[name], bit) for name, bit in bits.items())]


def write_states(
    layout: Layout, table: StateTable, name: str, chances: ColumnChances
) -> StateCells:
    """Write `table`, whose rows get the defined `name`."""
    steps = indicators(table.structure)
    fixed = {name: cells for name in table.names if isinstance(cells := chances[name], LiveChance)}
    fields = _fields(layout, table, steps, fixed.values())
    if len(steps.expressions) > MAX_INDICATORS:
        raise LimitError(Text("workbook.too_many_steps", limit=MAX_INDICATORS), layout.model.source)
    if table.states * len(fields) > MAX_CELLS:
        cause = Text("workbook.too_many_cells", states=table.states, columns=len(fields))
        raise LimitError(cause, layout.model.source)
    headings = layout.headings(fields)
    parts: list[SheetOfStates] = []
    names = []
    for first in range(0, table.states, ROWS_PER_SHEET):
        kind = "block" if table.block != SYSTEM else "states" if steps.system is None else "steps"
        page = layout.page(kind, fields, block=table.block)
        numbers = np.arange(first, min(first + ROWS_PER_SHEET, table.states))
        names.append(name + (f"_{len(parts) + 1}" if parts else ""))
        area = Area(page.name, _TOP, 1, _TOP + len(numbers) - 1, len(fields))
        layout.workbook.define(names[-1], area)
        _write_heading(page, fields, headings, area)
        above = _chances_above(layout, page, table, chances)
        parts.append(_rows(page, table, steps, above, numbers))
    description = Enumeration(
        table.block,
        list(table.given),
        {column.name: list(column.members) for column in table.columns},
        {name: unparse(expression) for name, expression in steps.expressions.items()},
        [cell_text(heading) for heading in headings],
        names,
    )
    return StateCells(table, fixed, parts, description)


def _fields(
    layout: Layout, table: StateTable, steps: Indicators, shown: Iterable[LiveChance]
) -> dict[str, Field]:
    fields = {"state": Field(styles.WHOLE, 12)}
    digits = max((len(f"{cell.cached:.12g}") for chance in shown for cell in chance), default=0)
    width = min(max(8, digits + 1, *(len(name) + 1 for name in table.names)), 15)
    fields |= {f"bit {name}": Field(styles.WHOLE, width, name) for name in table.names}
    for number, (name, expression) in enumerate(steps.expressions.items(), start=1):
        heading = layout.say("heading.step", name=name)
        if steps.system is None:
            path = " ".join(names_in(expression))
            path = f"\n{path}" if len(path) <= _LONGEST_PATH_HEADING else f" {number}"
            heading = layout.say("heading.path_works") + path
        fields[f"indicator {name}"] = Field(styles.WHOLE, 10, heading)
    system = "system_works" if table.block == SYSTEM else "block_works"
    works = Field(styles.WHOLE | {"bold": True}, 13)
    return fields | {system: works, "state_probability": PROBABILITY, "share": PROBABILITY}


def _write_heading(page: Page, fields: Fields, headings: Sequence[str], area: Area) -> None:
    for column, (field, heading) in enumerate(zip(fields.values(), headings, strict=True), start=1):
        # The room below the text keeps it clear of the filter's button.
        page.put(_HEADING_ROW, column, heading, styles.HEADING | {"valign": "top"}, spare_lines=1)
        page.put(_TOP, column, None, field.style)
    page.keep_heading(_HEADING_ROW)
    page.sheet.autofilter(_HEADING_ROW - 1, 0, area.bottom - 1, area.right - 1)
    failed = f"=${column_letters(area.right - 2)}{_TOP}=0"
    page.highlight(area, styles.FAILED, type="formula", criteria=failed)


def _chances_above(
    layout: Layout, page: Page, table: StateTable, chances: ColumnChances
) -> dict[str, LiveChance | ChanceInState]:
    """Repeat each column's p and q above it, so that a reader sees what the rows' formulas use."""
    roles = {name: f"bit {name}" for name in table.names}
    fields = {"quantity": Field(styles.CENTRED | {"bold": True}, 0)}
    fields |= dict.fromkeys(roles.values(), Field(_CHANCE_STYLE, 0))
    above = layout.table(page, "chances", fields, _CHANCES_ROW, headed=False)
    p, q = above.row("p", quantity="p"), above.row("q", quantity="q")
    local = {name: chances[name] for name in table.names if name not in table.given}
    for name, chance in local.items():
        if isinstance(chance, LiveChance):
            local[name] = LiveChance(p.put(roles[name], chance.p), q.put(roles[name], chance.q))
    return local


def _rows(
    page: Page,
    table: StateTable,
    steps: Indicators,
    chances: ColumnChances,
    numbers: NDArray[np.int64],
) -> SheetOfStates:
    """Build the first row's formulas, with every row's value in them."""
    columns: dict[int, StreamedColumn] = {}
    bottom = _TOP + len(numbers) - 1

    def put(column: int, content: Formula | NDArray[Any], kind: type = np.int32) -> Formula:
        values: NDArray[Any] = np.empty(len(numbers), kind)
        values[:] = content.value if isinstance(content, Formula) else content
        text = page.formula_text(content, _TOP) if isinstance(content, Formula) else None
        columns[column] = StreamedColumn(values, text)
        return reference(Cell(page.name, _TOP, column), values)

    def whole(column: int) -> Formula:
        return reference(Area(page.name, _TOP, column, bottom, column), columns[column].values)

    bit_values = state_bits(table.names, numbers)
    cells = {name: put(at, bit_values[name]) for at, name in enumerate(table.names, start=2)}
    put(1, f.binary_number(list(cells.values())))
    first_step = len(columns) + 1
    for at, (name, expression) in enumerate(steps.expressions.items(), start=first_step):
        cells[name] = put(at, indicator_formula(expression, cells))
    last = len(columns)
    if steps.system is None:
        working = sum(cells[name].value for name in steps.expressions)
        paths = reference(Area(page.name, _TOP, first_step, _TOP, last))
        system = put(last + 1, f.if_(f.call("SUM", lambda _: working, paths) > 0, 1, 0))
    else:
        system = put(last + 1, indicator_formula(steps.system, cells))
    factors = (
        f.if_(cells[name].equals(1), *(chance if isinstance(chance, LiveChance) else chance(cells)))
        for name, chance in chances.items()
    )
    probability = put(last + 2, f.product(factors), np.float64)
    put(last + 3, system * probability, np.float64)

    bit_area = Area(page.name, _TOP, 2, bottom, max(2, first_step - 1))
    if table.names:
        page.sheet.data_validation(bit_area.address, ZERO_OR_ONE)
    return SheetOfStates(
        StreamedRows(page, _TOP, [columns[at] for at in sorted(columns)]),
        whole(1),
        {name: whole(at) for at, name in enumerate(table.names, start=2)},
        reference(bit_area, list(bit_values.values())),
        *map(whole, range(last + 1, last + 4)),
    )
