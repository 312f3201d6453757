"""The commands and programs in the docs are run, and their links are followed."""

import re
import shlex
import shutil

import pytest

from tests.support.cases import ROOT, model_from
from tests.support.command_line import run

INDEX = ROOT / "docs" / "README.md"
PAGES = [ROOT / "README.md", *sorted(INDEX.parent.rglob("*.md"))]
TRANSLATIONS = [page for page in PAGES if page.match("guide.*.md")]
BLOCK = re.compile(
    r"(?:<!-- (?P<note>[^\n]*) -->\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.M | re.S
)
COMMAND = re.compile(r"(?:^|&& )(?:(?:py|python) -m )?statetable (.*)", re.M)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each link that stays inside the project."""
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", prose(page)):
        yield (page.parent / path if path else page).resolve(), anchor


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def pages_to_run():
    """The student's guide does a whole lab, and the teacher's pages grade a class of thirty."""
    for page in (page for page in PAGES if page not in TRANSLATIONS):
        slow = page.match("student/guide.md") or page.match("teacher/*")
        yield pytest.param(page, marks=[pytest.mark.slow] * slow)


@pytest.mark.parametrize("page", list(pages_to_run()), ids=page_id)
def test_the_examples_work(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "templates", tmp_path / "templates")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        note, kind, text = block["note"] or "exit 0", block["kind"], block["text"]
        if note == "not run":
            continue
        if kind == "python":
            exec(text, namespace)
        elif kind == "toml" and "[elements]" in text and "[system]" in text:
            assert model_from(text).elements
        for line in COMMAND.findall(text) if kind == "sh" else ():
            result = run(*shlex.split(line, comments=True))
            assert f"exit {result.exit_code}" == note, (line, result.output)


@pytest.mark.parametrize("page", TRANSLATIONS, ids=page_id)
def test_a_translated_guide_has_the_examples_of_the_english_one(page):
    text = re.sub(" --lang (ru|uk)", "", page.read_text(encoding="utf-8"))
    english = page.with_name("guide.md").read_text(encoding="utf-8")
    assert BLOCK.findall(text) == BLOCK.findall(english)


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), target


def test_the_index_lists_every_page():
    assert {page.resolve() for page in PAGES if page != INDEX} <= dict(links(INDEX)).keys()


def test_continuous_integration_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python .*pytest.*$", PAGES[0].read_text(encoding="utf-8"), re.M)
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()
