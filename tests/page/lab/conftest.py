from contextlib import closing

import pytest

from statetable.lab.lab import Lab
from statetable.page.app import create_app
from statetable.page.lab.opening import add_lab
from statetable.page.site import Site
from tests.support.lab import filled, set_up
from tests.support.page import upload


@pytest.fixture
def empty_lab(tmp_path, executor):
    with closing(Lab(tmp_path / "lab", executor, 1)) as lab:
        yield lab


@pytest.fixture
def lab(empty_lab):
    set_up(empty_lab)
    return empty_lab


@pytest.fixture
def app(empty_lab, executor):
    app = create_app(site := Site(executor, class_url="http://lab.example/"))
    add_lab(app, site, empty_lab)
    return app


class StudentAtDesk:
    def __init__(self, app, lab, at):
        self.lab, self.student = lab, lab.store.students()[at]
        self.client = app.test_client()
        self.client.post("/sign-in", data={"code": self.student.code})

    def work(self, mistake=None, **options):
        model = self.lab.issuer.course.model(self.student.variant)
        return filled(self.client.get("/my/exercise").data, model, mistake, **options)

    def hand_in(self, data, name="work.xlsx"):
        """The page that the student then sees."""
        response = self.client.post("/my", data={"work": upload(name, data)})
        self.lab.queue.wait_for()
        return self.client.get(response.location) if response.location else response

    @property
    def standing(self):
        return self.lab.standing(self.lab.store.student(self.student.id))


@pytest.fixture
def at_desk(app, empty_lab):
    return lambda at: StudentAtDesk(app, empty_lab, at)


@pytest.fixture
def anna(lab, at_desk):
    return at_desk(0)


@pytest.fixture
def boris(lab, at_desk):
    return at_desk(1)
