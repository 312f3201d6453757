"""File objects and dicts give what paths give, with no use of the disk."""

import io
import os
import sys
import tempfile
from pathlib import Path
from traceback import walk_stack

import pytest

import statetable
from statetable import StatetableError
from tests.support.cases import ROOT
from tests.support.submissions import FilledExercise

BRIDGE = ROOT / "templates" / "bridge.toml"
COURSE = """variant,x1,x2,x3
from,A,C,A
to,C,B,B
mtbf,4000,6000,5000
mttr,14,14,14
1,1,1,1
2,1,1,0
"""
ROSTER = "student,variant\nStudent One,1\nStudent Two,2\n"
TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and>
<basic-event name="a"/><basic-event name="b"/></and></define-gate></define-fault-tree>
<include file="data.xml"/></opsa-mef>"""
DATA = """<opsa-mef><model-data><define-basic-event name="a"><float value="0.1"/>
</define-basic-event><define-basic-event name="b"><float value="0.2"/></define-basic-event>
</model-data></opsa-mef>"""
GML = 'graph [ node [ id 0 label "A" ] node [ id 1 label "B" ] edge [ source 0 target 1 p 0.5 ] ]'

_watchers = []


def _watch(event, arguments):
    """Note each opened path, with the innermost of our modules that was running."""
    if event == "open" and _watchers and not isinstance(arguments[0], int):
        modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe()))
        module = next((name for name in modules if name.startswith("statetable.")), None)
        _watchers[0].append((Path(os.fsdecode(arguments[0])).absolute(), module))


sys.addaudithook(_watch)


def upload(content, name=None):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    if name:
        file.name = name
    return file


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_kind_of_a_file_with_no_name_is_told_by_its_content():
    statetable.new("model-table", table := io.BytesIO())
    assert statetable.load(table) == statetable.load(statetable.new("model-table").file)
    assert statetable.load(upload(BRIDGE.read_bytes())) == statetable.load(BRIDGE)
    assert statetable.analyse(upload(GML)).probability == 0.5
    two_links = statetable.analyse(io.StringIO(COURSE), variant=2).probability
    assert two_links == pytest.approx(4000 / 4014 * 6000 / 6014)


def test_an_error_names_the_file_if_it_has_a_name():
    with pytest.raises(StatetableError, match=r"^mine\.toml: line 1: "):
        statetable.load(upload("[elements", "mine.toml"))
    with pytest.raises(StatetableError, match=r"^line 1: ") as refusal:
        statetable.load(upload("[elements"))
    assert refusal.value.file is None


def test_an_upload_includes_only_what_is_given_beside_it():
    Path("data.xml").write_text(DATA)
    with pytest.raises(StatetableError, match="does not exist"):
        statetable.load(upload(TREE, "tree.xml"))
    model = statetable.load(upload(TREE, "tree.xml"), include=upload(DATA, "data.xml"))
    assert statetable.analyse(model).failure_probability == pytest.approx(0.1 * 0.2)


@pytest.mark.parametrize(
    ("command", "given", "name", "options"),
    [
        ("build", BRIDGE, "a.xlsx", {}),
        ("export", BRIDGE, "a.xml", {}),
        ("new", "bridge", "a.toml", {}),
        ("new", "course", "a.xlsx", {}),
        ("generate", ROOT / "templates" / "course.csv", "a.csv", {"count": 1}),
    ],
)
def test_a_file_object_gets_the_bytes_that_a_path_gets(command, given, name, options):
    run = getattr(statetable, command)
    in_memory = run(given, file := upload(b"", name), **options).to_dict()
    assert list(Path().iterdir()) == []
    on_disk = run(given, name, **options).to_dict()
    assert file.getvalue() == Path(name).read_bytes()
    assert in_memory == {key: None if value == name else value for key, value in on_disk.items()}


def test_a_file_object_gets_nothing_unless_it_gets_all():
    with pytest.raises(StatetableError):
        statetable.build(upload(GML.replace("p 0.5", "")), file := io.BytesIO())
    assert file.getvalue() == b""


@pytest.mark.parametrize("output", [io.StringIO(), 5, io.BufferedReader(io.BytesIO())])
def test_what_cannot_take_bytes_is_refused(output):
    with pytest.raises(StatetableError, match="file object"):
        statetable.export(BRIDGE, output)


@pytest.mark.parametrize("folder", [{"../a.xlsx": b""}, {"/a.xlsx": b""}, {"": b""}, io.BytesIO()])
def test_what_is_no_folder_is_refused(folder):
    with pytest.raises(StatetableError, match="relative names"):
        statetable.grade(upload(COURSE), folder, {})


def test_a_whole_course_is_set_and_graded_in_memory(executor, tmp_path):
    course, roster, options = upload(COURSE), upload(ROSTER), {"executor": executor}
    issued = statetable.variants(course, files := {}, roster=roster, **options).variants[0]
    work = FilledExercise(
        upload(files[issued.exercise.as_posix()]), statetable.load(course, variant=1)
    )
    work.save(filled := io.BytesIO())
    handed_in = {"g/Student One.xlsx": filled, "junk.xlsx": b"junk", "~$a.xlsx": b"", "x.xlsx": 5}
    _watchers.append(opened := [])
    try:
        statetable.variants(course, again := {}, roster=roster, **options)
        grades = statetable.grade(course, handed_in, marks := {}, roster=roster, **options)
        statetable.grade(course, handed_in, alone := io.BytesIO(), roster=roster, **options)
        assert statetable.verify(upload(files[issued.key.as_posix()])).ok
        statetable.report(statetable.load(course, variant=2), io.BytesIO(), simulate=False)
    finally:
        _watchers.clear()
    writers = {
        module
        for path, module in opened
        if path.is_relative_to(tempfile.gettempdir())
        and not any(map(path.is_relative_to, (ROOT, sys.prefix, sys.base_prefix)))
    }
    assert writers <= {"statetable.commands.workers"}
    assert opened and list(tmp_path.iterdir()) == []
    assert again == files
    assert [(each.file.as_posix(), each.mark) for each in grades.submissions] == [
        ("g/Student One.xlsx", 100),
        ("junk.xlsx", None),
        ("x.xlsx", None),
    ]
    assert [each.student for each in grades.absent] == ["Student Two"]
    assert marks[grades.submissions[0].marked_copy.as_posix()].startswith(b"PK")
    assert alone.getvalue() == marks["gradebook.xlsx"]

    statetable.variants(course, "out", roster=roster, **options)
    assert {name: Path("out", name).read_bytes() for name in files} == files


def test_the_cause_is_named_when_a_file_cannot_be_used(tmp_path):
    file = tmp_path / "file"
    with file.open("wb") as stream, pytest.raises(StatetableError, match="not open for reading"):
        statetable.load(stream)
    with file.open("rb") as stream, pytest.raises(StatetableError, match="open for writing"):
        statetable.new("bridge", stream)
    for folder in file, file / "below":
        with pytest.raises(StatetableError, match="a file where a folder should be"):
            statetable.new("bridge", folder / "bridge.toml")
