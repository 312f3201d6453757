"""Works that look copied, with the evidence. It is for the teacher to weigh, and changes no mark.

Only what is rare in the class is evidence: what many have in common came from the lecture.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from statetable.course.grading.fingerprint import Fingerprint
from statetable.course.grading.naming.students import student_names
from statetable.course.grading.naming.words import words_of
from statetable.course.register import Assignment
from statetable.locale import Text

# The kinds of evidence, strongest first.
KINDS = (
    *("same_file", "issued", "key", "built", "signed"),
    *("odd_number", "layout", "formulas", "mistakes"),
)
# A thing is usual if it is in the works of more students than this, or of more variants.
_FEW_STUDENTS, _FEW_VARIANTS = 6, 4
_LARGE_CLASS = 10  # large enough to show which ways of writing a formula are rare
_LISTED_PLACES = 3


class Work(NamedTuple):
    """`author` is equal for all attempts of one student, and None if no one knows whose it is."""

    file: str
    author: Hashable | None
    student: str
    group: str
    fingerprint: Fingerprint


class Evidence(NamedTuple):
    kind: str
    text: Text


@dataclass(frozen=True)
class Similar:
    """Of an exercise that was issued to another student, that student's file comes last."""

    files: tuple[str, ...]
    students: tuple[str, ...]
    evidence: tuple[Evidence, ...]

    def describe(self, lang: str) -> str:
        return " ".join(each.text.render(lang) for each in self.evidence)

    def to_dict(self, lang: str) -> dict[str, Any]:
        return {
            "files": list(self.files),
            "students": [student or None for student in self.students],
            "kinds": [each.kind for each in self.evidence],
            "evidence": self.describe(lang),
        }


def similar_works(works: Sequence[Work], roster: Collection[Assignment] = ()) -> list[Similar]:
    """One entry for each student or group that something points to, the strongest first."""
    found: dict[tuple[int, ...], list[Evidence]] = defaultdict(list)
    authors = _authors(works)
    alike = _Comparison(works, authors).alike()
    for files, evidence in (*_by_origin(works, authors, roster), *alike):
        known = next((each for each in (files, files[::-1]) if each in found), files)
        found[known].append(evidence)
    for evidence_of_one in found.values():
        evidence_of_one.sort(key=lambda each: KINDS.index(each.kind))
    entries: dict[frozenset[Hashable], Similar] = {}
    for files in sorted(found, key=lambda files: (_strength(found[files]), files)):
        names, students = zip(*((works[at].file, works[at].student) for at in files), strict=True)
        people = frozenset(authors[at] for at in files)
        is_told = len(people) > 1 and any(people < others for others in entries)
        if not is_told:
            entries.setdefault(people, Similar(names, students, tuple(found[files])))
    return list(entries.values())


def _strength(evidence: Sequence[Evidence]) -> list[int]:
    return [*(KINDS.index(each.kind) for each in evidence), len(KINDS)]


def _authors(works: Sequence[Work]) -> list[Hashable]:
    """Of files that are nobody's, "lab (2)" and "lab final" are attempts at "lab"."""
    stems = {
        at: tuple(word.text for word in words_of(work.file.rpartition(".")[0]))
        for at, work in enumerate(works)
        if work.author is None
    }
    known = set(stems.values())
    authors = [work.author for work in works]
    for at, stem in stems.items():
        starts = (stem[:length] for length in range(1, len(stem) + 1))
        authors[at] = ("file", next(filter(known.__contains__, starts), at))
    return authors


_Found = Iterator[tuple[tuple[int, ...], Evidence]]


def _by_origin(
    works: Sequence[Work], authors: Sequence[Hashable], roster: Collection[Assignment]
) -> _Found:
    """What one file says of where it came from."""
    listed = {(each.student, each.group) for each in roster}
    for at, work in enumerate(works):
        own = work.fingerprint
        if own.kind == "key":
            yield (at,), _evidence("key")
        elif own.from_build is not None:
            key = "similar.built_at" if own.from_build else "similar.built"
            yield (at,), Evidence("built", Text(key, cell=own.from_build))
        if _was_issued_to_another(work, listed):
            kind, names = "issued", [own.issued_to]
        elif names := _other_signers(work, roster):
            kind = "signed"
        else:
            continue
        named = (i for i, other in enumerate(works) if other.student in names)
        sources = [i for i in named if authors[i] != authors[at]]
        sources.sort(key=lambda i: works[i].fingerprint.issued_group != own.issued_group)
        yield (at, *sources[:1]), _evidence(kind, name=names[0], student=work.student)


def _was_issued_to_another(work: Work, listed: Collection[tuple[str, str]]) -> bool:
    """The roster may have been corrected since, so another spelling is not another student."""
    owner, issued = (work.student, work.group), work.fingerprint
    addressee = (issued.issued_to, issued.issued_group)
    if not (work.student and issued.issued_to):
        return False
    if owner in listed and addressee in listed:
        return owner != addressee
    names = (work.student, issued.issued_to)
    return not any(_named(one, [Assignment("", other)]) for one, other in (names, names[::-1]))


def _other_signers(work: Work, roster: Collection[Assignment]) -> list[str]:
    signed = work.fingerprint.signed
    if signed in ("", work.student) or all(each.student != work.student for each in roster):
        return []
    signers = _named(signed, roster)
    return [] if work.student in signers else signers


def _named(text: str, students: Iterable[Assignment]) -> list[str]:
    found = student_names(tuple(students)).find(words_of(text))
    return [match.student.student for match in found if match.certainty]


class _Comparison:
    """Only works that share something rare are compared, and not every work with every other."""

    def __init__(self, works: Sequence[Work], authors: Sequence[Hashable]) -> None:
        self._fingerprints = [work.fingerprint for work in works]
        self._authors = authors
        self._few = max(_FEW_STUDENTS, len(set(authors)) // 20)
        exercises = (at for at, each in enumerate(self._fingerprints) if each.kind == "exercise")
        self._exercises = self._people(exercises)
        self._holders = self._by(lambda f: {*f.words, *f.habits, *f.styles, *f.mistakes})
        self._rare = {thing for thing, holders in self._holders.items() if self._are_few(holders)}

    def alike(self) -> _Found:
        for same in self._by(lambda each: [each.digest] if each.digest else []).values():
            if self._people(same) > 1:
                yield tuple(same), _evidence("same_file")
        pairs = {pair for thing in self._rare for pair in combinations(self._holders[thing], 2)}
        for first, second in sorted(pairs):
            if self._authors[first] != self._authors[second]:
                one, other = self._fingerprints[first], self._fingerprints[second]
                yield from (((first, second), each) for each in self._compared(one, other))

    def _compared(self, one: Fingerprint, other: Fingerprint) -> list[Evidence]:
        if one.digest and one.digest == other.digest:
            return []
        found = []
        if odd := self._rare.intersection(one.odd_numbers, other.odd_numbers):
            found.append(_evidence("odd_number", cells=_places(one, odd)))
        # To fit a friend's layout to another variant is to work that variant out.
        is_same_task = one.variant == other.variant or one.figures == other.figures
        if one.kind != other.kind or not is_same_task:
            return found
        share = share_in_common(one.layout, other.layout)
        if share >= 0.7 and len(self._rare.intersection(one.words, other.words)) >= 3:
            found.append(_evidence("layout", percent=int(100 * share)))
        share = share_in_common(one.formulas, other.formulas)
        if share >= 0.9 and len(one.formulas) >= 5 and self._have_own_formulas(one, other):
            found.append(_evidence("formulas", percent=int(100 * share)))
        mistakes = self._rare.intersection(one.mistakes, other.mistakes)
        steps = {one.mistakes[each][0] for each in mistakes}
        # Two students may well slip in one way. With other evidence, even that is worth a look.
        is_enough = len(steps) > 1 and share_in_common(one.mistakes, other.mistakes) >= 0.5
        if mistakes - odd and (found or is_enough):
            found.append(_evidence("mistakes", cells=_places(one, mistakes - odd)))
        return found

    def _have_own_formulas(self, one: Fingerprint, other: Fingerprint) -> bool:
        """An exercise leaves so little choice that equal formulas alone are no evidence."""
        habits = self._rare.intersection(one.habits, other.habits)
        if one.kind != "exercise":
            return bool(habits)
        styles = set(one.styles).intersection(other.styles)
        theirs_alone = sum(self._people(self._holders[style]) <= 3 for style in styles)
        return len(habits) >= 3 or (self._exercises >= _LARGE_CLASS and theirs_alone >= 3)

    def _by(self, things: Callable[[Fingerprint], Iterable[str]]) -> dict[str, list[int]]:
        holders = defaultdict(list)
        for at, fingerprint in enumerate(self._fingerprints):
            for thing in things(fingerprint):
                holders[thing].append(at)
        return holders

    def _people(self, holders: Iterable[int]) -> int:
        return len({self._authors[at] for at in holders})

    def _are_few(self, holders: Collection[int]) -> bool:
        variants = {self._fingerprints[at].variant for at in holders}
        return 1 < self._people(holders) <= self._few and len(variants) <= _FEW_VARIANTS


def _evidence(kind: str, **values: object) -> Evidence:
    return Evidence(kind, Text(f"similar.{kind}", **values))


def share_in_common(some: Iterable[str], others: Iterable[str]) -> float:
    some, others = set(some), set(others)
    return len(some & others) / max(len(some | others), 1)


def _places(fingerprint: Fingerprint, mistakes: Collection[str]) -> str:
    places = [place for key, (_, place) in fingerprint.mistakes.items() if key in mistakes]
    return ", ".join(places[:_LISTED_PLACES]) + ", …" * (len(places) > _LISTED_PLACES)
