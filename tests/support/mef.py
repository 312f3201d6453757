"""Small Open-PSA files, as text."""

from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import chances

A, B, C = '<basic-event name="a"/>', '<event name="b"/>', '<event name="c" type="basic-event"/>'


def number(value):
    return f'<float value="{value}"/>'


def define(kind, name, body="", extra=""):
    return f'<define-{kind} name="{name}" {extra}>{body}</define-{kind}>'


def event(name, q, extra=""):
    return define("basic-event", name, number(q), extra)


def tree(formula, more=""):
    """The formula stands on line 3, and `more` on line 4."""
    return (
        f'<opsa-mef>\n<define-fault-tree name="t">\n{define("gate", "top", formula)}\n{more}\n'
        f"</define-fault-tree><model-data>{event('a', 0.1)}{event('b', 0.2)}{event('c', 0.3)}"
        "</model-data></opsa-mef>"
    )


def with_law(law, more=""):
    return tree('<event name="e"/>', define("basic-event", "e", law) + more)


def group(distribution, model="beta-factor", level=2):
    members = '<members><basic-event name="m1"/><basic-event name="m2"/></members>'
    factor = f'<factor level="{level}">{number(0.2)}</factor>'
    body = f"{members}<distribution>{distribution}</distribution>{factor}"
    return define("CCF-group", "both", body, f'model="{model}"')


def failure(model):
    return DecisionDiagram(model.structure).chance(chances(model)).q
