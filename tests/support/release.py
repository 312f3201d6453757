"""What a release promises: its public names, and its JSON results for the models in tests/cases.

This module uses the public interface alone, so it can describe any release. With a release
installed, `python -m tests.support.release` writes its record into tests/samples.
"""

import dataclasses
import hashlib
import inspect
import json
import tempfile
import typing
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

import click
import openpyxl
import pandas as pd

import statetable
from statetable.cli import commands
from tests.support.command_line import run_json

TESTS = Path(__file__).parents[1]
SAMPLES, CASES = TESTS / "samples", TESTS / "cases"
COMMANDS = (
    "analyse",
    "analyse --only probability",
    "build",
    "check --probability 0.5",
    "dispatch --limit 0.05",
    "allocate --target 0.9",
    "estimate --samples 2000 --seed 1",
    "simulate --runs 100 --seed 1",
    "export",
    "report --no-simulate",
)
# The keys of these mappings are names from the user's model.
BY_NAME = {"elements", "importance", "equivalents", "copies", "renamed"}
BY_NAME |= {"orthogonal_form[]", "terms[]"}
# Sentences for people, which a later release may word better.
SENTENCES = {"message", "error", "notes", "conclusions", "work"}
# An element promises its name and its figures. These attributes only serve the methods.
_ASKED_BY_METHODS = {"timed", "shaped_by_use", "modifiers"}


def interface(folder):
    """The public names, as {"flags of build": {"--force", ...}, ...}. Writes into `folder`."""
    names = defaultdict(set, {"package": {*statetable.__all__, *dir(statetable)}})
    for name in statetable.__all__:
        if name != "StatetableError":  # users catch it, and do not make it
            names[f"parameters of {name}"] = set(_parameters(getattr(statetable, name)))
    context = click.Context(commands)
    for name in (*commands.list_commands(context), "analyze"):
        names[f"flags of {name}"] = set(_flags(commands.get_command(context, name)))
    names["flags of statetable"] = set(_flags(commands))
    with chdir(folder):
        for name, result in _results():
            _add_attributes(names, name, result)
            if hasattr(result, "to_dict"):
                _add_keys(names, name, result.to_dict())
        _add_keys(names, "a refusal", run_json("analyse", "missing.toml")[1])
        for file in sorted(Path().glob("built-*.xlsx")):
            names[f"defined names of {file.stem}"] = set(openpyxl.load_workbook(file).defined_names)
    return names


def _parameters(function):
    """Such as "model", "0:model" (its position), "lang='en'" and "needs:model"."""
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            (options,) = typing.get_args(eval(parameter.annotation, function.__globals__))
            yield from options.__annotations__
            continue
        yield name
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{position}:{name}"
        empty = parameter.default is parameter.empty
        yield f"needs:{name}" if empty else f"{name}={parameter.default!r}"


def _flags(command):
    """Such as "--force", "--runs=" (it takes a value), "--runs:10000" and "--lang=ru"."""
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.params:
        if each in arguments:
            spellings = [f"argument{arguments.index(each)}"]
        else:
            spellings = [flag if each.is_flag else f"{flag}=" for flag in each.opts]
        yield from spellings
        yield from (spellings[-1] + choice for choice in getattr(each.type, "choices", ()))
        if each.required:
            yield f"needs:{spellings[-1]}"
        if type(each.default) in (str, int, float):
            yield f"{each.opts[-1]}:{each.default}"
        if getattr(each, "envvar", None):
            yield f"${each.envvar}"


def _results():
    """A result of every kind, with each optional part present in at least one."""
    office, every_law = CASES / "branch-office.toml", CASES / "every-law.toml"
    yield "load", statetable.load(every_law)
    try:
        statetable.load("missing.toml")
    except statetable.StatetableError as error:
        yield "StatetableError", error
    yield "new (the list)", statetable.new()
    yield "new", statetable.new("allocation")
    for name in ("branch-office", "majority", "fault-tree", "vor-common-cause"):
        yield "analyse", statetable.analyse(CASES / f"{name}.toml")
    yield "analyse (only)", statetable.analyse(office, only="probability")
    yield "allocate", statetable.allocate("allocation.toml", target=0.99)
    yield "dispatch", statetable.dispatch(office, limit=0.05)
    yield "estimate", statetable.estimate(office, samples=1000, seed=1)
    yield "simulate", statetable.simulate(office, runs=100, seed=1)
    yield "check", statetable.check(office, paths="x1", probability="0.5")
    yield "export", statetable.export(every_law)
    yield "report", statetable.report(CASES / "bridge.toml", simulate=False)
    yield "build", statetable.build(office, "built-office.xlsx", limit=0.05)
    for name, lang in (("every-law", "ru"), ("majority", "uk")):
        model, output = CASES / f"{name}.toml", f"built-{name}-{lang}.xlsx"
        yield "build (not verified)", statetable.build(model, output, verify=False, lang=lang)
    yield "verify", statetable.verify(_with_a_wrong_state("built-office.xlsx"))
    yield "generate", statetable.generate(CASES / "grid-3x3.toml", "generated.csv", count=2)
    course = SAMPLES / "course.csv"
    Path("roster.csv").write_text("student,group,variant\nAnn Lee,A-1,3\nBo Kim,A-1,3\n")
    with ThreadPoolExecutor(1) as executor:
        options = {"roster": "roster.csv", "executor": executor}
        yield "variants", (issued := statetable.variants(course, "lab", **options))
        issued.variants[1].exercise.unlink()
        yield "grade", statetable.grade(course, "lab/exercises", **options)


def _with_a_wrong_state(file):
    workbook = openpyxl.load_workbook(file)
    ((sheet, cells),) = workbook.defined_names["state_table"].destinations
    workbook[sheet][cells.replace("$", "")][3][-2].value = 0.5
    workbook.save("changed.xlsx")
    return "changed.xlsx"


def _add_attributes(names, path, value):
    """The attributes of `value` and of the records in it, and the columns of its tables."""
    if isinstance(value, pd.DataFrame):
        names[f"columns of {path}"] |= {str(column) for column in value.columns}
    elif isinstance(value, statetable.Model):
        names["attributes of Model"] |= _public(value)
        for element in value.elements.values():
            names["attributes of Model.elements[]"] |= _public(element) - _ASKED_BY_METHODS
    elif isinstance(value, statetable.StatetableError):
        names[f"attributes of {path}"] |= _public(value) - set(dir(Exception))
    elif hasattr(value, "render"):  # a text, in any language
        names[f"attributes of {path}"].add("render")
    elif dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        for name in _public(value) - set(dir(tuple)):
            names[f"attributes of {path}"].add(name)
            _add_attributes(names, f"{path}.{name}", getattr(value, name))
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            _add_attributes(names, f"{path}[]", item)


def _public(value):
    return {name for name in dir(value) if not name.startswith("_")}


def _add_keys(names, path, value):
    if isinstance(value, list):
        for item in value:
            _add_keys(names, f"{path}[]", item)
    elif isinstance(value, dict):
        by_name = path.rpartition(".")[2] in BY_NAME
        for key, item in value.items():
            if not by_name:
                names[f"JSON keys of {path}"].add(key)
            _add_keys(names, f"{path}.{'*' if by_name else key}", item)


def result(line, folder):
    """The exit status and the JSON of a line such as "bridge: dispatch --limit 0.05"."""
    case, command = line.split(": ")
    with chdir(folder):
        status, printed = run_json(*command.split(), CASES / f"{case}.toml")
    return {"exit": status, **printed}


def digest(value):
    return "sha256:" + hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


def _shortened(value):
    """With "..." for sentences, 12 digits, and a digest for each long list or formula."""
    if isinstance(value, dict):
        return {k: _blank(v) if k in SENTENCES else _shortened(v) for k, v in value.items()}
    if isinstance(value, list | str) and len(text := json.dumps(value)) > 200 and "." not in text:
        return digest(value)
    if isinstance(value, list):
        return [_shortened(item) for item in value]
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _blank(sentences):
    return dict.fromkeys(sentences, "...") if isinstance(sentences, dict) else "..."


def _write(path, entries):
    """JSON with one entry on a line."""
    options = {"separators": (",", ":"), "ensure_ascii": False}
    lines = (f'"{key}": {json.dumps(value, **options)}' for key, value in entries.items())
    path.parent.mkdir(exist_ok=True)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _in_a_new_folder(function, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        return function(*arguments, folder)


if __name__ == "__main__":
    record = SAMPLES / f"release-{statetable.__version__}"
    names = _in_a_new_folder(interface)
    _write(record / "interface.json", {key: sorted(names[key]) for key in sorted(names)})
    lines = [f"{case.stem}: {each}" for case in sorted(CASES.glob("*.toml")) for each in COMMANDS]
    results = {line: _shortened(_in_a_new_folder(result, line)) for line in lines}
    # What one release refuses, the next may be able to do.
    _write(record / "results.json", {k: v for k, v in results.items() if v["exit"] != 2})
