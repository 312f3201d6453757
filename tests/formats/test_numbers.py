"""Numbers and units in tables: read as meant, or refused at their cell."""

import pytest

from statetable import StatetableError, load
from statetable.formats.tables.delimited import csv_bytes
from tests.support.tables import csv_text, save_text

pytestmark = pytest.mark.filterwarnings("ignore::statetable.errors.InputWarning")


def figure(folder, heading, text, other="1", separator=";"):
    """The figure of x1, in a table whose one other link has the figure `other`."""
    law = [["mtbf"], [9], [9]] if "mttr" in heading or "восст" in heading else [[], [], []]
    rows = [["element", "from", "to", heading], ["x1", "A", "B", text], ["x2", "A", "B", other]]
    rows = [row + more for row, more in zip(rows, law, strict=True)]
    model = load(save_text(folder, csv_text(rows, separator)), mission_time=1)
    return list(model.elements["x1"].figures.values())[-1]


@pytest.mark.parametrize(
    ("heading", "text", "expected"),
    [
        ("mtbf", "4 000", 4000),
        ("mtbf", "4\u202f000,5", 4000.5),
        ("mtbf", "4'000", 4000),
        ("mtbf", "4,5", 4.5),
        ("mtbf", "1,234.5", 1234.5),
        ("mtbf", "1.234,5", 1234.5),
        ("mtbf", "1,000,000", 1e6),
        ("mtbf", "1234,567", 1234.567),
        ("mtbf", "4000 ч", 4000),
        ("mtbf", "4,5 тыс. ч", 4500),
        ("mtbf", '="4000"', 4000),
        ("mttr, h", "30 min", 0.5),
        ("p", ",9", 0.9),
        ("p", "0,999 9", 0.9999),
        ("p", "1,000", 1),
        ("p", "99,9%", 0.999),
        ("p, %", "99,999", 0.99999),
        ("p, %", "99 %", 0.99),
        ("rate", "2,5E-04", 2.5e-4),
        ("rate", "1,250е-4", 1.25e-4),
        ("rate", "2·10⁻⁴", 2e-4),
        ("rate", "2 x 10^-4", 2e-4),
        ("rate", "2*10−4 1/ч", 2e-4),
        ("MTBF (thousand hours)", "4,1", 4100),
        ("MTBF, 1000 h", "4", 4000),
        ("MTBF, ×10³ h", "4", 4000),
        ("mtbf_hours", "4", 4),
        ("MTBF [years]", "2", 17520),
        ("Наработка на отказ, сут", "2", 48),
        ("Напрацювання на відмову, тис. год", "2", 2000),
        ("mttr in minutes", "20", 1 / 3),
        ("Время восстановления Тв, мин", "90", 1.5),
        ("Failure rate, 1e-6/h", "180", 180e-6),
        ("failure rate per million hours", "180", 180e-6),
        ("rate per 10^6 h", "180", 180e-6),
        ("rate, 1/1000 h", "2", 0.002),
        ("rate, FIT", "50", 5e-8),
        ("rate, 1/year", "8,76", 0.001),
        ("Интенсивность отказов λ, 10⁻⁶ 1/ч", "180", 180e-6),
        ("λ, 10^-6 ч^-1", "180", 180e-6),
        ("Інтенсивність відмов, 1/год", "0,002", 0.002),
        ("Вероятность отказа, %", "0,5", 0.005),
    ],
)
def test_figures(tmp_path, heading, text, expected):
    assert figure(tmp_path, heading, text) == expected


@pytest.mark.parametrize(
    ("text", "other", "separator", "expected"),
    [
        ("1,250", "4,5", ";", 1.25),
        ("1,250", "4.5", ",", 1250),
        ("1,250", "1,000,000", ";", 1250),
        ("1.250", "4.5", ";", 1.25),
        ("1.250", "4", ",", 1.25),
        ("1.250", "1.234,5", ";", 1250),
    ],
)
def test_the_other_figures_settle_a_thousands_mark(tmp_path, text, other, separator, expected):
    assert figure(tmp_path, "mtbf", text, other, separator) == expected


@pytest.mark.parametrize(
    ("text", "other", "separator"),
    [("1,000", "4", s) for s in ",;\t"] + [("1.250", "4,5", ";"), ("1,250", "4.5", ";")],
)
def test_an_unsettled_thousands_mark_is_refused(tmp_path, text, other, separator):
    with pytest.raises(StatetableError, match=r"cell D2 .*ambiguous"):
        figure(tmp_path, "mtbf", text, other, separator)


@pytest.mark.parametrize(
    ("heading", "text", "message"),
    [
        *(("mtbf", t, "D2.*a date") for t in ("04.май", "May-04", "04.05.2026", "4/5/26", "04.05")),
        *(("mtbf", t, "D2.*a number") for t in ("4 5", "4,00,0", "4OOO", "nan", "14:00", "1e999")),
        *(
            ("mtbf", t, "D2.*a number")
            for t in ("4-5", "1/2", "5%", "4 kg", "-4", "5 h 30", "4 h 1")
        ),
        ("p", "90", "D2.*from 0 to 1"),
        ("p", "0,9 h", "D2.*a number"),
        ("rate", "1/1000", "D2.*a number"),
        ("p", "1/10", "D2.*a number"),
        ("mtbf, thousand hours", "4000 h", "D2.*heading another"),
        ("mtbf", "1 год", "D2.*Ukrainian"),
        ("mtbf, km", "4", "D1.*“km” is not a unit"),
        ("mtbf, 1/h", "4", "D1.*not a unit"),
        ("rate, h", "4", "D1.*not a unit"),
        ("p1", "0,9", "D1.*not understood"),
        ("Наработка на отказ, год", "4", "D1.*two ways"),
        ("λ·10⁶, 1/ч", "4", "D1.*two ways"),
        ("mtbf·10⁻³", "4", "D1.*two ways"),
        ("mtbff", "4", "D1.*Did you mean “mtbf”"),
    ],
)
def test_refusals(tmp_path, heading, text, message):
    with pytest.raises(StatetableError, match=message):
        figure(tmp_path, heading, text)


@pytest.mark.parametrize("value", [1.125, 999.999, 4000, 1e-07, 2.5e22, 0.1 + 0.2])
def test_a_number_that_we_write_reads_back(tmp_path, value):
    path = tmp_path / "table.csv"
    path.write_bytes(csv_bytes([["element", "from", "to", "rate"], ["x1", "A", "B", value]]))
    assert load(path, mission_time=1).elements["x1"].rate == value
