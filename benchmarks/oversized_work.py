"""Submissions that are each just past one limit. Each is written to a path in an empty folder."""

import io
import zipfile

import statetable
from benchmarks.harness import ROOT
from benchmarks.oversized import much_work
from statetable.course.grading import archives
from statetable.course.hand.tokeniser import MAX_ANSWER_LENGTH
from statetable.formats import exercise as names
from statetable.judging.locate.exercise import MAX_EQUIVALENTS
from tests.support.files import read_course
from tests.support.submissions import FilledExercise

COURSE = ROOT / "templates" / "course.csv"
_MEGABYTE = 2**20


def exercise(path):
    """The first variant's exercise, filled in rightly and not yet saved."""
    path.parent.mkdir(exist_ok=True)
    course = read_course(COURSE)
    roster = io.BytesIO(f"name,variant\nStudent One,{course.variants[0]}\n".encode())
    roster.name, files = "roster.csv", {}
    issued = statetable.variants(COURSE, files, roster=roster).variants[0]
    blank = next(data for name, data in files.items() if name.endswith(issued.exercise.name))
    return FilledExercise(io.BytesIO(blank), course.model(issued.variant), by_hand=4)


def long_answer(path):
    """A cell holds 32,767 characters, so the answer takes several."""
    work = exercise(path)
    lines = MAX_ANSWER_LENGTH // 30_000 + 1
    work.write_list(names.HAND_ANSWERS["orthogonal"], ["x1 " * 10_000 + "x2"] * lines)
    work.save(path)


def many_equivalents(path):
    work = exercise(path)
    count, members = MAX_EQUIVALENTS + 1, work.cell(names.MEMBERS)
    work.write_list(names.EQUIVALENTS, [f"E{at + 1}" for at in range(count)])
    work.write_list(names.MEMBERS, ["x1 x2"] * count)
    name = work.book.defined_names[names.MEMBERS]
    name.value = f"{name.value.rpartition('$')[0]}${members.row + count}"  # as inserted rows do
    work.save(path)


def slow_workbook(path):
    """A real recalculation, stopped only by the limit on work after some seconds."""
    path.parent.mkdir()
    much_work(path, COURSE, variant="1")


def ods_file(path):
    path.parent.mkdir()
    path.write_bytes(zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}, 0))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def _zeros(size):
    """A zip of files of 50 MB each, which together have more than `size` bytes."""
    piece = bytes(50 * _MEGABYTE)
    return zipped({f"{at}.xlsx": piece for at in range(size // len(piece) + 1)})


def _handed_in(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)


def large_class_zip(path):
    _handed_in(path, _zeros(archives.MAX_CLASS_BYTES))


def large_zips_together(path):
    data = zipped({"work.xlsx": bytes(archives.MAX_STUDENT_BYTES)})
    for at in range(archives.MAX_CLASS_BYTES // archives.MAX_STUDENT_BYTES + 1):
        _handed_in(path.with_stem(str(at)), data)


def large_student_zip(path):
    _handed_in(path, _zeros(archives.MAX_STUDENT_BYTES))


def large_file_in_zip(path):
    _handed_in(path, zipped({"work.xlsx": bytes(archives.MAX_STUDENT_BYTES + 1)}))


def many_files_in_zip(path):
    _handed_in(path, zipped({f"{at}.xlsx": "" for at in range(archives.MAX_STUDENT_FILES + 1)}))


def deep_zips(path):
    data = zipped({"work.xlsx": ""})
    for _ in range(archives.MAX_DEPTH):
        data = zipped({"inner.zip": data})
    _handed_in(path, data)
