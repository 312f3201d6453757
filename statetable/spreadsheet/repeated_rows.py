"""The fast way through a long table: rows that repeat the row before are not parsed as XML.

The general reader parses one row, which becomes a template. The rows after it are compared with
that template, every byte of them, and only their values are taken. At the first row that differs
the general reader goes on, and later gives a new template.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from statetable.spreadsheet.address import LAST_ROW
from statetable.spreadsheet.cells import SheetReader
from statetable.spreadsheet.repeated_cells import PLAIN_TEXT, feed_skipping_cells
from statetable.spreadsheet.row_template import Hole, HoleKind, Template, learn
from statetable.spreadsheet.values import FALSE, TRUE, Array

_FIRST_PAUSE, _LONGEST_PAUSE = 2**13, 2**22  # bytes for the general reader between two tries
_LONGEST_ROW = 2**17
_BATCH_BYTES = 2**22
_WORTHWHILE_ROWS = 24
_ZERO = ord("0")

_Compiled = dict[bytes, re.Pattern[bytes]]
_Field = Array | tuple[bytes, ...]  # one hole in many rows: a matrix of bytes, or the texts

_PATTERNS = {
    HoleKind.ROW: rb"[1-9][0-9]{0,6}+",
    HoleKind.GROUP: rb"[0-9]{1,9}+",
    HoleKind.NUMBER: rb"[-+.0-9Ee]{1,32}+",
    HoleKind.INDEX: rb"[0-9]{1,9}+",
    HoleKind.TRUTH: rb"[01]",
    HoleKind.TEXT: PLAIN_TEXT,
}


class _Input:
    """A window on a stream of bytes: `data` from `position` on is still to be read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self.data = b""
        self.position = 0
        self.before = 0  # how many bytes came before `data`

    def fill(self, size: int) -> int:
        """Have at least `size` bytes ready if the stream holds them. Returns how many are."""
        pieces: list[bytes | memoryview] = [memoryview(self.data)[self.position :]]
        ready = len(pieces[0])
        while ready < size and (chunk := next(self._chunks, b"")):
            pieces.append(chunk)
            ready += len(chunk)
        if len(pieces) > 1:
            self.before += self.position
            self.data, self.position = b"".join(pieces), 0
        return ready

    def take(self, size: int) -> bytes:
        self.fill(size)
        taken = self.data[self.position : self.position + size]
        self.position += len(taken)
        return taken

    def take_through(self, mark: bytes) -> bytes:
        """The bytes up to the end of `mark`, or none if it is not near."""
        self.fill(_LONGEST_ROW)
        found = self.data.find(mark, self.position, self.position + _LONGEST_ROW)
        return self.take(found + len(mark) - self.position) if found >= 0 else b""


def feed_skipping_repeats(
    reader: SheetReader, chunks: Iterator[bytes], check_pace: Callable[[int], None]
) -> None:
    source = _Input(chunks)
    compiled: _Compiled = {}
    pause = _FIRST_PAUSE
    while data := source.take(pause):
        feed_skipping_cells(reader, data)
        check_pace(source.before + source.position)
        template = _next_template(reader, source)
        if template and _Repeats(template, reader, source, compiled).read() >= _WORTHWHILE_ROWS:
            pause = 1
        else:
            pause = min(4 * pause + 256, _LONGEST_PAUSE)


def _next_template(reader: SheetReader, source: _Input) -> Template | None:
    """Let the general reader finish its row and read one more, and learn from that one."""
    end_tag = f"</{reader.prefix}row>".encode()
    layouts = []
    for _ in range(2):
        row = source.take_through(end_tag)
        feed_skipping_cells(reader, row)
        # Only the parser can tell that these bytes ended a row, and were not inside a comment.
        if not row or reader.row_end != reader.xml.fed - len(end_tag):
            return None
        layouts.append([(entry.column, entry.formula_id) for entry in reader.entries])
    is_across = len(reader.entries) > 16 * reader.row  # so the table is about to end
    is_worthwhile = layouts[0] == layouts[1] and not is_across
    return learn(row, reader) if reader.is_utf8 and is_worthwhile else None


class _Repeats:
    """Reads the rows that follow one template."""

    def __init__(
        self, template: Template, reader: SheetReader, source: _Input, compiled: _Compiled
    ) -> None:
        self._template = template
        self._compiled = compiled
        self._reader = reader
        self._source = source
        self._is_outgrown = False  # rows are of one length again, and a new sample would be quicker

    def read(self) -> int:
        """Read as many rows as fit, and say how many."""
        first = self._reader.row
        for read_batch in (self._read_equal_lengths, self._read_any_lengths):
            rows = _WORTHWHILE_ROWS
            while read_batch(rows) == rows and not self._is_outgrown:
                rows = min(8 * rows, _BATCH_BYTES // len(self._template.sample))
            if self._reader.row - first >= _WORTHWHILE_ROWS:
                break
        return self._reader.row - first

    def _room(self, rows: int) -> int:
        """No row, and no reference from it, may lie past the end of the sheet."""
        furthest_offset = max(self._template.row_digits, default=0)
        return min(rows, LAST_ROW - self._reader.row - furthest_offset)

    def _read_equal_lengths(self, rows: int) -> int:
        """Check rows that are as long as the sample all at once, as a matrix of bytes."""
        source, length = self._source, len(self._template.sample)
        rows = min(self._room(rows), source.fill(rows * length) // length)
        if rows <= 0 or any(hole.role is HoleKind.TEXT for hole in self._template.values):
            return 0
        matrix = np.frombuffer(source.data, np.uint8, rows * length, source.position)
        matrix = matrix.reshape(rows, length)
        least, most = self._template.byte_ranges
        fits = np.ones(rows, bool)
        if (matrix.min(axis=0) < least).any() or (matrix.max(axis=0) > most).any():
            fits &= ((matrix >= least) & (matrix <= most)).all(axis=1)
        numbers = self._reader.row + 1 + np.arange(rows)
        for offset, places in self._template.row_digits.items():
            powers = 10 ** np.arange(places.shape[1])[::-1]
            digits = ((numbers + offset)[:, None] // powers % 10 + _ZERO).astype(np.uint8)
            fits &= numbers + offset < 10 * powers[0]
            fits &= (matrix[:, places] == digits[:, None, :]).all(axis=(1, 2))
        matrix = matrix[: _leading(fits)]
        if not len(matrix):
            return 0
        fields = [matrix[:, hole.start : hole.end] for hole in self._template.values]
        return self._store(len(matrix), fields, source.position + matrix.size)

    @cached_property
    def _pattern(self) -> tuple[re.Pattern[bytes], list[Hole]]:
        """The template as a regular expression, and the hole that each of its groups fills."""
        sample = self._template.sample
        special = "|".join(self._reader.loader.displays).encode()
        style = (rb'(?!(?:%b)")' % special if special else b"") + rb"[0-9]++"
        pieces, position = [], 0
        groups: list[Hole] = []
        row_groups: dict[int, bytes] = {}
        for hole in self._template.holes:
            pieces.append(re.escape(sample[position : hole.start]))
            position = hole.end
            if hole.role is HoleKind.STYLE:
                pieces.append(style)
            elif hole.role is HoleKind.ROW and hole.key in row_groups:
                pieces.append(b"(?P=%b)" % row_groups[hole.key])
            else:
                name = b"g%d" % len(groups)
                pieces.append(b"(?P<%b>%b)" % (name, _PATTERNS[hole.role]))
                groups.append(hole)
                if hole.role is HoleKind.ROW:
                    row_groups[hole.key] = name
        pattern = b"".join(pieces) + re.escape(sample[position:])
        if pattern not in self._compiled:
            self._reader.loader.effort.spend(len(pattern))
            self._compiled[pattern] = re.compile(pattern)
        return self._compiled[pattern], groups

    def _read_any_lengths(self, rows: int) -> int:
        source = self._source
        source.fill(rows * len(self._template.sample) + _LONGEST_ROW)
        pattern, holes = self._pattern
        matched, ends = [], [source.position]
        for _ in range(self._room(rows)):
            match = pattern.match(source.data, ends[-1])
            if not match:
                break
            matched.append(match.groups())
            ends.append(match.end())
        count = len(matched)
        columns = dict(zip(holes, zip(*matched, strict=True), strict=False))
        for hole, texts in columns.items():
            if hole.role is HoleKind.ROW:
                wanted = self._reader.row + 1 + hole.key + np.arange(len(texts))
                count = min(count, _leading(np.array(list(map(int, texts))) == wanted))
            elif hole.role is HoleKind.GROUP:
                formula_id = self._reader.entries[hole.key].formula_id
                others = (
                    t for t in set(texts) if self._reader.shared.get(t.decode()) != formula_id
                )
                count = min([count, *map(texts.index, others)])
        if not count:
            return 0
        lengths = set(np.diff(ends).tolist())
        self._is_outgrown = len(lengths) == 1 and len(self._template.sample) not in lengths
        fields = [columns[hole][:count] for hole in self._template.values]
        return self._store(count, fields, ends[count])

    def _store(self, count: int, fields: Sequence[_Field], end: int) -> int:
        values = {
            position: np.full(count, entry.value)
            for position, entry in self._template.constants.items()
        }
        try:
            for hole, texts in zip(self._template.values, fields, strict=True):
                values[hole.key] = self._decode(hole.role, texts)
        except (ValueError, IndexError):  # the general reader will say what is wrong, and where
            return 0
        self._reader.repeat_row(count, values)
        self._source.position = end
        return count

    def _decode(self, role: HoleKind, texts: _Field) -> Array:
        loader = self._reader.loader
        if role is HoleKind.TEXT:
            loader.effort.spend(len(texts))
            return np.array([loader.book.texts.pack(text.decode()) for text in texts])
        numbers = _numbers(texts)
        if role is HoleKind.INDEX:
            return np.array([loader.shared_texts[index] for index in numbers.astype(int).tolist()])
        return np.where(numbers, TRUE, FALSE) if role is HoleKind.TRUTH else numbers


def _numbers(texts: _Field) -> Array:
    if isinstance(texts, tuple):
        joined = b"".join(texts)
        if len(joined) == len(texts) and joined.isdigit():
            return np.frombuffer(joined, np.uint8) - _ZERO
    elif texts.shape[1] == 1:
        return texts[:, 0] - _ZERO
    else:
        texts = tuple(np.ascontiguousarray(texts).view(f"S{texts.shape[1]}").ravel().tolist())
    numbers = np.fromiter(map(float, texts), float, len(texts))
    if not np.isfinite(numbers).all():
        raise ValueError
    return numbers


def _leading(fits: Array) -> int:
    """How many are true before the first that is not."""
    return len(fits) if fits.all() else int(fits.argmin())
