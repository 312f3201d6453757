"""What `grade` writes: the gradebook, the marked copies, and the files for Moodle."""

from __future__ import annotations

import io
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from statetable.commands.batch import Batch, result_or_raise
from statetable.commands.outputs import Folder, Output, OutputFolder, path_of, require_suffix, save
from statetable.commands.submissions import HandedIn
from statetable.course.file_names import distinct, safe_name
from statetable.course.grading.earlier_gradebook import read_edits
from statetable.course.grading.edits import Edits
from statetable.course.grading.marked_copy import marked_copy
from statetable.course.grading.moodle import GradingWorksheet, Participant, split_path
from statetable.course.grading.moodle_marks import MoodleMark
from statetable.course.grading.results import StudentResult
from statetable.course.grading.submission import Submission, warned
from statetable.course.own_files import MARKED_SIGN
from statetable.errors import StatetableError
from statetable.files import File, zipped
from statetable.locale import Text, say
from statetable.seal import is_untouched, sealed

_SIGN_TEXT = b"Marked copies. `statetable grade` skips a folder that has this file.\n"


class GradeOutputs:
    """All files are named after the gradebook. A file object is given the gradebook alone."""

    def __init__(self, output: Output | OutputFolder | None, force: bool, name_lang: str) -> None:
        self._name_lang = name_lang
        usual = f"{say(name_lang, 'names.gradebook')}.xlsx"
        self._is_on_disk = not isinstance(output, MutableMapping)
        self._target: Output
        if isinstance(output, MutableMapping):
            self._folder, self._target = Folder(output, force), usual
        else:
            self._folder, self._target = Folder("", force), output or usual
        require_suffix(self._target, ".xlsx")
        self.gradebook = path_of(self._target)
        self.edits = Edits()
        self._earlier = self._folder.read(self.gradebook) if self.gradebook else None
        if self.gradebook and self._earlier is not None:
            if edits := read_edits(File(self.gradebook, self._earlier)):
                self.edits = edits
            else:
                self._folder.require_free([self.gradebook])
                self._earlier = None

    def _beside(self, ending: str) -> Path:
        if not self.gradebook:
            raise StatetableError(Text("grading.moodle_needs_folder"))
        return self.gradebook.with_name(f"{self.gradebook.stem}-{ending}")

    def _named(self, key: str, suffix: str = "") -> Path:
        return self._beside(say(self._name_lang, key) + suffix)

    @property
    def worksheet(self) -> Path:
        return self._beside("moodle.csv")

    def protect(self, works: Sequence[Submission]) -> None:
        """Not even `force` may write over a submission on the disk."""
        if self.gradebook and self._is_on_disk:
            gradebook, copies = self.gradebook.resolve(), self._named("names.marked").resolve()
            for work in works:
                if (file := Path(work.file).resolve()) == gradebook or file.parent == copies:
                    raise StatetableError(Text("classroom.over_submission"), work.file)

    def write_copies(
        self,
        batch: Batch,
        works: Sequence[Submission],
        results: Sequence[StudentResult],
        files: Mapping[Path, HandedIn],
        inbox: Path,
        share: float,
        lang: str,
        hints: bool,
    ) -> list[Submission]:
        """The marks are settled by now, so a copy that fails adds a warning and nothing else."""
        works = list(works)
        if not self.gradebook:
            return works
        paths = [self._named("names.marked") / f"{stem}.xlsx" for stem in _copy_names(works, inbox)]
        counting = {work.file: work for result in results if (work := result.as_marked())}
        jobs = {
            at: (counting.get(work.file, work), files[Path(work.file)], lang, hints)
            for at, work in enumerate(works)
            if work.steps
        }
        if jobs:
            self._folder.replace(paths[0].with_name(MARKED_SIGN), _SIGN_TEXT)
        for at, copy in batch.run(_marked, jobs, share):
            try:
                self._folder.save(paths[at], result_or_raise(copy))
                works[at] = replace(works[at], marked_copy=paths[at])
            except StatetableError as error:
                works[at] = warned(works[at], "classroom.no_copy", cause=error.cause)
        return works

    def write_gradebook(self, content: bytes) -> Path | None:
        """An earlier gradebook that the teacher has saved is put aside. Gives its new path."""
        if not self.gradebook:
            save(self._target, sealed(content), force=False)
            return None
        if self.edits.is_empty:  # a seal says that the file holds no one's work
            content = sealed(content)
        earlier, kept = self._earlier, None
        if earlier and earlier != content and not is_untouched(io.BytesIO(earlier)):
            paths = (self._named("names.earlier") / f"{number}.xlsx" for number in count(1))
            kept = next(path for path in paths if self._folder.read(path) in (None, earlier))
            self._folder.replace(kept, earlier)
        self._folder.replace(self.gradebook, content)
        return kept

    def write_for_moodle(
        self, worksheet: GradingWorksheet, marks: Mapping[Participant, MoodleMark]
    ) -> tuple[Path, Path]:
        """The filled worksheet, and the zip with the marked copy of each attempt that counts."""
        copies = {}
        for result, _, folder in marks.values():
            work = result.work
            if work and work.marked_copy and (copy := self._folder.read(Path(work.marked_copy))):
                stem = "".join(split_path([work.file.stem])[1])
                copies[f"{folder}/{safe_name(stem, 80)}.xlsx"] = copy
        grades = {participant: mark.grade for participant, mark in marks.items()}
        self._folder.replace(self.worksheet, worksheet.filled(grades))
        feedback = self._named("names.feedback", ".zip")
        # Moodle ignores hidden files, and `grade` skips a zip that has this one.
        self._folder.replace(feedback, zipped(copies | {MARKED_SIGN: b""}))
        return self.worksheet, feedback


def _marked(work: Submission, file: HandedIn, lang: str, hints: bool) -> bytes:
    return marked_copy(work, file.read(), lang, hints)


def _copy_names(works: Sequence[Submission], folder: Path) -> list[str]:
    """The file's name after its folder's, or after the student's name in Moodle."""
    names = []
    for work in works:
        moodle, parts = split_path(work.file.relative_to(folder).with_suffix("").parts)
        names.append(" ".join([moodle.name, *parts[-1:]] if moodle else parts[-2:]))
    return distinct(safe_name(name, 100) for name in names)
