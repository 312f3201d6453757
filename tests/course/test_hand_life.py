"""`check` on lives, and on bounds that are given as the exact value."""

import pytest

import statetable
from tests.support.life import EVERY_LAW, system

WEIBULL = system(dict.fromkeys("ab", EVERY_LAW["weibull"]))  # 1145.796782 h; 616.5471661 h at 90%
PAIR = system({"a": {"mtbf": 1000}, "b": {"mtbf": 3000}})  # 1000 + 3000 − 750 h


def messages(model, **answers):
    result = statetable.check(model, **answers)
    return result.ok, " ".join(finding["message"] for finding in result.to_dict()["findings"])


@pytest.mark.parametrize(
    "mttf",
    [1145.796782, 1146, "1150", "1 145,8 ч", "T = 1,145.8 h", "1,146", "1,15 тыс. ч", "1.146e3"],
)
def test_a_right_mean_is_accepted_however_it_is_written(mttf):
    assert messages(WEIBULL, mttf=mttf, gamma_life="616,5 год") == (True, "")


@pytest.mark.parametrize(
    ("model", "answers", "words"),
    [
        (WEIBULL, {"mttf": "1140"}, "is not right"),
        (WEIBULL, {"mttf": "1150.0"}, "is not right"),
        (WEIBULL, {"mttf": "0"}, "is not right"),
        (WEIBULL, {"mttf": "1e999"}, "is not right"),
        (WEIBULL, {"mttf": "1100"}, "rounded too far"),
        (WEIBULL, {"mttf": "1108"}, "median"),
        (WEIBULL, {"mttf": "9967"}, "exp(−t/T)"),
        (PAIR, {"mttf": "750"}, "1/Σλ"),
        (PAIR, {"mttf": "4000"}, "sum of the elements"),
        (WEIBULL, {"gamma_life": "120.7"}, "exp(−t/T)"),
        (WEIBULL, {"gamma_life": "1146"}, "is the mean"),
        (WEIBULL, {"gamma_life": "616.5", "gamma": 10}, "have failed"),
    ],
)
def test_a_mistake_is_named(model, answers, words):
    ok, text = messages(model, **answers)
    assert not ok and words in text


def test_a_numerical_result_within_a_thousandth_is_accepted_with_a_remark():
    ok, text = messages(WEIBULL, mttf="1145.23")
    assert ok and "within 0.1%" in text


def test_a_repaired_system_has_no_life_to_judge():
    with pytest.raises(statetable.StatetableError, match="“a” is repaired"):
        statetable.check(system({"a": {"mtbf": 9, "mttr": 1}}), mttf=9)


@pytest.mark.parametrize(("figure", "word"), [("0.97814", "lower"), ("0.99735", "upper")])
def test_a_bound_is_not_the_exact_value(figure, word):
    bridge = system(dict.fromkeys("abcde", 0.9), "a & b | d & e | a & c & e | b & c & d")
    ok, text = messages(bridge, probability=figure)
    assert not ok and f"{word} bound" in text
