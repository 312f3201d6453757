"""How elements are shown in every kind of drawing, and the legend that explains it."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from statetable.drawing.palette import DARK, EQUIVALENT_COLOURS, GREY, WHITE
from statetable.drawing.sketch import PLAIN, Label, Pen, Sketch, rounded_box
from statetable.locale import Text, say
from statetable.model import Model
from statetable.spelling import printable

_MEMBERS_IN_LEGEND = 12
_LONGEST_WHOLE_WORD = 26
_UNUSED = Pen(GREY, dashed=True)


class Style(NamedTuple):
    """The pen for an element, and the name of the equivalent that it belongs to."""

    pen: Pen = PLAIN
    equivalent: str = ""


class ElementStyles:
    """The styles of one drawing's elements, and a legend of those that the drawing uses."""

    def __init__(
        self,
        model: Model,
        equivalents: Mapping[str, Sequence[str]],
        unused: Collection[str],
        lang: str,
    ) -> None:
        self.model, self.lang, self._unused = model, lang, unused
        self._merged = {name: members for name, members in equivalents.items() if len(members) > 1}
        self._styles = {
            member: Style(Pen(EQUIVALENT_COLOURS[at % len(EQUIVALENT_COLOURS)], 2.5), name)
            for at, (name, members) in enumerate(self._merged.items())
            for member in members
        }
        self._shown: set[str] = set()
        self._symbols: dict[str, Sketch] = {}

    def style(self, names: Iterable[str]) -> Style:
        """The style that all of `names` share; the plain one if they differ."""
        distinct = set(names)
        self._shown |= distinct
        styles = {
            Style(_UNUSED) if name in self._unused else self._styles.get(name, Style())
            for name in distinct
        }
        pen, equivalent = styles.pop() if len(styles) == 1 else Style()
        return Style(pen._replace(elements=tuple(sorted(distinct))), equivalent)

    def element(self, name: str, text: str | None = None) -> Sketch:
        """The box of an element. That of a block has a double outline."""
        box = framed(name if text is None else text, self.style([name]))
        if name not in self.model.blocks:
            return box
        self.add_to_legend(_doubled(legend_box()), Text("drawing.block"))
        return _doubled(box)

    def add_to_legend(self, symbol: Sketch, meaning: Text) -> None:
        self._symbols.setdefault(meaning.render(self.lang), symbol)

    def with_legend(self, sketch: Sketch) -> Sketch:
        """`sketch` with the legend beneath it, in as few rows as its width allows."""
        box = sketch.box
        x, y, row_height = box.left, box.bottom + 20, 0.0
        for meaning, symbol in self._entries().items():
            entry = Sketch().add(symbol)
            for at, line in enumerate(wrapped(meaning, 70, size=11)):
                entry.labels.append(line._replace(centre=18 + line.box.width / 2 + 14j * at))
            room = entry.box
            if x > box.left and x + room.width > box.left + max(box.width, 380):
                x, y, row_height = box.left, y + row_height, 0
            sketch.add(entry, complex(x + 12, y + 7))
            x, row_height = x + room.right + 34, max(row_height, room.height + 6)
        return sketch

    def _entries(self) -> dict[str, Sketch]:
        entries = {}
        for name, merged in self._merged.items():
            if self._shown.intersection(merged):
                meaning = say(self.lang, "drawing.equivalent", name=name, members=_listed(merged))
                entries[meaning] = legend_box(self._styles[merged[0]].pen)
        if any(name in self._unused for name in self._shown):
            entries[say(self.lang, "drawing.unused")] = legend_box(_UNUSED)
        entries |= sorted(self._symbols.items(), key=lambda entry: not entry[1].strokes)
        for group in self.model.common_causes:
            if self._shown.intersection(group.members):
                members = _listed(group.members)
                cause = say(self.lang, "drawing.common_cause", name=group.name, members=members)
                entries[cause] = Sketch()
        return entries


def legend_box(pen: Pen = PLAIN, fill: str = WHITE, radius: float = 2) -> Sketch:
    return rounded_box(20 + 12j, radius, pen, fill)


def wrapped(
    text: str, columns: int = 16, colour: str = DARK, size: int = 13, bold: bool = False
) -> list[Label]:
    # Long texts get longer lines, so that their box is not tall and narrow.
    longest_word = min(max(map(len, text.split()), default=0), _LONGEST_WHOLE_WORD)
    columns = max(columns, longest_word, round(2 * len(text) ** 0.5))
    return [Label(line, colour, size, bold) for line in textwrap.wrap(printable(text), columns)]


def stacked(lines: Sequence[Label]) -> Sketch:
    """Lines of text, one beneath another, centred on the origin."""
    sketch, top = Sketch(), -sum(line.box.height for line in lines) / 2
    for line in lines:
        sketch.labels.append(line._replace(centre=1j * (top + line.box.height / 2)))
        top += line.box.height
    return sketch


def framed(text: str, style: Style, fill: str = WHITE, remark: str = "") -> Sketch:
    """`text` in a box about the origin, above a `remark` and the name of its equivalent."""
    lines = wrapped(text, colour=GREY if style.pen.dashed else DARK)
    lines += wrapped(remark, size=11)
    lines += wrapped(style.equivalent, colour=style.pen.colour, size=11, bold=True)
    words = stacked(lines)
    size = complex(max(words.box.width + 14, 30), words.box.height + 8)
    return rounded_box(size, 3, style.pen, fill).add(words)


def _doubled(box: Sketch) -> Sketch:
    return rounded_box(box.box.size + 6 + 6j, 5, Pen(width=1)).add(box)


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MEMBERS_IN_LEGEND:
        names = [*names[: _MEMBERS_IN_LEGEND - 1], "…", names[-1]]
    return ", ".join(names)
