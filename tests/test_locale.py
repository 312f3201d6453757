import ast
import re
import tomllib
from string import Formatter

import pytest

from statetable.locale import LANGUAGES
from tests.support.cases import ROOT

CATALOGUES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((ROOT / "statetable" / "locale").glob("*.toml"))
}
# These are found by their English text, not by key: test_language.py and test_new.py check them.
BY_TEXT = ("help", "templates")
KEYED = {topic: texts for topic, texts in CATALOGUES.items() if not topic.startswith(BY_TEXT)}
KEYS = {f"{topic}.{name}" for topic, texts in KEYED.items() for name in texts}
IN_A_TEMPLATE = re.compile(r"""["'](\w+)\.(\w+)["']( ~)?""")


def keys_in_the_source():
    """Whole keys, and patterns for the keys that are put together in f-strings."""
    whole, patterns = set(), set()
    for path in (ROOT / "statetable").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        joined = [node.values for node in nodes if isinstance(node, ast.JoinedStr)]
        inside = {id(part) for parts in joined for part in parts}
        for node in nodes:
            if isinstance(node, ast.Constant) and id(node) not in inside:
                match = re.fullmatch(r"(\w+)\.\w+", str(node.value))
                if match and match[1] in KEYED:
                    whole.add(node.value)
        for parts in joined:
            text = "".join(p.value if isinstance(p, ast.Constant) else "*" for p in parts)
            if (match := re.fullmatch(r"(\w+)\.[\w*]+", text)) and match[1] in KEYED:
                patterns.add(text.replace(".", r"\.").replace("*", r"\w+"))
    for path in (ROOT / "statetable").rglob("*.html"):
        for topic, name, joined in IN_A_TEMPLATE.findall(path.read_text(encoding="utf-8")):
            if topic in KEYED and joined:
                patterns.add(rf"{topic}\.{name}\w+")
            elif topic in KEYED and name not in ("html", "css", "js"):
                whole.add(f"{topic}.{name}")
    return whole, patterns


def test_every_key_is_there_and_is_used():
    whole, patterns = keys_in_the_source()
    assert {key for key in whole - KEYS if not key.endswith((".xlsx", ".csv", ".toml"))} == set()
    assert {key for key in KEYS - whole if not re.fullmatch("|".join(patterns), key)} == set()


@pytest.mark.parametrize("topic", CATALOGUES)
def test_every_text_has_three_languages_with_the_same_fields(topic):
    for name, texts in CATALOGUES[topic].items():
        assert tuple(texts) == LANGUAGES, name
        fields = [{part[1] for part in Formatter().parse(text)} - {None} for text in texts.values()]
        assert fields[0] == fields[1] == fields[2], name
        assert not re.search("[іїєґ]", texts["ru"]) and not re.search("[ыэъё]", texts["uk"]), name
