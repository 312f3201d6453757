"""A right sum does not excuse a wrong figure that is handed in as the result."""

import random

import pytest

from statetable.judging.flags import CannotTell
from tests.support.bridge_by_hand import BRIDGE, bridge, down, errors
from tests.support.cases import case

BLOCK = bridge() | {"G39": "Q", "H39": "=1-H38", "G40": "Check", "H40": "=SUM(H5:H36)"}
LABELS = [
    "Submitted value",
    "Отже, P(t) ≈",
    "Висновок: імовірність безвідмовної роботи системи дорівнює",
    "The station delivers water with probability",
    "Reliability as a fraction",
    "Q2. What is the reliability of the system?",
    "Кг сети",
    "Dostupnost",
    "P (у частках одиниці)",
    "Машинный счёт",
]
# Q, an input, the check, a typed Q, a slip of the pen, and the sum with a needless factor.
FIGURES = ["=H39", "=B2", "=H40", 0.0406, 0.9549, "=H38/16", "=ROUND(H38,1)"]


def is_refused(verify, cells, *model):
    try:
        return bool(errors(verify(cells, *model)))
    except CannotTell:
        return True


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("label", LABELS)
def test_no_wrong_figure_passes_under_a_conclusion(verify, label):
    cells = BLOCK | {"G42": label}
    assert verify(cells | {"H42": "=H38"}).findings == ()
    assert [f for f in FIGURES if not is_refused(verify, cells | {"H42": f})] == []


@pytest.mark.parametrize(
    "sentence",
    [
        "Ответ: P(1000) = {}",
        "Таким образом, коэффициент готовности сети равен {}.",
        "Вывод: надёжность системы равна {}, то есть одна девятка.",
        "Висновок: Кг = {}, що збігається з ручним розрахунком.",
        "We conclude that R = {}, which is enough.",
        "Link x2 dominates, so the availability is only {}.",
        "Станція забезпечує споживачів з імовірністю {}.",
        "The work is done. Answer: P = 1 - Q = {}",
    ],
)
def test_a_figure_in_a_sentence_is_a_result(verify, sentence):
    assert verify(BLOCK | {"A42": sentence.format("0,9594")}).findings == ()
    assert is_refused(verify, BLOCK | {"A42": sentence.format("0,9549")})


@pytest.mark.parametrize(
    "above",
    [
        {"A42": "By hand", "E42": 0.9594},
        {"A42": "The simulation gave nearly the same."},
        {"A42": "Does it agree with the hand calculation?"},
        {"A41": "By hand", "A42": "Conclusions"},
        {"A41": "Analytic check", "A42": "Availability", "B42": "=H38"},
    ],
    ids=["a label", "a sentence", "a question", "another section", "a copy of the sum"],
)
def test_only_a_title_makes_an_answer_another_methods(verify, above):
    answer = {"A43": "Answer", "B43": 0.93}
    assert verify(bridge() | {"A42": "By hand"} | answer).findings == ()
    assert errors(verify(bridge() | above | answer)) == [("total", "B43")]


def test_an_answer_on_the_sheet_of_results_is_no_other_methods(verify):
    cells = bridge() | {"G38": None, "H38": None, "Results!A1": "Reliability"}
    cells |= {"Results!B1": "=SUMPRODUCT(Sheet!G5:G36,Sheet!H5:H36)", "Results!A3": "By hand"}
    cells |= {"Results!A4": "P", "Results!B4": 0.93, "Results!A5": "Final answer"}
    assert verify(cells | {"Results!B5": 0.9594}).findings == ()
    assert errors(verify(cells | {"Results!B5": 0.9549})) == [("total", "B5")]


def test_a_second_unit_has_the_label_of_the_first(verify):
    cells = bridge() | {"A42": "Answer", "B42": "=H38", "C42": "or"}
    assert verify(cells | {"D42": 95.94}).findings == ()
    assert is_refused(verify, cells | {"D42": 59.94})


def test_a_reference_to_an_equal_per_cent_is_no_pass(verify):
    def rows(letters):
        pairs = list(zip("BCDEF", letters, strict=True))
        return down(
            "H", lambda r: "=" + "*".join(f"IF({a}{r},{b}$2,100-{b}$2)/100" for a, b in pairs)
        )

    assert verify(bridge([90] * 5) | rows("BCDEF"), case("bridge")).findings == ()
    assert is_refused(verify, bridge([90] * 5) | rows("BBDEF"), case("bridge"))


@pytest.mark.parametrize(
    "label", ["Answer to hand in", "Quoted result", "Result for the given time"]
)
def test_a_word_of_another_meaning_does_not_excuse_an_answer(verify, label):
    assert verify(BLOCK | {"G42": label, "H42": 0.9594}).findings == ()
    assert is_refused(verify, BLOCK | {"G42": label, "H42": 0.9549})


def test_an_input_stated_as_the_conclusion_is_no_pass(verify):
    assert verify(BLOCK | {"A1": "p = 0,95", "A42": "Висновок: Кг = 0,9594."}).findings == ()
    assert is_refused(verify, BLOCK | {"A42": "Висновок: надійність = 0,95."})
    assert is_refused(verify, BLOCK | {"A41": "Ручний розрахунок", "A42": "Висновок: Кг = 0,95."})
    assert is_refused(verify, BLOCK | {"A42": "We therefore report R = 0.85."})
    assert is_refused(verify, BLOCK | {"A42": "Answer:", "B42": "P = 0,85"})


def test_a_letter_in_a_list_of_figures_is_no_label_of_the_result(verify):
    cells = bridge()
    for r, (name, c) in enumerate(zip("abc", "BCD", strict=True), 5):
        cells |= {f"K{r}": name, f"L{r}": f"=SUMIFS(H5:H36,G5:G36,1,{c}5:{c}36,1)/{c}2"}
    assert verify(cells).findings == ()


def test_an_answer_may_give_q_before_p(verify):
    assert verify(BLOCK | {"A42": "Ответ: Q = 0,0406; P = 0,9594."}).findings == ()
    assert is_refused(verify, BLOCK | {"A42": "Ответ: Q = 0,0406; P = 0,9549."})


def test_p_under_the_negative_of_two_unknown_names_is_no_pass(verify):
    cells = bridge() | {"G38": "Disponibilidad", "G39": "Indisponibilidad", "H39": "=1-H38"}
    assert verify(cells).findings == ()
    assert is_refused(verify, cells | {"H38": "=SUMIF(G5:G36,0,H5:H36)"})


@pytest.mark.parametrize(
    ("label", "right", "wrong"),
    [
        ("Вероятность отказа", "=1-H38", 0.9549),
        ("Требуемый Кг", 0.95, 0.9549),
        ("Надёжность схемы из 5 элементов", "=H38", 0.9549),
        ("Кг без резерва", "=B2*C2", 0.9549),
        ("Итоговая оценка надёжности", "=H38", "=H39"),
        ("Share of time with the network available", 0.9594, 0.9549),
        ("У частках одиниці P =", "=H38", "=H38/10"),
        ("Сумма по всем состояниям", "=H40", 0.9549),
        ("Probability that the system is operational", "=H38", "=H39"),
        ("Probability that it does not fail", "=H38", "=H39"),
    ],
)
def test_words_account_for_a_figure_only_if_it_bears_them_out(verify, label, right, wrong):
    assert verify(BLOCK | {"G42": label, "H42": right}).findings == ()
    assert is_refused(verify, BLOCK | {"G42": label, "H42": wrong})


@pytest.mark.parametrize(
    ("sentence", "right", "wrong"),
    [
        ("Для схемы из 5 элементов вероятность безотказной работы составила {}.", "0,9594", "0,9"),
        ("Результат перебору ({} %) збігається з теоретичним.", "95,94", "85,94"),
        ("The network is available {} % of the time.", "96", "69"),
        ("Demand is met {}% of the time.", "95.94", "100.00"),
        ("In short, P = 1 - {}.", "4.06e-2", "4.06e-3"),
        ("Ans. {}", "0.9594", "0.9549"),
        ("A second branch lifts the reliability from 0.9 to {}.", "0.9594", "0.9549"),
    ],
)
def test_a_figure_is_read_in_any_part_of_a_sentence(verify, sentence, right, wrong):
    assert verify(BLOCK | {"A42": sentence.format(right)}).findings == ()
    assert is_refused(verify, BLOCK | {"A42": sentence.format(wrong)})


def test_a_wrong_figure_in_a_row_that_compares_methods_is_no_pass(verify):
    cells = BLOCK | {"B42": "By hand", "C42": "My sheet", "A43": "P(t)", "B43": 0.93}
    assert verify(cells | {"C43": "=H38"}).findings == ()
    assert is_refused(verify, cells | {"C43": "=H36"})


def test_any_number_of_figures_may_say_the_same(verify):
    same = {f"{c}{r}": x for r in range(43, 1243) for c, x in (("G", "то же"), ("H", 0.9594))}
    cells = BLOCK | {"G42": "Ответ", "H42": "=H38"} | same
    assert verify(cells).findings == ()
    assert is_refused(verify, cells | {"H1242": 0.9549})


WORDS = """отказа требуемый элемента погрешность доля без если всех состояний сумма оперативной
важность канала риск норма target share downtime difference link given total importance Q x3 Кг P
надёжность availability сети значение value""".split()  # noqa: SIM905


@pytest.mark.slow_after(8)
@pytest.mark.parametrize("seed", range(80))
def test_no_words_but_a_methods_name_excuse_a_figure_like_p(verify, seed):
    chance = random.Random(seed)
    words = " ".join(chance.sample(WORDS, chance.randint(1, 4)))
    figure = round(chance.uniform(0.961, 0.989), 3) + 0.00041
    forms = [{"G42": words, "H42": figure}, {"G42": words, "G43": figure}]
    assert is_refused(verify, BLOCK | chance.choice([*forms, {"A42": f"{words} = {figure:.5f}"}]))


@pytest.mark.parametrize(
    "sentence",
    [
        "Простій становить близько 0,89 год на рік.",
        "The 99.9% SLA target is not met.",
        "Is the 0.99 goal met?",
        "The simulation (10,000 runs) gave 0.9647.",
        "Відповідь: надійність системи зростає з 0,9 до 0,9594.",
        "Кг отдельных связей лежит в пределах от 0,85 до 0,95.",
    ],
)
def test_a_sentence_may_state_other_figures(verify, sentence):
    assert verify(BLOCK | {"A42": sentence}).findings == ()


@pytest.mark.parametrize("figure", ["=H38/100", "=ROUND(H38,0)", 0.009594, 9.594])
def test_the_answer_in_wrong_units_is_no_other_figure(verify, figure):
    assert is_refused(verify, BLOCK | {"G42": "Заданная схема", "H42": figure})


def test_a_result_for_another_time_is_not_called_wrong(verify):
    assert errors(verify(BLOCK | {"A42": "The network is up 95.49 % of the time."}))
    with pytest.raises(CannotTell, match=r"0\.9549"):
        verify(BLOCK | {"A42": "За 2000 ч система не откажет с вероятностью 0,9549."})


def test_a_typed_sum_is_blamed_before_the_conclusion_that_repeats_it(verify):
    cells = bridge() | {"G38": "Итого", "H38": 0.959435, "A41": "1. Цель 0,99 не достигнута."}
    assert errors(verify(cells | {"A42": "Кг", "B42": 0.9594})) == [("total", "H38")]


@pytest.mark.parametrize("answer", ["The network is up 95.49 % of the time.", "P = 0,9549", 0.9549])
def test_the_label_of_another_figure_is_not_taken_from_above(verify, answer):
    assert is_refused(verify, BLOCK | {"A42": "Hand result", "B42": 0.955, "A43": answer})


def test_a_short_exact_result_is_no_rounding_of_a_wrong_figure(verify):
    cells, model = (
        bridge([0.5] * 5),
        BRIDGE.with_figures({f"x{i}": {"p": 0.5} for i in range(1, 6)}),
    )
    assert verify(cells | {"G42": "Answer", "H42": 0.5}, model).findings == ()
    assert is_refused(verify, cells | {"G42": "Answer", "H42": 0.504}, model)


def test_a_changed_system_must_have_the_figure_that_it_would_have(verify):
    # Without x3 the bridge is two branches: 1 − (1 − 0.72)(1 − 0.8075).
    assert verify(BLOCK | {"A42": "Без перемычки было бы 0,9461."}).findings == ()
    assert is_refused(verify, BLOCK | {"A42": "Без перемычки было бы 0,9641."})


def test_a_heading_beside_this_methods_is_no_title_over_it(verify):
    cells = BLOCK | {"A42": "Кг (Excel)", "B42": "Кг (вручную)", "B43": 0.95}
    assert verify(cells | {"A43": 0.9594}).findings == ()
    assert is_refused(verify, cells | {"A43": 0.9549})
    assert is_refused(verify, cells | {"A43": 0.9})


def test_results_typed_under_other_times_are_no_rivals(verify):
    cells = BLOCK | {
        "A42": "t",
        "B42": 100,
        "C42": 200,
        "A43": "P(t)",
        "B43": 0.9931,
        "C43": 0.9712,
    }
    assert verify(cells).findings == ()


def test_a_conclusion_with_no_condition_is_the_answer(verify):
    assert errors(verify(BLOCK | {"A42": "Вывод: нагрузка покрывается с вероятностью 0,9549."}))
    with pytest.raises(CannotTell):
        verify(
            BLOCK | {"A42": "Вывод: с новым насосом нагрузка покрывается с вероятностью 0,9649."}
        )


def test_p_that_is_only_typed_beside_a_computed_q_is_a_typed_total(verify):
    cells = bridge() | {"G38": "Q", "H38": "=SUMIF(G5:G36,0,H5:H36)", "G39": "ASAI"}
    assert verify(cells | {"H39": "=1-H38"}).findings == ()
    assert errors(verify(cells | {"H39": 0.959435})) == [("total", "H39")]


def test_of_two_typed_results_the_longer_is_blamed(verify):
    cells = bridge() | {"H38": 0.959435, "G40": "В отчёт", "H40": 0.9594}
    assert errors(verify(cells)) == [("total", "H38")]


def test_one_state_may_be_stated_beside_the_result(verify):
    assert verify(BLOCK | {"G42": "P(no failures)", "H42": "=H36"}).findings == ()
    assert is_refused(verify, BLOCK | {"G42": "P(no failures)", "H42": "=SUMIF(G5:G35,1,H5:H35)"})


@pytest.mark.parametrize(
    "cells",
    [
        {
            "B43": 0.95,
            "A43": "Lower bound",
            "A44": "Точное значение",
            "B44": 0.9549,
            "B45": 0.99,
            "A45": "Upper bound",
        },
        {"A42": "Вероятность безотказной работы", "B42": "=ROUND(SUMIF(G5:G36,1,H5:H36),1)"},
        {"A42": '="Відповідь: P(t) = "&ROUND(H5,3)'},
        {"A42": '="Кг = "&ROUND(H38,1)'},
        {"A42": "Надійність", "B42": "Ненадійність", "A43": 0.9, "B43": 0.0406},
        {"A42": "Р сист. = 0,0406 (округлено до 4 знаків)"},
        {"A42": "Протягом заданого часу пристрій не відмовить з імовірністю 90 %."},
        {"A42": "TMR (this lab)", "B42": 0.9549, "A43": "Factor", "B43": "=(1-B2)/(1-B42)"},
        {"A42": "Совпадает с ручным расчётом: Кг = 0,9549."},
        {"A41": "Ручная проверка", "A42": "В отчёт:", "B42": 0.9549},
        {"A42": "Уровень не достигнут, поскольку P(t) всего 0,0406."},
        {"A42": "The fraction of time in service comes out at 0.9."},
        {"A42": "Truth table", "B42": "=1-H38"},
        {"A42": "Вывод: коэффициент готовности сети равен 1, простой невелик."},
        {"A42": "Answer: A = 1 (four nines)"},
        {"A42": "Сеть окажется работоспособной с вероятностью 1."},
        {"A42": "n", "B42": "m", "C42": "ВБР", "A43": 5, "B43": 32, "C43": 0.9},
        {"A42": "Мінімальні перерізи: 14, 25, 135, 234", "A43": "ІБР = 0,9549"},
        {"A41": "Оценки Эзари-Прошана", "A42": "Точное значение", "B42": 0.9549},
        {"A42": "Надёжность канала", "B42": "=SUMPRODUCT(G5:G35,H5:H35)"},
    ],
)
def test_no_neighbour_or_abbreviation_hides_a_wrong_answer(verify, cells):
    assert is_refused(verify, BLOCK | cells)


@pytest.mark.parametrize(
    "cells",
    [
        {"A42": "Работоспособное состояние = 1", "A43": "ΣP = 1"},
        {"A42": "Надёжность узлов равна 1, то есть p = 1.", "A43": "Надёжность сети. Вариант 1"},
        {"A42": "Работоспособному состоянию соответствует 1, отказу 0.", "A43": "Таблица 1"},
        {"A42": "Требуемый Кг (РД 45.047)", "B42": 0.99},
        {"A42": "Требование не выполнено: 0,9594 < 0,995."},
        {"A42": "Один датчик", "B42": "=B2", "A43": "гілка 1", "B43": "=B2*C2"},
        {"A42": "При исправной перемычке", "B42": 0.96515},  # (1 − 0.1·0.05)(1 − 0.2·0.15)
    ],
)
def test_notes_and_parts_of_the_system_are_accounted_for(verify, cells):
    assert verify(BLOCK | cells).findings == ()


def test_a_second_q_is_no_pass_where_only_q_has_a_known_label(verify):
    cells = bridge() | {"G38": "Q", "H38": "=SUMIF(G5:G36,0,H5:H36)", "G39": "ASAI"}
    assert is_refused(verify, cells | {"H39": "=1-(1-H38)"})


def test_a_conclusion_with_too_few_digits_is_told_so(verify):
    (finding,) = verify(BLOCK | {"A42": "Вывод: Кг = 1,0."}).findings
    assert (finding.cell, finding.message.key) == ("A42", "approximations.too_rough")
