"""One table of each kind, what it must be read as, and ways to save it."""

import csv
import io

import openpyxl

from statetable.commands.load import load
from statetable.formats.roster import Student
from tests.support.cases import model_from
from tests.support.files import read_course, read_roster

MODEL_TABLE = [
    ["element", "from", "to", "mtbf", "mttr"],
    ["x1", "A", "C", 4000, 14],
    ["x2", "C", "B", 6000, 14.5],
    ["x3", "C", "D", 5000, 14],
    ["x4", "A", "D", 3000, 14],
    ["x5", "D", "B", 12000.5, 14],
]
LINK_MATRIX = [
    ["element", "x1", "x2", "x3", "start", "end", "p"],
    ["x1", 0, 1, 1, 1, 0, 0.9],
    ["x2", 0, 0, 0, 0, 1, 0.8],
    ["x3", 0, 0, 0, 0, 1, 0.75],
]
COURSE = [
    ["variant", "x1", "x2", "x3", "x4", "x5"],
    ["from", "A", "C", "C", "A", "D"],
    ["to", "C", "B", "D", "D", "B"],
    ["mtbf, thousand hours", 4, 6, 5, 3, 12.0005],
    ["mttr", 14, 14.5, 14, 14, 14],
    [1, 1, 1, 1, 1, 1],
    [2, 1, 1, 0, 1, 1],
]
ROSTER = [
    ["student", "variant", "group"],
    ["Student 01", 1, "K-21"],
    ["Student 02", 2, "K-21"],
    ["Student 03", None, "K-22"],
]

BRIDGE = model_from("""
[elements]
x1 = { mtbf = 4000, mttr = 14 }
x2 = { mtbf = 6000, mttr = 14.5 }
x3 = { mtbf = 5000, mttr = 14 }
x4 = { mtbf = 3000, mttr = 14 }
x5 = { mtbf = 12000.5, mttr = 14 }
[system]
terminals = ["A", "B"]
links = [["A","C","x1"], ["C","B","x2"], ["C","D","x3"], ["A","D","x4"], ["D","B","x5"]]
""")
FORK = model_from("""
elements = { x1 = 0.9, x2 = 0.8, x3 = 0.75 }
system = { starts = ["x1"], ends = ["x2", "x3"], next = { x1 = ["x2", "x3"] } }
""")


def _model(path):
    model = load(path)
    return model.elements, model.system


def _course(path):
    course = read_course(path)
    return course.elements, course.network, course.kept


_ALL = set(BRIDGE.elements)
# For each kind: its rows, how to read it, and what that must give.
KINDS = {
    "model-table": (MODEL_TABLE, _model, (BRIDGE.elements, BRIDGE.system)),
    "link-matrix": (LINK_MATRIX, _model, (FORK.elements, FORK.system)),
    "course": (COURSE, _course, (BRIDGE.elements, BRIDGE.system, {"1": _ALL, "2": _ALL - {"x3"}})),
    "roster": (
        ROSTER,
        read_roster,
        [
            Student("Student 01", "1", "K-21"),
            Student("Student 02", "2", "K-21"),
            Student("Student 03", None, "K-22"),
        ],
    ),
}


def csv_text(rows, separator=",", **dialect):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, **dialect).writerows(rows)
    return stream.getvalue()


def save_text(folder, text, name="table.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def save_xlsx(folder, rows, name="table.xlsx", formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    book.save(folder / name)
    return folder / name


def changed(rows, **cells):
    """A copy of `rows` with other values in cells such as D2."""
    copy = [list(row) for row in rows]
    for address, value in cells.items():
        row, column = openpyxl.utils.cell.coordinate_to_tuple(address)
        copy += [[] for _ in range(row - len(copy))]
        copy[row - 1] += [None] * (column - len(copy[row - 1]))
        copy[row - 1][column - 1] = value
    return copy
