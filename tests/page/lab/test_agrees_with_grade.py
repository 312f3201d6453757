"""The lab and `grade` give the same verdicts, remarks, marks and similar works."""

import io

import pytest

import statetable
from statetable.course.grading.hints import hints
from statetable.course.personal import Personal
from statetable.lab.records import Rules
from statetable.lab.standing import similar_in
from statetable.locale import LANGUAGES
from tests.support.files import read_course
from tests.support.lab import (
    ANNA,
    BORIS,
    COURSE,
    ROSTER,
    filled,
    resaved,
    set_up,
    wrong_probability,
)
from tests.support.page import text_of


def flip_a_state(work):
    work.column("exercise_system")[0].value = 1


def said(findings):
    return [
        (each.severity, each.step, each.sheet, each.cell, *map(each.message.render, LANGUAGES))
        for each in findings
        if each.message.key != "classroom.several_files"  # the lab counts attempts itself
    ]


def assert_agrees(lab, roster, executor, **options):
    """`grade` is given the lab's own folder of files, and finds whose they are by itself."""
    folder, roster = lab.store.folder, io.BytesIO(roster.encode())
    grades = statetable.grade(
        COURSE, folder / "submissions", io.BytesIO(), roster=roster, executor=executor, **options
    )
    works = {each.file.relative_to(folder).as_posix(): each for each in grades.submissions}
    assert len(works) == len(lab.store.attempts())
    for standing, result in zip(lab.standings(), grades.students, strict=True):
        assert (standing.student.name, standing.result.mark) == (result.student, result.mark)
        for attempt in standing.attempts:
            ours, theirs = standing.work(attempt, "for_teacher"), works[attempt.path]
            assert (ours.kind, ours.steps, ours.mark) == (theirs.kind, theirs.steps, theirs.mark)
            assert said(ours.findings) == said(theirs.findings)
            assert not ours.steps or said(attempt.verdict.hints) == said(hints(theirs.findings))
    ours, theirs = similar_in(lab.standings()), grades.similar
    assert sorted(map(sorted, (s.students for s in ours))) == sorted(
        map(sorted, (s.students for s in theirs))
    )


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("steps", ["all", "file"])
def test_works_of_every_kind(empty_lab, at_desk, teacher, executor, steps):
    set_up(empty_lab, rules=Rules(attempts=None), all_steps=steps == "all")
    anna, boris = at_desk(0), at_desk(1)
    for work in (anna.work(flip_a_state), anna.work(wrong_probability), anna.work()[:2000]):
        anna.hand_in(work)
    key = teacher.get("/lab/students/2/key").data
    blank = resaved(boris.client.get("/my/exercise").data, 1)
    for work in (blank, anna.work(), key, boris.work(by_hand=1)):
        boris.hand_in(work)
    assert anna.standing.result.mark == 90
    assert_agrees(empty_lab, ROSTER, executor, steps=steps)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("personal", [None, "a secret"])
def test_a_copy_is_shown_to_the_teacher_alone(empty_lab, at_desk, teacher, executor, personal):
    roster = ROSTER.replace(",4", ",3")
    further = ("importance",) if personal else ()
    set_up(
        empty_lab, roster, rules=Rules(answers="always"), personal=personal, further_steps=further
    )
    anna, boris = at_desk(0), at_desk(1)
    model = read_course(COURSE).model(3)
    if personal:
        model = (secret := Personal(personal)).model(model, secret.code(anna.student.assignment))
    anna.hand_in(work := filled(anna.client.get("/my/exercise").data, model))
    assert empty_lab.board().similar == []
    assert ANNA not in text_of(boris.hand_in(work))
    [alike] = empty_lab.board().similar
    assert {each.name for each in alike.students} == {ANNA, BORIS}
    assert BORIS in text_of(teacher.get("/lab")).partition('id="similar"')[2]
    marks = anna.standing.result.mark, boris.standing.result.mark
    assert marks == ((91, 0) if personal else (100, 100))  # ten steps of eleven
    options = {"personal": personal, "add": further} if personal else {}
    assert_agrees(empty_lab, roster, executor, steps="all", **options)
