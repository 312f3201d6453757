import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import HealthCheck, settings

# The workers already fill the cores. This must be set before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Seeded and quick by default; STATETABLE_EXAMPLES=20000 makes the same tests a long fuzzing run.
examples = os.environ.get("STATETABLE_EXAMPLES")
settings.register_profile(
    "statetable",
    derandomize=not examples,
    max_examples=int(examples or 100),
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("statetable")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects the tests
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        if marker := item.get_closest_marker("slow_after"):
            cases[item.function] += 1
            if cases[item.function] > marker.args[0]:
                item.add_marker("slow")


@pytest.fixture(autouse=True)
def no_stored_diagrams():
    """Equal structures share a diagram. It would hide a patched limit, or keep a planted fault."""
    from statetable.methods.bdd import _COMPILED

    _COMPILED.clear()
    yield
    _COMPILED.clear()


@pytest.fixture(scope="session")
def executor():
    """Jobs run in this process, which has imported everything already."""
    with ThreadPoolExecutor(1) as pool:
        yield pool
