from concurrent.futures import ThreadPoolExecutor

import pytest


@pytest.fixture(scope="session")
def executor():
    """Jobs run in this process, which has imported everything already."""
    with ThreadPoolExecutor(1) as pool:
        yield pool
