"""The examples in workbooks/. Run this module to write them again.

With the argument `frozen`, it writes the samples of the present workbook format instead. Those are
never written again once that format is released.
"""

import sys

import statetable
from statetable.formats.manifest import FORMAT_VERSION
from tests.support.cases import ROOT
from tests.support.life import EVERY_LAW, system

EXAMPLES = {
    "bridge": ("bridge", "en"),
    "branch-office-ru": ("branch-office", "ru"),
    "branch-office-uk": ("branch-office", "uk"),
    "fault-tree": ("fault-tree", "en"),
}


def write_example(name, folder):
    template, lang = EXAMPLES[name]
    model = ROOT / "templates" / f"{template}.toml"
    return statetable.build(model, folder / f"{name}.xlsx", lang=lang, force=True).output


def write_frozen_samples():
    folder = ROOT / "tests" / "samples" / f"format-{FORMAT_VERSION}"
    folder.mkdir(exist_ok=True)
    life = system(
        EVERY_LAW, "atleast(2, weibull, rayleigh, gamma) & lognormal | normal & cold & warm"
    )
    repaired = system({name: {"mtbf": 90, "mttr": 10} for name in "ab"})
    statetable.build(life, folder / "life.xlsx", force=True)
    statetable.build(repaired, folder / "repaired.xlsx", times=[1, 5, 50], lang="uk", force=True)


if __name__ == "__main__" and sys.argv[1:] == ["frozen"]:
    write_frozen_samples()
elif __name__ == "__main__":
    for name in EXAMPLES:
        print(write_example(name, ROOT / "workbooks"))
