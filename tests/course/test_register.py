import re

from hypothesis import given
from hypothesis import strategies as st

from statetable.course.register import Assignment, file_stems
from statetable.locale import LANGUAGES

AWKWARD = ["CON", "nul.txt", "Com¹ .x", "a", "A", "a.", "~$a", "../..", "я" * 300, "😀" * 99, "a\0"]
NAMES = st.sampled_from(AWKWARD) | st.text(max_size=20)


@given(st.lists(st.builds(Assignment, NAMES, NAMES), max_size=8), st.sampled_from(LANGUAGES))
def test_any_names_give_safe_distinct_file_names(given_out, lang):
    stems = file_stems(given_out, lang)
    assert len({stem.upper() for stem in stems}) == len(given_out)
    for stem in stems:
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|^[. ~]|[. ]$', stem)
        assert stem.split(".")[0].strip().upper() not in ("CON", "NUL", "COM¹")
        assert len(stem) < 110 and len(stem.encode()) < 230
