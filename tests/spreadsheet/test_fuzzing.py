"""Random formulas and damaged files: the only outcomes are a result or our own error."""

import random
from contextlib import suppress
from xml.sax.saxutils import escape

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from statetable.errors import LimitError, StatetableError
from statetable.spreadsheet import (
    Area,
    Calculation,
    CannotEvaluate,
    ErrorValue,
    evaluator,
    spills,
    turning,
)
from statetable.spreadsheet.formula import relative_formula
from statetable.spreadsheet.functions import FUNCTIONS
from tests.support.files import read_workbook
from tests.support.rewrites import read_parts, write_parts
from tests.support.sheets import write_cells, write_raw

ROWS = 6
CONTENTS = [f"<c><v>{number}</v></c>" for number in (0, 1, 1, 2, 3, -1, 0.5, 1e300)]
CONTENTS += [f'<c t="str"><v>{text}</v></c>' for text in ("a", "B", "1", "", "&gt;0")]
CONTENTS += ["<c/>", '<c t="b"><v>1</v></c>', '<c t="e"><v>#N/A</v></c>']
CELLS = ["A@", "B@", "C@", "A$2", "$B$3"]
RANGES = ["A@:C@", "A$1:A$6", "B$1:B$6", "A$1:A@", "B@:B$6", "A$1:C$6", "A$1:C$1", "A@:B@"]
CONSTANTS = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "0.5",
    "1E308",
    '"a"',
    '""',
    '">1"',
    "TRUE",
    "#REF!",
    "ROW()",
]
CONSTANTS += ["{1,2}", '{1;"a";3}', "nothing"]
SIGNS = ["+", "-", "*", "/", "^", "&", "=", "<>", "<", ">="]
PLAIN = ["IF", "AND", "OR", "NOT", "SUM", "PRODUCT", "MIN", "MAX", "MOD"]
PLAIN += ["ABS", "EXP", "LN", "LOG", "COMBIN", "COUNT", "IFERROR", "NA"]
PLAIN += ["INT", "ROUND", "QUOTIENT", "POWER", "ISODD", "BITXOR", "ROW", "COLUMN"]

seeds = st.integers(0, 2**32)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing") / "a.xlsx"


def random_formula(generator, depth, functions, leaves):
    choice = generator.random()
    if depth == 0 or choice < 0.15:
        return generator.choice(leaves)

    def part():
        return random_formula(generator, generator.randrange(depth), functions, leaves)

    if choice < 0.35:
        return f"({part()}{generator.choice(SIGNS)}{part()})"
    name = generator.choice(functions)
    least, most = FUNCTIONS[name].least, FUNCTIONS[name].most
    count = generator.randint(least, min(most, least + 3))
    return f"{name}({','.join(part() if generator.random() < 0.97 else '' for _ in range(count))})"


def table(path, generator, formulas, apart, contents=CONTENTS):
    """Formulas filled down beside random cells. `apart` makes each cell a formula of its own."""
    rows = ""
    for row in range(1, ROWS + 1):
        rows += "<row>" + "".join(generator.choices(contents, k=3))
        for i, formula in enumerate(formulas):
            text = escape(formula).replace("@", str(row)) + " " * (row if apart else 0)
            rows += f'<c><f t="{"normal" if i % 3 else "array"}">{text}</f></c>'
        rows += "</row>"
    return read_workbook(write_raw(path, rows))


def values_in(book, area):
    try:
        values = Calculation(book).values(area)
    except (CannotEvaluate, LimitError):
        return None
    return [values.at(i, j) for i in range(area.height) for j in range(area.width)]


def results(book, count):
    return [values_in(book, Area("S", 1, column, ROWS, column)) for column in range(4, 4 + count)]


def assert_same(formulas, first, second):
    for formula, ours, others in zip(formulas, first, second, strict=True):
        assert (ours is None) == (others is None), formula
        for one, other in zip(ours or (), others or (), strict=True):
            assert type(one) is type(other), formula
            assert one == (pytest.approx(other, rel=1e-12) if type(one) is float else other), (
                formula
            )


@pytest.mark.slow
@given(seeds)
@example(seed=4239310)  # a range that CHOOSE hands to a function which takes none
@example(seed=101060)
@example(seed=900670)
@example(seed=901348)
@example(seed=2000713)  # the shape of a branch that an array IF never takes
def test_rows_evaluated_together_get_what_each_gets_alone(path, seed):
    generator = random.Random(seed)
    leaves = CELLS * 3 + RANGES * 2 + CONSTANTS
    formulas = [random_formula(generator, 3, sorted(FUNCTIONS), leaves) for _ in range(12)]
    together, alone = (
        results(table(path, random.Random(seed), formulas, apart), 12) for apart in (False, True)
    )
    assert_same(formulas, together, alone)


ACROSS = ["@1", "@2", "@3", "$B1", "$C$2", "@4", "COLUMN()"] * 3
ACROSS += ["@1:@3", "$A1:$H1", "$A2:$H2", "$A1:@1", "@2:$H2", "$A1:$H3", "$A1:$A3", "@1:@2"] * 2


@pytest.mark.slow_after(8)
@pytest.mark.parametrize("seed", range(60))
def test_a_turned_sheet_gets_what_it_gets_by_columns(path, seed):
    generator = random.Random(seed)
    formulas = [random_formula(generator, 2, PLAIN, [*CONSTANTS[:5], "@1", "@2", "$A1:@1"])]
    formulas += [
        random_formula(generator, 3, sorted(FUNCTIONS), ACROSS + CONSTANTS) for _ in range(9)
    ]
    letters, contents = "ABCDEFGHIJKLMNOPQRST", CONTENTS[:7] * generator.choice((0, 20)) + CONTENTS
    rows = ["".join(generator.choices(contents, k=len(letters))) for _ in range(3)]
    for i, formula in enumerate(formulas, 1):
        start = f'<c><f t="{"normal" if i % 3 else "array"}">'
        rows.append("".join(f"{start}{escape(formula).replace('@', j)}</f></c>" for j in letters))
    write_raw(path, "".join(f"<row>{row}</row>" for row in rows))
    found = []
    for is_turned in (True, False):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(turning, "_FEW_COLUMNS", 0)
            patch.setattr(turning, "_MOST_CELLS", 1000 * is_turned)
            book = read_workbook(path)
        assert bool(book.sheet("S").turned) == is_turned
        found.append([values_in(book, Area("S", i, 1, i, len(letters))) for i in range(4, 14)])
    assert_same(formulas, *found)


@pytest.mark.parametrize(
    "formula",
    [
        "VALUE(CONCAT(FILTER({1,2,3},A@:C@=1,9))&A@)",
        "SUM(SEQUENCE(1+A@+B@))*ROW()",
        "SUM(TAKE(A$1:C@,-1-A@))",
        'SUM(--TEXTSPLIT(REPT("2 ",A@)&B@," "))',
        "SUM(CHOOSECOLS(A@:C@*ROW(),1+A@,-1))",
        "SUM(MAP(A@:C@,{1,2,3},LAMBDA(x,k,SUM(SEQUENCE(k+x))*B@)))",
        "SUM(BYROW(A$1:C$24,LAMBDA(r,SUM(FILTER({1,2,4},r=A@,0)))))",
        "LET(r,A@:C@,REDUCE(0,r,LAMBDA(t,x,2*t+x+SUM(FILTER(r,r,0)))))",
        "SUM(INDEX(A@:C@,{1,3})*SWITCH(A@:B@,1,ROW(),5))",
    ],
)
def test_rows_evaluated_in_groups_get_what_each_gets_alone(path, formula):
    generator, found = random.Random(1), []
    bits = {f"{j}{i}": generator.randrange(2) for i in range(1, 25) for j in "ABC"}
    for apart in (False, True):
        cells = {
            f"D{i}": f"#={formula}{' ' * i * apart}+0".replace("@", str(i)) for i in range(1, 25)
        }
        values = Calculation(read_workbook(write_cells(path, bits | cells))).values(
            Area("S", 1, 4, 24, 4)
        )
        found.append([values.at(i, 0) for i in range(24)])
    assert found[0] == found[1]
    assert all(isinstance(value, float) for value in found[0])


@given(seeds)
def test_plain_arithmetic_gets_what_the_general_evaluator_gets(path, seed):
    generator = random.Random(seed)
    leaves = [*CELLS, "0", "2", "0.1", "0.3", "(0.1+0.2)", "ROW()", "COLUMN()"] * 3 + RANGES
    formulas = [random_formula(generator, 3, PLAIN, leaves) for _ in range(8)]
    places = ["A$1:A$6", "B$1:B$6", "C$1:C$6"] * 5 + RANGES + CELLS
    for form in ("SUMIFS({0},{1},{3})", "SUMIFS({0},{1},{3},{2},1)", "COUNTIFS({0},{3},{1},1)"):
        formulas.append(form.format(*generator.choices(places, k=3), generator.choice(leaves)))
    formulas.append(f"{generator.choice(PLAIN[4:8])}({generator.choice(RANGES)},A@)^B@")
    book = table(path, generator, formulas, False, CONTENTS[:8] * 9 + CONTENTS)
    quick = results(book, 12)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(evaluator.Evaluator, "at_once", lambda *_: False)
        assert_same(formulas, quick, results(book, 12))


@pytest.mark.slow_after(8)
@pytest.mark.parametrize("seed", range(60))
def test_remembered_calls_get_what_the_general_evaluator_gets(path, seed):
    generator = random.Random(seed)
    leaves = ["$A$1:$A$6", "B$1:B$6", "$A$1:$C$6", "$A$1:$C$1", "$A$2", "$B$3", "A@", "1", "2"] * 2
    names = sorted(FUNCTIONS) + ["HLOOKUP", "VLOOKUP", "INDEX", "MATCH", "OFFSET", "ROW"] * 20
    calls = [random_formula(generator, 2, names, leaves + CONSTANTS) for _ in range(12)]
    formulas = [random_formula(generator, 2, PLAIN[:8], calls) for _ in range(12)] + calls
    book = table(path, generator, formulas, seed % 2, CONTENTS[:7] * 9 + CONTENTS)
    quick = results(book, 24)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spills, "Remembering", spills.Interpreter)
        patch.setattr(evaluator.Evaluator, "at_once", lambda *_: False)
        assert_same(formulas, quick, results(book, 24))


PIECES = [
    *"()(),,:;!'\"[]{}$#%.+-*^&<>= 1e\\",
    "A1",
    "$B$2",
    "2:3",
    "B:B",
    "S!",
    "SUM(",
    "IF(",
    "#REF!",
    "я",
]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=9).map("".join), min_size=9, max_size=9))
def test_any_text_as_a_formula(path, texts):
    cells = "".join(f"<c><f>{escape(text)}</f></c>" for text in texts)
    book = read_workbook(write_raw(path, f'<row r="9">{cells}</row>'))
    for cell in book.cells("S"):
        text = texts[cell.column - 1].removeprefix("=")
        spelled = relative_formula(book.formula(cell)[1:], 9, cell.column)
        assert spelled == relative_formula(text, 9, cell.column)
        book.precedents(cell)
        with suppress(StatetableError):
            Calculation(book).value(cell)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    cells = {"A1": "text", "A2": 0.5, "A3": True, "B1:B2": "{=A1:A2}", "T!A1": "=SUM(S!A:A)*rate"}
    return write_cells(tmp_path_factory.mktemp("whole") / "a.xlsx", cells, {"T!rate": "=S!$A$2"})


def mangled(generator, data):
    start = generator.randrange(len(data))
    borrowed = generator.randrange(len(data))
    new = generator.choice(
        [generator.randbytes(1), b"9", b"-", b"", data[borrowed : borrowed + 12]]
    )
    return data[:start] + new + data[start + generator.choice([0, 1, 1, 1, 4, 10**6]) :]


@pytest.mark.slow
@given(seeds)
def test_any_damage_to_a_file(whole, path, seed):
    generator = random.Random(seed)
    for _ in range(3):
        parts = read_parts(whole)
        name = generator.choice([name for name in parts if "theme" not in name])
        write_parts(parts | {name: mangled(generator, parts[name])}, path)
        if generator.random() < 0.4:
            path.write_bytes(mangled(generator, whole.read_bytes()))
        with suppress(StatetableError):
            book = read_workbook(path)
            for sheet in book.sheets:
                area = book.used_area(sheet)
                assert Calculation(book).values(area).kinds.shape == (area.height, area.width)


def test_a_larger_branch_that_is_never_taken_is_not_guessed_at(path):
    """LibreOffice gives 9 for this; spread over both rows of the other branch it would be 18."""
    book = read_workbook(
        write_raw(path, '<row><c><f t="array">SUM(IF({1,1,1},3,{5;6}))</f></c></row>')
    )
    with pytest.raises(CannotEvaluate):
        Calculation(book).values(Area("S", 1, 1, 1, 1))


def filled_and_apart(path, constants, formula):
    """The results of a formula that is filled down column D, and of each row's own copy."""
    for apart in (False, True):
        cells = {
            f"D{i}": formula.replace("(", "(" + " " * i * apart, 1).replace("@", str(i))
            for i in range(1, ROWS + 1)
        }
        yield from results(read_workbook(write_cells(path, constants | cells)), 1)


@pytest.mark.parametrize(
    ("factors", "first"), [((1e300, 1e300, 0), "#NUM!"), ((0, 1e300, 1e300), "0.0")]
)
@pytest.mark.parametrize("formula", ["=PRODUCT(A@:A$6)", "=PRODUCT(A@,INDEX(A:A,ROW()+1):A$7)"])
def test_a_product_overflows_from_left_to_right(path, factors, first, formula):
    constants = {f"A{i}": factor for i, factor in enumerate(factors, 1)}
    together, alone = filled_and_apart(path, constants, formula)
    assert together == alone
    assert str(together[0]) == first


def test_a_cell_that_lies_between_those_that_offset_reads_is_not_needed(path):
    constants = {f"A{i}": 1 + i % 2 * 4 for i in range(1, ROWS + 1)} | {"C3": "=RAND()", "B2": "x"}
    expected = [0, ErrorValue("#VALUE!"), 0, 0, 0, 0]
    assert list(filled_and_apart(path, constants, "=OFFSET(A@,0,A@)*2")) == [expected] * 2


def test_a_larger_fallback_enlarges_only_the_rows_that_take_it(path):
    constants = {"A1": "=NA()", "A2": 1}
    together, alone = filled_and_apart(path, constants, "{=SUM(IFERROR(A@:B@+1,{5;6}))}")
    assert together == alone
