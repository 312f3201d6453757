"""Simulating the bridge (MTBF 1,000 h, repair 14 h), against RePyability with and without Numba.

Each side first makes a short run, so imports and Numba's compilation are not counted, and then
reports the CPU time of a long one. Times are scaled to the same number of events.
"""

from importlib.util import find_spec

from benchmarks.harness import Row, python

EVENTS = 50_000_000
WORK = "Simulate the bridge, 50 million events"

OURS = """
import json, time, statetable
from statetable.formats.document import from_document, to_document
document = to_document(statetable.load("templates/bridge.toml"))
document["elements"] = dict.fromkeys(document["elements"], {"mtbf": 1000, "mttr": 14})
model = from_document(document)
statetable.simulate(model, runs=100, seed=0)
start = time.process_time()
found = statetable.simulate(model, runs=270_000, seed=1, method="direct")
seconds = time.process_time() - start
print(json.dumps({"rate": found.events / seconds, "q": found.unavailability.estimate}))
"""

PEER = """
import json, sys, time, surpyval
from repyability import RepairableRBD
unit = {
    "reliability": surpyval.Exponential.from_params([1 / 1000]),
    "repairability": surpyval.Exponential.from_params([1 / 14]),
}
arrows = ["s1", "s4", "12", "45", "13", "43", "32", "35", "2t", "5t"]
bridge = RepairableRBD([tuple(arrow) for arrow in arrows], dict.fromkeys("12345", unit))
flags = {"engine": sys.argv[1], "control_variate": False, "conditional": False, "seed": 1}
hours, histories = 100_000, int(sys.argv[2])
bridge.availability(hours, mc_samples=10, **flags)
start = time.process_time()
found = bridge.availability(hours, mc_samples=histories, **flags)
seconds = time.process_time() - start
events = 10 / 1014 * hours * histories
print(json.dumps({"rate": events / seconds, "q": found.system_downtime / (hours * histories)}))
"""

# The peer's name, its engine, the modules that it needs, and how many histories it is given.
PEERS = (
    ("RePyability", "python", ["repyability"], 1500),
    ("RePyability with Numba", "numba", ["repyability", "numba"], 10_000),
)


def rows(folder, options):
    ours = python(OURS)
    our_side = (WORK, EVENTS / ours.json["rate"], ours.megabytes)
    for name, engine, modules, histories in PEERS:
        if not all(map(find_spec, modules)):
            yield Row(*our_side, name, note="not installed")
            continue
        peer = python(PEER, engine, histories)
        rates = [run.json["rate"] / 1e6 for run in (ours, peer)]
        yield Row(
            *our_side,
            *(name, EVENTS / peer.json["rate"], peer.megabytes),
            agree=abs(peer.json["q"] / ours.json["q"] - 1) < 0.07,  # four sigma of the shortest run
            note="{:.1f} against {:.1f} million events a second".format(*rates),
        )
