"""Every route as each kind of visitor, and the checks that come before any route."""

import pytest
from flask import request

from statetable.page import access, rate_limit
from statetable.page.access import MAX_WRONG_TRIES, Role, allow, roles_of
from tests.support.page import teacher_client, text_of, upload

EVERYONE = {"teacher", "anna", "boris", "stranger"}
# Who may open each route. A new route fails the walk until it has a row here.
ROUTES = {
    "/": {"teacher"},
    "/static/<name>": EVERYONE,
    **{f"/{name}": {"teacher"} for name in ("solve", "workbook", "answers", "class")},
    "/download/<name>": {"teacher"},
}


@pytest.fixture
def app(app):
    """With two students, who are known by a cookie."""
    app.extensions["statetable"].find_student = lambda: request.cookies.get("student")
    return app


def client_of(app, who):
    client = teacher_client(app) if who == "teacher" else app.test_client()
    if who in ("anna", "boris"):
        client.set_cookie("student", who)
    return client


@pytest.fixture
def echo(app):
    """A route for everyone that reads what is sent."""
    view = allow(*Role)(lambda: str(len(request.files)))
    app.add_url_rule("/echo", "echo", view, methods=["POST"])


def test_every_route_names_its_roles(app):
    assert [name for name, view in app.view_functions.items() if not roles_of(view)] == []
    assert {rule.rule for rule in app.url_map.iter_rules()} == set(ROUTES)


@pytest.mark.parametrize("who", sorted(EVERYONE))
def test_every_route_as_each_visitor(app, who):
    client = client_of(app, who)
    for rule in app.url_map.iter_rules():
        address = rule.rule.replace("<name>", "page.css")
        for method in rule.methods - {"OPTIONS"}:
            with client.open(address, method=method) as response:
                assert response.status_code < 500
                assert (response.status_code != 403) == (who in ROUTES[rule.rule]), (rule, method)


def test_a_route_with_no_role_is_closed_to_all(app):
    app.add_url_rule("/forgotten", "forgotten", lambda: "the answers")
    assert {client_of(app, who).get("/forgotten").status_code for who in EVERYONE} == {403}


def test_the_secret_goes_into_a_cookie_and_not_into_the_page(app):
    secret = app.extensions["statetable"].secret
    response = app.test_client().get(f"/?key={secret}")
    assert response.status_code == 200 and secret not in response.text
    assert "HttpOnly" in response.headers["Set-Cookie"]


def test_wrong_secrets_are_limited_and_do_not_lock_the_teacher_out(app):
    answers = [app.test_client().get("/?key=ключ") for _ in range(MAX_WRONG_TRIES + 1)]
    assert [each.status_code for each in answers] == [403] * MAX_WRONG_TRIES + [429]
    assert "wrong or out of date" in answers[0].text and "too many wrong" in answers[-1].text
    assert teacher_client(app).get("/").status_code == 200


@pytest.mark.parametrize(
    ("host", "alone", "in_a_lab"),
    [
        ("127.0.0.1:8642", True, True),
        ("LOCALHOST", True, True),
        ("[::1]:80", True, True),
        ("192.0.2.7:8642", False, True),
        ("lab.example", False, True),
        ("other.example", False, False),
        ("localhost.other.example", False, False),
        ("127.0.0.1.other.example", False, False),
    ],
)
def test_only_our_own_host_names_are_answered(app, host, alone, in_a_lab):
    def answers():
        with app.test_client().get("/static/page.css", headers={"Host": host}) as response:
            assert response.status_code == 200 or "does not answer to the name" in response.text
            return response.status_code == 200

    assert answers() == alone
    site = app.extensions["statetable"]
    site.on_network, site.host_names = True, frozenset({"lab.example"})
    assert answers() == in_a_lab


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "https://lab.example"}, 200),
        ({"Origin": "http://lab.example:81"}, 403),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://["}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_a_form_from_another_site_is_refused(app, echo, headers, status):
    app.extensions["statetable"].host_names = frozenset({"lab.example"})
    app.extensions["statetable"].proxy = "https://lab.example"
    response = teacher_client(app).post("/echo", headers=headers)
    assert response.status_code == status
    assert status == 200 or "another site" in response.text


def test_the_size_of_an_upload_depends_on_the_role(app, echo, monkeypatch):
    monkeypatch.setitem(access.MAX_UPLOAD_BYTES, Role.STUDENT, 2**18)

    def send(who, size):
        return client_of(app, who).post("/echo", data={"file": upload("a.xlsx", bytes(size))})

    assert send("teacher", 2**18).text == send("anna", 2**17).text == "1"
    assert send("stranger", 2**17).status_code == 413
    assert "the limit is 0.25 MB" in send("anna", 2**18).text


def test_one_students_haste_stops_nobody_else_and_is_forgotten(app, echo, monkeypatch):
    anna = client_of(app, "anna")
    assert {anna.post("/echo").status_code for _ in range(access.MAX_STUDENT_POSTS)} == {200}
    refused = anna.post("/echo")
    assert refused.status_code == 429 and 0 < int(refused.headers["Retry-After"]) <= 60
    assert "Try again in" in refused.text
    assert client_of(app, "boris").post("/echo").status_code == 200
    monkeypatch.setattr(rate_limit, "_SECONDS", 0)
    assert anna.post("/echo").status_code == 200


def test_errors_too_forbid_other_scripts_and_are_not_kept(teacher):
    for response in (teacher.get("/"), teacher.get("/nothing")):
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
        assert response.headers["Cache-Control"] == "no-store"
    assert response.status_code == 404 and "no such page" in response.text


def test_our_own_fault_is_called_ours(app):
    app.add_url_rule("/broken", "broken", allow(*Role)(lambda: 1 / 0))
    response = app.test_client().get("/broken")
    assert response.status_code == 500 and "a fault in statetable" in text_of(response)


def test_the_language_is_the_chosen_one_or_else_the_browsers(teacher):
    def lang(address="/", browser="de, uk-UA;q=0.8, ru;q=0.5"):
        html = teacher.get(address, headers={"Accept-Language": browser}).text
        return html.partition('<html lang="')[2][:2]

    assert [lang(browser="de"), lang(), lang("/?lang=xx")] == ["en", "uk", "uk"]
    assert [lang("/?lang=ru"), lang()] == ["ru", "ru"]
