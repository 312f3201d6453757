"""The examples in workbooks/. Run this module to write them again."""

import statetable
from tests.support.cases import ROOT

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


if __name__ == "__main__":
    for name in EXAMPLES:
        print(write_example(name, ROOT / "workbooks"))
