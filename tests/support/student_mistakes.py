"""Mistakes to plant in a `StudentWorkbook`, each with the place where it must be reported."""

from dataclasses import dataclass

MISTAKES = {}


@dataclass(frozen=True)
class Planted:
    step: str
    places: tuple  # (sheet, address) of the cells that may be blamed; empty if there is no cell
    state: int | None = None


def plant(work, name):
    """Plant the mistake `name`; None, with nothing changed, if this layout has no room for it."""
    return MISTAKES[name](work)


def _mistake(function):
    MISTAKES[function.__name__.replace("_", " ")] = function
    return function


def _planted(work, step, *keys):
    return Planted(step, tuple((key[0], work.address(key)) for key in keys))


def _counted(work):
    """The rows whose probabilities go into the total."""
    rows = work.layout.rows
    return [i for i, state in enumerate(work.states) if rows != "all" or work.works(state)]


def _an_input(work):
    used = [name for path in work.paths for j in path for name in work.columns[j]]
    return work.typed.get(work.rng.choice(used))


@_mistake
def wrong_input(work):
    if key := _an_input(work):
        work.cells[key] = float(f"{work.cells[key] * 0.83:.3g}")
        return _planted(work, "inputs", key)
    return None


@_mistake
def input_as_text(work):
    if key := _an_input(work):
        work.cells[key] = str(work.cells[key]).replace(".", work.rng.choice(".,"))
        return _planted(work, "inputs", key)
    return None


@_mistake
def wrong_equivalent(work):
    if work.equivalents:
        key = work.rng.choice(list(work.equivalents.values()))
        work.cells[key] = work.cells[key].rpartition("*")[0]
        return _planted(work, "inputs", key)
    return None


@_mistake
def flipped_bit(work):
    if work.layout.bits not in ("typed", "boolean", "text") or len(work.states) < 8:
        return None
    index, j = work.rng.randrange(len(work.states)), work.rng.randrange(len(work.columns))
    key = work.key(("bit", j), index)
    bit = work.cells[key]
    work.cells[key] = type(bit)(1 - int(bit))
    state = tuple(digit ^ (k == j) for k, digit in enumerate(work.states[index]))
    # Among shuffled rows nothing tells the altered row from its twin.
    twins = [i for i, other in enumerate(work.states) if other == state]
    twins = twins if work.layout.order == "shuffled" else []
    return _planted(work, "states", key, *(work.key(("bit", j), i) for i in twins))


@_mistake
def missing_state(work):
    layout = work.layout
    if layout.bits == "previous" or layout.total == "running" or len(work.states) < 8:
        return None
    index = work.rng.choice(_counted(work))
    for role in work.at:
        del work.cells[work.key(role, index)]
    digits = "".join(str(bit ^ layout.one_is_failed) for bit in work.states[index])
    return Planted("states", (), int(digits, 2))


@_mistake
def wrong_system_state(work):
    if "system" not in work.at or work.layout.rows != "all":
        return None
    index = work.rng.randrange(len(work.states))
    key = work.key("system", index)
    work.cells[key] = work.marks()[work.works(work.states[index])]
    return _planted(work, "system", key)


@_mistake
def forgotten_path(work):
    layout = work.layout
    if layout.system not in ("or", "max") or len(work.paths) < 3 or layout.rows != "all":
        return None
    for index in range(len(work.states)):
        work.cells[work.key("system", index)] = work.system(index, range(len(work.paths) - 1))
    lost = [
        i
        for i, state in enumerate(work.states)
        if work.works(state) and not any(all(state[j] for j in path) for path in work.paths[:-1])
    ]
    return _planted(work, "system", work.key("system", lost[0]))


@_mistake
def wrong_product(work):
    """One row's product takes a factor twice."""
    index, j = work.rng.choice(_counted(work)), work.rng.randrange(len(work.columns))
    key = work.key(("factor", j) if work.layout.product == "factors" else "product", index)
    work.cells[key] += f"*{work.factor(j, index)}"
    return _planted(work, "products", key)


@_mistake
def wrong_reference(work):
    """One row reads a neighbour's chance, which changes no value if the two are equal."""
    if work.layout.inputs == "inline" or len(work.states) < 8:
        return None
    index, count = work.rng.choice(_counted(work)), len(work.columns)
    j = work.rng.randrange(count)
    factors = [work.factor(k, index, (k + 1) % count if k == j else k) for k in range(count)]
    if work.layout.product == "factors":
        key, formula = work.key(("factor", j), index), "=" + factors[j]
    else:
        key, formula = work.key("product", index), work.product(index, factors)
    work.cells[key] = formula
    return _planted(work, "products", key)


@_mistake
def typed_product(work):
    key = work.key("product", work.rng.choice(_counted(work)))
    work.cells[key] = 0.000123
    return _planted(work, "products", key)


@_mistake
def error_value(work):
    key = work.key("product", work.rng.choice(_counted(work)))
    work.cells[key] += "/0"
    return _planted(work, "products", key)


@_mistake
def short_sum(work):
    counted = _counted(work)
    if len(counted) < 3:
        return None
    if work.subtotals:
        runs = [(k, run) for k, run in zip(work.subtotals, work.groups, strict=True) if run[1:]]
        runs = [(key, run) for key, run in runs if run[0] in counted]
        if not runs:
            return None
        key, run = work.rng.choice(runs)
        work.cells[key] = f"=SUM({work.span(work.summed, run[1], run[-1])})"
        return _planted(work, "total", key)
    from_top = work.layout.total != "running" and work.rng.random() < 0.5
    kept = range(counted[0] + 1, len(work.states)) if from_top else range(counted[-1])
    work.cells[work.total_key] = work.total(kept)
    return _planted(work, "total", work.total_key)


@_mistake
def typed_total(work):
    if work.layout.lang != "none":
        work.cells[work.total_key] = 0.97848
        return _planted(work, "total", work.total_key)
    return None
