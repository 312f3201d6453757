"""Zips of submissions, zips inside them, and workbooks that have to be converted."""

import io
import socket
import struct
import subprocess
import sys
import zipfile
import zlib

import pytest

import statetable
from statetable.commands import libreoffice, submissions
from statetable.commands.submissions import submissions_in
from statetable.course.grading import archives
from statetable.errors import LimitError, StatetableError
from tests.support import engines
from tests.support.cases import ROOT
from tests.support.files import read_course
from tests.support.moodle_class import exercise_bytes, named, own_bytes, zipped

SAMPLE = ROOT / "tests" / "samples" / "course.csv"
MODEL = read_course(SAMPLE).model("2")
ODS = zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}, zipfile.ZIP_STORED)


def found(data):
    """Each file's bytes, or the key of the reason why it has none."""
    files = submissions_in(io.BytesIO(data), [])
    return {
        path.as_posix(): file.content if isinstance(file.content, bytes) else file.content.cause.key
        for path, file in files.items()
    }


def with_raw_names(*names, extra=b""):
    """A zip whose names are these bytes, and are not marked as UTF-8."""
    places = {name: f"{at}".ljust(len(name), "~") for at, name in enumerate(names)}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for place in places.values():
            info = zipfile.ZipInfo(place)
            info.extra = extra
            archive.writestr(info, b"x")
    data = buffer.getvalue()
    for name, place in places.items():
        data = data.replace(place.encode(), name)
    return data


@pytest.mark.parametrize(
    ("page", "names"),
    [
        *((page, ["Иванов Пётр/лаба.xlsx", "ЩУКИН.xlsx"]) for page in ("cp866", "cp1251", "utf-8")),
        *((page, ["Ірина Ґудзь/звіт.xlsx"]) for page in ("cp1125", "cp1251", "utf-8")),
        ("cp866", ["Ким.xlsx"]),
        ("cp1251", ["Ким.xlsx"]),
        ("cp437", ["Jürgen Müller.xlsx"]),
    ],
)
def test_names_in_the_code_pages_of_windows(page, names):
    assert list(found(with_raw_names(*(name.encode(page) for name in names)))) == names


def test_a_name_that_the_code_page_spoils_is_read_from_its_unicode_copy():
    raw, name = b"Koval_ _rina.xlsx", "Коваль Ірина.xlsx"
    extra = struct.pack("<HHBL", 0x7075, 5 + len(name.encode()), 1, zlib.crc32(raw)) + name.encode()
    assert list(found(with_raw_names(raw, extra=extra))) == [name]


def test_any_name_becomes_a_relative_and_distinct_path():
    names = [b"../../a.xlsx", b"/a.xlsx", b"C:\\b\\c.xlsx", b"__MACOSX/._a.xlsx", b"d/~$a.xlsx"]
    assert set(found(with_raw_names(*names))) == {"a.xlsx", "a (2).xlsx", "C_/b/c.xlsx"}


def test_a_bad_zip_of_a_student_costs_its_own_row(monkeypatch):
    monkeypatch.setattr(archives, "MAX_STUDENT_BYTES", 50_000)
    nested = [b"x"]
    for _ in range(archives.MAX_DEPTH + 1):
        nested.append(zipped({"z.zip" if len(nested) > 1 else "a.xlsx": nested[-1]}))
    locked = bytearray(zipped({"a.xlsx": b"x"}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    understated = bytearray(zipped({"a.xlsx": bytes(10**6)}))
    struct.pack_into("<L", understated, understated.index(b"PK\x01\x02") + 24, 10)
    files = {
        "deep.zip": nested[-2],
        "too deep.zip": nested[-1],
        "large.zip": zipped({"a": bytes(30_000), "b.zip": zipped({"c": bytes(30_000)})}),
        "many.zip": zipped({str(at): b"" for at in range(201)}),
        "large.xlsx": bytes(60_000),
        "locked.zip": bytes(locked),
        "understated.zip": bytes(understated),
        "lzma.zip": zipped({"a.xlsx": b"x"}, zipfile.ZIP_LZMA),
        "cut.zip": nested[1][:40],
        "empty.zip": zipped({}),
        "a.rar": b"Rar!\x1a\x07",
    }
    assert found(zipped(files)) == {
        "deep.zip/z.zip/z.zip/a.xlsx": b"x",
        "too deep.zip": "grading.zip_too_deep",
        "large.zip": "grading.zip_too_large",
        "many.zip": "grading.zip_too_large",
        "large.xlsx": "common.file_too_large",
        "locked.zip/a.xlsx": "grading.zip_password",
        "understated.zip/a.xlsx": "grading.zip_damaged",
        "lzma.zip/a.xlsx": "grading.zip_method",
        "cut.zip": "grading.zip_damaged",
        "empty.zip": "grading.zip_empty",
        "a.rar": "grading.other_archive",
    }


def test_the_zip_of_the_class_has_a_limit_too(monkeypatch):
    monkeypatch.setattr(archives, "MAX_CLASS_BYTES", 1000)
    with pytest.raises(LimitError, match="Unpack it"):
        found(zipped({"a": bytes(1001)}))
    assert found(zipped({"a.zip": zipped({"a": bytes(1001)})})) == {"a.zip": "grading.no_room"}


def test_a_zip_on_the_disk_a_zip_in_a_folder_and_a_file_that_is_no_zip(tmp_path, executor):
    work = exercise_bytes(MODEL)
    (inbox := tmp_path / "in").mkdir()
    (inbox / "lab.zip").write_bytes(zipped({"a/work.xlsx": work}))
    for source in (inbox, inbox / "lab.zip"):
        grades = statetable.grade(SAMPLE, source, tmp_path / "marks.xlsx", executor=executor)
        (graded,) = grades.submissions
        assert (graded.file, graded.mark) == (inbox / "lab.zip" / "a" / "work.xlsx", 100)
        assert graded.marked_copy.is_file()
    (inbox / "work.xlsx").write_bytes(work)
    with pytest.raises(StatetableError, match="neither a folder nor a zip"):
        statetable.grade(SAMPLE, inbox / "work.xlsx", {})
    with pytest.raises(StatetableError, match=r"lab\.zip: The zip is damaged"):
        statetable.grade(SAMPLE, named(b"PK", "lab.zip"), {})


def test_without_libreoffice_the_row_says_what_to_do(monkeypatch, executor):
    monkeypatch.setattr(submissions, "find_libreoffice", lambda: None)
    (work,) = statetable.grade(SAMPLE, {"a.xlsx": ODS}, {}, executor=executor).submissions
    assert "an .ods workbook. Install LibreOffice" in work.headline("en")


def test_libreoffice_is_found_in_program_files(monkeypatch, tmp_path):
    (program := tmp_path / "LibreOffice" / "program" / "soffice.exe").parent.mkdir(parents=True)
    program.touch()
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("PROGRAMW6432", str(tmp_path))
    assert program in libreoffice._usual_places()
    assert libreoffice.find_libreoffice()


def test_a_file_on_which_libreoffice_hangs_costs_only_itself(monkeypatch):
    script = """import os, sys, time, pathlib
for path in (pathlib.Path(a) for a in sys.argv if a.endswith(".ods")):
    if path.stem == "1":
        os.write(1, b"hangs"), os.close(1), time.sleep(600)
    path.with_suffix(".xlsx").write_text(path.stem)"""

    class Converter(subprocess.Popen):
        """Its time runs out only once it hangs, however slow the machine is."""

        hangs = False

        def wait(self, timeout=None):
            if not self.stdout.closed:
                with self.stdout:
                    self.hangs = bool(self.stdout.read())
            return super().wait(0 if timeout and self.hangs else None)

    def start(command, popen=subprocess.Popen, **options):
        if command[0] != "soffice":
            return popen(command, **options)
        options["stdout"] = subprocess.PIPE
        return Converter([sys.executable, "-Sc", script, *command], **options)

    monkeypatch.setattr(subprocess, "Popen", start)
    assert libreoffice.to_xlsx("soffice", [ODS] * 3) == [b"0", None, b"2"]


@pytest.mark.slow
def test_ods_and_xls_are_converted_and_graded(tmp_path, executor):
    works = {"right": exercise_bytes(MODEL), "wrong": exercise_bytes(MODEL, P_system=0.5)}
    for name, data in (works | {"own": own_bytes(MODEL)}).items():
        (tmp_path / f"{name}.xlsx").write_bytes(data)
    for to in ("ods", "xls"):
        engines.libreoffice(list(tmp_path.glob("*.xlsx")), tmp_path / "in", to)
    (tmp_path / "in" / "broken.ods").write_bytes(ODS)
    grades = statetable.grade(SAMPLE, tmp_path / "in", {}, executor=executor)
    assert {work.file.name: work.mark for work in grades.submissions} == {
        "broken.ods": None,
        **{
            f"{n}.{to}": 90 if n == "wrong" else 100
            for n in (*works, "own")
            for to in ("ods", "xls")
        },
    }
    assert "could not convert" in grades.submissions[0].headline("en")


@pytest.mark.slow
def test_converting_fetches_nothing():
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        names = " ".join(
            f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.{2 * (n == "of")}"'
            for n in ("office", "table", "of", "manifest")
        )
        kind = "application/vnd.oasis.opendocument.spreadsheet"
        content = f"""<office:document-content {names} office:version="1.2"><office:body>
            <office:spreadsheet><table:table table:name="a">
            <table:table-column table:number-columns-repeated="2"/><table:table-row>
            <table:table-cell table:formula='of:=COM.MICROSOFT.WEBSERVICE("{address}")'/>
            <table:table-cell table:formula="of:=['{address}.ods'#$a.A1]"/></table:table-row>
            </table:table></office:spreadsheet></office:body></office:document-content>"""
        manifest = f"""<manifest:manifest {names} manifest:version="1.2">
            <manifest:file-entry manifest:full-path="/" manifest:media-type="{kind}"/>
            <manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>
            </manifest:manifest>"""
        parts = {"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": manifest}
        ods = zipped(parts, zipfile.ZIP_STORED)
        (copy,) = libreoffice.to_xlsx(engines.program("soffice"), [ods])
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert b"WEBSERVICE" in zipfile.ZipFile(io.BytesIO(copy)).read("xl/worksheets/sheet1.xml")
