"""Every route of a lab as the teacher, a student, another student and a stranger."""

import re
from types import SimpleNamespace

import pytest

from statetable.lab import codes
from tests.support.lab import ANNA, wrong_probability
from tests.support.page import teacher_client, text_of

EVERYONE, STUDENTS = {"teacher", "anna", "boris", "stranger"}, {"anna", "boris"}
# Every other route, the solver's too, is the teacher's alone.
NOT_ONLY_THE_TEACHERS = {
    "/": EVERYONE,
    "/static/<name>": EVERYONE,
    "/sign-in": EVERYONE,
    "/my": STUDENTS,
    "/my/exercise": STUDENTS,
    "/my/files/<int:number>": STUDENTS,
    "/my/files/<int:number>/marked": STUDENTS,
    "/my/leave": STUDENTS,
}


@pytest.mark.parametrize("who", sorted(EVERYONE))
def test_every_route_as_each_visitor(app, anna, boris, teacher, who):
    anna.hand_in(work := anna.work(wrong_probability), "annas-own.xlsx")
    clients = {"teacher": teacher, "anna": anna.client, "boris": boris.client}
    client = clients.get(who) or app.test_client()
    private = [ANNA, "annas-own", anna.student.code, codes.as_printed(anna.student.code)]
    rules = sorted(app.url_map.iter_rules(), key=lambda rule: rule.rule == "/my/leave")
    assert {rule.rule for rule in rules} > set(NOT_ONLY_THE_TEACHERS)
    for rule in rules:
        address = re.sub("<.*?>", "1", rule.rule.replace("/static/<name>", "/static/lab.css"))
        for method in sorted(rule.methods - {"OPTIONS", "HEAD"}):
            with client.open(address, method=method) as response:
                is_allowed = who in NOT_ONLY_THE_TEACHERS.get(rule.rule, {"teacher"})
                assert (response.status_code != 403) == is_allowed, (rule, method)
                assert response.status_code < 500, (rule, method)
                if who in ("boris", "stranger"):
                    assert response.data != work
                    assert not any(each.encode() in response.data for each in private), rule
                if method == "GET" and is_allowed and rule.rule.startswith(("/lab", "/my")):
                    has_none = who == "boris" and "files" in rule.rule
                    assert response.status_code in ((404,) if has_none else (200, 302)), rule


def test_each_student_gets_their_own_file_at_the_same_address(anna, boris):
    for each in (anna, boris):
        each.hand_in(work := each.work())
        assert each.client.get("/my/files/1").data == work
        assert {each.client.get(f"/my/files/{n}").status_code for n in (0, 2, 10**30)} == {404}


def test_names_stay_text(boris, teacher):
    boris.hand_in(boris.work(wrong_probability), "<img src=x>.xlsx")
    pages = [teacher.get(each) for each in ("/lab", "/lab/codes", "/lab/students/2")]
    for page in (*pages, boris.client.get("/my")):
        assert "Boris <b>Lee</b>" in text_of(page)
        assert "<b>" not in page.text and "<img src=x" not in page.text


def test_signing_out_and_a_new_code_both_close_the_door(app, anna, boris, teacher):
    anna.client.post("/my/leave")
    teacher.post("/lab/students/2/code")
    assert anna.client.get("/my").status_code == boris.client.get("/my").status_code == 403
    assert sign_in(app.test_client(), boris.student.code) == 401
    assert sign_in(app.test_client(), codes.as_printed(boris.standing.student.code)) == 303


def sign_in(client, code):
    return client.post("/sign-in", data={"code": code}).status_code


def browser_of(app):
    (client := app.test_client()).get("/sign-in")
    return client


def near(code, number):
    return code[:4] + f"{(int(code[4:]) + 1 + number) % 10**8:08}"


@pytest.fixture
def clock(lab):
    clock = SimpleNamespace(now=0)
    lab.wrong_codes = codes.WrongCodes(lambda: clock.now)
    return clock


def test_guessing_one_code_is_stopped_whatever_the_browser(app, lab, anna, clock):
    hers, his = (each.code for each in lab.store.students())
    tries = [sign_in(browser_of(app), near(hers, number)) for number in range(6)]
    assert tries == [401] * 5 + [429]
    assert sign_in(browser_of(app), hers) == 429  # or the limit would stop no guess
    assert anna.client.get("/my").status_code == 200
    assert sign_in(browser_of(app), his) == 303
    clock.now = 61
    assert sign_in(browser_of(app), hers) == 303


@pytest.mark.parametrize("keeps_cookies", [True, False])
def test_wrong_codes_do_not_lock_out_the_class_behind_one_address(app, lab, clock, keeps_cookies):
    students = lab.store.students()
    wrong = [f"{n:04}" * 3 for n in range(50) if all(f"{n:04}" != s.code[:4] for s in students)]
    guesser = browser_of(app) if keeps_cookies else app.test_client(use_cookies=False)
    assert [sign_in(guesser, code) for code in wrong[:11]] == [401] * 10 + [429]
    assert "Wait a minute" in guesser.post("/sign-in", data={"code": ""}).text
    assert {sign_in(browser_of(app), code) for code in wrong[11:]} == {401}
    assert {sign_in(browser_of(app), each.code) for each in students} == {303}


def test_before_the_set_up_nothing_fails(app):
    teacher = teacher_client(app)
    assert teacher.get("/lab").location == teacher.get("/lab/gradebook").location == "/lab/set-up"
    assert app.test_client().get("/lab").status_code == 403
    assert "not set the lab up yet" in app.test_client().get("/", follow_redirects=True).text
    assert sign_in(app.test_client(), "1234") == 401
