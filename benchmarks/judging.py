"""Own workbooks of 1,024 rows in each layout of the tests, judged right and with a mistake."""

from benchmarks.harness import Row, python

# CPU time after imports, with the reading of the file. The peer only reads it.
JUDGE = """
import json, sys, time
from dataclasses import replace
from pathlib import Path
import openpyxl, statetable
from tests.support.cases import model_from
from tests.support.student_layouts import LAYOUTS
from tests.support.student_mistakes import plant
from tests.support.student_workbooks import StudentWorkbook

links = "AC AD AE CD DE CF DF EB FB DB".split()
elements = "\\n".join(f"x{i} = {{ mtbf = {2500 + 500 * i}, mttr = 14 }}" for i in range(1, 11))
rows = [[a, b, f"x{i}"] for i, (a, b) in enumerate(links, 1)]
model = model_from(f'[elements]\\n{elements}\\n[system]\\nterminals = ["A", "B"]\\nlinks = {rows}')
path = Path(sys.argv[1], "own.xlsx")

def seconds(job):
    start = time.process_time()
    return job(), time.process_time() - start

StudentWorkbook(model, LAYOUTS["plain"]).save(path)
statetable.verify(path, model)
times = {}
for name, layout in LAYOUTS.items():
    if layout.bits == "dec2bin":  # DEC2BIN stops at 511
        layout = replace(layout, bits="mod")
    for mistake in (None, "wrong product", "short sum"):
        work = StudentWorkbook(model, layout)
        if mistake:
            plant(work, mistake)
        work.save(path)
        result, ours = seconds(lambda: statetable.verify(path, model))
        theirs = seconds(lambda: openpyxl.load_workbook(path))[1] if not mistake else theirs
        times.setdefault(name, []).append((ours, theirs, result.ok == (not mistake)))
print(json.dumps(times))
"""


def rows(folder, options):
    run = python(JUDGE, folder)
    for name, times in run.json.items():
        ours, theirs, _ = max(times)
        agree = all(is_right for *_, is_right in times)
        work, note = f"Judge 1,024 states: {name}", "CPU after imports, the slowest of three files"
        yield Row(
            work, ours, run.megabytes, "openpyxl, only reading", theirs, agree=agree, note=note
        )
