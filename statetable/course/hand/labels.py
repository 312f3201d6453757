"""What may stand before a term and is no part of it: "P1 =", "2)", "The minimal cuts are"."""

from __future__ import annotations

import re
from collections.abc import Callable

from statetable.course.hand.tokens import Scanned, Token, TokenKind
from statetable.course.hand.vocabulary import Vocabulary

# "y =", "¬y =", "f(x1, x2) =", "КПУФ:", "Путь 1:", "Path #1:" or "P_{12} =".
_LABEL = re.compile(
    r"(?P<words>(?:[^\W\d]{1,40}[ -]){0,8}?(?:[!¬~/] ?)?)"
    r"(?P<name>(?P<stem>[^\W\d]{1,40})(?: ?(?:No\.?|#)? ?\{?(?P<number>\d{1,9})\}?)?)"
    r"[*']?(?:\([^()\n]{0,200}\)|\{[^{}\n]{0,20}\})? {0,9}[=:≈]"
)
# "2)", "2.", "2:", "(2)", "#2:" or "№2" before a term.
_NUMBERING = re.compile(
    r"(?:\((?=\d+\)(?:[:.]| +\w))|No ?|#(?=\d+[:)]))?(?P<number>\d{1,3})"
    r"(?P<style>\)|:|\.(?= +\S|[^\W\d])|(?<=No\d) |(?<=No \d) )[:.]?(?= *[^\s.;])"
)
# "б)" or "IV." before a term.
_LETTERING = re.compile(r"[^\W\d]\)|[IVX]{1,5}[.)](?= +\S)")
_DENIAL = re.compile(r"\b(?:not?|не|нет|ні|except|кроме|крім)\b", re.IGNORECASE)
# These words are a label even with no sign after them: "путь x1 x2", "Cut 2 - x2 x5".
TITLES = "path|cut|путь|шлях|сечение|разрез|переріз|перетин|розріз|кпуф|ншуф|мсо|мпв"
_TITLE = re.compile(
    rf"(?:{TITLES})"
    r"(?: ?(?:No\.?|#)? ?\d{1,3}(?:[).](?!\d)| -(?= +[^\W\d])|(?= +[^\W\d]))| -| )",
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


class Labels:
    """Finds labels. Inside a line one must go on with the series, as "2)" does after "1)"."""

    def __init__(
        self, text: str, vocabulary: Vocabulary, kind_at: Callable[[int], TokenKind]
    ) -> None:
        self._text = text
        self._vocabulary = vocabulary
        self._kind_at = kind_at  # of the token that starts at a place in the text
        self._next_number: tuple[int, str] | None = None
        self._stem = ""

    def at(self, start: int, before: Token | None) -> Scanned | None:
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
            if match["words"].rstrip() in ("!", "¬", "~", "/"):  # "¬x1 =" is no label, like "x1 ="
                name_end = (self._vocabulary.longest_at(text, match.start("name")) or ("", 0))[1]
            goes_on = match["number"] and match["stem"] == self._stem and not match["words"]
            if goes_on or (starts_term and name_end != match.end("name")):
                self._stem = match["stem"]
                kind: TokenKind = "other" if _DENIAL.search(match["words"]) else "label"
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
        first, term = self._kind_at(start), self._kind_at(match.end())
        starts_term = term in ("name", "p", "q", "node", "number", "not", "open")
        return match.end() if first == "word" and starts_term else None
