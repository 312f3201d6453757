"""Model tables and link matrices: what they can say, and the slips that must not pass."""

import pytest

from statetable import StatetableError, load
from statetable.errors import LimitError
from statetable.formats.tables import search
from statetable.model import Link
from tests.support.command_line import run_json
from tests.support.tables import (
    BRIDGE,
    FORK,
    LINK_MATRIX,
    MODEL_TABLE,
    changed,
    csv_text,
    save_text,
)


@pytest.fixture
def read(tmp_path):
    def read(rows, **options):
        text = rows if isinstance(rows, str) else csv_text(rows, ";")
        return load(save_text(tmp_path, text), **options)

    return read


def test_any_letter_case_in_nodes_and_any_order_of_columns(read):
    rows = [row[::-1] for row in changed(MODEL_TABLE, B3="c", B5="a", C6="в")]
    assert read(rows) == BRIDGE


def test_serial_numbers_and_remarks_are_passed_over(read):
    rows = [[n or "№", *row, "old" if n else "Примечание"] for n, row in enumerate(MODEL_TABLE)]
    assert read(rows) == BRIDGE
    assert read([[n - 1 if n else None, *row] for n, row in enumerate(MODEL_TABLE)]) == BRIDGE


def test_a_row_of_units_under_the_headings(read):
    model = read("element;from;to;mtbf;mttr\n-;;;тыс. ч;min\nx1;A;B;4;30\n")
    assert model.elements["x1"].figures == {"mtbf": 4000, "mttr": 0.5}


def test_start_and_end_may_head_the_nodes(read):
    assert read(changed(MODEL_TABLE, B1="Начало", C1="Конец")) == BRIDGE


def test_title_settings_labels_arcs_and_failing_nodes(read):
    with pytest.warns(UserWarning, match="No repair time is given for radio"):
        model = read(
            "Uplink\nmission time, min;30\nterminals;Киев;Львов\n"
            "element;from;to;p;rate;one way;label\n"
            "fibre;киев;hub;0,9;;1;=Main\nradio;HUB;Львов;-;0,001;;\nHub;;;0,99;;;\n"
        )
    assert (model.title, model.mission_time) == ("Uplink", 0.5)
    assert model.system.terminals == ("киев", "Львов")
    assert model.system.links == (Link("киев", "Hub", "fibre", True), Link("Hub", "Львов", "radio"))
    assert model.elements["fibre"].label == "=Main"
    assert "Hub" in {gate.name for gate in model.structure.gates}


def test_flags_overrule_the_settings(read):
    rows = [["mission time", 5], ["terminals", "A, B"], *MODEL_TABLE]
    model = read(rows, terminals="с,d", mission_time=7)
    assert (model.system.terminals, model.mission_time) == (("C", "D"), 7)


def test_an_element_may_be_called_like_a_setting(read):
    assert "Mission computer" in read(changed(MODEL_TABLE, A3="Mission computer")).elements
    assert "Terminals" in read(changed(MODEL_TABLE, A3="Terminals")).elements
    assert "Total" in read(changed(MODEL_TABLE, A6="Total")).elements


def test_a_matrix_with_an_empty_corner_blank_zeros_and_other_column_order(read):
    assert read(";X3;x2;х1;start;end;p\nx1;1;+;-;1;;0,9\nx2;;;;;1;0,8\nx3;;;;;1;0,75\n") == FORK


def test_a_matrix_element_may_be_called_p(read):
    model = read("element;p;q;start;end;p\np;0;1;1;0;0,9\nq;0;0;0;1;0,8\n")
    assert model.system.arrows == (("p", "q"),)
    assert model.elements["q"].p == 0.8


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(MODEL_TABLE, A4="Х1"), "A4.*repeats cell A2"),
        (changed(MODEL_TABLE, E1="MTBF, h"), "E1.*repeats cell D1"),
        (changed(MODEL_TABLE, A3=None), "A3.*name is missing"),
        (changed(MODEL_TABLE, C3=None), "C3.*has no node"),
        (changed(MODEL_TABLE, B3=None, C3=None), "B3.*has no node"),
        (changed(MODEL_TABLE, C3="c"), "C3.*to itself"),
        (changed(MODEL_TABLE, A4="D"), "C4.*both a node and a link"),
        (changed(MODEL_TABLE, D3=None), "D3.*exactly one of"),
        (changed(MODEL_TABLE, E3=None), "E3.*mission_time"),
        (changed(MODEL_TABLE, F3=7), "F3.*no heading"),
        (changed(MODEL_TABLE, B1="form"), "B1.*Did you mean"),
        (changed(MODEL_TABLE, A1="thing"), "A1.*no column “Element”"),
        (changed(MODEL_TABLE, A7="x6"), "B7.*has no node"),
        (changed(MODEL_TABLE, A8="Spare line", B8="A", C8="B"), "D8.*exactly one of"),
        ([*MODEL_TABLE, ["Old figures"], ["x6", "A", "B", 9, 9]], "A8.*note in A7"),
        (changed(MODEL_TABLE, C3="Z", C6="Z"), "A and B are not both among"),
        (changed(MODEL_TABLE, C2="Б", C3="В"), "C3.*both Б and В"),
        ([["mission time", 5, 30], *MODEL_TABLE], "C1.*one number"),
        (MODEL_TABLE[:1], "A1.*no rows"),
        ("", "is empty"),
        ("a;b\n1;2\n", "No heading row"),
        ("element,from,to,p\nx1,A,B,0,9\n", "E2.*must be in quotes"),
        ("element,from,to,p,label\nx1,A,B,0,9\n", "E2.*must be in quotes"),
        ("element,from,to,mtbf,mttr\nx1,A,B,4,5,\nx2,A,B,4,\n", "E2.*must be in quotes"),
        ('element,from,to,p,label\nx1,A,B,1,"5 inch\nx2,A,B,1,\n', "E2.*not closed"),
        ('element,from,to,p,label,note\nx1,A,B,1,"5 inch\nx2,A,B,1\n', "E2.*not closed"),
        ("sep=;\nelement;from;to;p\nx1;A;B;high\n", r"cell D2 \(line 3, column 4\)"),
        (changed(LINK_MATRIX, C2=2), "C2.*Expected 1 or 0"),
        (changed(LINK_MATRIX, C2=None), "C2.*empty, while others say 0"),
        (changed(LINK_MATRIX, E2=0), "E1.*at least one start"),
        (changed(LINK_MATRIX, D1="x2"), "D1.*repeats cell C1"),
        (LINK_MATRIX[:-1], "D1.*“x3”"),
        ([*LINK_MATRIX, ["x4", 0, 0, 0, 0, 1, 0.5]], "A5.*no column"),
    ],
)
def test_a_slip_is_named_at_its_cell(read, rows, message):
    with pytest.raises(StatetableError, match=message):
        read(rows)


def test_the_json_names_the_cell(tmp_path):
    path = save_text(tmp_path, csv_text(changed(MODEL_TABLE, D3="many")))
    status, answer = run_json("export", path, "--lang", "ru")
    assert (status, answer["findings"][0]["cell"]) == (2, "D3")
    assert "ячейка D3" in answer["error"]


def test_limits(read, monkeypatch):
    with pytest.raises(LimitError, match=r"line 2.*16384"):
        read("element;from;to;p\n" + ";" * 20_000)
    with pytest.raises(StatetableError, match="No heading row"):
        read([["A long preface"]] * (search.MAX_TITLE_ROWS + 1) + MODEL_TABLE)
    monkeypatch.setattr(search, "MAX_TABLE_CELLS", 20)
    with pytest.raises(LimitError, match="more than 20 cells"):
        read(MODEL_TABLE)
