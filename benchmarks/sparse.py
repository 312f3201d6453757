"""A large sparse real network, all terminals, against a plain tree decomposition in Python.

`--kdl` names Kdl.graphml of the Internet Topology Zoo, which has 754 nodes and 899 links. The peer
is written here, and shares no code with statetable. Times are of whole processes.
"""

import json
import math
import sys
from collections import defaultdict

from benchmarks.harness import Row, measure, statetable

P = 0.99
REPEAT = 2


def rows(folder, options):
    if not options.kdl:
        yield Row("Kdl", None, None, note="skipped: give --kdl FILE")
        return
    file = options.kdl.resolve()
    analyse = ("analyse", file, "--terminals=all", f"--p={P}", "--json")
    ours = statetable(*analyse, "--only=probability", repeat=REPEAT)
    peer = measure(sys.executable, "-m", __name__, file, repeat=REPEAT)
    yield Row(
        "Kdl, all terminals: exact probability",
        *(ours.seconds, ours.megabytes, "A tree decomposition", peer.seconds, peer.megabytes),
        math.isclose(ours.json["probability"], peer.json, rel_tol=1e-12),
        f"P = {peer.json:.12f}",
    )
    whole = statetable(*analyse)
    left_out = [key for key in whole.json["notes"] if whole.json.get(key) is None]
    note = f"left out: {', '.join(left_out)}"
    yield Row("Kdl: the whole of `analyse`", whole.seconds, whole.megabytes, note=note)


def connected_chance(links):
    """Eliminate the nodes one by one, always that which adds the fewest new neighbours.

    A table gives the chance of each way in which some links divide their nodes into groups.
    """
    tables = [({a, b}, {groups({a, b}): P, groups({a}, {b}): 1 - P}) for a, b in links if a != b]
    around = defaultdict(set)
    for nodes, _ in tables:
        for node in nodes:
            around[node] |= nodes
    while len(around) > 1:
        node = min(around, key=lambda n: sum(len(around[n] - around[m]) for m in around[n]))
        rest = around.pop(node) - {node}
        for other in rest:
            around[other] = (around[other] | rest) - {node}
        joint = {groups(): 1.0}
        for table in sorted((table for nodes, table in tables if node in nodes), key=len):
            joint = joined(joint, table)
        left = defaultdict(float)
        for division, chance in joint.items():
            if {node} not in division:  # alone, it is cut off for good
                left[groups(*(group - {node} for group in division))] += chance
        tables = [*(each for each in tables if node not in each[0]), (rest, left)]
    return math.prod(sum(table.values()) for _, table in tables)


def groups(*sets):
    return frozenset(map(frozenset, sets))


def joined(one, other):
    table = defaultdict(float)
    for first, first_chance in one.items():
        for second, second_chance in other.items():
            division = first
            for group in second:
                met = [each for each in division if not each.isdisjoint(group)]
                division = division.difference(met) | {group.union(*met)}
            table[division] += first_chance * second_chance
    return table


if __name__ == "__main__":
    from xml.etree import ElementTree

    edges = ElementTree.parse(sys.argv[1]).findall(".//{*}edge")
    print(json.dumps(connected_chance((edge.get("source"), edge.get("target")) for edge in edges)))
