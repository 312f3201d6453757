"""The command and the function, on a real port."""

import os
import re
import socket
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.error import URLError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest
from waitress.trigger import trigger

import statetable
from statetable.commands import workers
from statetable.page.access import Role, allow
from statetable.page.app import create_app
from statetable.page.site import Site, in_worker
from tests.support.cases import ROOT
from tests.support.command_line import run
from tests.support.jobs import act

fetch = build_opener(ProxyHandler({})).open


def test_the_first_line_has_an_address_that_opens():
    command = [sys.executable, "-m", "statetable", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, text=True) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/\?key=\S{22}$", process.stdout.readline())[0]
            with fetch(url) as page:
                assert b"The reliability lab" in page.read()
        finally:
            process.terminate()
            process.communicate()  # it may have more to print
    assert process.returncode == 0 or sys.platform == "win32"


def test_it_stops_tidily_as_soon_as_its_address_is_printed(monkeypatch):
    def ctrl_c(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("statetable.cli.serve.echo", ctrl_c)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert run("serve", "--port", 0, "--no-browser").exit_code == 0


def test_a_port_in_use_is_named_and_is_free_once_closed(monkeypatch):
    with statetable.serve(port=0, no_browser=True, wait=False) as server:
        port = int(re.search(r":(\d+)/", server.url)[1])
        with pytest.raises(statetable.StatetableError, match=f"Port {port} is in use"):
            statetable.serve(port=port, no_browser=True, wait=False)
        monkeypatch.setattr("statetable.page.server.USUAL_PORT", port)
        with statetable.serve(no_browser=True, wait=False) as second:
            assert f":{port}/" not in second.url
    with pytest.raises(URLError):
        fetch(server.url)


def test_help_does_not_import_the_page():
    code = "import sys, statetable.cli.serve; sys.exit('flask' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


@pytest.mark.slow
def test_neither_a_page_nor_stopping_waits_for_a_class(tmp_path):
    code = """
        import statetable
        from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener
        from statetable.commands.batch import Batch
        from tests.support.jobs import act

        def slow_variants(course, files, executor, progress, **_):
            with Batch(executor, progress) as batch:
                list(batch.run(act, {n: ("hang", "pids") for n in range(99)}))

        statetable.variants = slow_variants
        fetch = build_opener(ProxyHandler({}), HTTPCookieProcessor()).open
        with statetable.serve(port=0, no_browser=True, wait=False) as server:
            page = fetch(server.url.replace("/?", "/class?"), b"do=ready_course").url
            assert b"<progress" in fetch(page, b"do=exercises").read()
    """
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", textwrap.dedent(code)]
    subprocess.run(command, cwd=tmp_path, env=environment, timeout=60, check=True)


def test_a_job_that_hangs_holds_up_no_other_page_and_is_cut_off(tmp_path, monkeypatch):
    site = Site(pool := workers.Workers(spare=1))
    app = create_app(site)
    for how, value in {"hang": tmp_path / "pids", "square": 3}.items():
        view = allow(*Role)(lambda how=how, value=value: str(in_worker(act, how, value)))
        app.add_url_rule(f"/{how}", how, view)
    with ThreadPoolExecutor(1) as visitor, closing(pool):
        hanging = visitor.submit(app.test_client().get, "/hang")
        assert app.test_client().get("/square").text == "9" and not hanging.done()
        monkeypatch.setattr(workers, "MAX_SECONDS_PER_JOB", 0.2)
        cut_off = app.test_client().get("/hang")
    assert cut_off.status_code == 500 and "0.2" in cut_off.text


def test_jobs_that_hang_in_every_worker_give_way_to_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "SLOW_SECONDS", 0.2)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    with closing(workers.Workers(slow=2)) as pool:
        hanging = [pool.submit(act, "hang", tmp_path / "pids") for _ in range(3)]
        assert pool.submit(act, "square", 3).result(timeout=60) == 9
        assert not any(job.done() for job in hanging)


def test_closing_is_safe_when_something_else_wakes_the_server_first(monkeypatch):
    wake = trigger._physical_pull

    def woken_early(self):
        wake(self)  # as a thread does that has just sent its answer
        time.sleep(0.1)
        wake(self)

    monkeypatch.setattr(trigger, "_physical_pull", woken_early)
    with statetable.serve(port=0, no_browser=True, wait=False) as server:
        port = urlsplit(server.url).port
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))
