from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from statetable import StatetableError
from statetable.errors import LimitError
from statetable.model.expression import MAX_NESTING, Operation, parse, unparse

names = st.text(min_size=1, max_size=6) | st.sampled_from(["and", "True", "xor", "1", "x'"])
expressions = st.recursive(
    names | st.booleans(),
    lambda inner: (
        st.builds(Operation, st.just("not"), st.tuples(inner))
        | st.builds(Operation, st.sampled_from(["xor", "inhibit", "pand"]), st.tuples(inner, inner))
        | st.builds(Operation, st.sampled_from(["and", "or"]), st.tuples(inner, inner, inner))
        | st.builds(Operation, st.just("atleast"), st.tuples(inner, inner), st.integers(0, 2))
    ),
)
PIECES = [*"ab&|!(),'2 \n", "atleast", "xor", "not", "true", "pand(", "٣", "²", "ы", "\0"]


def test_precedence_and_word_operators():
    expected = Operation("or", ("a", Operation("and", (Operation("not", ("b",)), "c"))))
    assert parse("a | !b & c") == parse("a OR not b and c") == expected


def test_names_are_unicode_or_quoted():
    assert parse("насос_1 & 'pump 2' & 'it''s'").operands == ("насос_1", "pump 2", "it's")


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("a &", "ends early: expected a name"),
        ("a b", "at character 3, but found “b”"),
        ("a + b", "found “\\+”"),
        ("(a | b", "expected “\\)”"),
        ("atlest(2, a, b)", "Did you mean “atleast”"),
        ("atleast(3, a, b)", "3 of only 2"),
        ("atleast(a, b)", "a whole number"),
        ("xor(a)", "exactly 2"),
        ("__import__('os')", "no function “__import__”"),
    ],
)
def test_a_mistake_is_named(text, says):
    with pytest.raises(StatetableError, match=says):
        parse(text)


def test_nesting_is_limited_and_length_is_not():
    assert parse("(" * MAX_NESTING + "a" + ")" * MAX_NESTING) == "a"
    assert len(parse(" | ".join(["a"] * 50_000)).operands) == 50_000
    for opening in ("(", "!", "xor(a, "):
        with pytest.raises(LimitError, match="nested"):
            parse(opening * 100_000)


@given(expressions)
def test_what_is_written_reads_back(expression):
    assert parse(unparse(expression)) == expression


@given(st.lists(st.sampled_from(PIECES)).map("".join) | st.text())
def test_any_text_gives_an_expression_or_our_error(text):
    with suppress(StatetableError):
        expression = parse(text)
        assert parse(unparse(expression)) == expression
