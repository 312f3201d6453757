"""Formulas as Word's own equations (OMML), with subscripts and bars.

Lines are broken here, and each is an equation of its own, because LibreOffice breaks none. A line
ends between terms where it can, and the sign is repeated on the next, as textbooks do.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple

from statetable.methods.formulas import NUMBERED, Formula, Not, Product, Sum, Symbol, Words
from statetable.spelling import printable

# Widths in millimetres at 11 points. They are generous, since the reader's font may differ.
_LETTER, _CAPITAL, _WIDE_LETTER, _SIGN, _BRACKET, _GAP = 2.1, 2.9, 4.0, 4.8, 1.7, 0.4
_INDEX_SCALE = 0.72
_DOT = "·"
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


class _Piece(NamedTuple):
    """Markup that stays on one line, and the `sign` between it and the piece before."""

    markup: str
    width: float
    sign: str = ""


def equation_lines(sides: Sequence[Formula], width: float) -> list[str]:
    """An `m:oMath` element for each line of at most `width` millimetres."""
    room = width - 2 * _SIGN
    lines: list[list[_Piece]] = [[]]
    for at, side in enumerate(sides):
        pieces = _signed("=" if at else "", _pieces(side, room))
        # A side that would be broken starts a line, unless it is the first after the name.
        if at > 1 and _width(lines[-1] + pieces) > room:
            lines.append([])
        for piece in pieces:
            if lines[-1] and _width([*lines[-1], piece]) > room:
                lines.append([])
            lines[-1].append(piece)
    endings = [line[0].sign for line in lines[1:]] + [""]
    return [
        f"<m:oMath>{_edge(line[0].sign)}{_joined(line).markup}{_edge(ending)}</m:oMath>"
        for line, ending in zip(lines, endings, strict=True)
    ]


def _pieces(formula: Formula, room: float) -> list[_Piece]:
    """A sum's terms. Anything else is one piece, unless it is wider than a line."""
    match formula:
        case Sum(parts):
            signed = (_signed("+" if n else "", _pieces(x, room)) for n, x in enumerate(parts))
            return [piece for pieces in signed for piece in pieces]
        case Product(parts):
            pieces = list(_factors(parts, room))
            if _width(pieces) <= room:
                return [_joined(pieces)]
            return pieces[:1] + [piece._replace(sign=piece.sign or _DOT) for piece in pieces[1:]]
        case Not(operand):
            if indexed := _indexed(operand):
                letter, index = indexed
                return [_subscript(_bar(letter), index)]
            pieces = _pieces(operand, room - 3 * _BRACKET)
            if len(pieces) == 1:
                return [_bar(pieces[0])]
            return _enclosed("¬(", pieces)  # a bar cannot go on over two lines
        case Words(text):
            return [_text(text)]
    if indexed := _indexed(formula):
        return [_subscript(*indexed)]
    return [_name(formula if isinstance(formula, str) else formula.letter)]


def _factors(parts: Sequence[Formula], room: float) -> Iterator[_Piece]:
    for at, part in enumerate(parts):
        if isinstance(part, Sum):
            pieces = _pieces(part, room - 2 * _BRACKET)
            if _width(pieces) + 2 * _BRACKET <= room:
                markup, width, _ = _joined(pieces)
                pieces = [_Piece(f"<m:d><m:e>{markup}</m:e></m:d>", width + 2 * _BRACKET)]
            else:
                pieces = _enclosed("(", pieces)
        else:
            pieces = _pieces(part, room)
        yield from _signed(_DOT if at and _needs_dot(parts[at - 1], part) else "", pieces)


def _needs_dot(left: Formula, right: Formula) -> bool:
    """Without one, two names would read as one word, or two bars as one bar."""
    ends_in_bar = isinstance(left, Not) and not _indexed(left.operand)
    return _is_word(left) or _is_word(right) or ends_in_bar


def _is_word(factor: Formula) -> bool:
    if isinstance(factor, Not):
        return _is_word(factor.operand)
    return isinstance(factor, str) and not NUMBERED.fullmatch(factor)


def _indexed(formula: Formula) -> tuple[_Piece, _Piece] | None:
    """The letter and the subscript of a name such as x12, or of a symbol."""
    if isinstance(formula, str) and (match := NUMBERED.fullmatch(formula)):
        return _name(match[1]), _maths(match[2])
    if isinstance(formula, Symbol) and formula.element is not None:
        name = formula.element
        return _name(formula.letter), _maths(name) if _is_plain(name) else _name(name)
    if isinstance(formula, Symbol) and formula.number:
        return _name(formula.letter), _maths(formula.number)
    return None


def _is_plain(name: str) -> bool:
    is_letter = len(name) == 1 and name.isalpha()
    return name.isascii() and (is_letter or bool(NUMBERED.fullmatch(name)))


def _name(name: str) -> _Piece:
    """A Latin letter is a variable. Any other name is text, in quotes if it is no identifier."""
    if _is_plain(name):
        return _maths(name)
    return _text(name if name.isidentifier() else f"'{name}'")


@lru_cache(maxsize=1024)
def _maths(text: str) -> _Piece:
    return _Piece(f"<m:r>{_FONT}<m:t>{text}</m:t></m:r>", _text_width(text))


def _text(text: str) -> _Piece:
    text = printable(text).replace('"', "”")  # in LibreOffice a straight quote would end the text
    content = f'<m:t xml:space="preserve">{escape(text)}</m:t>'
    return _Piece(f"<m:r><m:rPr><m:nor/></m:rPr>{content}</m:r>", _text_width(text))


def _text_width(text: str) -> float:
    return _GAP + sum(
        _WIDE_LETTER if letter >= "\u2e80" else _CAPITAL if letter.isupper() else _LETTER
        for letter in text
    )


def _subscript(base: _Piece, index: _Piece) -> _Piece:
    markup = f"<m:sSub><m:e>{base.markup}</m:e><m:sub>{index.markup}</m:sub></m:sSub>"
    return _Piece(markup, base.width + _INDEX_SCALE * index.width)


def _bar(piece: _Piece) -> _Piece:
    above = '<m:barPr><m:pos m:val="top"/></m:barPr>'
    return _Piece(f"<m:bar>{above}<m:e>{piece.markup}</m:e></m:bar>", piece.width + _GAP)


def _enclosed(opening: str, pieces: list[_Piece]) -> list[_Piece]:
    """Brackets that may stand on different lines."""
    pieces = [_joined([_text(opening), pieces[0]]), *pieces[1:]]
    return [*pieces[:-1], _joined([pieces[-1], _text(")")])]


def _signed(sign: str, pieces: list[_Piece]) -> list[_Piece]:
    return [pieces[0]._replace(sign=sign), *pieces[1:]]


def _joined(pieces: Sequence[_Piece]) -> _Piece:
    first, *rest = pieces
    markups = (_operator(x.sign) + x.markup for x in rest)
    return _Piece(first.markup + "".join(markups), _width(pieces), first.sign)


def _operator(sign: str) -> str:
    """The dot is written as the operator ⋅, which gets an operator's spacing."""
    return _maths("⋅" if sign == _DOT else sign).markup if sign else ""


def _edge(sign: str) -> str:
    """A sign at the end of a line is text: LibreOffice marks an operator with no operand."""
    return _text(f" {sign} ").markup if sign else ""


def _width(pieces: Sequence[_Piece]) -> float:
    signs = sum(_LETTER if x.sign == _DOT else _SIGN for x in pieces[1:] if x.sign)
    return signs + sum(piece.width for piece in pieces)
