"""A made-up lab: in this process, and as a real `serve --lab` on 127.0.0.1 that can be killed."""

import hashlib
import http.client
import io
import json
import random
import re
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count
from urllib.parse import urlsplit

from statetable.files import File
from statetable.lab.lab import Lab
from statetable.lab.records import Rules, Task
from statetable.lab.store import Store
from tests.support.cases import ROOT
from tests.support.submissions import FilledExercise

COURSE = ROOT / "tests" / "samples" / "course.csv"
ANNA, BORIS = "Анна Коваль", "Boris <b>Lee</b>"
ROSTER = f"student,group,variant\n{ANNA},КН-21,3\n{BORIS},КН-21,4\n"


def roster_of(size, variants):
    return "student,variant\n" + "".join(
        f"Student {at + 1:03},{at % variants + 1}\n" for at in range(size)
    )


def set_up(lab, roster=ROSTER, course=COURSE, rules=None, **task):
    table = File(course.name, course.read_bytes())
    names = File("roster.csv", roster.encode())
    lab.set_up(table, names, Task(course.name, **task), rules or Rules())
    return lab.store.students()


def make_folder(folder, roster, course=COURSE, rules=None):
    """Returns the course and the students."""
    with ThreadPoolExecutor(1) as pool, closing(Lab(folder, pool, 1)) as lab:
        students = set_up(lab, roster, course, rules)
        return lab.issuer.course, students


def filled(exercise, model, mistake=None, **options):
    work = FilledExercise(io.BytesIO(exercise), model, **options)
    if mistake:
        mistake(work)
    return work.save(io.BytesIO()).getvalue()


def wrong_probability(work):
    work.cell("P_logic").value = 0.5


def resaved(workbook, number):
    """The same work in other bytes."""
    with zipfile.ZipFile(copy := io.BytesIO(workbook), "a") as archive:
        archive.comment = str(number).encode()
    return copy.getvalue()


class Served:
    """The command, in a process of its own."""

    def __init__(self, folder):
        command = [sys.executable, "-m", "statetable", "serve", str(folder), "--lab", "--json"]
        command += ["--host", "127.0.0.1", "--port", "0", "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT)
        self.url = json.loads(self.process.stdout.readline())["url"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.terminate()

    def teacher(self):
        browser = Browser(self.url)
        browser.get("/?" + urlsplit(self.url).query)
        return browser

    def student(self, student):
        browser = Browser(self.url)
        browser.get("/sign-in")
        form = "application/x-www-form-urlencoded"
        assert browser.send("POST", "/sign-in", f"code={student.code}", form)[0] == 303
        return browser


class Browser:
    def __init__(self, url):
        self.port, self.cookies = urlsplit(url).port, {}
        self.seconds = 300

    def send(self, method, path, body=None, kind="text/plain"):
        headers = {"Cookie": "; ".join(self.cookies.values()), "Content-Type": kind}
        with closing(
            http.client.HTTPConnection("127.0.0.1", self.port, timeout=self.seconds)
        ) as line:
            line.request(method, path, body, headers)
            answer = line.getresponse()
            for cookie in answer.headers.get_all("Set-Cookie", []):
                self.cookies[cookie.partition("=")[0]] = cookie.partition(";")[0]
            return answer.status, answer.read()

    def get(self, path):
        status, body = self.send("GET", path)
        assert status == 200, (path, status)
        return body

    def hand_in(self, workbook):
        """Whether it was acknowledged."""
        edge = hashlib.sha256(workbook).hexdigest()
        head = f'--{edge}\r\nContent-Disposition: form-data; name="work"; filename="a.xlsx"\r\n\r\n'
        body = head.encode() + workbook + f"\r\n--{edge}--\r\n".encode()
        return self.send("POST", "/my", body, f"multipart/form-data; boundary={edge}")[0] == 303

    def mark(self, seconds=600):
        """Asks as often as the page's script would, until nothing waits."""
        deadline = time.monotonic() + seconds
        while wait := re.search(r'data-poll="(\d+)"', page := self.get("/my").decode()):
            assert time.monotonic() < deadline
            time.sleep(int(wait[1]) / 1000)
        return int(found[1]) if (found := re.search(r'id="mark">(\d+)', page)) else None


def kill_under_load(folder, works, kills, seed=1):
    """Students hand in again and again, and the server is killed. `works` are by student.

    Returns what was acknowledged, as (student, bytes).
    """
    draw, numbers, acknowledged = random.Random(seed), count(), []

    def keep_handing_in(browser, student, is_taken):
        browser.seconds = 20  # under Wine, a send to a killed server may never end
        with suppress(OSError, http.client.HTTPException):
            while not is_over.is_set():
                if browser.hand_in(work := resaved(works[student], next(numbers))):
                    acknowledged.append((student, work))
                    is_taken.set()
                time.sleep(0.05)

    for _ in range(kills):
        is_taken, is_over = threading.Event(), threading.Event()
        with Served(folder) as served, ThreadPoolExecutor(len(works)) as pool:
            for student, browser in {each: served.student(each) for each in works}.items():
                pool.submit(keep_handing_in, browser, student, is_taken)
            is_taken.wait(30)
            time.sleep(draw.uniform(0, 0.3))
            served.process.kill()
            is_over.set()
    return acknowledged


def lost_after_restart(folder, acknowledged):
    """Those of the right works that are not there byte for byte, with every step right."""
    with Served(folder) as served:
        for student in {student for student, _ in acknowledged}:
            served.student(student).mark()
    with closing(Store(folder)) as store:
        kept = {
            (each.student_id, store.read(each.path))
            for each in store.attempts()
            if each.verdict and each.verdict.steps and all(each.verdict.steps.values())
        }
    return [(student, work) for student, work in acknowledged if (student.id, work) not in kept]
