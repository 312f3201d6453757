"""The commands and programs in the docs are run, and their links are followed."""

import re
import shlex
import shutil

import pytest

from tests.support.cases import ROOT, model_from
from tests.support.command_line import run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- (?P<note>[^\n]*) -->\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.M | re.S
)
COMMAND = re.compile(r"(?:^|&& )(?:(?:py|python) -m )?statetable (.*)", re.M)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_continuous_integration_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python .*pytest.*$", PAGES[0].read_text(encoding="utf-8"), re.M)
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()
