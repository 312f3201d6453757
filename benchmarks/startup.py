"""What a student waits for at the least, against the time that it takes to import pandas."""

from benchmarks.harness import ROOT, Row, python, statetable


def rows(folder, options):
    peer = python("import pandas", repeat=9)
    against = ("`import pandas`", peer.seconds, peer.megabytes)
    ours = statetable("--help", repeat=9)
    yield Row("`--help`", ours.seconds, ours.megabytes, *against)
    bridge = ROOT / "templates" / "bridge.toml"
    ours = statetable("build", bridge, "-o", folder / "bridge.xlsx", "--json", repeat=9)
    agree = abs(ours.json["workbook"] - 0.97848) < 1e-12
    yield Row("Build and verify the bridge", ours.seconds, ours.megabytes, *against, agree)
