"""Adding cell formats to a style sheet. Those that are there keep their numbers."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy

from statetable.course.editing.elements import (
    Xml,
    append,
    children,
    ensure,
    insert,
    number,
    shape_of,
)
from statetable.course.editing.parts import Parts

_ORDER = (
    *("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"),
    *("tableStyles", "colors", "extLst"),
)
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz"),
    *("color", "name", "family", "charset", "scheme"),
)
_COLOURING = ("fontId", "fillId", "applyFont", "applyFill")


class StyleSheet:
    """Colours are given as "#RRGGBB". A style is the number that a cell has as its `s`."""

    def __init__(self, parts: Parts) -> None:
        self._root = parts.ensure(parts.main, "styles", "styleSheet")
        self._fill_in_defaults()
        # openpyxl writes a font's properties in another order than Excel, and our fonts are copies.
        for font in self._root.iterfind("{*}fonts/{*}font"):
            for name in _FONT_ORDER:
                font.extend(font.findall(f"{{*}}{name}"))

    def text(self, ink: str, fill: str = "", *, size: int = 11, font: Iterable[str] = ()) -> int:
        """A style for wrapped text. `font` may have "b" for bold, and "u" for underlined."""
        style = self._new_style("cellXfs")
        new_font = self._new_font(size, ink, font)
        self._colour(style, self._kept(new_font), self._solid(fill) if fill else 0)
        style.set("applyAlignment", "1")
        append(style, "alignment", vertical="top", wrapText=1)
        return self._kept(style)

    def coloured(self, style: int, ink: str, fill: str) -> int:
        """`style` in other colours: its format of numbers, its borders and all else stay."""
        new = self._copy("cellXfs", "xf", style)
        font = self._copy("fonts", "font", number(new, "fontId"))
        for old in font.findall("{*}color"):
            font.remove(old)
        insert(font, "color", _FONT_ORDER, rgb=_argb(ink))
        self._colour(new, self._kept(font), self._solid(fill))
        return self._kept(new)

    def uncoloured(self, style: int, fill: str, nearby: Iterable[int]) -> int:
        """What `style` was before it got this `fill`. The `nearby` styles are the likeliest."""
        if not self._has_fill(style, fill):
            return style
        wanted = self._without_colours(style)
        for other in dict.fromkeys([*nearby, *range(len(self._items("cellXfs")))]):
            if not self._has_fill(other, fill) and self._without_colours(other) == wanted:
                return other
        new = self._copy("cellXfs", "xf", style)
        self._colour(new, 0, 0)
        return self._kept(new)

    def conditional(self, ink: str, fill: str) -> int:
        """The number of these colours as a conditional format."""
        new = append(self._list("dxfs"), "dxf")
        append(append(new, "font"), "color", rgb=_argb(ink))
        append(append(append(new, "fill"), "patternFill"), "bgColor", rgb=_argb(fill))
        return self._kept(new)

    def _fill_in_defaults(self) -> None:
        """Number 0 of each list is what cells have by default, and Excel reserves two fills."""
        if not self._items("fonts"):
            self._kept(self._new_font(11, "#000000", ()))
        for pattern in ("none", "gray125")[len(self._items("fills")) :]:
            append(fill := append(self._list("fills"), "fill"), "patternFill", patternType=pattern)
            self._kept(fill)
        if not self._items("borders"):
            self._kept(append(self._list("borders"), "border"))
        for name in ("cellStyleXfs", "cellXfs"):
            if not self._items(name):
                self._kept(self._new_style(name))

    def _list(self, name: str) -> Xml:
        return ensure(self._root, name, _ORDER)

    def _items(self, name: str) -> list[Xml]:
        return children(self._list(name))

    def _item(self, name: str, tag: str, index: int) -> Xml:
        """The default stands in for a number that is not there."""
        items = self._items(name)
        item = items[index if index < len(items) else 0]
        return [item, *item.iter(f"{{*}}{tag}")][-1]  # of a choice between versions, the plainest

    def _copy(self, name: str, tag: str, index: int) -> Xml:
        self._list(name).append(new := deepcopy(self._item(name, tag, index)))
        return new

    def _kept(self, new: Xml) -> int:
        """The number of the item just added to its list, or of an equal one that was there."""
        owner, shape = new.getparent(), shape_of(new)
        items = children(owner)
        index = next(at for at, item in enumerate(items) if shape_of(item) == shape)
        if items[index] is not new:
            owner.remove(new)
        owner.set("count", str(len(children(owner))))
        return index

    def _new_style(self, name: str) -> Xml:
        parent = {"xfId": 0} if name == "cellXfs" else {}
        return append(self._list(name), "xf", numFmtId=0, fontId=0, fillId=0, borderId=0, **parent)

    def _new_font(self, size: int, ink: str, flags: Iterable[str]) -> Xml:
        font = append(self._list("fonts"), "font")
        for flag in flags:
            append(font, flag)
        append(font, "sz", val=size)
        append(font, "color", rgb=_argb(ink))
        append(font, "name", val="Calibri")
        return font

    def _solid(self, colour: str) -> int:
        fill = append(self._list("fills"), "fill")
        append(append(fill, "patternFill", patternType="solid"), "fgColor", rgb=_argb(colour))
        return self._kept(fill)

    @staticmethod
    def _colour(style: Xml, font: int, fill: int) -> None:
        for attribute, value in zip(_COLOURING, (font, fill, 1, 1), strict=True):
            style.set(attribute, str(value))

    def _has_fill(self, style: int, colour: str) -> bool:
        fill = self._item("fills", "fill", number(self._item("cellXfs", "xf", style), "fillId"))
        return any(c.get("rgb", "")[-6:] == colour[1:] for c in fill.iter("{*}fgColor"))

    def _without_colours(self, style: int) -> object:
        found = self._item("cellXfs", "xf", style)
        font = self._item("fonts", "font", number(found, "fontId"))
        return shape_of(found, _COLOURING), shape_of(font, ["color"])


def _argb(colour: str) -> str:
    return f"FF{colour[1:]}"
