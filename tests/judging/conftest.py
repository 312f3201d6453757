from functools import partial

import pytest

from tests.support.bridge_by_hand import verify_cells


@pytest.fixture
def verify(tmp_path):
    return partial(verify_cells, tmp_path)
