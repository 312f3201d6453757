"""Answers for random systems, in random notations, against brute force."""

import itertools
import random

import pytest

import statetable
from statetable.errors import StatetableError
from tests.support.brute_force import sample

SUBSCRIPTS = str.maketrans("1234567", "₁₂₃₄₅₆₇")
SPELLINGS = [
    lambda name: name,
    lambda name: name.upper(),
    lambda name: name.replace("x", "х"),
    lambda name: name.replace("x", "x_"),
    lambda name: name.translate(SUBSCRIPTS),
    lambda name: name[1:],
]
HEADINGS = ["", "", "КПУФ: ", "Ответ:\n", "Minimal sets of the system\n"]
REMARKS = ["", "", ".", "\nВсего 4 штуки", "\nРазом: 3", "\nNote: x1 is the leased line"]


def passes(model, **answer):
    try:
        return statetable.check(model, **answer).ok
    except StatetableError:
        return False


def as_list(rng, sets):
    spell, label = rng.choice(SPELLINGS), rng.choice(["", "", "{}) ", "({}): ", "S{} = "])
    shape, join = rng.choice(
        [("{{{}}}", ", "), ("({})", ","), *(("{}", sign) for sign in (" ", "-", "·", " ∧ ", "*"))]
    )
    between = rng.choice(["; ", "\n", " " if label else " + ", ";\n" if label else " ∐ "])
    items = [
        label.format(at) + shape.format(join.join(map(spell, rng.sample(names, len(names)))))
        for at, names in enumerate(rng.sample(sets, len(sets)), 1)
    ]
    return rng.choice(HEADINGS) + between.join(items) + rng.choice(REMARKS)


def changed_sets(rng, sets, names):
    sets = [set(each) for each in sets]
    match rng.randrange(3):
        case 0:
            sets.pop(rng.randrange(len(sets)))
        case 1:
            sets.append(set(rng.sample(names, rng.randint(1, 3))))
        case _:
            rng.choice(sets).symmetric_difference_update({rng.choice(names)})
    return [sorted(each) for each in sets if each]


@pytest.mark.slow_after(8)
@pytest.mark.parametrize("seed", range(24))
def test_paths_and_cuts(seed):
    rng, system = random.Random(seed), sample(seed)
    model = system.model
    for part, working in (("paths", True), ("cuts", False)):
        true = sorted(map(sorted, system.minimal_sets(working)))
        for _ in range(6 * bool(true and all(true))):
            assert passes(model, **{part: (text := as_list(rng, true))}), text
            wrong = changed_sets(rng, true, list(system.p))
            if wrong and set(map(tuple, wrong)) != set(map(tuple, true)):
                assert not passes(model, **{part: (text := as_list(rng, wrong))}), text


def decomposed(rng, system, fixed, literal):
    """A right formula with nested brackets: x (…) + x* (…), splitting at random."""
    values = {system.works(up) for up in system.states() if fixed.items() <= up.items()}
    if len(values) == 1:
        return values.pop()
    name = rng.choice([name for name in system.p if name not in fixed])
    terms = []
    for bit in (True, False):
        rest = decomposed(rng, system, fixed | {name: bit}, literal)
        if rest:
            terms.append([literal(name, bit), *([] if rest is True else ["(", *rest, ")"])])
    return terms[0] + (["+", *terms[1]] if len(terms) > 1 else [])


def expanded(system, literal):
    """The polynomial in p alone, by Möbius inversion of the truth table."""
    pieces = []
    for size in range(1, len(system.p) + 1):
        for names in itertools.combinations(system.p, size):
            factor = sum(
                (-1) ** (size - count) * system.works({name: name in up for name in system.p})
                for count in range(size + 1)
                for up in itertools.combinations(names, count)
            )
            if factor:
                pieces += ["+" if factor > 0 else "-", *[str(abs(factor))] * (abs(factor) > 1)]
                pieces += [literal(name, True) for name in names]
    return pieces


def value(pieces, meanings, p):
    """The formula's value, by Python's own arithmetic."""
    words = [meanings.get(piece, piece) for piece in pieces]
    text = "".join(
        word + "*" * (word not in "+-(" and after not in "+-)")
        for word, after in zip(words, [*words[1:], ")"], strict=True)
    )
    return eval(text, {}, dict(p))


@pytest.mark.slow_after(12)
@pytest.mark.parametrize("seed", range(36))
def test_probability_functions(seed):
    rng, system = random.Random(seed), sample(seed, size=5, negations=seed % 4 == 0)
    model, meanings = system.model, {}
    if len({system.works(up) for up in system.states()}) == 1:
        return
    up, down = rng.choice(
        [("p{}", "q{}"), ("P_{}", "(1 - P_{})"), ("p(x{})", "q(x{})"), ("R{}(t)", "Q{}(t)")]
    )

    def literal(name, bit):
        text = (up if bit else down).format(name[1:])
        meanings[text] = name if bit else f"(1-{name})"
        return text

    def written(pieces):
        return rng.choice(["", "P = ", "Кг ="]) + rng.choice(["", " "]).join(pieces)

    allowed = [system.probability()]
    paths = system.minimal_sets(True) if system.is_monotone() else ()
    for few in (c for n in range(3, len(paths)) for c in itertools.combinations(paths, n)):
        bound = type(system)(
            {}, system.p, lambda up, few=few: any(all(map(up.get, s)) for s in few)
        )
        allowed.append(bound.probability())
    formulas = [decomposed(rng, system, {}, literal)]
    formulas += [expanded(system, literal)] * (not system.works(dict.fromkeys(system.p, False)))
    for pieces in formulas:
        assert value(pieces, meanings, system.p) == pytest.approx(allowed[0])
        assert passes(model, orthogonal=(text := written(pieces))), text
        for _ in range(5):
            at = rng.choice([at for at, piece in enumerate(pieces) if piece in (*meanings, "+")])
            other = literal(rng.choice(list(system.p)), rng.random() < 0.5)
            new = ["-"] if pieces[at] == "+" else rng.choice([[other], [pieces[at], other]])
            wrong = [*pieces[:at], *new, *pieces[at + 1 :]]
            if all(abs(value(wrong, meanings, system.p) - p) > 1e-12 for p in allowed):
                assert not passes(model, orthogonal=(text := written(wrong))), text
