"""Files on their way to a verdict, when one is slow or a worker or the lab stops."""

import threading
from contextlib import closing

import pytest

from statetable.errors import OurFault
from statetable.files import File
from statetable.lab import jobs
from statetable.lab.lab import Lab
from statetable.lab.queue import JudgingQueue
from statetable.lab.records import Attempt
from statetable.locale import Text
from tests.support.lab import filled, kill_under_load, lost_after_restart, roster_of, set_up


def test_one_students_slow_files_hold_nobody_up():
    is_free, judged = threading.Event(), []

    def judge(attempt):
        if attempt.student_id == 1:
            is_free.wait(60)
        judged.append(attempt.id)

    attempts = [Attempt(id, student, 0, "", "", "") for id, student in enumerate((1, 1, 1, 2, 3))]
    queue = JudgingQueue(judge, threads=2)
    queue.add(attempts)
    queue.wait_for(attempts[-1], 60)
    assert judged == [3, 4]
    is_free.set()
    queue.wait_for(seconds=60)
    assert judged == [3, 4, 0, 1, 2]
    queue.stop()
    queue.join()


def right_work(lab, student):
    return filled(lab.exercise(student).data, lab.issuer.course.model(student.variant))


@pytest.mark.parametrize("is_stopping", [False, True])
def test_a_dead_worker_costs_no_attempt_and_the_restart_judges(
    tmp_path, executor, monkeypatch, is_stopping
):
    with closing(Lab(tmp_path, executor, 1)) as lab, monkeypatch.context() as patch:

        def die(*_):
            if is_stopping:
                lab.queue.stop()
            raise OurFault(Text("files.worker_died"))

        anna, _ = set_up(lab)
        patch.setattr(jobs, "judge", die)
        lab.hand_in(anna, File("a.xlsx", right_work(lab, anna)))
        lab.queue.wait_for()
        assert lab.standing(anna).left == 3 and lab.standing(anna).result.mark is None
    with closing(Lab(tmp_path, executor, 1)) as lab:
        lab.queue.wait_for()
        assert (lab.standing(anna).left, lab.standing(anna).result.mark) == (2, 100)


@pytest.mark.slow
def test_a_killed_server_loses_nothing_that_it_acknowledged(tmp_path, executor):
    with closing(Lab(tmp_path, executor, 1)) as lab:
        works = {each: right_work(lab, each) for each in set_up(lab, roster_of(4, 5))}
    acknowledged = kill_under_load(tmp_path, works, kills=3)
    assert len(acknowledged) >= 3
    never_sent = (acknowledged[0][0], b"never sent")
    assert lost_after_restart(tmp_path, [*acknowledged, never_sent]) == [never_sent]
