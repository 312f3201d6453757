"""A copy of the package with two made-up laws, added as docs/contributor/recipes.md says.

`mixed` follows the whole recipe. `lives` has only what a law must have, and it has a `rate`, so a
method that guessed from the figures would treat it as exponential.
"""

import json
import os
import shutil
import subprocess
import sys

from tests.support.cases import ROOT

MIXED = '''\
"""A batch in which a share of the units is weak."""

import math
from dataclasses import dataclass

from statetable.model.laws.law import Chance, Law, LifeSpan
from statetable.model.parameters import POSITIVE, SHARE, Parameter


@dataclass(frozen=True)
class Mixed(Law):
    name = "mixed"
    parameters = {
        "weak": Parameter(SHARE, "share"),
        "weak_life": Parameter(POSITIVE, "hours"),
        "full_life": Parameter(POSITIVE, "hours"),
    }

    weak: float
    weak_life: float
    full_life: float

    def chance(self, time: float) -> Chance:
        parts = (self.weak, self.weak_life), (1 - self.weak, self.full_life)
        p = sum(share * math.exp(-time / life) for share, life in parts)
        q = sum(share * -math.expm1(-time / life) for share, life in parts)
        return Chance(p, q)

    def life_span(self) -> LifeSpan:
        lives = self.weak_life, self.full_life
        return LifeSpan(typical=min(lives), end=800 * max(lives))
'''
MIXED_FORMULA = """\
@_formula
def mixed(row: InputRow) -> LiveChance:
    share = row.figures["weak"]
    weak = exponential_of(row.time / row.figures["weak_life"])
    full = exponential_of(row.time / row.figures["full_life"])
    return LiveChance(share * weak.p + (1 - share) * full.p, share * weak.q + (1 - share) * full.q)
"""
LIVES = """\
import math
from dataclasses import dataclass

from statetable.model.laws.law import Chance, Law
from statetable.model.parameters import COUNT, Parameter


@dataclass(frozen=True)
class Lives(Law):
    name, chosen_by, parameters = "lives", "figures", {"lives": Parameter(COUNT, "number")}

    rate: float
    lives: int

    def chance(self, time):
        x = self.rate * time
        p = math.exp(-x) * sum(x**i / math.factorial(i) for i in range(int(self.lives)))
        return Chance(p, 1 - p)
"""


def _texts(prefix, **texts):
    lines = (
        f'[{prefix}{key}]\nen = "{text}"\nru = "{text}"\nuk = "{text}"\n'
        for key, text in texts.items()
    )
    return "\n".join(lines)


_HEADINGS = {
    "weak": "Weak share",
    "weak_life": "Life if weak, h",
    "full_life": "Life if sound, h",
    "lives": "Lives",
}
ADDITIONS = {
    "model/laws/mixed.py": MIXED,
    "model/laws/lives.py": LIVES,
    "workbook/laws.py": MIXED_FORMULA,
    "locale/laws.toml": _texts("name_", mixed="mixed batch", lives="several lives")
    + _texts("rule_", mixed="A share of the batch is weak.", lives="It has several lives."),
    "locale/headings.toml": _texts("", **_HEADINGS),
    "locale/heading.toml": _texts("given_", **_HEADINGS),
    "locale/report.toml": _texts("key_", **_HEADINGS),
}
_SERVER = """
import json, sys
from tests.support.command_line import run
for line in sys.stdin:
    result = run(*json.loads(line))
    print(json.dumps([result.exit_code, result.stdout]), flush=True)
"""


def start_with_added_laws(folder):
    """A process in `folder` that runs the commands of the changed copy, one for each input line."""
    package = shutil.copytree(ROOT / "statetable", folder / "statetable")
    for path, text in ADDITIONS.items():
        with (package / path).open("a", encoding="utf-8") as file:
            file.write("\n" + text)
    return subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def run_in(process, *arguments):
    """The exit status and the JSON of one command."""
    print(json.dumps([*map(str, arguments), "--json"]), file=process.stdin, flush=True)
    status, output = json.loads(process.stdout.readline())
    return status, json.loads(output)
