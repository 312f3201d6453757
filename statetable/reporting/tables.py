"""A Word table. Its markup is written in one piece: cell by cell, python-docx is far slower."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from docx.shared import Mm

from statetable.drawing.palette import PALE_BLUE
from statetable.methods.formulas import Formula
from statetable.reporting.equations import equation_lines
from statetable.reporting.template import (
    NAMESPACES,
    TEXT_WIDTH_MM,
    equation_paragraph,
    text_paragraph,
)

_UNBROKEN_ROWS = 16  # a table this short is kept on one page
_LETTER_MM, _BOLD_LETTER_MM, _PADDING_MM = 1.85, 2.05, 4.2

Fills = Mapping[tuple[int, int], str]  # a colour by row and column, from 0


class Cell(NamedTuple):
    """With a `formula`, the text serves only to find the column's width."""

    text: str
    formula: Formula | None = None


def table_markup(lines: Sequence[Sequence[Cell]], centred: Sequence[bool], fills: Fills) -> str:
    """The first of the `lines` holds the headings, and is repeated on each page."""
    widths = _column_widths([[cell.text for cell in line] for line in lines])
    grid = "".join(f'<w:gridCol w:w="{Mm(width).twips}"/>' for width in widths)
    rows, count = [], len(lines) - 1
    for number, line in enumerate(lines, start=-1):
        is_heading = number < 0
        with_next = number < count - 1 and (number < 1 or count <= _UNBROKEN_ROWS)
        cells = []
        for at, (cell, width) in enumerate(zip(line, widths, strict=True)):
            layout = "<w:keepNext/>" * with_next + '<w:jc w:val="center"/>' * centred[at]
            fill = PALE_BLUE if is_heading else fills.get((number, at))
            cells.append(_cell(_paragraphs(cell, width, layout, is_heading), width, fill))
        properties = "<w:cantSplit/>" + "<w:tblHeader/>" * is_heading
        rows.append(f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>")
    return (
        f'<w:tbl {NAMESPACES}><w:tblPr><w:tblStyle w:val="TableGrid"/>'
        '<w:tblW w:type="auto" w:w="0"/><w:tblLayout w:type="fixed"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _cell(paragraphs: str, width: float, fill: str | None) -> str:
    shading = f'<w:shd w:val="clear" w:fill="{fill.lstrip("#")}"/>' if fill else ""
    properties = f'<w:tcW w:type="dxa" w:w="{Mm(width).twips}"/>{shading}<w:vAlign w:val="center"/>'
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{paragraphs}</w:tc>"


def _paragraphs(cell: Cell, width: float, layout: str, bold: bool) -> str:
    if cell.formula is not None:
        lines = equation_lines([cell.formula], width - _PADDING_MM)
        return "".join(equation_paragraph(line, "TableText", layout) for line in lines)
    return text_paragraph(cell.text, "TableText", layout, bold)


def _column_widths(texts: Sequence[Sequence[str]]) -> list[float]:
    """In millimetres. Each column gets its longest word, and long lines share what is left."""
    least, wanted = [], []
    for heading, *cells in zip(*texts, strict=True):
        sized = [(heading, _BOLD_LETTER_MM), *((cell, _LETTER_MM) for cell in cells)]
        longest_word = max(len(word) * mm for text, mm in sized for word in text.split(" "))
        least.append(min(longest_word, TEXT_WIDTH_MM / 4) + _PADDING_MM)
        longest_line = max(len(heading) * _BOLD_LETTER_MM / 2, max(map(len, cells)) * _LETTER_MM)
        wanted.append(max(least[-1], min(longest_line, TEXT_WIDTH_MM) + _PADDING_MM))
    if sum(least) < TEXT_WIDTH_MM < sum(wanted):
        share = (TEXT_WIDTH_MM - sum(least)) / (sum(wanted) - sum(least))
        return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    widths = wanted if sum(wanted) <= TEXT_WIDTH_MM else least
    return [width * TEXT_WIDTH_MM / sum(widths) for width in widths]
