"""The made-up workbooks of the topic `judging`, each written, then read and judged."""

import gc
import itertools
import json
import re
import sys
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import openpyxl

import statetable
from statetable.spreadsheet.address import column_letters, column_number
from tests.support.cases import model_from
from tests.support.sheets import write_cells
from tests.support.student_layouts import LAYOUTS, Layout
from tests.support.student_mistakes import plant
from tests.support.student_workbooks import StudentWorkbook
from tests.support.submissions import minimal_paths

LINKS = ["AC", "AD", "AE", "CD", "DE", "CF", "DF", "EB", "FB", "DB"]
MTBF = {f"x{i}": 2500 + 500 * i for i in range(1, 11)}
MODEL = model_from(
    "[elements]\n"
    + "".join(f"{name} = {{ mtbf = {mtbf}, mttr = 14 }}\n" for name, mtbf in MTBF.items())
    + '[system]\nterminals = ["A", "B"]\n'
    + f"links = {[[*ends, name] for ends, name in zip(LINKS, MTBF, strict=True)]}"
)
PATHS = minimal_paths(MODEL)
LETTERS = dict(zip(MTBF, "BCDEFGHIJK", strict=True))
STATES = dict(enumerate(itertools.product((0, 1), repeat=10), 5))  # by row
MISTAKES = ("wrong input", "forgotten path", "wrong product", "short sum")
OTHER_LAYOUTS = {
    "digits": replace(LAYOUTS["digits"], bits="mod"),  # DEC2BIN stops at 511
    "products by hand, in names": Layout(product="hand", inputs_at="names"),
    "counter, across": replace(LAYOUTS["counter"], transposed=True),
    "running, across": replace(LAYOUTS["running"], transposed=True),
}


def workbooks(path):
    """Write each to `path` in turn, and give its layout's name and whether it is right."""
    for name, layout in (LAYOUTS | OTHER_LAYOUTS).items():
        for mistake in (None, *MISTAKES):
            work = StudentWorkbook(MODEL, layout)
            if not mistake or plant(work, mistake):
                work.save(path)
                yield name, not mistake
    StudentWorkbook(MODEL, LAYOUTS["digits"]).save(path)
    yield "errors in half the rows", False
    for name, row in {
        "failed elements listed": listed,
        "carried": carried,
        "products by hand, in lookups": looked_up,
        "lookups by the state": by_state("HLOOKUP({j}$1,$B$1:$K$3,3-{j}{r},FALSE)"),
        "INDEX of a choice": by_state("INDEX(IF({j}{r}=1,$B$2:$K$2,$B$3:$K$3),{i})"),
        "failed elements searched": searched,
        "spills": spilled,
        "spills, across": spilled,
    }.items():
        for last in (1028, 1027):
            cells = table(row) | {"M1030": f"=SUMPRODUCT(L5:L{last},M5:M{last})"}
            write_cells(path, turned(cells) if "across" in name else cells)
            yield name, last == 1028
    for last in (1028, 1027):
        write_cells(path, table(in_words) | {"M1030": f"=N{last}"})
        yield "running total, in words", last == 1028
    for last in (1028, 1027):
        write_cells(path, table(crossed) | {"N4": "Q", "M1030": f"=SUM(M5:M{last})"})
        yield "crosses, in two columns", last == 1028


def table(row):
    """Inputs in B2:K3, the system's state in L, and whatever `row` gives for each state."""
    cells = {"L4": "y", "M4": "P", "L1030": "P ="}
    for name, j in LETTERS.items():
        cells |= {f"{j}1": name, f"{j}2": MTBF[name] / (MTBF[name] + 14), f"{j}3": f"=1-{j}2"}
    for r, state in STATES.items():
        up = set(itertools.compress(MTBF, state))
        cells |= {f"L{r}": int(any(map(up.issuperset, PATHS)))} | row(r, up)
    return cells


def listed(r, up):
    factors = (f"${j}$2" if name in up else f"(1-${j}$2)" for name, j in LETTERS.items())
    failed = "; ".join(name for name in MTBF if name not in up)
    return {f"K{r}": failed or "none", f"M{r}": "=" + "*".join(factors)}


def looked_up(r, up):
    factors = (f'HLOOKUP("{name}",$B$1:$K$3,{3 - (name in up)},FALSE)' for name in MTBF)
    return bits_of(r, up) | {f"M{r}": "=" + "*".join(factors)}


def bits_of(r, up):
    return {f"{j}{r}": int(name in up) for name, j in LETTERS.items()}


def by_state(factor):
    def row(r, up):
        factors = (factor.format(i=i, j=j, r=r) for i, j in enumerate(LETTERS.values(), 1))
        return bits_of(r, up) | {f"M{r}": "=" + "*".join(factors)}

    return row


def searched(r, up):
    factors = (f'IF(ISNUMBER(SEARCH({j}$1&";",$K{r}&";")),{j}$3,{j}$2)' for j in LETTERS.values())
    return listed(r, up) | {f"M{r}": "=" + "*".join(factors)}


def in_words(r, up):
    words = {at: "up" if bit else "down" for at, bit in bits_of(r, up).items()}
    product = "*".join(f'IF({j}{r}="up",{j}$2,{j}$3)' for j in LETTERS.values())
    total = f'=N(N{r - 1})+IF(COUNTIF(L{r},">0"),M{r},0)'
    return words | {f"M{r}": f"={product}", f"N{r}": total}


def crossed(r, up):
    """The product stands in M if the system works, and in N if it does not."""
    crosses = {at: "x" for at, bit in bits_of(r, up).items() if not bit}
    product = "*".join(f'IF({j}{r}="x",{j}$3,{j}$2)' for j in LETTERS.values())
    works = any(map(up.issuperset, PATHS))
    return crosses | {f"{'M' if works else 'N'}{r}": f"={product}"}


def carried(r, _):
    """A bit flips when the one on its right falls."""
    letters = LETTERS.values()
    bits = {
        f"{j}{r}": f"=IF({right}{r}<{right}{r - 1},1-{j}{r - 1},{j}{r - 1})"
        for j, right in itertools.pairwise(letters)
    }
    bits[f"K{r}"] = f"=1-K{r - 1}"
    product = "=" + "*".join(f"IF({j}{r}=1,{j}$2,{j}$3)" for j in letters)
    return (bits if r > 5 else dict.fromkeys(bits, 0)) | {f"M{r}": product}


def spilled(r, _):
    return {
        f"B{r}:K{r}": "#=--MID(BASE(ROW()-5,2,10),SEQUENCE(1,10),1)",
        f"M{r}": f"#=PRODUCT(IF(ANCHORARRAY(B{r})=1,$B$2:$K$2,$B$3:$K$3))",
    }


def turned(cells):
    """With rows for columns, in the addresses and in the formulas."""

    def swap(match):
        return f"{match[3]}{column_letters(int(match[4]))}{match[1]}{column_number(match[2])}"

    def turn(text):
        text = text.replace("ROW()", "COLUMN()").replace("SEQUENCE(1,", "SEQUENCE(")
        return re.sub(r"(\$?)([A-Z])(\$?)(\d+)", swap, text)

    return {turn(at): turn(held) if isinstance(held, str) else held for at, held in cells.items()}


def timed(job, *arguments):
    gc.collect()  # or one side pays for the other's garbage
    start = time.process_time()
    return job(*arguments), time.process_time() - start


def main(folder):
    path = StudentWorkbook(MODEL, LAYOUTS["plain"]).save(Path(folder, "own.xlsx"))
    statetable.verify(path, MODEL)  # for the imports
    ours, theirs, agree = defaultdict(float), {}, defaultdict(lambda: True)
    for name, is_right in workbooks(path):
        result, seconds = timed(statetable.verify, path, MODEL)
        ours[name] = max(ours[name], seconds)
        agree[name] &= result.ok == is_right
        theirs[name] = theirs.get(name) or timed(openpyxl.load_workbook, path)[1]
    print(json.dumps({name: (ours[name], theirs[name], agree[name]) for name in ours}))


if __name__ == "__main__":
    main(sys.argv[1])
