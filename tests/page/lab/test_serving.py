"""`serve --lab` on a real port of 127.0.0.1, and as a proxy would reach it."""

import http.client
import socket
from contextlib import closing
from urllib.parse import urlsplit

import pytest

import statetable
from statetable.errors import StatetableError
from tests.support.lab import ROSTER, make_folder

HERE = {"host": "127.0.0.1", "port": 0, "no_browser": True, "wait": False}


@pytest.fixture(autouse=True)
def asked(monkeypatch):
    """The addresses that the server asks to listen on. It only ever gets 127.0.0.1."""
    asked, create_server = [], socket.create_server

    def on_loopback(address, **_):
        asked.append(address[0])
        listener = create_server(("127.0.0.1", 0))
        asked.append(listener.getsockname()[1])
        return listener

    monkeypatch.setattr(socket, "create_server", on_loopback)
    monkeypatch.setattr(socket, "gethostname", lambda: "Teacher-PC")
    monkeypatch.setattr("statetable.lab.lab.Lab.warm_up", lambda _: None)
    return asked


def ask(port, path, body=None, **headers):
    headers["Content-Type"] = "application/x-www-form-urlencoded"
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as line:
        line.request("POST" if body else "GET", path, body, headers)
        return line.getresponse()


def test_only_a_lab_asks_for_every_address(tmp_path, asked, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with statetable.serve("prepared", **HERE | {"host": None}) as server:
        assert asked[0] == "127.0.0.1" and server.class_url is None
        assert ask(asked[1], "/sign-in", Host="teacher-pc").status == 400
    with statetable.serve(lab=True, **HERE | {"host": None}) as server:
        host, port = asked[2:]
        assert host == "0.0.0.0" and server.class_url == f"http://teacher-pc:{port}/"
        assert server.url.startswith(f"http://127.0.0.1:{port}/?key=")
        assert ask(port, "/sign-in", Host=f"teacher-pc:{port}").status == 200
        assert ask(port, "/sign-in", Host="other.example").status == 400
    assert (tmp_path / "lab" / "statetable.sqlite").exists()


def test_the_teachers_secret_lasts_until_its_file_is_deleted(tmp_path):
    def secret():
        with statetable.serve(tmp_path, lab=True, **HERE) as server:
            return urlsplit(server.url).query

    first, second = secret(), secret()
    (tmp_path / "teacher-secret.txt").unlink()
    assert first == second != secret()


@pytest.mark.parametrize("origin", ["https://lab.example", "https://lab.example:8443"])
@pytest.mark.parametrize("host", ["kept", "without its port", "the server's"])
def test_behind_a_proxy(tmp_path, asked, origin, host):
    _, (anna, _) = make_folder(tmp_path, ROSTER)
    with statetable.serve(tmp_path, lab=True, url=origin.upper() + "/", **HERE) as server:
        assert server.class_url == f"{origin}/" and server.url.startswith(f"{origin}/?key=")
        port, form = asked[1], f"code={anna.code}"
        name = {"kept": origin[8:], "without its port": "lab.example"}.get(
            host, f"127.0.0.1:{port}"
        )
        answer = ask(port, "/sign-in", form, Host=name, Origin=origin)
        assert (answer.status, answer.headers["Location"]) == (303, "/my")
        assert "Secure" in (cookie := answer.headers["Set-Cookie"])
        assert ask(port, "/my", Host=name, Cookie=cookie.partition(";")[0]).status == 200
        assert ask(port, "/lab", Host=name).status == 403  # loopback is not the teacher
        for other in ("https://other.example", "https://lab.example:9", "http://lab.example"):
            assert ask(port, "/sign-in", form, Host=name, Origin=other).status == 403


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lab": False}, "add --lab"),
        ({"host": "teacher-pc"}, "not an IP address of this computer"),
        ({"url": "lab.example"}, "cannot be the lab's address"),
        ({"url": "https://lab.example/course/"}, "with no path"),
        ({"url": "https://lab.example:port"}, "cannot be the lab's address"),
    ],
)
def test_a_wrong_option_is_named_before_anything_is_made(tmp_path, asked, options, message):
    with pytest.raises(StatetableError, match=message):
        statetable.serve(tmp_path / "lab", **HERE | {"lab": True} | options)
    assert asked == [] and not (tmp_path / "lab").exists()
