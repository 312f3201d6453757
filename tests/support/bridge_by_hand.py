"""A made-up workbook for a bridge of unequal links, as cells that a test can change."""

import itertools
import math

import openpyxl

from statetable.judging.flags import Flags
from statetable.verifier.own_workbook import verify_own_workbook
from tests.support.cases import case
from tests.support.files import read_workbook

P = (0.9, 0.8, 0.7, 0.95, 0.85)
BRIDGE = case("bridge").with_figures({f"x{i}": {"p": p} for i, p in enumerate(P, 1)})
# By the key element x3: 0.7·(1 − 0.1·0.05)(1 − 0.2·0.15) + 0.3·(1 − (1 − 0.72)(1 − 0.8075))
ANSWER = 0.959435
SHORT = "=SUMPRODUCT(G5:G35,H5:H35)"
STATES = list(itertools.product((0, 1), repeat=5))


def system(r, letters="BCDEF"):
    a, b, c, d, e = (f"{letter}{r}" for letter in letters)
    return f"=IF({a}*{b}+{d}*{e}+{a}*{c}*{e}+{b}*{c}*{d}>0,1,0)"


def product(r, letters="BCDEF", inputs=2):
    pairs = zip(letters, "BCDEF", strict=True)
    return "=" + "*".join(f"IF({bit}{r}=1,${p}${inputs},1-${p}${inputs})" for bit, p in pairs)


def chance(r):
    return math.prod(p if bit else 1 - p for bit, p in zip(STATES[r - 5], P, strict=True))


def bridge(chances=P):
    """Inputs in B2:F2, bits in B5:F36, the system in G, products in H, and the total in H38."""
    cells = {"A2": "p", "G4": "y", "H4": "P", "G38": "P =", "H38": "=SUMPRODUCT(G5:G36,H5:H36)"}
    for i, (letter, p) in enumerate(zip("BCDEF", chances, strict=True), 1):
        cells |= {f"{letter}1": f"p{i}", f"{letter}2": p, f"{letter}4": f"x{i}"}
    for r, state in enumerate(STATES, 5):
        cells |= {f"{letter}{r}": bit for letter, bit in zip("BCDEF", state, strict=True)}
        cells |= {f"A{r}": r - 5, f"G{r}": system(r), f"H{r}": product(r)}
    return cells


def down(letter, formula, rows=range(5, 37)):
    return {f"{letter}{r}": formula(r) if callable(formula) else formula for r in rows}


def write_cells(path, cells):
    """Write contents by address, such as "H38" or "Data!A1"."""
    book = openpyxl.Workbook()
    for place, content in cells.items():
        name, address = place.split("!") if "!" in place else ("Sheet", place)
        (book[name] if name in book else book.create_sheet(name))[address] = content
    book.save(path)
    return path


def verify_cells(folder, cells, model=BRIDGE, **flags):
    book = read_workbook(write_cells(folder / "own.xlsx", cells))
    return verify_own_workbook(book, model, Flags(**flags))


def errors(verification):
    return [(f.step, f.cell) for f in verification.findings if f.severity == "error"]
