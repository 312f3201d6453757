"""The columns of a table, and which of them are computed from which."""

from __future__ import annotations

from collections.abc import Sequence

from statetable.judging.locate.frames import Frame
from statetable.judging.rows import sample_of
from statetable.judging.survey import Survey, moved
from statetable.judging.table import Line


def lines_of(survey: Survey, frame: Frame) -> list[Line]:
    """The columns beside the states, and columns elsewhere that are filled down in step."""
    sample = sample_of(frame.anchors, 64)
    width = frame.offsets[-1] if frame.reach.start < -1 else 0  # unless another part stands there
    lines = [
        frame.line(offset)
        for offset in range(frame.reach.start, frame.reach.stop + width)
        if sum(frame.beside(anchor, offset) in survey.values for anchor in sample) > len(sample) / 8
    ]
    first, last = frame.anchors[0], frame.anchors[-1]
    is_whole, formulas = not frame.across and first.sheet == last.sheet, survey.formulas
    runs = survey.book.formula_runs() if is_whole else ()
    for top in (run.cell(0, 0) for run in runs if run.sheet != first.sheet or run.top > last.row):
        is_as_long = moved(top, -1) not in formulas and moved(top, last.row - first.row) in formulas
        if is_as_long:
            line = [moved(top, anchor.row - first.row) for anchor in frame.anchors]
            lines += [line] if read_lines(survey, line, lines) else []
    return lines


def read_lines(survey: Survey, line: Line, others: Sequence[Line]) -> list[int]:
    """Those of `others`, by their place, from which `line` is computed row by row."""
    rows = [row for row in sample_of(range(len(line)), 32) if line[row] in survey.formulas]
    sample = sample_of(rows, 5)
    read = {row: set(survey.sources(line[row])) for row in sample}
    hits = [sum(other[row] in read[row] for row in sample) for other in others]
    least = max(len(sample) / 2, 1)  # one formula that reads a line is a sum, not a row's working
    return [at for at, n in enumerate(hits) if n > least and others[at][0] != line[0]]
