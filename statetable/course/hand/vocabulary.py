"""The names of a model, in every spelling that a student may give them."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from statetable.course.hand.tokens import Token, TokenKind, UnreadableAnswer
from statetable.errors import suggestion
from statetable.locale import Text
from statetable.spelling import fold

STAND_INS = str.maketrans("’‘′´`ʼ∗⁎¯‾\r–—−‐‑", "''''''**¬¬\n-----")
_BAR = "\u0305"
_SOUND_ALIKES = str.maketrans("бдфглц", "bdfglc")  # of the letters that name nodes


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
        self._exact = {without_bars(name)[0]: name for name in (*self.names, *nodes)}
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
        return self._known(without_bars(spelling)[0].strip())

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
            kind: TokenKind = "node" if found[0] in self.nodes else "name"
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


def without_bars(text: str) -> tuple[str, set[int]]:
    """The text with plain digits for subscripts, and the positions that had a bar over them."""
    apart = unicodedata.normalize("NFKD", text.translate(STAND_INS)).replace("\u0304", _BAR)
    kept: list[str] = []
    barred = set()
    for character in unicodedata.normalize("NFC", apart):
        if character == _BAR:
            barred.add(len(kept) - 1)
        else:
            kept.append(character)
    return "".join(kept), barred
