"""Small models whose values were found by brute force, outside this project's code."""

import json
import tomllib
from pathlib import Path

from statetable.commands.load import load
from statetable.formats.document import from_document

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def case_path(name):
    return CASES / f"{name}.toml"


def case(name):
    return load(case_path(name))


def model_from(toml_text):
    return from_document(tomllib.loads(toml_text))
