"""A result for each student: the attempt that counts, with what the teacher has changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from statetable.course.grading.edits import (
    NOT_ASKED,
    UNDECIDED,
    EditedRow,
    Edits,
    RowRecord,
    Verdict,
)
from statetable.course.grading.moodle import MoodleFolder, split_path
from statetable.course.grading.owner import without_owner
from statetable.course.grading.similar import Similar, Work, similar_works
from statetable.course.grading.submission import Submission, warned
from statetable.course.marks import ALL_STEPS
from statetable.course.register import Assignment
from statetable.findings import Step, plain
from statetable.locale import say
from statetable.spelling import natural_order

_VERDICTS: dict[bool | None, Verdict] = {True: 1, False: 0, None: UNDECIDED}
_MAY_HOLD_A_WORKBOOK = (".xl", ".ods", ".numbers", ".zip", ".rar", ".7z")
# Russian and Ukrainian letters that Unicode puts out of their alphabets' order.
_ALPHABET = str.maketrans({"ё": "е", "ґ": "гя", "є": "ея", "і": "ия", "ї": "ияя"})


@dataclass(frozen=True)
class StudentResult:
    """A row of the gradebook. A file that is nobody's has a row of its own."""

    student: str
    group: str
    variant: str | None
    work: Submission | None = None  # the attempt that counts
    attempts: tuple[Submission, ...] = ()
    overruled: Mapping[Step, Verdict] = field(default_factory=dict)
    typed_mark: float | str | None = None
    note: str = ""
    weights: Mapping[Step, float] = field(default_factory=dict, repr=False)
    _earlier_rows: tuple[int, ...] = field(default=(), repr=False)

    @property
    def steps(self) -> dict[Step, Verdict]:
        """Those that the mark is out of: 1, 0, a share that the teacher has typed, or "?"."""
        verdicts = {**verdicts_of(self.work), **self.overruled}
        return {step: verdicts[step] for step in ALL_STEPS if verdicts[step] != NOT_ASKED}

    @property
    def mark(self) -> float | None:
        """A percentage. Steps that are not decided count as wrong."""
        if self.typed_mark is None:
            return self._by_steps
        return None if isinstance(self.typed_mark, str) else self.typed_mark

    @property
    def is_decided(self) -> bool:
        """Whether the mark can be given without a look at the work."""
        open_steps = (s for s, verdict in self.steps.items() if isinstance(verdict, str))
        is_open = self.typed_mark is None and any(self.weights.get(s, 1) for s in open_steps)
        return self.mark is not None and not is_open

    @property
    def _earned(self) -> float:
        shares = ((s, v) for s, v in self.steps.items() if not isinstance(v, str))
        return sum(self.weights.get(step, 1) * share for step, share in shares)

    @property
    def _by_steps(self) -> int | None:
        possible = sum(self.weights.get(step, 1) for step in self.steps)
        if not possible or (self.work and self.work.kind in ("built", "key")):
            return None
        return int(round(100 * self._earned / possible, 9) + 0.5)

    def as_marked(self) -> Submission | None:
        """The attempt that counts as its student is to see it, with the teacher's verdicts."""
        if self.work is None:
            return None
        steps = {s: None if isinstance(v, str) else v >= 1 for s, v in self.steps.items()}
        accepted = {step for step in self.overruled if steps.get(step, True)}
        findings = tuple(each for each in self.work.findings if each.step not in accepted)
        return replace(self.work, steps=steps, findings=findings, _given_mark=self.mark)

    def to_dict(self) -> dict[str, Any]:
        return {
            "student": self.student or None,
            "group": self.group or None,
            "variant": self.variant,
            "file": plain(self.work and self.work.file),
            "attempts": len(self.attempts),
            "mark": self.mark,
            "out_of": len(self.steps),
            "decided": self.is_decided,
            "steps": {s: None if isinstance(v, str) else v for s, v in self.steps.items()},
            "note": self.note or None,
        }


def verdicts_of(work: Submission | None) -> dict[Step, Verdict]:
    steps = work.steps if work else {}
    return {step: _VERDICTS[steps[step]] if step in steps else NOT_ASKED for step in ALL_STEPS}


class Classroom:
    """Who handed in which of the files in `folder`. `digests` tells whether a file has changed."""

    def __init__(
        self, students: Sequence[Assignment], folder: PurePath, digests: Mapping[Any, str]
    ) -> None:
        self.roster = dict.fromkeys(students)
        self._folder = folder
        self.assigned: Collection[str] = ()  # the files whose student the teacher has named
        self.digests = {path.relative_to(folder).as_posix(): each for path, each in digests.items()}

    def name(self, work: Submission) -> str:
        return work.file.relative_to(self._folder).as_posix()

    def digest(self, work: Submission) -> str:
        return self.digests[self.name(work)]

    def moodle(self, work: Submission) -> MoodleFolder | None:
        return split_path(work.file.relative_to(self._folder).parts)[0]

    def on_roster(self, whose: Submission | StudentResult) -> Assignment | None:
        student = Assignment(whose.variant or "", whose.student, whose.group)
        return student if student in self.roster else None

    def record(self, result: StudentResult) -> RowRecord:
        work = result.work
        if work is None:
            return RowRecord(result.student, result.group, verdicts=verdicts_of(None))
        moodle = self.moodle(work)
        return RowRecord(
            *(result.student, result.group, self.name(work), self.digest(work), verdicts_of(work)),
            attempts=[self.digest(each) for each in result.attempts],
            moodle_id=moodle.id if moodle else None,
        )

    def gathered(self, works: Sequence[Submission]) -> list[Submission]:
        """A document beside a workbook is no attempt. Several attempts get a remark."""
        works = self._without_namesakes(works)
        workbooks = [work for work in works if not _is_document(work)]
        beside = {place for work in workbooks for place in self._places(work)}
        works = [
            replace(work, kind="report", findings=())
            if _is_document(work) and self._is_beside(work, beside)
            else work
            for work in works
        ]
        attempts = self._attempts(works)
        return [
            warned(work, "classroom.several_files", count=count)
            if work.kind != "report" and (count := len(attempts[self._person(work)])) > 1
            else work
            for work in works
        ]

    def results(self, works: Sequence[Submission], edits: Edits, lang: str) -> list[StudentResult]:
        """The roster by group, then all others. What we add to a teacher's note is in `lang`."""
        attempts: dict[Hashable, list[Submission]] = {student: [] for student in self.roster}
        attempts |= self._attempts(works)
        blank: dict[Hashable, StudentResult] = {}  # the attempt that counts is not yet chosen
        for person, own in attempts.items():
            if isinstance(person, Assignment):
                result = StudentResult(person.student, person.group, person.variant)
            else:
                result = StudentResult(own[0].student, own[0].group, None)
            blank[person] = replace(result, attempts=tuple(own))
        earlier: dict[Hashable, list[EditedRow]] = defaultdict(list)
        people = self._people(blank)
        for row in edits.rows:
            person = next((people[clue] for clue in _clues(row.record) if clue in people), None)
            if person is None and row.is_changed:  # the work is gone, but the teacher's is not
                person, name = row.number, row.record.student or row.record.file
                blank[person] = StudentResult(name, row.record.group, None)
            earlier[person].append(row)
        results = [
            self._result(replace(result, weights=edits.weights), earlier[person], lang)
            for person, result in blank.items()
        ]
        return sorted(results, key=self._order)

    def similar(self, works: Sequence[Submission]) -> list[Similar]:
        compared = []
        for work in works:
            author = None if (person := self._person(work)) == work.file else person
            if fingerprint := work.fingerprint:
                compared.append(Work(str(work.file), author, work.student, work.group, fingerprint))
        return similar_works(compared, self.roster)

    def _without_namesakes(self, works: Sequence[Submission]) -> list[Submission]:
        """If two of Moodle's students fit one of the roster's, at least one is somebody else."""
        folders: dict[Assignment | None, set[int]] = defaultdict(set)
        for work in works:
            if moodle := self.moodle(work):
                folders[self.on_roster(work)].add(moodle.id)
        doubted = {
            work.file: without_owner(work, (student,))
            for work in works
            if self.moodle(work) and self.name(work) not in self.assigned
            if (student := self.on_roster(work)) and len(folders[student]) > 1
        }
        return [doubted.get(work.file, work) for work in works]

    def _person(self, work: Submission) -> Hashable:
        if student := self.on_roster(work):
            return student
        if moodle := self.moodle(work):
            return "moodle", moodle.id
        return ("name", work.student, work.variant) if work.student else work.file

    def _attempts(self, works: Iterable[Submission]) -> dict[Hashable, list[Submission]]:
        attempts = defaultdict(list)
        for work in works:
            if work.kind != "report":
                attempts[self._person(work)].append(work)
        return attempts

    def _places(self, work: Submission) -> list[Hashable]:
        folder = [] if work.file.parent == self._folder else [work.file.parent]
        return [self._person(work), work.file.with_suffix(""), *folder]

    def _is_beside(self, document: Submission, places: set[Hashable]) -> bool:
        """A folder may be a whole group's, so a known student needs a workbook of their own."""
        own = self._places(document)
        return not places.isdisjoint(own[:1] if document.student else own)

    def _people(self, blank: Mapping[Hashable, StudentResult]) -> dict[Hashable, Hashable]:
        """The person for each clue of `_clues`. A clue that fits several people is left out."""
        found: dict[Hashable, set[Hashable]] = defaultdict(set)
        for person, result in blank.items():
            for work in (None, *result.attempts):
                for clue in _clues(self.record(replace(result, work=work))):
                    found[clue].add(person)
        return {clue: people.pop() for clue, people in found.items() if len(people) == 1}

    def _result(
        self, blank: StudentResult, earlier: Sequence[EditedRow], lang: str
    ) -> StudentResult:
        judged = {row.number: self._work_of(row.record, blank.attempts) for row in earlier}
        overruled = {
            work.file: row for row in earlier if row.verdicts and (work := judged[row.number])
        }
        chosen = [row for row in earlier if judged[row.number] and _changes_the_mark(row)]
        options = []
        for work in blank.attempts:
            # The attempt that the teacher has marked yields only to one handed in since.
            is_marked = any(judged[row.number] is work for row in chosen)
            if is_marked or not any(self.digest(work) in row.record.attempts for row in chosen):
                verdicts = overruled[work.file].verdicts if work.file in overruled else {}
                options.append(replace(blank, work=work, variant=work.variant, overruled=verdicts))
        result = max(reversed(options), key=_merit, default=blank)
        notes = [row.note for row in earlier]
        for row in sorted(earlier, key=lambda row: judged[row.number] is result.work):
            work = judged[row.number]
            if work is result.work and (work or not row.record.file):
                result = replace(result, overruled=row.verdicts or result.overruled)
            elif _changes_the_mark(row):
                notes.append(_outdated(row, lang))
            if row.mark is not None:
                result = replace(result, typed_mark=row.mark)
        note = "\n".join(dict.fromkeys(filter(None, notes)))
        return replace(result, note=note, _earlier_rows=tuple(row.number for row in earlier))

    def _work_of(self, record: RowRecord, attempts: Sequence[Submission]) -> Submission | None:
        """The very file that a row was about, even if it has been renamed."""
        if not record.digest:
            return next((work for work in attempts if self.name(work) == record.file), None)
        same = [work for work in attempts if self.digest(work) == record.digest]
        return max(same, key=lambda work: self.name(work) == record.file, default=None)

    def _order(self, result: StudentResult) -> tuple[Any, ...]:
        """Within a group, the roster's own order stays, since the teacher's lists have it too."""
        if self.on_roster(result):
            return 0, natural_order(result.group.casefold().translate(_ALPHABET))
        return 1, not result.student, natural_order(result.student.casefold().translate(_ALPHABET))


def _clues(record: RowRecord) -> list[Hashable]:
    """What identifies a row from one grading to the next, the surest first."""
    clues = [
        ("file", record.file, record.digest) if record.file else None,
        ("student", record.student, record.group) if record.student else None,
        ("moodle", record.moodle_id) if record.moodle_id else None,
        ("name", record.file) if record.file else None,
        ("digest", record.digest) if record.digest and not record.student else None,
    ]
    return [clue for clue in clues if clue]


def _is_document(work: Submission) -> bool:
    suffix = work.file.suffix.lower()
    return work.kind == "unread" and bool(suffix) and not suffix.startswith(_MAY_HOLD_A_WORKBOOK)


def _changes_the_mark(row: EditedRow) -> bool:
    return bool(row.verdicts) or row.mark is not None


def _merit(result: StudentResult) -> tuple[bool, float, float, bool]:
    """Steps earned come before the mark, so that 5 of 5 does not beat 8 of 10."""
    is_read = result.work is not None and result.work.kind != "unread"
    return result.mark is not None, result._earned, result.mark or 0, is_read


def _outdated(row: EditedRow, lang: str) -> str:
    """The teacher's verdicts on a file do not hold for another, so they go into the note."""
    typed = [(say(lang, f"hand.step_{step}"), verdict) for step, verdict in row.verdicts.items()]
    typed += [(say(lang, "classroom.column_mark"), row.mark)] if row.mark is not None else []
    listed = "; ".join(f"{name}: {value}" for name, value in typed)
    return say(lang, "grading.typed_before", file=row.record.file or NOT_ASKED, typed=listed)
