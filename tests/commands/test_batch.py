import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from statetable.commands import workers
from statetable.commands.batch import Batch
from statetable.errors import StatetableError
from tests.support.cases import ROOT
from tests.support.jobs import act

JOBS = {0: ("square", 2), 1: ("die", 0), 2: ("square", 3), 3: ("raise", 0), 4: ("print", 5)}
OUTCOMES = {0: 4, 1: "files.worker_died", 2: 9, 3: "files.bug", 4: 5}


def outcomes(jobs, executor=None, progress=None):
    with Batch(executor, progress) as batch:
        results = dict(batch.run(act, jobs))
    return {k: v.cause.key if isinstance(v, StatetableError) else v for k, v in results.items()}


def test_a_dead_worker_or_an_exception_costs_one_job():
    shares = []
    assert outcomes(JOBS, progress=shares.append) == OUTCOMES
    assert shares == pytest.approx([0.2, 0.4, 0.6, 0.8, 1.0])


def test_so_too_when_it_breaks_the_callers_pool():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert outcomes(JOBS, pool) == OUTCOMES
        assert outcomes({0: ("square", 4)}, pool) == {0: 16}


def test_a_job_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(workers, "MAX_SECONDS_PER_JOB", 0.2)
    assert outcomes({0: ("hang", os.devnull)}) == {0: "classroom.too_slow"}


def test_the_callers_executor_is_used_and_left_open(executor):
    assert outcomes({0: ("pid", 0)}, executor) == {0: os.getpid()}
    assert executor.submit(abs, -1).result() == 1
    assert outcomes({0: ("pid", 0)}) != {0: os.getpid()}


def test_only_an_executor_will_do():
    with pytest.raises(StatetableError, match="get_executor"):
        Batch(4, None)


def start_script(tmp_path, jobs):
    """A user's script with no `__main__` guard."""
    (script := tmp_path / "script.py").write_text(
        "from statetable.commands.batch import Batch\n"
        "from tests.support.jobs import act\n"
        # A run that was started in the background inherits the order to ignore Ctrl-C.
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "open('started', 'a').write('once')\n"
        "with Batch(None, None) as batch:\n"
        f"    print(sorted(batch.run(act, {jobs!r})))\n"
    )
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, script], cwd=tmp_path, env=environment, **options)


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = start_script(tmp_path, {0: ("square", 2), 1: ("square", 3)})
    assert script.communicate(timeout=120)[0] == "[(0, 4), (1, 9)]\n"
    assert (tmp_path / "started").read_text() == "once"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal for one process")
def test_ctrl_c_stops_the_workers(tmp_path):
    script = start_script(tmp_path, dict.fromkeys(range(20), ("hang", "pid")))
    pid = tmp_path / "pid"
    while script.poll() is None and not (pid.exists() and pid.read_text()):
        time.sleep(0.05)
    script.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in script.communicate(timeout=120)[1]
    for worker in pid.read_text().split():
        with pytest.raises(ProcessLookupError):
            os.kill(int(worker), 0)
