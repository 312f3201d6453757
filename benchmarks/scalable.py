"""The texts of models that can be had in any size."""

import json

REPAIRED = "{ mtbf = 1e6, mttr = 10 }"


def names(count):
    return [f"x{i}" for i in range(count)]


def model(count, system, element=REPAIRED, blocks=None, **top):
    """`count` like elements. `system`, and each of the `blocks`, is a form or an expression."""

    def keys(form):
        pairs = {"works": form} if isinstance(form, str) else form
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in pairs.items())

    elements = "".join(f"{name} = {element}\n" for name in names(count))
    below = "".join(f"[blocks.{name}]\n{keys(form)}" for name, form in (blocks or {}).items())
    return f"{keys(top)}[elements]\n{elements}[system]\n{keys(system)}{below}"


def series(count, element=REPAIRED):
    return model(count, " & ".join(names(count)), element)


def vote(k, count, element=REPAIRED):
    return model(count, f"atleast({k}, {', '.join(names(count))})", element)


def pairs_in_series(count):
    return model(count, " & ".join(f"(x{i} | x{i + 1})" for i in range(0, count, 2)))


def nested_blocks(depth):
    """Each block joins one of four elements to the block below."""
    blocks = {f"b{i}": f"x{i % 4} {'|' if i % 3 else '&'} b{i + 1}" for i in range(depth - 1)}
    return model(4, "b0", blocks=blocks | {f"b{depth - 1}": "x0"})


def network(ends):
    """A link between each pair of `ends`. The terminals are the first end and the last."""
    links = [[str(a), str(b), f"x{i}"] for i, (a, b) in enumerate(ends)]
    return model(len(links), {"terminals": [links[0][0], links[-1][1]], "links": links})


def chain(count):
    return network((i, i + 1) for i in range(count))


def grid(side):
    nodes = [(row, column) for row in range(side) for column in range(side)]
    steps = ((node, (node[0] + down, node[1] + 1 - down)) for node in nodes for down in (0, 1))
    return network(step for step in steps if max(step[1]) < side)


def fault_tree(gates):
    """Open-PSA: a binary tree of AND and OR gates by turns, with an event of its own at each."""

    def gate(i):
        kind = "and" if i.bit_length() % 2 == 0 else "or"
        below = "".join(f'<gate name="g{j}"/>' for j in (2 * i, 2 * i + 1) if j <= gates)
        event = f'<basic-event name="e{i}"/>'
        formula = f"<{kind}>{below}{event}</{kind}>" if below else event
        return (
            f'<define-gate name="g{i}">{formula}</define-gate>'
            f'<define-basic-event name="e{i}"><float value="0.01"/></define-basic-event>'
        )

    tree = "".join(map(gate, range(1, gates + 1)))
    return f'<opsa-mef><define-fault-tree name="t">{tree}</define-fault-tree></opsa-mef>'
