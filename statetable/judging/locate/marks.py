"""Reading the states in a frame as bits, however they are spelt.

Which of two marks means "works" is only a first guess here; `matching` tries the other way too.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from statetable.judging.figures import P, Q, spelling_of
from statetable.judging.labels import side_of
from statetable.judging.locate.frames import DIGITS, Frame, Token, token_of
from statetable.judging.names import Names
from statetable.judging.survey import Array, Survey
from statetable.judging.table import UNREADABLE, Line
from statetable.judging.words import tidy
from statetable.spreadsheet import Cell, parse_area

_FAILED = re.compile(
    r"^(?:0|-|[nfqdно]|[✗✘×❌]|false|ложь|хиб\w*)$|^(?:no|не|ні|нет|off|down|bad)|fail|отк|відм|авар"
    r"|^[¬!~q]|.[*'\u0304\u0305]"
)
_WORKS = re.compile(
    r"^(?:1|\+|[✓✔]|[ywpuр]|да|так|yes|ok|up|on|true|pass|good)$|work|раб|прац|роб|справ|есть"
)
_LITERAL = re.compile(
    r"([¬!~]|\bне |\bnot )?([^\W\d]*[\u0304\u0305]?_?\d+|[^\W\d]+)([*'\u0304\u0305])?"
)
_REFERENCE = re.compile(r"(1-)?((?:'[^']+'!|\w+!)?\$?[A-Z]{1,3}\$?\d+)")


class Marks(NamedTuple):
    """One column of bits, with the texts that may name it: one for each row of headings."""

    cells: Line
    bits: Array
    heading: Cell
    titles: list[str]


def two_valued(survey: Survey, line: Line, usual: dict[Token, int] | None = None) -> Array | None:
    """The bits of a line that holds two values, or a mark and blanks; None for any other line.

    `usual` gives the meaning of marks in the other columns, for a line that has only one.
    """
    values = [spelling_of(survey, cell) for cell in line]
    known = {value: token_of(value) for value in set(values)}
    tokens = [known[value] for value in values]
    counts = Counter(tokens)
    blanks = counts.pop("", 0)
    digits = counts["0"] + counts["1"]
    if digits > 0.6 * counts.total() and (counts["1"] or digits + 1 >= counts.total()):
        pair: list[Token] = [digit for digit in DIGITS if counts[digit]]
    else:
        pair = [token for token, _ in counts.most_common(2)]
    if pair and blanks > (counts[pair[1]] if len(pair) > 1 else len(line) // 8):
        pair[1:] = [""] if len(pair) == 1 or blanks > 4 * counts[pair[1]] else pair[1:]
    if not pair or sum(counts[token] for token in pair) < 0.75 * len(line) - blanks:
        return None
    if len(pair) == 1:
        meaning = {pair[0]: (usual or {}).get(pair[0], int(_rank(pair[0])[0] > 0))}
    else:
        meaning = {token: bit for bit, token in enumerate(sorted(pair, key=_rank))}
    if usual is not None and len(pair) == 2:
        usual |= meaning
    bits = np.array([meaning.get(token, UNREADABLE) for token in tokens], np.int8)
    # A digit typed as text among numbers is no digit to a comparison or a sum.
    if set(pair) <= set(DIGITS) and any(isinstance(value, str) for value in known):
        is_text = np.array([isinstance(value, str) for value in values])
        bits[is_text & (2 * is_text.sum() < len(line))] = UNREADABLE
    return bits


def exchanged(bits: Array) -> Array:
    """The bits if the two marks mean the opposite."""
    return np.where(bits < 0, bits, 1 - bits).astype(np.int8)


def _rank(token: Token) -> tuple[float, str]:
    """Of two marks, the one that more likely means "failed" comes first."""
    if isinstance(token, float):
        return token, ""
    if not token:
        return 0.5, ""
    return 0 if _FAILED.search(token) else 2 if _WORKS.search(token) else 1, token


def in_columns(survey: Survey, frame: Frame) -> list[Marks]:
    """A column for each element: digits, signs, words, a mark and a blank, or a p and a q."""
    usual: dict[Token, int] = {}
    lines = {offset: frame.line(offset) for offset in frame.offsets}
    read = {offset: two_valued(survey, line, usual) for offset, line in lines.items()}
    found = []
    for offset, bits in read.items():
        if bits is not None and len(set(bits[bits >= 0].tolist())) == 1:
            bits = two_valued(survey, lines[offset], usual)
        if bits is not None:
            bits = exchanged(bits) if _is_p_the_less(survey, lines[offset], bits) else bits
            above = frame.headings(offset)
            heading = next(filter(survey.text, above), lines[offset][0])
            mark = survey.text(lines[offset][int(bits.argmax())])  # x3 or p3 names its own column
            name = re.sub("^[pqр]", "", mark) if re.search(r"[^\W\d]_?\d", mark) else ""
            found.append(Marks(lines[offset], bits, heading, [*map(survey.text, above), name]))
    return found


def _is_p_the_less(survey: Survey, line: Line, bits: Array) -> bool:
    """Whether the smaller of two fractions repeats a cell labelled p, and the larger a q."""
    cells = [line[int((bits == bit).argmax())] for bit in (0, 1)]
    read = [survey.sources(cell) for cell in cells if 0 < survey.number(cell) < 1]
    return [side_of(survey, each[0]) for each in read if len(each) == 1] == [P, Q]


def in_one_text(survey: Survey, frame: Frame) -> list[Marks]:
    """A sign for each element, as in 01101, (1, 0, 1) or +-+."""
    line = frame.line(0)
    texts = [re.sub(r"[\s,;|()\[\]{}'_]", "", str(token_of(survey.text(cell)))) for cell in line]
    width = Counter(map(len, texts)).most_common(1)[0][0]
    if all(isinstance(survey.values.get(cell), float) for cell in line):
        width = max(map(len, texts))
        texts = [text.zfill(width) for text in texts]
    alike = "".join(text for text in texts if len(text) == width)  # the others may be labels
    signs = Counter(alike).most_common(2)
    spelt = sum(count for _, count in signs)
    if len(signs) < 2 or width < 2 or spelt < max(0.9 * len(alike), width * len(texts) / 2):
        return []
    meaning = {sign: bit for bit, sign in enumerate(sorted(dict(signs), key=_rank))}
    rows = [text if len(text) == width else "?" * width for text in texts]
    bits = np.array([[meaning.get(sign, UNREADABLE) for sign in row] for row in rows], np.int8)
    heading = frame.headings(0)[0]
    titles = re.findall(r"[^\W\d]\d+(?:[,-]\d+)*", survey.text(heading))
    titles = titles if len(titles) == width else [""] * width
    return [Marks(line, bits[:, j], heading, [titles[j]]) for j in range(width)]


def in_lists(survey: Survey, frame: Frame, names: Names) -> list[Marks]:
    """The failed elements by name, as in "x2; x4", or all with a sign on the failed: "x1 ¬x2"."""
    line = frame.line(0)
    lists = [_items(tidy(survey.text(cell)), names) for cell in line]
    marks = _listed(lists, line, frame.headings(0)[0], {})
    return sorted(marks, key=lambda column: names.place(column.titles[0].split()[0]))


def in_formulas(survey: Survey, frame: Frame, names: Names) -> list[Marks]:
    """No state is written at all, but each product picks a p or a q for every element."""
    line, lists, sources = frame.line(0), [], set()
    for cell in line:
        items = []
        for negation, text in _REFERENCE.findall(survey.formula(cell)):
            source = parse_area(text, cell.sheet).cell(0, 0)
            items.append((str(source), bool(negation) != (survey.number(source) < 0.5)))
            sources.add(source)
        lists.append(items)
    titles = {str(source): " ".join(names.owner(survey, source)) for source in sources}
    return _listed(lists, line, line[0], titles)


def as_written(survey: Survey, implied: list[Marks], lines: Sequence[Line]) -> list[Marks]:
    """The typed columns that say what the products imply, but for a mistake, if there are such."""
    typed = [line for line in lines if all(map(survey.is_typed, line))]
    free = [(line, bits) for line in typed if (bits := two_valued(survey, line)) is not None]
    written = []
    for column in implied:
        ways = [(line, way) for line, bits in free for way in (bits, exchanged(bits))]
        ways = [(line, bits) for line, bits in ways if (bits != column.bits).sum() <= 1]
        ways.sort(key=lambda way: (way[1] != column.bits).sum())
        if not ways:
            return implied
        written.append(column._replace(cells=ways[0][0], bits=ways[0][1]))
        free = [(line, bits) for line, bits in free if line is not ways[0][0]]
    return written


def _items(text: str, names: Names) -> list[tuple[str, bool]]:
    """Each name in a list, and whether it is marked as failed."""
    items = []
    is_product = text.count("*") and not re.search(r"\*(?:\s|$|\*)", text)
    for before, name, after in _LITERAL.findall(text.replace("*", " ") if is_product else text):
        is_negated = bool(before or after or re.match(r"q_?\d|.*[\u0304\u0305]", name))
        name = re.sub(r"^[pqр]_?(?=\d)|[\u0304\u0305]", "", name)
        if readings := names.read(name):
            items += [(member, is_negated) for member in readings[0]]
        elif re.search(r"[^\W\d]\d", name):
            items.append((name, is_negated))
    return items


def _listed(
    lists: Sequence[list[tuple[str, bool]]], line: Line, heading: Cell, titles: dict[str, str]
) -> list[Marks]:
    has_signs = any(is_negated for items in lists for _, is_negated in items)
    failed: dict[str, Array] = defaultdict(lambda: np.zeros(len(line), bool))
    for row, items in enumerate(lists):
        for name, is_negated in items:
            if is_negated or not has_signs:
                failed[name][row] = True
    # Names that always come together are one equivalent, even if one list forgets one of them.
    groups: list[list[str]] = []
    for name in sorted(failed, key=lambda name: -failed[name].sum()):
        near = (g for g in groups if (failed[g[0]] != failed[name]).sum() <= (len(line) > 12))
        if group := next(near, None):
            group.append(name)
        elif failed[name].sum() > len(line) / 16:  # not a word of some note
            groups.append([name])
    is_each_once = len(groups) > 2 and all(failed[group[0]].sum() == 1 for group in groups)
    if is_each_once and (lists[0] or len(groups) > 5):
        return []  # a column of the elements' names, and not "none" and the single failures
    columns = []
    for group in sorted(groups, key=lambda group: failed[group[0]].argmax()):
        count = sum(failed[name].astype(int) for name in group)
        bits = np.select([count == 0, count == len(group)], [1, 0], UNREADABLE).astype(np.int8)
        columns.append(Marks(line, bits, heading, [" ".join(titles.get(n, n) for n in group)]))
    return columns
