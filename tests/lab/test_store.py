import random
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from statetable.course.register import Assignment
from statetable.errors import OurFault, StatetableError
from statetable.lab.records import Overrule, Rules, Task
from statetable.lab.store import DATABASE, Store
from tests.support.cases import ROOT

GIVEN = [Assignment("1", "Анна", "А-1"), Assignment("2", "NUL")]


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path / "моя lab")) as store:
        store.set_up(b"course", Task("a.csv", further_steps=("importance",)), Rules(), GIVEN)
        yield store


def test_all_is_there_after_a_restart(store):
    anna = store.students()[0]
    attempt = store.add_attempt(anna, "работа.xlsx", b"work")
    store.set_rules(rules := Rules(None, "always", False))
    store.set_overrule(anna, overrule := Overrule(attempt.id, (attempt.id,), {"cuts": 0.5}, 7, "é"))
    before = store.task(), store.students()
    store.close()
    with closing(Store(store.folder)) as again:
        assert (again.task(), again.students()) == before
        assert (again.rules(), again.overrules()) == (rules, {anna.id: overrule})
        assert again.attempts() == [attempt] and again.read(attempt.path) == b"work"


@pytest.mark.parametrize(
    "name", ["../../up.xlsx", "C:\\up.xlsx", "CON.xlsx", "a" * 300 + ".xlsx", ".xlsx", "a:b?.ods "]
)
def test_a_files_name_is_only_text(store, name):
    attempt = store.add_attempt(store.students()[1], name, b"work")
    [file] = (path for path in store.folder.parent.rglob("*") if path.parent.name.endswith("id2"))
    assert attempt.name == name and file.read_bytes() == b"work" and len(attempt.path) < 100


def test_the_same_bytes_are_one_attempt_even_at_the_same_moment(store):
    anna, other = store.students()
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: store.add_attempt(anna, "a.xlsx", b"work").id, range(16)))
    assert len(ids) == 1 and store.add_attempt(other, "a.xlsx", b"work").id not in ids


def test_a_full_disk_acknowledges_nothing_and_leaves_nothing(store, monkeypatch):
    def fsync(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    with pytest.raises(OurFault, match="No space left"):
        store.add_attempt(store.students()[0], "a.xlsx", b"work")
    assert store.attempts() == [] and list(store.folder.glob("submissions/*/*")) == []


def test_a_lab_is_set_up_once_and_undone_only_while_unused(store):
    with pytest.raises(StatetableError, match="has a lab already"):
        store.set_up(b"", Task(""), Rules(), [])
    store.undo_set_up()
    with pytest.raises(StatetableError, match="Анна is there twice"):
        store.set_up(b"", Task(""), Rules(), GIVEN * 2)
    assert store.task() is None and store.students() == []
    store.set_up(b"", Task(""), Rules(), GIVEN)
    store.add_attempt(store.students()[0], "a.xlsx", b"work")
    with pytest.raises(StatetableError, match="has been handed in"):
        store.undo_set_up()


def test_a_folder_is_open_in_one_place_only(store, monkeypatch):
    monkeypatch.setattr("statetable.lab.store._WAIT_SECONDS", 0)
    with pytest.raises(StatetableError, match="open in another window"):
        Store(store.folder)


@pytest.mark.parametrize("is_sqlite", [False, True])
def test_another_programs_file_is_refused_and_left_alone(tmp_path, is_sqlite):
    path = tmp_path / DATABASE
    if is_sqlite:
        with closing(sqlite3.connect(path)) as database:
            database.execute("CREATE TABLE theirs (a)")
    else:
        path.write_text("not a database" * 100)
    before = path.read_bytes()
    with pytest.raises(StatetableError, match="not a lab's file"):
        Store(tmp_path)
    assert path.read_bytes() == before


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (path := tmp_path / "course.csv").touch()
    with pytest.raises(StatetableError, match=r"course\.csv: This is a file"):
        Store(path)


def test_a_row_cannot_lead_out_of_the_folder(store):
    (outside := store.folder.parent / "private.txt").write_text("private")
    for path in ("../private.txt", str(outside)):
        with pytest.raises(StatetableError, match="damaged"):
            store.read(path)


WRITER = """
import itertools, pathlib, sys
from statetable.lab.store import Store
store = Store(pathlib.Path(sys.argv[1]))
student = store.students()[0]
for number in itertools.count(int(sys.argv[2])):
    store.add_attempt(student, "a.xlsx", b"%d " % number * 5000)
    print(number, flush=True)
"""


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kills", [1, 12])
def test_a_kill_in_the_middle_of_writing_loses_nothing_acknowledged(store, kills):
    store.close()
    draw, acknowledged = random.Random(kills), []
    for kill in range(kills):
        command = [sys.executable, "-c", WRITER, str(store.folder), str(kill * 10**6)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as writer:
            acknowledged.append(int(writer.stdout.readline()))
            time.sleep(draw.uniform(0, 0.1))
            writer.kill()
            acknowledged += [int(line) for line in writer.stdout if line.endswith(b"\n")]
    with closing(Store(store.folder)) as again:
        kept = {again.read(each.path) for each in again.attempts()}
    assert kept >= {b"%d " % number * 5000 for number in acknowledged}
    assert all(each.count(b" ") == 5000 for each in kept)
