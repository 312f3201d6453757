"""Programs written against a release keep working: names may be added, but not taken away."""

import json

import pytest

from tests.support import release

RECORDS = sorted(release.SAMPLES.glob("release-*"))


def recorded(name):
    """The entries of that file, in the records of all releases."""
    files = (record / name for record in RECORDS)
    return [entry for file in files for entry in json.loads(file.read_bytes()).items()]


def broken_promises(promised, names):
    for subject, old in promised:
        new = names.get(subject, set())
        yield from (f"{subject}: {name} is gone" for name in old if name not in new)
        required = (name for name in new if name.startswith("needs:"))
        yield from (f"{subject}: {name} is new" for name in required if name not in old)


def differences(old, new, path=""):
    """Where `new` is not `old`. It may have more keys, and other sentences."""
    if isinstance(old, dict) and isinstance(new, dict):
        by_name = path.rpartition(".")[2] in release.BY_NAME
        yield from (f"{path}.{key} is gone" for key in old if key not in new)
        yield from (f"{path}.{key} is new" for key in new if by_name and key not in old)
        for key in old.keys() & new.keys():
            yield from differences(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from differences(*pair, f"{path}[]")
    elif isinstance(old, float):
        noise = 1e-15 if path.endswith(".difference") else 0  # of two results that agree
        if new != pytest.approx(old, rel=1e-9, abs=noise):
            yield f"{path} was {old} and is {new}"
    elif old not in ("...", new, release.digest(new)):
        yield f"{path} was {old} and is {new}"


def test_every_public_name_is_still_there(tmp_path):
    promised = recorded("interface.json")
    assert promised
    assert list(broken_promises(promised, release.interface(tmp_path))) == []


def each_result():
    for line, old in recorded("results.json"):
        slow = "report" in line or line in ("grid-3x3: build", "every-law: build")
        yield pytest.param(line, old, id=line, marks=[pytest.mark.slow] * slow)


@pytest.mark.parametrize(("line", "old"), list(each_result()))
def test_the_json_result_is_unchanged(line, old, tmp_path):
    assert list(differences(old, release.result(line, tmp_path))) == []


def test_only_additions_keep_a_promise():
    promised = [("flags", ["--a", "--b"])]
    assert not list(broken_promises(promised, {"flags": {"--a", "--b", "--c"}}))
    for names in ({}, {"flags": {"--a", "--c"}}, {"flags": {"--a", "--b", "needs:--c"}}):
        assert list(broken_promises(promised, names))


def test_only_additions_leave_a_result_unchanged():
    old = {"q": 1e-20, "cuts": release.digest([["a"]]), "copies": {"a": 1}, "notes": "..."}
    new = old | {"cuts": [["a"]], "notes": ["Other words."], "added": 1}
    assert not list(differences(old, new))
    for change in ({"q": 0.0}, {"q": None}, {"cuts": [["b"]]}, {"copies": {"a": 1, "b": 1}}):
        assert list(differences(old, new | change))
    assert list(differences(old, {key: new[key] for key in new if key != "notes"}))
