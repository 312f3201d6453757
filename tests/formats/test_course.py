import pickle

import pytest

from statetable import StatetableError, load
from tests.support.files import read_course
from tests.support.tables import BRIDGE, COURSE, changed, csv_text, save_text


@pytest.fixture
def saved(tmp_path):
    return lambda rows, separator=";": save_text(tmp_path, csv_text(rows, separator))


def test_a_variant_has_only_its_own_links_and_the_fax_for_a_mission(saved):
    course = pickle.loads(pickle.dumps(read_course(saved(COURSE))))
    model = course.model("2")
    assert course.variants == ("1", "2")
    assert list(model.elements) == [link.works for link in model.system.links]
    assert list(model.elements) == ["x1", "x2", "x4", "x5"]
    assert (model.heading("uk"), model.mission_time) == ("Варіант 2", 2 / 60)


@pytest.mark.parametrize("variant", [2, "2", "02", "2.0", "№ 2", "Вариант 2", "VARIANT 2"])
def test_ways_to_name_a_variant(saved, variant):
    assert "x3" not in load(saved(COURSE), variant=variant).elements


def test_variants_may_be_lettered(saved):
    assert read_course(saved(changed(COURSE, A6="А", A7="В"))).variants == ("А", "В")


def test_flags(saved):
    model = load(saved(COURSE), variant=1, terminals="C,D", mission_time=5)
    assert (model.system.terminals, model.mission_time) == (("C", "D"), 5)


def test_a_variant_must_be_chosen_and_known(saved):
    with pytest.raises(StatetableError, match="--variant: 1, 2"):
        load(saved(COURSE))
    with pytest.raises(StatetableError, match="no variant “3”"):
        load(saved(COURSE), variant=3)


@pytest.mark.parametrize("marks", [[1, 0, 1, 1, 0], [0, 0, 0, 0, 0]])
def test_a_cut_off_variant_is_named_and_spoils_no_other(saved, marks):
    course = read_course(saved([*COURSE, ["3a", *marks]]))
    assert course.model(1).system == BRIDGE.system
    with pytest.raises(StatetableError, match=r"A8.*In variant 3a, A cannot reach B"):
        course.model("3a")


def test_blank_cells_are_zeros_where_no_zero_is_written(saved):
    assert read_course(saved(changed(COURSE, D7=None))) == read_course(saved(COURSE))


def test_one_repair_time_for_the_whole_row(saved):
    course = read_course(saved([*COURSE[:4], ["mttr", 12], ["Варианты"], *COURSE[5:]]))
    assert [element.mttr for element in course.elements.values()] == [12] * 5


def test_figures_may_stand_under_the_variants(saved):
    assert read_course(saved([*COURSE[:3], *COURSE[5:], *COURSE[3:5]])) == read_course(
        saved(COURSE)
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(COURSE, A7="01"), "A7.*repeats cell A6"),
        (changed(COURSE, F1="X1"), "F1.*repeats cell B1"),
        (changed(COURSE, A7=None), "A7.*name is missing"),
        (changed(COURSE, B7=None), "B7.*empty, while others say 0"),
        (changed(COURSE, B7="l"), "B7.*Expected 1 or 0"),
        (changed(COURSE, G7=1), "G7.*no heading"),
        (changed(COURSE, A8=3), "B8.*empty"),
        (changed(COURSE, C5=None), "C5.*no repair time"),
        (changed(COURSE, A5="mtrr"), "A5.*Did you mean"),
        (changed(COURSE, A5="Mean time to mend"), "A5.*not understood"),
        (changed(COURSE, A4="mtbf, furlongs"), "A4.*not a unit"),
        ([COURSE[0], *COURSE[2:]], "A1.*no row “From”"),
        (COURSE[:5], "no variants"),
        ([*COURSE, ["Last year"], [3, 1, 1, 1, 1, 1]], "A9.*note in A8"),
    ],
)
def test_a_slip_is_named_at_its_cell(saved, rows, message):
    with pytest.raises(StatetableError, match=message):
        read_course(saved(rows))


def test_a_heading_whose_comma_is_not_quoted(tmp_path):
    with pytest.raises(StatetableError, match=r"G4.*must be in quotes"):
        read_course(save_text(tmp_path, csv_text(COURSE).replace('"', "")))
