"""The formulas of life laws and standby on the Inputs sheet."""

import openpyxl
import pytest

import statetable
from tests.support.engines import gnumeric, libreoffice
from tests.support.life import EVERY_LAW, TINY_RISKS, system
from tests.support.workbooks import assert_same_values, built, table_rows

TINY = {f"x{at}": entry for at, (entry, _) in enumerate(TINY_RISKS)}
EDGES = {
    "no_spare": {"rate": 1e-3, "spares": 0, "dormant": 0.5},
    "no_switch": {"rate": 1e-3, "spares": 2, "dormant": 0.5, "switch": 0},
    "no_rate": {"rate": 0, "spares": 2, "dormant": 0},
    "old": {"law": "gamma", "scale": 10, "shape": 0.4},
    "aged": {"law": "gamma", "scale": 4.3, "shape": 75},
    "steep": {"law": "weibull", "scale": 1, "shape": 200},
    "pair": EVERY_LAW["normal"] | {"copies": 2},
}
MODELS = {
    "every": system(EVERY_LAW),
    "start": system(EVERY_LAW, time=0),
    "late": system(EVERY_LAW, time=15_000),
    "tiny": system(TINY, time=1),
    "edges": system(EDGES),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow_after(1)
def test_the_workbook_verifies(name, tmp_path):
    assert statetable.build(MODELS[name], tmp_path / "laws.xlsx").findings == ()


def test_spares_that_are_nearly_cold_are_refused_by_name(tmp_path):
    with pytest.raises(statetable.StatetableError, match=r"“a” .* Give dormant = 0"):
        built(system({"a": {"rate": 1e-3, "spares": 1, "dormant": 1e-9}}), tmp_path)


def test_spares_typed_as_nearly_cold_are_found_at_the_input(tmp_path):
    file = built(system({"a": {"rate": 1e-3, "spares": 1, "dormant": 0.37}}), tmp_path)
    book = openpyxl.load_workbook(file)
    [cell] = [cell for row in book["Inputs"] for cell in row if cell.value == 0.37]
    cell.value = 1e-9
    book.save(file)
    [finding] = statetable.verify(file).to_dict()["findings"]
    assert finding["cell"] == cell.coordinate and "Give dormant = 0" in finding["message"]


@pytest.mark.slow
def test_other_programs_agree_and_keep_the_digits_of_q(tmp_path):
    files = [built(model, tmp_path, name) for name, model in MODELS.items()]
    for file, by_libreoffice in zip(files, libreoffice(files, tmp_path / "out"), strict=True):
        for copy in by_libreoffice, gnumeric(file, tmp_path / "gnumeric.xlsx"):
            assert_same_values(file, copy)
            if file.stem == "tiny":
                found = [row[-1] for row in table_rows(copy, "inputs_table").values()]
                assert found == pytest.approx([q for _, q in TINY_RISKS], rel=1e-9, abs=0)
