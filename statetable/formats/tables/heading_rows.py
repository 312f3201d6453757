"""Which rows head a table, how a heading of several rows is made one, and what layout it shows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from statetable.formats.tables.cells import Entry, Row, is_filled
from statetable.formats.tables.headings import (
    figure_key,
    key_of,
    read_heading,
    variant_in,
    word_key,
)
from statetable.formats.tables.numbers import mark_of
from statetable.formats.tables.table import TableLayout
from statetable.formats.tables.units import closing_unit
from statetable.formats.tables.vocabulary import LEFT_OUT, NAME_KEYS
from statetable.model.elements import FIGURE_KEYS

# Over the columns that name the rows, in a table with links across.
CORNER_KEYS = ("variant", "element", "parameter", "measure")

_LEVELS = 3
_LIST = re.compile(rf"входя|включ|использ|використ|присут|наявн|kept|used|{LEFT_OUT.pattern}", re.I)


class HeadingRow(NamedTuple):
    """A heading as one row, and the number of the file's rows that it takes."""

    row: Row
    layout: TableLayout
    height: int


def heading_at(rows: Sequence[Row], at: int) -> HeadingRow | None:
    """The heading that begins with `rows[at]`, with as many levels as it has."""
    levels = [rows[at]]
    if named := _over_named_links(rows[at : at + 3]):
        return HeadingRow(named, "across", 1)
    if not any(map(key_of, rows[at])):
        return None
    if named := _named_links(rows[at : at + 2]):
        return HeadingRow(named, "across", 0)
    for row in rows[at + 1 : at + _LEVELS]:
        if is_column_numbers(row, levels[-1]) or not _continues(levels[-1], row):
            break
        levels.append(_joined(levels[-1], row))
    for height in range(len(levels), 0, -1):
        following = rows[at + height] if at + height < len(rows) else None
        if layout := _layout(levels[height - 1], following):
            return HeadingRow(levels[height - 1], layout, height)
    return None


def keys_in(row: Row) -> list[str]:
    return [key for entry in row if (key := key_of(entry))]


def is_column_numbers(row: Row, heading: Row) -> bool:
    """Whether `row` is "1 2 3 …", the column numbers that a printed table has under its heading."""
    width = len(heading.entries)
    return len(row.entries) == width > 2 and row.text == " ".join(map(str, range(1, width + 1)))


def names_common_figure(heading: Entry) -> bool:
    """Whether a heading beside "variant" is that of a figure. "T0" or "Tr" may be a link."""
    is_like_link = heading.text.isascii() and len(heading.text) < 4
    return word_key(heading) in ("mtbf", "mttr") and not is_like_link


def _layout(row: Row, following: Row | None) -> TableLayout | None:
    keys = set(keys_in(row))
    if keys >= {"from", "to"} or keys >= {"start", "end"} or _has_start_row(row, keys):
        return "down"
    # "Name" may head elements too, but not among these columns alone.
    is_named = any(entry.text.lower() == "name" for entry in row)
    # A course may have a column that says who got each variant.
    is_course = following and word_key(following.first) in ("from", "start", "nodes")
    is_class_list = is_named and keys <= {"element", "variant", "task", "group", "serial"}
    if (keys & set(NAME_KEYS) and not is_course) or is_class_list:
        return "roster"
    others = [e for e in row if key_of(e) not in ("variant", "group", "serial", "note")]
    others = [e for e in others if not ("variant" in keys and names_common_figure(e))]
    cells = [following[entry.cell.column] for entry in others] if following else []
    if "variant" in keys and len(others) == 1:
        is_list = key_of(others[0]) == "element" or _LIST.search(others[0].text)
        return "lists" if is_list and cells and cells[0].text else None
    links = [entry for entry in others if word_key(entry) not in CORNER_KEYS]
    is_filled_in = following is not None and len(links) > 1 and _fills(following, links)
    if "variant" in keys:
        is_title = any(e.text.isdecimal() for e in others) and len(others) < 4  # Variant; 7; 2026
        return "across" if len(others) > 1 and (is_filled_in or not is_title) else None
    describes = {word_key(entry) for entry in links} & {"to", "nodes", "end", *FIGURE_KEYS}
    is_down = describes or any(map(variant_in, links)) or keys & {"p", "q", "rate", "mtbf"}
    if is_down and keys & {"element", "serial", "nodes"} and len(row.entries) > 1:
        return "down"
    return "across" if is_filled_in and keys & {*CORNER_KEYS, "serial"} else None


def _has_start_row(row: Row, keys: set[str]) -> bool:
    """Whether `row` heads a link matrix that has a column for the output, a row for the input."""
    return "end" in keys and sum(not key_of(entry) for entry in row) > 1 and len(row.entries) > 3


def _fills(row: Row, links: list[Entry]) -> bool:
    """Whether `row` has a figure, a node or a mark for the links."""
    cells = [text for link in links if (text := row[link.cell.column]).text]
    is_described = key_of(row.first) in ("from", "to", "start", "nodes", "element", *FIGURE_KEYS)
    is_marked = all(mark_of(entry) is not None for entry in cells)
    return len(cells) > 1 and (is_described or is_marked)


def _named_links(rows: Sequence[Row]) -> Row | None:
    """A heading x1, x2, … for a table that begins with the rows of the links' two ends."""
    start = next((entry for entry in rows[0] if key_of(entry) != "variant"), None)
    if not start or len(rows) < 2 or key_of(start) != "from":
        return None
    nodes = [entry for entry in rows[0] if entry.cell.column > start.cell.column]
    if len(nodes) < 3 or any(map(word_key, nodes)) or key_of(rows[1][start.cell.column]) != "to":
        return None
    heading = [rows[0].first._replace(text="parameter")]
    heading += [node._replace(text=f"x{n}", number=None) for n, node in enumerate(nodes, start=1)]
    return Row({entry.cell.column: entry for entry in heading}, rows[0].fields)


def _over_named_links(rows: Sequence[Row]) -> Row | None:
    """The heading, if the row over the links' ends lacks its corner or the links' names."""
    named = _named_links(rows[1:]) if len(rows) > 2 else None
    if named and list(rows[0].entries) == list(named.entries)[1:]:
        corner = rows[0][named.first.cell.column]._replace(text=named.first.text)
        return rows[0].with_entries([corner])
    if named and len(rows[0].entries) == 2 and key_of(rows[0].first) == "variant":
        _, *links = named
        return Row({entry.cell.column: entry for entry in (rows[0].first, *links)}, named.fields)
    return None


def _continues(top: Row, low: Row) -> bool:
    """Whether `low` is a further level of the heading: it holds units, or splits a heading."""
    own = [e for e in low if is_filled(e) and e.text != top[e.cell.column].text]
    own = [entry for entry in own if word_key(entry) != "measure"]
    if len(top.entries) < 2 or (not own and low.text == top.text):
        return False
    own = [entry for entry in own if not _is_one_heading(top[entry.cell.column], entry)]
    if not own:
        return True
    if own[0].cell.column <= top.first.cell.column:
        is_split = key_of(top.first) == "student" or not key_of(top.first)
        return is_split and all(map(word_key, own))
    is_row_name = key_of(own[0]) in ("from", "nodes", *FIGURE_KEYS) and len(own) > 2
    if is_row_name and key_of(top[own[0].cell.column]) in CORNER_KEYS and key_of(own[1]) != "to":
        return False
    is_whole = _layout(top, None) in ("down", "across")
    is_under_band = any(entry.cell.column not in top.entries for entry in own)
    # Under a complete heading, a row without a name is data, unless it holds headings itself.
    is_heading = any(map(word_key, own)) or any(
        key_of(_band(top, entry)) in ("variant", "nodes", "element") and is_under_band
        for entry in own
    )
    return is_heading or (is_under_band and not is_whole)


def _is_one_heading(top: Entry, low: Entry) -> bool:
    """Whether `low` only goes on with `top`, as "h" does under "MTBF"."""
    if not top.text or re.fullmatch(r"[\d.,]+", low.text):
        return False
    both = read_heading(f"{top.text} {low.text}")
    if key_of(top) in FIGURE_KEYS and not low.text[0].isdecimal():
        return True  # if it is no unit, the heading's own message will say so
    if not both or not both.unit:
        return False
    return both.key in (*FIGURE_KEYS, "serial") or both.key != key_of(top)


def _band(top: Row, low: Entry) -> Entry:
    """The heading over `low`. One that is merged across stands in the first of its columns."""
    columns = range(low.cell.column, top.first.cell.column - 1, -1)
    return top[next((column for column in columns if column in top.entries), low.cell.column)]


def _joined(top: Row, low: Row) -> Row:
    entries = []
    for column, entry in low.entries.items():
        band = _band(top, entry)
        if is_filled(entry) and entry.text != band.text and word_key(entry) != "measure":
            text = _joined_text(band, entry)
            is_own = text == entry.text or variant_in(entry._replace(text=text))
            cell = entry if is_own or column not in top.entries else band
            entries.append(cell._replace(text=text, number=None))
    return top.with_entries(entries)


def _joined_text(band: Entry, low: Entry) -> str:
    key, own = key_of(band), key_of(low)
    if (figure := figure_key(low)) and figure != key:
        return f"{low.text} {closing_unit(band.text, figure)[1]}".strip()
    if _is_one_heading(band, low) and (key in FIGURE_KEYS or not own or key == "serial"):
        return f"{band.text} {low.text}"
    if key == "variant" and not own and not variant_in(low):
        return f"variant {low.text}"
    return band.text if key == "nodes" and not own else low.text
