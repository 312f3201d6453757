import itertools
import math
import subprocess
import sys

import openpyxl
import pytest

import statetable
from statetable.course import register
from statetable.errors import LimitError, StatetableError
from tests.support.cases import ROOT
from tests.support.command_line import run, run_json
from tests.support.files import read_course
from tests.support.submissions import minimal_paths

SAMPLE = ROOT / "tests" / "samples" / "course.csv"


def course_of(tmp_path, *rows):
    heading = SAMPLE.read_text().splitlines()[:5]
    (path := tmp_path / "course.csv").write_text("\n".join([*heading, *rows]), encoding="utf-8")
    return path


def brute_force(model):
    p = {name: e.mtbf / (e.mtbf + e.mttr) for name, e in model.elements.items()}
    paths, total = minimal_paths(model), 0
    for bits in itertools.product((0, 1), repeat=len(p)):
        up = dict(zip(p, bits, strict=True))
        if any(all(map(up.get, path)) for path in paths):
            total += math.prod(p[name] if up[name] else 1 - p[name] for name in p)
    return total


def test_each_variant_gets_an_exercise_a_key_and_a_row_of_answers(tmp_path):
    course = course_of(tmp_path, "1,1,1,1,1,1,1,1", "12,1,1,1,1,0,1,0")
    status, printed = run_json("variants", course, "-o", tmp_path / "out", "--lang", "ru")
    assert (status, [each["variant"] for each in printed["variants"]]) == (0, ["1", "12"])
    assert printed["variants"][0]["exercise"] == str(tmp_path / "out/exercises/вариант-01.xlsx")
    sheet = openpyxl.load_workbook(printed["answers"]).active
    for each, row in zip(printed["variants"], sheet.iter_rows(min_row=5), strict=True):
        model = read_course(course).model(each["variant"])
        assert each["probability"] == pytest.approx(brute_force(model), abs=1e-14)
        assert statetable.verify(each["key"], model).ok
        variant, probability, *_, paths, cuts, form = (cell.value for cell in row)
        assert variant == each["variant"]
        answers = {"paths": paths, "cuts": cuts, "orthogonal": form, "probability": probability}
        assert statetable.check(model, **answers).findings == ()


def test_the_workers_do_not_wait_for_heavy_imports(tmp_path):
    code = "import statetable, sys; statetable.variants(sys.argv[1], {}); print(*sys.modules)"
    command = [sys.executable, "-c", code, course_of(tmp_path, "1,1,1,1,1,1,1,1")]
    imported = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout
    assert not {"numpy", "xlsxwriter", "PIL"} & set(imported.split())


def test_a_roster_gets_a_pair_of_files_for_each_student(tmp_path, executor):
    course = course_of(tmp_path, "1,0,0,0,1,1,0,0", "2,1,1,0,0,0,1,0", "3,0,0,0,0,0,0,1")
    roster = tmp_path / "roster.csv"
    roster.write_text("student,variant\nCON,1\ncon,01\n=Student/03?,\n")
    result = statetable.variants(course, tmp_path / "out", roster=roster, executor=executor)
    assert result.ok
    assert list(result.variants_table["variant"]) == ["1", "1", "2"]
    names = ["_CON variant-1", "_con variant-1 (2)", "=Student_03_ variant-2"]
    assert [each.exercise.stem for each in result.variants] == names
    assert all(each.key.is_file() for each in result.variants)
    name = openpyxl.load_workbook(result.variants[2].exercise).active["B5"]
    assert (name.value, name.data_type) == ("=Student/03?", "s")
    roster.write_text("student,variant\nStudent 01,9\n")
    with pytest.raises(StatetableError, match=r"roster\.csv.*9"):
        statetable.variants(course, tmp_path / "other", roster=roster)


def test_a_disconnected_variant_is_named_and_the_rest_go_on(tmp_path):
    course = course_of(tmp_path, "17,1,0,0,1,0,0,0", "2,0,0,0,1,1,0,0")
    result = run("variants", course, "-o", tmp_path / "out")
    assert (result.exit_code, "Variant 17 is left out" in result.stdout) == (1, True)
    assert [path.name for path in (tmp_path / "out" / "exercises").iterdir()] == ["variant-02.xlsx"]
    assert run("variants", course_of(tmp_path, "17,1,0,0,1,0,0,0"), "-o", tmp_path).exit_code == 2


def test_work_is_not_replaced_without_force(tmp_path, executor):
    def write(**options):
        course = course_of(tmp_path, "1,0,0,0,1,1,0,0")
        return statetable.variants(course, tmp_path, executor=executor, **options)

    exercise = write().variants[0].exercise
    assert write().ok
    openpyxl.load_workbook(exercise).save(exercise)
    work = exercise.read_bytes()
    with pytest.raises(StatetableError, match="--force"):
        write()
    assert exercise.read_bytes() == work
    assert write(force=True).ok
    assert exercise.read_bytes() != work


def test_too_many_variants(tmp_path, monkeypatch):
    monkeypatch.setattr(register, "MAX_ASSIGNMENTS", 4)
    with pytest.raises(LimitError):
        statetable.variants(SAMPLE, tmp_path)


@pytest.mark.slow
def test_a_dask_cluster_can_do_the_work(tmp_path):
    distributed = pytest.importorskip("dask.distributed")
    course = course_of(tmp_path, "1,0,0,0,1,1,0,0", "2,1,1,0,0,0,1,0")
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        executor = client.get_executor(pure=False)
        made = statetable.variants(course, tmp_path / "out", executor=executor)
        folder = tmp_path / "out" / "keys"
        graded = statetable.grade(course, folder, tmp_path / "marks.xlsx", executor=executor)
        log = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert (made.ok, graded.ok, len(graded.submissions)) == (True, True, 2)
    assert sum(log.values()) == 7  # two variants, the answers, two verdicts, two marked copies
