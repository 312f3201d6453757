"""A made-up class of three, for tests that go through a whole lab."""

import io
from functools import cache

import statetable
from tests.support.moodle_class import exercise_bytes

COURSE = """variant,x1,x2,x3,x4,x5
from,A,C,C,A,D
to,C,B,D,D,B
"mtbf, thousand hours",4,6,5,3,8
mttr,14,14,14,14,14
1,1,1,1,1,1
2,1,1,0,1,1
"""
ROSTER = "student,group,variant\nAnna Brown,G1,1\nBoris Green,G1,2\nVera Green,G1,2\n"


def model_of(variant):
    return statetable.load(io.StringIO(COURSE), variant=variant)


@cache
def submissions():
    """Anna is right, Boris has typed his total, and the last is right but is either Green's."""
    return {
        "Anna Brown.xlsx": exercise_bytes(model_of(1), "Anna Brown"),
        "Boris Green.xlsx": exercise_bytes(model_of(2), "Boris Green", P_system=0.5),
        "Green.xlsx": exercise_bytes(model_of(2)),
    }
