"""`generate`: a course table for a teacher's own master network."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_master
from statetable.commands.outputs import Output, path_of, save, table_name
from statetable.course.generation import MAX_VARIANTS, Variant, choose_variants, master_network
from statetable.errors import StatetableError, collected_warnings, located, require_language
from statetable.files import File
from statetable.findings import plain
from statetable.formats.course import FAX_HOURS, Course, read_course
from statetable.formats.tables.output_table import course_table
from statetable.lazy import pd
from statetable.locale import Text, say
from statetable.model import Model
from statetable.workbook.starters import table_file


@dataclass(frozen=True)
class GenerateResult:
    """The table that was written, and the size of each variant in it."""

    file: Path | None
    seed: int
    _variants: tuple[Variant, ...]

    @property
    def variants(self) -> pd.DataFrame:
        return pd.DataFrame(self.to_dict()["variants"])

    def to_dict(self) -> dict[str, Any]:
        variants = [
            {
                "variant": str(number),
                "links": [link.works for link in variant.links],
                "columns": variant.columns,
                "minimal_path_count": variant.paths,
            }
            for number, variant in enumerate(self._variants, start=1)
        ]
        return {"file": plain(self.file), "seed": self.seed, "variants": variants}


def generate(
    master: Model | Source,
    output: Output,
    *,
    count: int = 30,
    seed: int | None = None,
    force: bool = False,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> GenerateResult:
    """Write a course table, CSV or xlsx, of `count` variants of the `master` network."""
    require_language(lang)
    seed = 0 if seed is None else seed
    if type(count) is not int or not 1 <= count <= MAX_VARIANTS:
        raise StatetableError(Text("generate.bad_count", limit=MAX_VARIANTS, found=repr(count)))
    if type(seed) is not int or seed < 0:
        raise StatetableError(Text("generate.bad_seed", found=repr(seed)))
    model = as_master(master, **options)
    with located(model.source):
        variants = choose_variants(model, count, seed)
    course = _course(model, variants)
    note = f"{say(lang, 'starters.course_note')} {say(lang, 'starters.generated', seed=seed)}"
    name = table_name(output, "course.xlsx")
    content = table_file(course_table(course, note, lang), name, lang)
    _require_read_back(File(name, content), course)
    save(output, content, force)
    return GenerateResult(path_of(output), seed, tuple(variants))


def _course(master: Model, variants: list[Variant]) -> Course:
    network = master_network(master)
    return Course(
        {name: master.elements[name] for name in network.names()},
        network,
        {
            str(number): frozenset(str(link.works) for link in variant.links)
            for number, variant in enumerate(variants, start=1)
        },
        FAX_HOURS if master.mission_time is None else master.mission_time,
        master.title,
        master.source,
    )


def _require_read_back(table: File, course: Course) -> None:
    """The table must read back as `course`. It may not: nodes "a" and "A" would become one."""
    # Any warnings were given when the master was read.
    with suppress(StatetableError), collected_warnings():
        if _outline(read_course(table)) == _outline(course):
            return
    raise StatetableError(Text("generate.names"), course.source)


def _outline(course: Course) -> list[object]:
    """All that decides the answers, with numbers in place of names."""
    network = course.network
    ends = dict.fromkeys(node for link in network.links for node in (link.start, link.end))
    numbers = {node: number for number, node in enumerate(ends)}
    return [
        [(numbers[link.start], numbers[link.end], link.one_way) for link in network.links],
        [numbers[terminal] for terminal in network.terminals],
        [list(element.figures) for element in course.elements.values()],
        [[name in kept for name in course.elements] for kept in course.kept.values()],
    ]
