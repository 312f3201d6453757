"""Verifying large state tables, and how building grows with them."""

import json
import math
import random
import shutil
from importlib.util import find_spec

from benchmarks.harness import Row, measure, python, statetable
from tests.support.engines import libreoffice_command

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
    note = f"CPU time {ours.cpu_seconds:.2f} s against {theirs.cpu_seconds:.2f} s"
    against = (peer, theirs.seconds, theirs.megabytes)
    return Row(work, ours.seconds, ours.megabytes, *against, agree, note)


def rows(folder, options):
    model, book = folder / "model.toml", folder / "states.xlsx"
    write_model(model, 16)
    statetable("build", model, "-o", book, "--no-verify")
    verified = statetable("verify", book, "--json", repeat=2)
    exact = verified.json["logic"]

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
        theirs = measure(*libreoffice_command(soffice, profile, [saved], folder, "csv"), repeat=2)
        ours = statetable("verify", saved, "--json", repeat=2)
        agree = f"{exact:.12f}"[:-2] in (folder / "states.csv").read_text(errors="replace")
        yield compared("Verify them as LibreOffice saved them", ours, "LibreOffice", theirs, agree)

    for width in (16, 18, 20):
        write_model(model, width)
        ours = statetable("build", model, "-o", book, "--json")
        cells = 2**width * (width + 4)
        note = f"{ours.seconds / cells * 1e6:.2f} s for a million cells"
        work = f"Write and verify {2**width:,} states"
        yield Row(work, ours.seconds, ours.megabytes, agree=ours.json["ok"], note=note)
