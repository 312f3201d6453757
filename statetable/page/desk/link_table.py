"""A network as the rows of text that the user edits. They are read as any model table is."""

from __future__ import annotations

import csv
import io
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

from statetable.errors import StatetableError, collected_warnings
from statetable.files import File
from statetable.formats import read_model
from statetable.formats.tables.delimited import unambiguous
from statetable.locale import decimal_sign
from statetable.model import Model, Network
from statetable.model.elements import FIGURE_KEYS

MAX_LINKS = 100

FILE_NAME = "network.csv"

_KEYS = ("element", "from", "to", "one_way", "law", *FIGURE_KEYS, "label")
_USUAL_KEYS = {"element", "from", "to", "p", "mtbf", "mttr"}


class EditedLinks(NamedTuple):
    """A row without nodes holds the figures of a node that can fail."""

    keys: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    terminals: str
    mission_time: str

    def as_file(self) -> File:
        settings = [("terminals", self.terminals), ("mission_time", self.mission_time)]
        text = io.StringIO()
        lines = [self.keys, *self.rows, (), *(line for line in settings if line[1])]
        csv.writer(text, delimiter=";").writerows(lines)
        return File(FILE_NAME, text.getvalue().encode("utf-8-sig"))


def link_table_of(model: Model, lang: str) -> EditedLinks | None:
    """None unless the model is a network that is read back from the table with nothing lost."""
    network = model.system
    if not isinstance(network, Network) or len(model.elements) > MAX_LINKS:
        return None
    rows = {
        name: {"element": name} | {key: _typed(value, lang) for key, value in each.entry.items()}
        for name, each in model.elements.items()
    }
    for link in network.links:
        row = {"from": link.start, "to": link.end} | ({"one_way": "1"} if link.one_way else {})
        rows.get(str(link.works), {}).update(row)
    keys = tuple(key for key in _KEYS if key in _USUAL_KEYS.union(*rows.values()))
    table = EditedLinks(
        keys,
        tuple(tuple(row.get(key, "") for key in keys) for row in rows.values()),
        ", ".join(network.terminals),
        "" if model.mission_time is None else _typed(model.mission_time, lang),
    )
    with collected_warnings(), suppress(StatetableError):
        if _meaning(read_model(table.as_file(), {})) == _meaning(model):
            return table
    return None


def _meaning(model: Model) -> tuple[object, ...]:
    """All but the title and the order of the links."""
    form = model.system
    links = (Counter(form.links), form.terminals) if isinstance(form, Network) else None
    return links, model.elements, model.blocks, model.common_causes, model.mission_time


def link_table_in(form: MultiDict[str, str]) -> EditedLinks:
    keys = tuple(key for key in _KEYS if f"link-{key}" in form)
    columns = (map(str.strip, form.getlist(f"link-{key}")) for key in keys)
    settings = (form.get(f"links-{key}", "").strip() for key in ("terminals", "mission_time"))
    return EditedLinks(keys, tuple(zip(*columns, strict=False)), *settings)


def faulty_field(error: StatetableError, table: EditedLinks) -> tuple[int, int] | None:
    """The row and the column, from 0, of the cell of `table` that `error` is about."""
    place = getattr(error.place, "values", {})
    row, column = place.get("line", 0) - 2, place.get("column", 0) - 1
    return (row, column) if 0 <= row < len(table.rows) and 0 <= column < len(table.keys) else None


def _typed(value: str | float, lang: str) -> str:
    return value if isinstance(value, str) else decimal_sign(unambiguous(value), lang)
