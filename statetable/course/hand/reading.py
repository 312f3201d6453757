"""Every way in which a hand answer can be read, the likeliest first.

A star may negate or multiply, a blank may join or split, and a number may be an element or a node.
Each choice gives a tree. An answer is right if it is right in one of them that has no `doubt`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from statetable.course.hand.grammar import STARTS_FACTOR, Node
from statetable.course.hand.grouping import trees
from statetable.course.hand.routes import with_links
from statetable.course.hand.statements import bare_answers
from statetable.course.hand.tokeniser import tokenise
from statetable.course.hand.tokens import Token, UnreadableAnswer, is_word_and
from statetable.course.hand.vocabulary import Vocabulary
from statetable.findings import LogicStep
from statetable.locale import Text
from statetable.model import Model, Network

Equivalents = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Reading:
    """One meaning of an answer."""

    tree: Node
    has_brackets: bool
    in_p_and_q: bool  # then + adds numbers, and is never OR
    notes: tuple[Text, ...] = ()  # what was assumed
    notes_if_wrong: tuple[Text, ...] = ()  # what was assumed, though it is the course's custom
    doubt: Text | None = None  # if only a doubtful reading is right, the answer is not judged


def readings(answer: str, model: Model, equivalents: Equivalents, step: LogicStep) -> list[Reading]:
    """Raises `UnreadableAnswer` if there is none."""
    found: list[Reading] = []
    errors = []
    for vocabulary, tokens in _scans(answer, model, equivalents, step):
        try:
            for reading in _readings(tokens, model, vocabulary, step):
                if all(reading.tree != other.tree or other.doubt for other in found):
                    found.append(reading)
        except UnreadableAnswer as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found


def _scans(
    answer: str, model: Model, equivalents: Equivalents, step: LogicStep
) -> Iterator[tuple[Vocabulary, list[Token]]]:
    """The tokens by elements, and by nodes. An answer such as "1-2-4" may be either."""
    elements = Vocabulary(model.variables, equivalents, aliases=model.aliases)
    if not isinstance(model.system, Network) or step == "orthogonal":
        yield elements, tokenise(answer, elements)
        return
    with_nodes = Vocabulary(model.variables, equivalents, model.system.nodes, model.aliases)
    tokens = tokenise(answer, with_nodes)
    if any(node.isdigit() or elements.find(node) for node in with_nodes.nodes) and not any(
        token.kind == "node" and not elements.find(token.typed) for token in tokens
    ):
        yield elements, tokenise(answer, elements)
    yield with_nodes, tokens


def _readings(
    answer: list[Token], model: Model, vocabulary: Vocabulary, step: LogicStep
) -> Iterator[Reading]:
    is_list = step != "orthogonal"
    is_closed = bool(answer) and answer[-1].typed == ";"
    for written, note, doubt in bare_answers(answer, vocabulary, is_list=is_list):
        tokens = _with_numbers_settled(_without_noise(written, vocabulary), vocabulary, is_list)
        if vocabulary.nodes and isinstance(model.system, Network):
            tokens = with_links(tokens, model.system, model.variables)
        if not tokens:
            raise UnreadableAnswer(Text("hand.no_terms"))
        kinds = {token.kind for token in tokens}
        in_p_and_q = not kinds.isdisjoint(("p", "q"))
        if is_list and in_p_and_q:
            _require_one_spelling(tokens)
        if is_list or in_p_and_q:
            _require_sure_slashes(tokens, vocabulary)
        for settled, stars, is_custom in _star_choices(tokens, step, in_p_and_q):
            notes = tuple(filter(None, (note, None if is_custom else stars)))
            notes_if_wrong = (stars,) if stars and is_custom else ()
            for tree, is_usual in trees(settled, is_list, is_closed):
                own_doubt = doubt if is_usual else Text("hand.two_meanings")
                yield Reading(tree, "open" in kinds, in_p_and_q, notes, notes_if_wrong, own_doubt)


def _without_noise(tokens: Sequence[Token], vocabulary: Vocabulary) -> list[Token]:
    """Refuse what is unknown. Drop the P of "P(x1 x2)" and the "and" of "{1,2}, and {3,4}"."""
    has_names = any(token.kind == "name" for token in tokens)
    kept: list[Token] = []
    for token in tokens:
        if token.kind == "fraction":
            raise UnreadableAnswer(Text("hand.numbers_put_in"), token.line)
        if token.kind in ("word", "other"):
            raise vocabulary.unknown(token)
        if has_names and token.kind == "open" and kept and kept[-1][:2] == ("p", ""):
            kept.pop()
        if not (is_word_and(token) and (not kept or kept[-1].kind in ("comma", "break"))):
            kept.append(token)
    return kept


def _require_one_spelling(tokens: Sequence[Token]) -> None:
    """In "P1 x1 x2", P1 is more likely a label than the probability of x1."""
    has_names = any(token.kind == "name" for token in tokens)
    for token in tokens:
        if token.kind in ("p", "q") and (has_names or not token.text):
            raise UnreadableAnswer(Text("hand.label_or_name", name=token.typed), token.line)


def _require_sure_slashes(tokens: Sequence[Token], vocabulary: Vocabulary) -> None:
    """If every slash follows a factor, as in "x1 x2/x4 x5", it may separate or divide."""
    slashes = [at for at, token in enumerate(tokens) if token.typed == "/"]
    factor_ends = ("name", "p", "q", "number", "prime", "power", "close")
    if slashes and all(at and tokens[at - 1].kind in factor_ends for at in slashes):
        raise vocabulary.unknown(tokens[slashes[0]])


def _with_numbers_settled(
    tokens: list[Token], vocabulary: Vocabulary, is_list: bool
) -> list[Token]:
    """A number is an element, except in arithmetic: the 1 of "1 - (…)" and the 2 of "2 p1 p2"."""
    is_arithmetic = not is_list and any(t.kind in ("minus", "power", "p", "q") for t in tokens)
    settled: list[Token] = []
    for at, token in enumerate(tokens):
        if token.kind != "number" or _is_one_minus(tokens, at):
            settled.append(token)
        elif not is_arithmetic:
            settled += vocabulary.numbered(token)
        elif _is_constant(tokens, at):
            settled.append(token)
        else:
            raise UnreadableAnswer(Text("hand.number_or_name", number=token.typed[:60]), token.line)
    return settled


def _is_one_minus(tokens: Sequence[Token], at: int) -> bool:
    """Both "(1 - x1)" and "1 - (x1 x2)" negate, while "(1-4-5)" is a path."""
    after = [token.kind for token in tokens[at + 1 : at + 3]]
    if tokens[at].text != "1" or after[:1] != ["minus"] or len(after) < 2:
        return False
    in_bracket = at > 0 and tokens[at - 1].kind == "open"
    return after[1] in ("open", "p", "q") or (in_bracket and after[1] in ("name", "not"))


def _is_constant(tokens: Sequence[Token], at: int) -> bool:
    """Whether the number leads a term with names, or is a whole term 1."""
    if at and tokens[at - 1].kind not in ("or", "minus", "open", "break"):
        return False
    after = [t.kind for t in tokens[at + 1 : at + 3] if t.kind not in ("and", "star")][:1]
    is_one = tokens[at].text == "1" and after != ["number"] and after != ["prime"]
    return is_one or (bool(after) and after[0] in STARTS_FACTOR and after[0] != "number")


def _star_choices(
    written: Sequence[Token], step: LogicStep, in_p_and_q: bool
) -> Iterator[tuple[list[Token], Text | None, bool]]:
    """The tokens with their stars settled; what was assumed; and whether that is the custom."""
    tokens, doubtful = list(written), set()
    for at in [at for at, token in enumerate(tokens) if token.kind == "star"]:
        if at + 1 == len(tokens) or tokens[at + 1].kind not in STARTS_FACTOR:
            tokens[at] = tokens[at]._replace(kind="prime")
        elif at and tokens[at - 1].kind in ("prime", "number", "power", "q"):
            tokens[at] = tokens[at]._replace(kind="and")
        else:
            doubtful.add(at)
    by_spacing = {at for at in doubtful if not tokens[at].spaced and tokens[at + 1].spaced}
    choices = [by_spacing, set(), doubtful]
    if step == "paths" or in_p_and_q:
        choices = [set(), by_spacing]
    elif step == "orthogonal" and _stars_look_like_negation(tokens):
        choices.reverse()
    for negating in dict.fromkeys(map(frozenset, choices)):
        settled = [
            token._replace(kind="prime" if at in negating else "and") if at in doubtful else token
            for at, token in enumerate(tokens)
        ]
        is_custom = negating == by_spacing == doubtful or (in_p_and_q and not negating)
        yield settled, _stars_text(negating, doubtful), is_custom


def _stars_look_like_negation(tokens: Sequence[Token]) -> bool:
    """Whether products are written without a sign, and nothing but a star ever negates."""
    side_by_side = any(a.kind == b.kind == "name" for a, b in pairwise(tokens))
    return side_by_side and all(t.text == "*" for t in tokens if t.kind in ("not", "prime"))


def _stars_text(negating: frozenset[int], doubtful: set[int]) -> Text | None:
    if not doubtful:
        return None
    if negating == doubtful:
        return Text("hand.star_negation")
    return Text("hand.star_by_spacing" if negating else "hand.star_product")
