"""Writing 65,536 states, against XlsxWriter writing the same rows cell by cell."""

import json
import math

from benchmarks.harness import python, statetable
from benchmarks.workbooks import compared, write_model

RUNS = 3  # of each side

# The rows of our sheet States, each formula with its cached value. It writes no other sheet.
CELL_BY_CELL = """
import json, math, sys, xlsxwriter
p, paths, formulas = json.loads(sys.argv[2])
width, total = len(p), 0.0
with xlsxwriter.Workbook(sys.argv[1], {"constant_memory": True}) as book:
    sheet, style = book.add_worksheet("States"), book.add_format({"border": 1})
    sheet.write_row(2, 1, p)
    sheet.write_row(3, 1, [1 - x for x in p])
    for state in range(2**width):
        row, bits = state + 5, [state >> shift & 1 for shift in reversed(range(width))]
        works = int(any(all(bits[i] for i in path) for path in paths))
        chance = math.prod(x if bit else 1 - x for x, bit in zip(p, bits))
        total += works * chance
        number, *others = (text.replace("@", str(row + 1)) for text in formulas)
        sheet.write_formula(row, 0, number, style, state)
        for column, bit in enumerate(bits, 1):
            sheet.write_number(row, column, bit, style)
        values = zip(others, (works, chance, works * chance), strict=True)
        for column, (text, value) in enumerate(values, width + 1):
            sheet.write_formula(row, column, text, style, value)
print(total)
"""
# In a process of its own, or its memory would count towards that of the runs which follow.
FIRST_ROW = """
import json, re, sys, openpyxl
sheet = openpyxl.load_workbook(sys.argv[1], read_only=True)["States"]
row = next(sheet.iter_rows(6, 6, values_only=True))
print(json.dumps([re.sub(r"(?<=[A-Z])6\\\\b", "@", cell) for cell in row if isinstance(cell, str)]))
"""


def rows(folder, options):
    model, book = folder / "model.toml", folder / "states.xlsx"
    p, paths = write_model(model, 16)
    ours = statetable("build", model, "-o", book, "--no-verify", repeat=RUNS)
    work = json.dumps([p, paths, python(FIRST_ROW, book).json])
    theirs = python(CELL_BY_CELL, folder / "peer.xlsx", work, repeat=RUNS)
    agree = math.isclose(theirs.json, statetable("verify", book, "--json").json["workbook"])
    yield compared("Write 65,536 states", ours, "XlsxWriter, in constant memory", theirs, agree)
