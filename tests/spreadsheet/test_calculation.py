"""Laziness, overrides, chains and cycles: the order of evaluation."""

import math
import random
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
import xlsxwriter

from statetable.spreadsheet import (
    Area,
    Calculation,
    CannotEvaluate,
    Cell,
    ErrorValue,
    Kind,
    column_letters,
)
from statetable.spreadsheet.evaluator import Evaluator
from statetable.spreadsheet.functions import FUNCTIONS
from tests.support.files import read_workbook
from tests.support.rewrites import patch_cell
from tests.support.sheets import at, calculated, filled_down, write_cells, write_raw

REF = ErrorValue("#REF!")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def filled(path, columns, first, last):
    return Calculation(read_workbook(write_raw(path, filled_down(columns, first, last))))


def faults(calculation):
    return [(fault.cell, fault.message.key, fault.severity) for fault in calculation.faults]


def test_cached_values_are_never_used(path):
    write_cells(path, {"A1": 2, "B1": "=A1*3", "C1": "=B1+1"})
    book = read_workbook(patch_cell(path, path, "S", "B1", '<c r="B1"><f>A1*3</f><v>99</v></c>'))
    assert Calculation(book).value(at("C1")) == 7
    assert book.stored_value(at("B1")) == 99


def test_overrides_replace_constants_and_formulas_and_leave_the_book_alone(path):
    cells = {"A1": 2} | {f"B{i}": "=$A$1*ROW()" for i in range(1, 41)} | {"C1": "=SUM(B:B)"}
    book = read_workbook(write_cells(path, cells))
    assert Calculation(book, {at("A1"): 1}).value(at("C1")) == 820
    assert Calculation(book, {at("B10"): "x", at("B5000"): 0.5}).value(at("C1")) == 1620.5
    assert Calculation(book, {at("A1"): None}).value(at("C1")) == 0
    assert Calculation(book).value(at("C1")) == 1640
    assert book.stored_value(at("A1")) == 2


def test_overrides_side_by_side_leave_the_formulas_between_them(path):
    book = read_workbook(write_cells(path, {f"A{r}": "=ROW()" for r in (1, 2, 3, 4, 5, 7, 8, 9)}))
    calculation = Calculation(book, {at(f"A{r}"): 0 for r in (7, 2, 5, 3, 6, 10)})
    found = calculation.values(Area("S", 1, 1, 10, 1)).numbers[:, 0]
    assert list(found) == [1, 0, 0, 4, 0, 0, 0, 8, 9, 0]


def test_values_give_numbers_kinds_and_each_value(path):
    cells = {"A1": "=1/4", "B1": '="a"', "C1": "=1=1", "D1": "=1/0"}
    values = calculated(path, cells).values(Area("s", 1, 1, 1, 5))
    np.testing.assert_equal(values.numbers, [[0.25, np.nan, 1, np.nan, np.nan]])
    assert list(values.kinds[0]) == [Kind.NUMBER, Kind.TEXT, Kind.BOOLEAN, Kind.ERROR, Kind.BLANK]
    assert [values.at(0, j) for j in range(5)] == [0.25, "a", True, ErrorValue("#DIV/0!"), None]


def test_an_unknown_function_matters_only_where_it_is_needed(path):
    cells = {f"B{i}": f"=IF(A{i}=1,RAND(),2*C{i})" for i in range(1, 101)}
    cells |= {f"C{i}": i for i in range(1, 101)} | {"A70": 1, "C90": "=RAND()"}
    calculation = calculated(path, cells | {"D1": "=SUM(B1:B69)", "D2": "=SUM(B1:B80)"})
    assert calculation.value(at("D1")) == 69 * 70
    for asked, culprit in (("D2", "B70"), ("B90", "C90")):
        with pytest.raises(CannotEvaluate) as refusal:
            calculation.value(at(asked))
        assert refusal.value.location["cell"] == culprit
    assert calculation.value(at("B100")) == 200


def test_without_whole_runs_only_the_rows_asked_for_are_evaluated(path):
    book = read_workbook(write_raw(path, filled_down({"A": "IF(ROW()=9,[1]S!A1,ROW())"}, 1, 99)))
    calculation = Calculation(book, whole_runs=False)
    assert (calculation.value(at("A50")), calculation.faults) == (50, [])
    assert calculation.value(at("A9")) == REF


def test_a_running_total_65536_deep(path):
    calculation = filled(path, {"G": "ROW()-1", "H": "H1+G2"}, 2, 65537)
    assert calculation.value(at("H65537")) == 65536 * 65537 / 2


def test_a_running_sum_takes_linear_work(path):
    # Taken range by range it would be 3e10 additions, far past the limit on work.
    calculation = filled(
        path, {"G": "ROW()", "H": "SUM(G$1:G1)", "I": "MAX(H1:H$250000)"}, 1, 250000
    )
    rows = np.arange(1, 250001)
    values = calculation.values(Area("S", 1, 8, 250000, 9)).numbers
    np.testing.assert_array_equal(values[:, 0], rows * (rows + 1) / 2)
    assert set(values[:, 1]) == {250000 * 250001 / 2}


def test_chains_that_zig_zag_or_run_upward(path):
    calculation = filled(path, {"A": "B1+1", "B": "A2*1", "C": "C3+B2"}, 2, 3001)
    assert calculation.value(at("C2")) == 3000 * 3001 / 2
    assert calculation.faults == []


def test_a_binary_counter_built_from_the_row_above(path):
    columns = {"A": "IF(SUM(B1:C1)=2,1-A1,A1)", "B": "MOD(B1+C1,2)", "C": "IF(C1=0,1,0)"}
    bits = filled(path, columns, 2, 64).values(Area("S", 2, 1, 64, 3)).numbers
    assert list(bits @ [4, 2, 1]) == [i % 8 for i in range(1, 64)]


def test_one_off_formulas_in_a_deep_tangle(path):
    generator, expected, cells = random.Random(1), [0.0, 1.0], {"A1": 0, "A2": 1, "B1": 0.3}
    for row in range(3, 4001):
        near, far = row - 1, generator.randrange(max(1, row - 3), row)
        cells[f"A{row}"] = f"=$B$1*A{near}+(1-$B$1)*A{far}+1"
        expected.append(0.3 * expected[near - 1] + (1 - 0.3) * expected[far - 1] + 1)
    assert calculated(path, cells).value(at("A4000")) == expected[-1]


@pytest.mark.parametrize("seed", range(30))
def test_exactly_the_cells_on_a_cycle_are_circular(path, seed):
    import networkx as nx

    generator, graph, cells = random.Random(seed), nx.DiGraph(), {}
    for column in range(1, 5):
        for row in range(10, 30):
            if row == 10 or generator.random() < 0.2:
                steps = [(generator.randint(-3, 1), generator.randint(1, 6)) for _ in range(2)]
            reads = [Cell("S", row + down, across).address for down, across in steps]
            own = Cell("S", row, column).address
            form = generator.choice(["=1+{}+{}"] * 5 + ["=1+{}+INDEX({},1)"] * (seed % 2))
            cells[own] = form.format(*reads)
            graph.add_edges_from((own, read) for read in reads)
    cycles = [c for c in nx.strongly_connected_components(graph) if graph.subgraph(c).edges]
    circular = set().union(*cycles)

    def expected(cell):
        if circular & {cell, *nx.descendants(graph, cell)}:
            return REF
        return 1 + sum(known[read] * cells[cell].count(read) for read in graph[cell])

    known = dict.fromkeys(graph, 0)
    for cell in nx.dfs_postorder_nodes(graph):
        known[cell] = expected(cell) if cell in cells else 0
    calculation = calculated(path, cells)
    asked = generator.sample(sorted(cells), len(cells))
    assert {cell: calculation.value(at(cell)) for cell in asked} == {c: known[c] for c in cells}
    found = {fault.cell for fault in calculation.faults}
    # INDEX shows what it reads only when evaluated, which a cell already on a cycle never is.
    assert found == circular or (seed % 2 and found and found < circular)


def test_a_sum_that_includes_itself_is_circular_even_under_iferror(path):
    calculation = calculated(path, {"A1": 1, "A2": "=IFERROR(SUM(A1:A2),0)", "B1": "=A2+1"})
    assert calculation.value(at("B1")) == REF
    assert faults(calculation) == [("A2", "spreadsheet.circular", "error")]


def test_places_alone_make_no_cycle(path):
    cells = {f"A{i}": f"=ROWS(A$1:A{i})+COLUMN(A{i})" for i in range(1, 4)}
    calculation = calculated(path, cells | {"A4": "=SUM(A1:INDEX(A:A,ROW()-1))"})
    assert (calculation.value(at("A4")), calculation.faults) == (9, [])


@pytest.mark.parametrize(
    "formula",
    [
        "CHOOSE(1,5,A2)",
        "IF(B1=0,5,A1+A2)",
        "IFERROR(5,A2)",
        "LET(_xlpm.r,A1:A5,ROWS(_xlpm.r))",
        "LEN(FORMULATEXT(A2))",
    ],
)
def test_a_cell_that_is_named_but_not_read_makes_no_cycle(path, formula):
    calculation = calculated(path, {"A1": f"={formula}", "A2": "=A1+1"})
    assert (calculation.value(at("A2")), calculation.faults) == (6, [])


def test_a_cycle_through_the_branch_that_is_taken_is_found(path):
    calculation = calculated(path, {"A1": "=CHOOSE(2,5,A2)", "A2": "=A1+1"})
    assert calculation.value(at("A2")) == REF
    assert [fault.cell for fault in calculation.faults] == ["A1", "A2"]


def test_workbook_number_0_is_the_workbook_itself(path):
    cells = {"A1": 2, "B1": "=[0]!p+[0]S!A1+'[0]S'!A1"}
    book = read_workbook(write_cells(path, cells, {"p": "=S!$A$1", "S!p": "=100"}))
    assert Calculation(book).value(at("B1")) == 6
    assert book.precedents(at("B1")) == [at("A1").area]


@pytest.mark.parametrize(
    "link", ["[1]Sheet1!A1", "'[1]Lab 1'!$A$1:B2", "[1]!P_system", "'C:\\lab\\[a.xlsx]S'!A1", "far"]
)
def test_a_link_to_another_workbook_is_a_fault_at_its_cell(path, link):
    calculation = calculated(path, {"A1": f"=SUM({link})", "A2": "=A1"}, {"far": "=[1]S!$A$1"})
    assert calculation.value(at("A2")) == REF
    assert faults(calculation) == [("A1", "spreadsheet.external_link", "error")]


def test_a_shared_formula_without_its_first_cell_is_a_fault(path):
    write_raw(path, filled_down({"A": "ROW()"}, 1, 3))
    calculation = Calculation(read_workbook(patch_cell(path, path, "S", "A1", "")))
    assert calculation.value(at("A3")) == REF
    assert ("A3", "spreadsheet.shared_formula_lost", "error") in faults(calculation)


def test_a_decimal_typed_as_text_is_used_with_a_warning(path):
    cells = {"A1": 0.5, "A2": "0,25", "A3": "7"} | {f"B{i}": f"=A{i}*4" for i in (1, 2, 3)}
    calculation = calculated(path, cells)
    assert list(calculation.values(Area("S", 1, 2, 3, 2)).numbers[:, 0]) == [2, 1, 28]
    assert faults(calculation) == [("B2", "spreadsheet.decimal_text", "warning")]


@pytest.mark.parametrize(
    "total", ["SUM(B1:B5000)", "SUMIF(A:A,0,B:B)", "SUMPRODUCT(1-A1:A5000,B1:B5000)"]
)
def test_sums_keep_tiny_values(path, total):
    terms = [1e-21 / i for i in range(1, 5001)]
    cells = {f"B{i}": "=1E-21/ROW()" for i in range(1, 5001)} | {f"A{i}": 0 for i in range(1, 5001)}
    found = calculated(path, cells | {"C1": f"={total}"}).value(at("C1"))
    assert math.isclose(found, sum(map(Fraction, terms)), rel_tol=1e-14)


def test_an_array_formula_fills_its_cells(path):
    cells = {"A1": 1, "A2": 2, "A3": 3, "C1:F2": "{=TRANSPOSE(A1:A3)*10}", "G1:G2": "{=ROW()}"}
    values = calculated(path, cells).values(Area("S", 1, 3, 2, 7))
    assert [values.at(1, j) for j in range(5)] == [10, 20, 30, ErrorValue("#N/A"), 2]


def test_names_may_be_local_or_relative(path):
    names = {"p": "=1", "T!p": "=2", "above": "=S!A1048576"}  # as stored: the cell above A1
    calculation = calculated(path, {"B1": 5, "B2": "=above+p", "T!A1": "=p"}, names)
    assert (calculation.value(at("B2")), calculation.value(at("T!A1"))) == (6, 2)


def test_names_of_cells_in_plain_arithmetic(path):
    names = {"up": "=S!$A$1", "T!up": "=T!$A$1", "down": "=S!$A$2", "both": "=S!$A$1:$A$2"}
    cells = {"A1": 8, "A2": "=A1/4", "T!A1": 3, "C1": "=SUM(both)", "C2": "=both*2", "C3": "=gone"}
    cells |= dict.fromkeys(("C4", "T!C4"), "=up^down-ROW()/A1")
    calculation = calculated(path, cells, names)
    found = [calculation.value(at(address)) for address in ("C1", "C2", "C3", "C4", "T!C4")]
    assert found == [10, 4, ErrorValue("#NAME?"), 63.5, 9 - 4 / 3]


def test_a_lookup_that_many_formulas_repeat_is_evaluated_once(path, monkeypatch):
    cells = {"A1": "a", "B1": "b", "A2": 2, "B2": 3, "A3": 5, "B3": 7}
    picks = list(product((2, 3), repeat=2)) * 5
    for r, (a, b) in enumerate(picks, 5):
        cells[f"C{r}"] = f'=HLOOKUP("a",$A$1:$B$3,{a},0)*(1+HLOOKUP("b",A1:B3,{b},0))'
    lookup, calls = FUNCTIONS["HLOOKUP"], []
    counted = lookup._replace(evaluate=lambda *given: calls.append(1) or lookup.evaluate(*given))
    monkeypatch.setitem(FUNCTIONS, "HLOOKUP", counted)
    first, area = calculated(path, cells), Area("S", 5, 3, 24, 3)
    assert (list(first.values(area).numbers[:, 0]), len(calls)) == ([8, 16, 20, 40] * 5, 4)
    assert list(first.changed({at("B2"): 0}).values(area).numbers[:, 0]) == [2, 16, 5, 40] * 5


@pytest.mark.parametrize("argument", ["ROW()", "$A$1:$A$3", "beside"])
def test_a_call_that_depends_on_its_own_cell_is_not_shared(path, argument):
    cells = {f"A{r}": r for r in (1, 2, 3)}
    cells |= {f"B{r}": f"={r}*CHOOSE({argument},10,20,30)" for r in (1, 2, 3)}
    calculation = calculated(path, cells, {"beside": "=S!$A1"})
    assert [calculation.value(at(f"B{r}")) for r in (1, 2, 3)] == [10, 40, 90]


def test_each_formula_that_repeats_a_call_gets_its_warning(path):
    calculation = calculated(
        path, {"A1": "0,5", "B1": "=2*CHOOSE(1,A1+0)", "B2": "=4*CHOOSE(1,A1+0)"}
    )
    assert [calculation.value(at(address)) for address in ("B1", "B2")] == [1, 2]
    assert [fault.cell for fault in calculation.faults] == ["B1", "B2"]


def test_table_references(path):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("S")
        columns = [{"header": "x1"}, {"header": "x [2]"}, {"header": "Both"}, {"header": "Ones"}]
        columns[2] |= {"formula": "=States[@[x1]]*States[@[x '[2']]]", "total_function": "sum"}
        columns[3] |= {"formula": "=SUM(States[[#This Row],[x1]:[Both]])"}
        data = [[0, 1], [1, 1], [2, 3]]
        sheet.add_table(
            "B2:E6", {"name": "States", "columns": columns, "data": data, "total_row": 1}
        )
        totals = ["SUM(states[BOTH])", "SUM(States[Ones])", "ROWS(States[#All])", "ROWS(States)"]
        totals += ["States[[#Totals],[Both]]", "COUNTA(States[#Headers])", "SUM(States[Gone])"]
        sheet.write_column("G1", [f"={total}" for total in totals])
    book = read_workbook(path)
    calculation = Calculation(book)
    assert list(calculation.values(Area("S", 1, 7, 6, 7)).numbers[:, 0]) == [7, 15, 5, 3, 7, 4]
    assert book.precedents(at("E4")) == [Area("S", 4, 2, 4, 4)]
    with pytest.raises(CannotEvaluate, match="Gone"):
        calculation.value(at("G7"))


@pytest.mark.parametrize(("filtered", "expected"), [(False, [7, 5]), (True, [5, 5])])
def test_subtotal_leaves_out_filtered_and_hidden_rows(path, filtered, expected):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("S")
        sheet.write_column("A1", ["p", 1, 2, 4, "=SUBTOTAL(9,A2:A4)", "=SUBTOTAL(109,A2:A5)"])
        sheet.set_row(2, options={"hidden": True})
        sheet.autofilter("A1:A4")
        if filtered:
            sheet.filter_column_list("A", [1, 4])
    values = Calculation(read_workbook(path)).values(Area("S", 5, 1, 6, 1))
    assert list(values.numbers[:, 0]) == expected


@pytest.mark.parametrize("seed", range(40))
def test_a_changed_calculation_equals_a_new_one(path, seed):
    chance = random.Random(seed)
    shapes = [
        "={a}{r}+{b}{r}",
        "=IF({a}{r}>3,${b}$2,{b}{above})",
        "=MOD({own}{above}+{a}{r},5)",
        "=SUM({a}$2:{a}{r})",
        "=SUM({a}:{a})",
        "=OFFSET({a}{r},0,-1)",
        '=SUMIF({a}$2:{a}$9,">2",{b}$2)',
        "=SUM({a}$2:INDEX({b}:{b},5))",
        '=SUMIF({a}$2:{a}{r},">2",{b}$2:{b}{r})',
        "=INDEX({a}$1:{b}$9,ROW()-1,1)+beside",
    ]
    cells = {f"{j}{r}": chance.randint(1, 6) for j in "AB" for r in range(1, 10)}
    for own in "CDEFG":
        a, b = (chr(chance.randrange(ord("B"), ord(own))) for _ in range(2))
        shape = chance.choice(shapes)
        for r in range(2, 10):
            cells[f"{own}{r}"] = shape.format(a=a, b=b, own=own, r=r, above=r - 1)
    book = read_workbook(write_cells(path, cells, {"beside": "=S!$A2"}))
    whole = Area(book.sheets[0], 1, 1, 12, 7)
    first = Calculation(book)
    first.values(whole.column(chance.randrange(7)))
    for _ in range(4):
        typed = {whole.cell(chance.randrange(12), chance.randrange(7)): chance.random() * 9}
        expected = Calculation(book, typed).values(whole).numbers
        np.testing.assert_array_equal(first.changed(typed).values(whole).numbers, expected)
        first.values(whole)


def test_a_sheet_that_is_filled_across(tmp_path):
    cells = {"A1": 1, "A2": "=A1", "T!A1": 2, "T!A2": "=SUM(S!3:3)+S!CV2", "A5": "=B5", "B5": "=A5"}
    for before, j in pairwise(map(column_letters, range(1, 101))):
        cells |= {f"{j}1": "=COLUMN()", f"{j}2": f"={before}2+{j}1", f"{j}3": f"={j}1*T!$A$1"}
    calculation = calculated(tmp_path / "a.xlsx", cells)
    assert calculation.value(at("T!A2")) == 2 * 5049 + 5050
    changed = calculation.changed({at("J1"): 0, at("T!A1"): 3})
    assert (changed.value(at("T!A2")), changed.value(at("K2"))) == (3 * 5039 + 5040, 56)
    assert calculation.value(at("B5")) == ErrorValue("#REF!")
    assert [fault.cell for fault in calculation.faults] == ["A5", "B5"]


def test_a_change_spares_a_chain_that_has_the_formula_of_an_input(path, monkeypatch):
    cells = {"A1": 0.75, "A2": "=1-A1", "A4": 0, **{f"A{r}": f"=1-A{r - 1}" for r in range(5, 100)}}
    first = calculated(path, cells)
    assert (first.value(at("A2")), first.value(at("A99"))) == (0.25, 1)
    assert first.changed({at("A4"): 1}).value(at("A99")) == 0
    changed = first.changed({at("A1"): 0.5})
    assert changed.value(at("A2")) == 0.5
    monkeypatch.delattr(Evaluator, "at_once")
    assert changed.value(at("A99")) == 1
