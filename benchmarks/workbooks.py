"""Writing and verifying large state tables."""

import json
import math
import random
import shutil
from importlib.util import find_spec

from benchmarks.harness import Row, measure, python, statetable
from tests.support.engines import libreoffice_command

# Bits and three formulas a row, each with its cached value.
CELL_BY_CELL = """
import json, math, sys, xlsxwriter
from xlsxwriter.utility import xl_col_to_name as letters
p, paths = json.loads(sys.argv[2])
width, total = len(p), 0.0
names = [letters(column) for column in range(width + 2)]
with xlsxwriter.Workbook(sys.argv[1]) as book:
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, p)
    sheet.write_row(1, 0, [1 - x for x in p])
    for state in range(2**width):
        row, bits = state + 2, [state >> shift & 1 for shift in reversed(range(width))]
        cells = [f"{name}{row + 1}" for name in names]
        works = int(any(all(bits[i] for i in path) for path in paths))
        chance = math.prod(x if bit else 1 - x for x, bit in zip(p, bits))
        total += works * chance
        sheet.write_row(row, 0, bits)
        terms = "+".join("*".join(cells[i] for i in path) for path in paths)
        sheet.write_formula(row, width, f"=IF({terms}>0,1,0)", None, works)
        factors = (f"IF({cells[i]}=1,{names[i]}$1,{names[i]}$2)" for i in range(width))
        sheet.write_formula(row, width + 1, "=" + "*".join(factors), None, chance)
        share = f"={cells[width]}*{cells[width + 1]}"
        sheet.write_formula(row, width + 2, share, None, works * chance)
print(total)
"""
RECALCULATE = {
    "formualizer": """
import sys, formualizer
book = formualizer.load_workbook(sys.argv[1])
book.evaluate_all()
print(book.get_value("Summary", 5, 2))
""",
    "ironcalc": """
import sys, ironcalc
book = ironcalc.load_from_xlsx(sys.argv[1], "en", "UTC", "en")
book.evaluate()
print(book.get_cell_value(0, 5, 2))
""",
}


def write_model(path, width):
    """Twelve paths, in which no two of the `width` elements are in series."""
    rng = random.Random(width)
    p = [round(rng.uniform(0.8, 0.99), 3) for _ in range(width)]
    while True:
        paths = sorted({tuple(sorted(rng.sample(range(width), 5))) for _ in range(12)})
        met_on = {frozenset(path for path in paths if i in path) for i in range(width)}
        if len(paths) == 12 and len(met_on) == width and all(met_on):
            break
    elements = "".join(f"x{i + 1} = {value}\n" for i, value in enumerate(p))
    named = [[f"x{i + 1}" for i in path] for path in paths]
    path.write_text(f"[elements]\n{elements}[system]\npaths = {json.dumps(named)}\n")
    return p, paths


def compared(work, ours, peer, theirs, agree):
    return Row(work, ours.seconds, ours.megabytes, peer, theirs.seconds, theirs.megabytes, agree)


def rows(folder, options):
    model, book = folder / "model.toml", folder / "states.xlsx"
    system = write_model(model, 16)
    written = statetable("build", model, "-o", book, "--no-verify", repeat=3)
    verified = statetable("verify", book, "--json", repeat=3)
    exact = verified.json["logic"]
    theirs = python(CELL_BY_CELL, folder / "peer.xlsx", json.dumps(system))
    agree = math.isclose(theirs.json, exact)
    yield compared("Write 65,536 states", written, "XlsxWriter, cell by cell", theirs, agree)

    for peer, program in RECALCULATE.items():
        if find_spec(peer):
            theirs = python(program, book, repeat=2)
            yield compared("Verify them", verified, peer, theirs, math.isclose(theirs.json, exact))
        else:
            yield Row("Verify them", verified.seconds, verified.megabytes, note=f"no {peer}")

    if soffice := shutil.which("soffice"):
        profile, saved = folder / "profile", folder / "saved" / book.name
        measure(*libreoffice_command(soffice, profile, [book], saved.parent, "xlsx"))
        # As CSV only the first sheet is written, so the time is that of loading and recalculating.
        theirs = measure(*libreoffice_command(soffice, profile, [saved], folder, "csv"))
        ours = statetable("verify", saved, "--json", repeat=2)
        agree = f"{exact:.12f}"[:-2] in (folder / "states.csv").read_text(errors="replace")
        yield compared("Verify them as LibreOffice saved them", ours, "LibreOffice", theirs, agree)

    for width in (16, 18, 20):
        write_model(model, width)
        ours = statetable("build", model, "-o", book, "--json")
        cells = 2**width * (width + 16)
        note = f"{ours.seconds / cells * 1e6:.2f} s for a million cells"
        work = f"Write and verify {2**width:,} states"
        yield Row(work, ours.seconds, ours.megabytes, agree=ours.json["ok"], note=note)
