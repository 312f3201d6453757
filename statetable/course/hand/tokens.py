"""The signs and names of a hand answer, however a student types them."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from statetable.errors import LimitError, StatetableError, suggestion
from statetable.locale import Text
from statetable.spelling import fold

MAX_ANSWER_LENGTH = 200_000

Kind = Literal[
    "name",  # an element or an equivalent
    "p",  # the probability of one, or with no text that of every element
    "q",
    "node",
    "number",  # an element's number or a constant
    "fraction",
    "word",  # not a name of this model
    "label",  # "P1 =", "КПУФ:" or "2)"
    "not",  # before what it negates
    "prime",  # after what it negates
    "star",  # a prime or an "and"
    "power",
    "and",
    "minus",  # in a list also the dash of 1-4-5
    "or",
    "coproduct",
    "equals",
    "comma",
    "break",
    "open",
    "close",
    "other",
]

_SIGNS: dict[Kind, str] = {
    "not": r"[!¬~]|(?:not|не)\b",
    "prime": r"'",
    "power": r"(?<=[^\W\d]|\))(?:\^|\*\*)\d{1,2}|(?<=[^\W\d]\d)(?:\^|\*\*)\d{1,2}",
    "star": r"\*",
    "break": r"[;:\n]|\+? *\.{3}(?=\s*(?:[;=≈]|$))|\.(?=\s|$)",
    "and": r"-+>|&&|/\\|[&^∧⋀∩·⋅∙•×→⇒]|\.(?!\.)|(?:and|и|і|й|та)\b",
    "minus": r"-",
    "or": r"\|\||\\/|[+|∨⋁∪˅]|(?:or|или|або)\b|v",
    "coproduct": r"[∐⨿⊔]",
    "equals": r"[=≈]",
    "comma": r",",
    "open": r"[(\[{⟨<]",
    "close": r"[)\]}⟩>]",
}
_SIGN = re.compile("|".join(f"(?P<{kind}>{sign})" for kind, sign in _SIGNS.items()), re.IGNORECASE)
_BLANKS = re.compile(r'(?:[^\S\n]|["“”«»$\u200b\ufeff])*')
_WORD = re.compile(r"[^\W\d]+\d*")
_NUMBER = re.compile(r"[0-9]+")
_FRACTION = re.compile(r"0[.,][0-9]+")
_PROBABILITY = re.compile(r"(?:[кk]г|[pрqrkк])_?(?P<bracket>[({])?", re.IGNORECASE)
_OF_TIME = re.compile(r"\(t\)")

# "y =", "¬y =", "f(x1, x2) =", "КПУФ:", "Путь 1:" or "P_{12} =".
_LABEL = re.compile(
    r"(?P<words>(?:[^\W\d]{1,40}[ -]){0,8}?(?:[!¬~] ?)?)"
    r"(?P<name>(?P<stem>[^\W\d]{1,40})(?: ?(?:No)? ?\{?(?P<number>\d{1,9})\}?)?)"
    r"[*']?(?:\([^()\n]{0,200}\)|\{[^{}\n]{0,20}\})? {0,9}[=:≈]"
)
# "2)", "2.", "2:", "(2)" or "№2" before a term.
_NUMBERING = re.compile(
    r"(?:\((?=\d+\)(?:[:.]| +\w))|No ?)?(?P<number>\d{1,3})"
    r"(?P<style>\)|:|\.(?= +\S|[^\W\d])|(?<=No\d) |(?<=No \d) )[:.]?(?= *[^\s.;])"
)
# "б)" or "IV." before a term.
_LETTERING = re.compile(r"[^\W\d]\)|[IVX]{1,5}[.)](?= +\S)")
_DENIAL = re.compile(r"\b(?:not?|не|нет|ні|except|кроме|крім)\b", re.IGNORECASE)
# These words are a label even with no sign after them: "путь x1 x2", "Cut 2 - x2 x5".
TITLES = "path|cut|путь|шлях|сечение|разрез|переріз|перетин|розріз|кпуф|ншуф|мсо|мпв"
_TITLE = re.compile(
    rf"(?:{TITLES})"
    r"(?: ?(?:No)? ?\d{1,3}(?:[).](?!\d)| -(?= +[^\W\d])|(?= +[^\W\d]))| -| )",
    re.IGNORECASE,
)
# The start of a sentence that gives the answer: "The minimal cuts are", "Кратчайшие пути —".
_LEAD_IN = re.compile(
    r"(?:[^\W\d]{1,40} ){0,5}?"
    r"(?P<topic>paths|cuts|sets|пути|сечения|разрезы|шляхи|перерізи|перетини|розрізи)?"
    rf"(?(topic)|(?:{TITLES}|set|form|function|форма|функция|функція))"
    r"(?:(?: [^\W\d]{1,40}){0,5}? (?:are|is|(?:- )?(?:это|це)|являются|є|-)|(?(topic)|(?!))) +",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"(?:#|//)[^\n]*|(?P<where>where|где|де) [^\n;]*", re.IGNORECASE)
_DEFINED = re.compile(r"(\w+) ?=")
_BULLET = re.compile(r"^ *[-•*·] +", re.MULTILINE)

_STAND_INS = str.maketrans("’‘′´`ʼ∗⁎¯‾\r–—−‐‑", "''''''**¬¬\n-----")
_REWRITES = {
    r"[⁰¹²³⁴⁵⁶⁷⁸⁹]+": r"^\g<0>",
    r"\\(?:bar|overline) ?\{(\w)\}": r"¬\1",
    r"\\(?:bar|overline|neg|lnot)\b": "¬",
    r"\\(?:cdot|times|wedge|land)\b": "·",
    r"\\(?:vee|lor)\b": "∨",
    r"\\(?:left|right)\b|\\(?=[{}])": "",
    r"(?m)^[-_=]{3,}$": "",
}
_BAR = "\u0305"
_SOUND_ALIKES = str.maketrans("бдфглц", "bdfglc")  # of the letters that name nodes


class Token(NamedTuple):
    kind: Kind
    text: str  # of a name or a node, the model's own spelling
    typed: str
    line: int  # counted from 1
    spaced: bool  # whether a blank stands before it


class UnreadableAnswer(StatetableError):
    """A hand answer whose meaning is not certain; `line` is counted from 1."""

    def __init__(self, cause: Text, line: int = 1) -> None:
        super().__init__(cause)
        self.line = line


class Vocabulary:
    """The spellings by which the model's names are known: x1, Х1, x₁, x_1 or just 1.

    A spelling that could mean two names means neither. A node goes before an element.
    """

    def __init__(
        self,
        elements: Collection[str],
        equivalents: Mapping[str, Collection[str]] | None = None,
        nodes: Collection[str] = (),
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        self.equivalents = equivalents = equivalents or {}
        self.names = [*elements, *equivalents]
        self.nodes = frozenset(nodes)
        self._exact = {_without_bars(name)[0]: name for name in (*self.names, *nodes)}
        self._loose = _unambiguous(
            (fold(spelling), name)
            for typed, name in self._exact.items()
            for spelling in _spellings(typed, name in equivalents or name in nodes)
        )
        for alias, name in (aliases or {}).items():
            for spelling in _spellings(alias, False):
                self._loose.setdefault(fold(spelling), name)
        self._by_sound = _unambiguous((_sound(node), node) for node in nodes)
        self._lengths = sorted(set(map(len, (*self._exact, *self._loose))), reverse=True)
        # "145" can only be 1, 4 and 5 while no name's number has two digits.
        self._digits_run_on = not any(
            re.search(r"\d\d$", name) for name in (*self._exact, *(aliases or ()))
        )

    def find(self, spelling: str) -> str | None:
        """The name that is spelt so, if there is just one."""
        return self._known(_without_bars(spelling)[0].strip())

    def longest_at(self, text: str, start: int) -> tuple[str, int] | None:
        """The name that begins at `start`, and its end. The x1 of "x12" is not a name."""
        for length in self._lengths:
            end = start + length
            piece = text[start:end]
            if end > len(text) or not (name := self._known(piece)):
                continue
            splits_a_number = piece[-1].isdigit() and text[end : end + 1].isdigit()
            if not splits_a_number or (self._digits_run_on and length == 1):
                return name, end
        return None

    def numbered(self, number: Token) -> Iterator[Token]:
        """The elements or nodes that a number stands for."""
        at = 0
        while at < len(number.text):
            if not (found := self.longest_at(number.text, at)):
                raise self.unknown(number)
            kind: Kind = "node" if found[0] in self.nodes else "name"
            yield number._replace(kind=kind, text=found[0], spaced=number.spaced and not at)
            at = found[1]

    def unknown(self, token: Token) -> UnreadableAnswer:
        typed = token.typed[:60]
        if token.kind in ("word", "number"):
            hint = suggestion(typed, self.names)
            return UnreadableAnswer(Text("hand.unknown_name", name=typed, hint=hint), token.line)
        return UnreadableAnswer(Text("hand.unknown_sign", sign=typed), token.line)

    def _known(self, spelling: str) -> str | None:
        found = self._exact.get(spelling) or self._loose.get(fold(spelling))
        return found or (self._by_sound.get(_sound(spelling)) if self.nodes else None)


def _unambiguous(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    meanings = defaultdict(set)
    for spelling, name in pairs:
        meanings[spelling].add(name)
    return {spelling: min(names) for spelling, names in meanings.items() if len(names) == 1}


def _sound(node: str) -> str:
    return fold(node).translate(_SOUND_ALIKES)


def _spellings(name: str, needs_letter: bool) -> Iterator[str]:
    yield name
    if numbered := re.fullmatch(r"(\D*?)[_ ]?(\d+)", name):
        stem, number = numbered.groups()
        stems = {"E": ["E", "Э", "Є"], "": [] if needs_letter else ["x"]}.get(stem, [stem])
        for each in stems:
            yield from (f"{each}{gap}{number}" for gap in ("", "_", " "))
            yield f"{each}_{{{number}}}"
        if not needs_letter:
            yield number


def _without_bars(text: str) -> tuple[str, set[int]]:
    """The text with plain digits for subscripts, and the positions that had a bar over them."""
    apart = unicodedata.normalize("NFKD", text.translate(_STAND_INS)).replace("\u0304", _BAR)
    kept: list[str] = []
    barred = set()
    for character in unicodedata.normalize("NFC", apart):
        if character == _BAR:
            barred.add(len(kept) - 1)
        else:
            kept.append(character)
    return "".join(kept), barred


def tokenise(answer: str, vocabulary: Vocabulary) -> list[Token]:
    """The tokens of any text. A bar over a name becomes a "not" before it.

    >>> [token.text for token in tokenise("Х₁x12 ∨ x2", Vocabulary(["x1", "x2", "x12"]))]
    ['x1', 'x12', '∨', 'x2']
    """
    if len(answer) > MAX_ANSWER_LENGTH:
        raise LimitError(Text("hand.too_long", limit=MAX_ANSWER_LENGTH))
    answer = answer.replace("\r\n", "\n")
    for pattern, replacement in _REWRITES.items():
        answer = re.sub(pattern, replacement, answer)
    text, barred = _without_bars(_without_bullets(answer.translate(_STAND_INS)))
    tokens: list[Token] = []
    labels = _Labels(text, vocabulary)
    at, line, depth = 0, 1, 0
    while (start := _skip(_BLANKS, text, at)) < len(text):
        if comment := _comment_at(text, start, vocabulary):
            _require_same_equivalents(comment, vocabulary, line)
            at = start + len(comment)
            continue
        label = None if depth else labels.at(start, tokens[-1] if tokens else None)
        for kind, meaning, end in [label] if label else _run(text, start, vocabulary):
            if kind in ("name", "p", "q", "number") and not barred.isdisjoint(range(start, end)):
                tokens.append(Token("not", "¬", "¬", line, start > at))
            tokens.append(Token(kind, meaning, text[start:end], line, start > at))
            depth = max(depth + (kind == "open") - (kind == "close"), 0)
            line += text.count("\n", start, end)
            start = at = end
    return tokens


def _comment_at(text: str, start: int, vocabulary: Vocabulary) -> str:
    """A name may begin with "#", but "где" is a comment although a node may be called Г."""
    if not (match := _COMMENT.match(text, start)):
        return ""
    name = vocabulary.longest_at(text, start)
    return "" if name and name[1] >= match.end("where") else match[0]


def _require_same_equivalents(comment: str, vocabulary: Vocabulary, line: int) -> None:
    """After "where E1 = x1 x4", the answer cannot be read with the workbook's E1."""
    _, *parts = _DEFINED.split(comment)
    for typed, meaning in zip(parts[::2], parts[1::2], strict=True):
        if members := vocabulary.equivalents.get(vocabulary.find(typed) or ""):
            named = {each.text for each in tokenise(meaning, vocabulary) if each.kind == "name"}
            if named != set(members):
                raise UnreadableAnswer(Text("hand.other_equivalent", name=typed), line)


def is_word_and(token: Token) -> bool:
    return token.kind == "and" and token.text.isalpha()


def _without_bullets(text: str) -> str:
    """A dash before each line is a bullet. Before only the later lines it is a minus."""
    lines = [line for line in text.split("\n") if line.strip() and not line.rstrip().endswith(":")]
    return _BULLET.sub("", text) if len(lines) > 1 and all(map(_BULLET.match, lines[:2])) else text


def _skip(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


_Found = tuple[Kind, str, int]  # a token's kind, its text and its end


class _Labels:
    """Finds labels. Inside a line one must go on with the series, as "2)" does after "1)"."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text = text
        self._vocabulary = vocabulary
        self._next_number: tuple[int, str] | None = None
        self._stem = ""

    def at(self, start: int, before: Token | None) -> _Found | None:
        """The label at `start`. Its text is the name that it gives, or else a number."""
        text = self._text
        starts_line = before is None or before.typed == "\n"
        if starts_line:
            self._stem = ""
        starts_term = before is None or before.kind in ("break", "comma", "label")
        is_apart = starts_term or text[start - 1].isspace()
        if is_apart and (match := _NUMBERING.match(text, start)):
            number, style = int(match["number"]), match["style"]
            follows_heading = number == 1 and before is not None and before.typed.endswith(":")
            if starts_line or follows_heading or (number, style) == self._next_number:
                self._next_number = number + 1, style
                return "label", "1", match.end()
        name, name_end = self._vocabulary.longest_at(text, start) or ("", start)
        if is_apart and (match := _LABEL.match(text, start)) and name_end < match.end():
            if match["words"].rstrip() in ("!", "¬", "~"):  # "¬x1 =" is no more a label than "x1 ="
                name_end = (self._vocabulary.longest_at(text, match.start("name")) or ("", 0))[1]
            goes_on = match["number"] and match["stem"] == self._stem and not match["words"]
            if goes_on or (starts_term and name_end != match.end("name")):
                self._stem = match["stem"]
                kind: Kind = "other" if _DENIAL.search(match["words"]) else "label"
                return kind, match["words"] + match["name"], match.end()
        if before is None and (end := self._end_of_lead_in(start)):
            return "label", text[start:end].strip(), end
        is_element = name and name not in self._vocabulary.nodes
        if is_apart and not is_element and (match := _LETTERING.match(text, start)):
            return "label", "1", match.end()
        if starts_term and not name and (match := _TITLE.match(text, start)):
            return "label", "1", match.end()
        return None

    def _end_of_lead_in(self, start: int) -> int | None:
        """Words that lead straight to a term, and do not deny it."""
        text, match = self._text, _LEAD_IN.match(self._text, start)
        if not match or match.end() == len(text) or _DENIAL.search(text, start, match.end() + 4):
            return None
        first, term = (_run(text, at, self._vocabulary)[0][0] for at in (start, match.end()))
        starts_term = term in ("name", "p", "q", "node", "number", "not", "open")
        return match.end() if first == "word" and starts_term else None


def _run(text: str, start: int, vocabulary: Vocabulary) -> list[_Found]:
    """The tokens up to the end of a run of letters. If a part is unknown, it is all one word."""
    found: list[_Found] = []
    at = start
    while not found or (at < len(text) and text[at - 1 : at + 1].isalpha()):
        if not (token := _token_at(text, at, vocabulary)):
            word = _WORD.match(text, start)
            return [("word", word[0], word.end()) if word else ("other", text[start], start + 1)]
        found.append(token)
        at = token[2]
    return found


def _token_at(text: str, start: int, vocabulary: Vocabulary) -> _Found | None:
    name = vocabulary.longest_at(text, start) or _quoted_name(text, start, vocabulary)
    if number := _NUMBER.match(text, start):
        if not name and (fraction := _FRACTION.match(text, start)):
            return "fraction", fraction[0], fraction.end()
        if not name or name[1] <= number.end():
            return "number", number[0], number.end()
    sign = _SIGN.match(text, start)
    if name and (not sign or name[1] >= sign.end()):
        return "node" if name[0] in vocabulary.nodes else "name", *name
    if sign:
        return next(kind for kind in _SIGNS if sign[kind]), sign[0], sign.end()
    return _probability_at(text, start, vocabulary)


def _probability_at(text: str, start: int, vocabulary: Vocabulary) -> _Found | None:
    """p1, q(E1), P_{x1}, R1(t), Кг1, or a bare p or q."""
    if not (letter := _PROBABILITY.match(text, start)):
        return None
    kind: Kind = "q" if text[start] in "qQ" else "p"
    name, end = vocabulary.longest_at(text, letter.end()) or ("", letter.end())
    after = text[end : end + 1]
    if name and name not in vocabulary.nodes and not after.isdigit():
        if not letter["bracket"]:
            return kind, name, _skip(_OF_TIME, text, end)
        if after in (")", "}"):
            return kind, name, _skip(_OF_TIME, text, end + 1)
    is_bare = fold(text[start]) in "pq" and not re.match(r"[\d_]", text[start + 1 : start + 2])
    return (kind, "", _skip(_OF_TIME, text, start + 1)) if is_bare else None


def _quoted_name(text: str, start: int, vocabulary: Vocabulary) -> tuple[str, int] | None:
    """A name in single quotes, unless the first quote is the prime of what stands before it."""
    if text[start] != "'" or (start and text[start - 1] not in " \t\n([{,;+&|!"):
        return None
    name = vocabulary.longest_at(text, start + 1)
    return (name[0], name[1] + 1) if name and text[name[1] : name[1] + 1] == "'" else None
