"""A course's variants written, then filled in and graded: 30 of them, and again with 300."""

from pathlib import Path

from benchmarks.harness import ROOT, Row, python, statetable

SIZES = (30, 300)

# In a process of its own, or its memory would count towards that of the runs which follow.
FILL_IN = """
import sys
from pathlib import Path
from tests.support.files import read_course
from tests.support.submissions import FilledExercise

course = read_course(sys.argv[1])
for variant, path in zip(course.variants, sorted(Path(sys.argv[2]).iterdir())):
    FilledExercise(path, course.model(variant), by_hand=4).save(path)
"""


def course_of(size, folder):
    """The shipped variants over and over, so that ten times as many are ten times the work."""
    lines = (ROOT / "templates" / "course.csv").read_text(encoding="utf-8-sig").splitlines()
    links = [line.partition(";")[2] for line in lines if line[:1].isdigit()]
    first = next(at for at, line in enumerate(lines) if line[:1].isdigit())
    variants = [f"{at + 1};{links[at % len(links)]}" for at in range(size)]
    path = Path(folder, f"course-{size}.csv")
    path.write_text("\n".join([*lines[:first], *variants]), encoding="utf-8")
    return path


def rows(folder, options):
    first = {}
    for size in SIZES:
        course, out = course_of(size, folder), folder / str(size)
        made = statetable("variants", course, "-o", out, "--json")
        python(FILL_IN, course, out / "exercises")
        graded = statetable("grade", course, out / "exercises", "-o", out / "marks.xlsx", "--json")
        marks = [each["mark"] for each in graded.json["submissions"]]
        for work, run, agree in (
            ("Write {} exercises and verified keys", made, len(made.json["variants"]) == size),
            ("Grade {} filled exercises, with marked copies", graded, marks == [100] * size),
        ):
            growth = run.seconds / first.setdefault(work, run.seconds)
            note = "memory of the largest process"
            if size != SIZES[0]:
                note = f"{growth:.1f} times the time for {size // SIZES[0]} times the work"
            yield Row(work.format(size), run.seconds, run.megabytes, agree=agree, note=note)
