"""The recipe for a new input format works as it is printed."""

import io
import re

import pytest

import statetable
from statetable import formats
from tests.support.cases import ROOT


def test_the_recipe(monkeypatch):
    page = (ROOT / "docs" / "contributor" / "recipes.md").read_text(encoding="utf-8")
    code = re.search(r"## A new input format.*?```python\n(.*?)```", page, re.S)[1]
    exec(code, module := {})
    monkeypatch.setitem(formats._BY_CONTENT, r"\A\s*\{", module["read_json"])
    file = io.StringIO('{"elements": {"a": 0.9, "b": 0.8}, "system": {"works": "a | b"}}')
    assert statetable.build(file, io.BytesIO()).workbook == pytest.approx(1 - 0.1 * 0.2)
    with pytest.raises(statetable.StatetableError) as refusal:
        statetable.load(io.StringIO("{\n,"))
    assert str(refusal.value.place) == "line 2"
