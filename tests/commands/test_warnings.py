"""A reader's warning reaches the user, whichever command has read the file."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from statetable import analyse, load
from statetable.errors import CellPlace, collected_warnings, warn
from statetable.formats import toml
from statetable.locale import Text
from tests.support.cases import case_path
from tests.support.command_line import run
from tests.support.life import system

BRIDGE = case_path("bridge")


@pytest.fixture
def doubting_reader(monkeypatch):
    read = toml.read_toml

    def doubting(*arguments):
        warn(Text("tables.empty"), CellPlace("Links", "B2"))
        return read(*arguments)

    monkeypatch.setattr(toml, "read_toml", doubting)


@pytest.mark.usefixtures("doubting_reader")
@pytest.mark.parametrize(
    ("command", "status"),
    [
        (["analyse"], 0),
        (["estimate", "--samples", 100], 0),
        (["check", "--probability", 0.1], 1),
        (["simulate"], 2),
    ],
)
def test_on_standard_error_once(command, status):
    result = run(*command, BRIDGE, "--json", "--lang", "ru")
    (warning,) = [line for line in result.stderr.splitlines() if "пуст" in line]
    assert result.exit_code == status
    assert f"{BRIDGE}: Links!B2: " in warning


@pytest.mark.usefixtures("doubting_reader")
def test_the_json_is_still_what_python_gives():
    with pytest.warns(UserWarning, match="empty"):
        assert json.loads(run("analyse", BRIDGE, "--json").stdout) == analyse(BRIDGE).to_dict()


@pytest.mark.usefixtures("doubting_reader")
def test_in_python():
    with pytest.warns(UserWarning, match=r"bridge\.toml: Links!B2: The file is empty"):
        load(BRIDGE)


def test_each_thread_collects_its_own():
    def job():
        with collected_warnings() as own:
            warn(Text("tables.empty"))
        return own

    with collected_warnings() as outer, ThreadPoolExecutor(1) as pool:
        assert len(pool.submit(job).result()) == 1
    assert outer == []


def test_a_gamma_that_looks_like_a_share():
    with collected_warnings() as warnings:
        lives = [analyse(system({"a": {"rate": 1}}), gamma=g).gamma_life for g in (0.95, 95)]
    assert lives == pytest.approx([4.656463, 0.05129329])
    assert [str(each).endswith("For 95%, give 95.") for each in warnings] == [True]
