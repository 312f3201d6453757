"""P(p): the system's probability as a polynomial, where all the elements have the same p."""

from __future__ import annotations

from statetable.methods.laws import chances
from statetable.methods.survivability import working_counts
from statetable.model import Model
from statetable.workbook import formula as f
from statetable.workbook.charts import FROM_0_TO_1, add_chart, series_of
from statetable.workbook.filled import FilledTable
from statetable.workbook.formula import Formula
from statetable.workbook.layout import FIRST_TABLE_ROW, PROBABILITY, Field, Layout

STEPS = 20
_MOST_ELEMENTS = 40  # the counts of states must be exact in a cell


def shares_one_p(model: Model) -> bool:
    return 1 < len(model.variables) <= _MOST_ELEMENTS and len(set(chances(model).values())) == 1


def write_same_p(layout: Layout) -> None:
    fields = {"element_p": PROBABILITY, "element_q": PROBABILITY, "system_p": PROBABILITY}
    page = layout.page("same_p", fields | dict.fromkeys("abcd", Field({}, 24)))
    table = FilledTable(layout.table(page, "same_p", fields), range(STEPS + 1))
    p = table.fill("element_p", table.key / STEPS)
    q = table.fill("element_q", 1 - p)
    counts = working_counts(layout.model.structure)
    terms = (
        f.product([f.lift(count), *_power(p, len(counts) - 1 - failed), *_power(q, failed)])
        for failed, count in enumerate(counts)
        if count
    )
    table.fill("system_p", f.total(terms))
    series = [series_of(table.table, "element_p", role) for role in ("system_p", "element_p")]
    x = FROM_0_TO_1 | {"name": layout.say("heading.element_p")}
    title = layout.say("sheet.name_same_p")
    add_chart(page, FIRST_TABLE_ROW, series, title=title, x=x, y=FROM_0_TO_1, lines=True, column=4)


def _power(base: Formula, exponent: int) -> list[Formula]:
    """No factor at all for the power 0, because 0^0 is an error."""
    return [base**exponent] if exponent > 1 else [base] * exponent
