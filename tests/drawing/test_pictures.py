import io
import itertools
import subprocess
import sys

import pytest
from PIL import Image, ImageChops

from statetable.drawing.model_pictures import MAX_PICTURES, pictures, sketches
from statetable.drawing.palette import BLOCK_COLOURS, EQUIVALENT_COLOURS
from statetable.drawing.raster import MARGIN, paint
from statetable.drawing.sketch import DENSITY, Label, Sketch
from statetable.locale import LANGUAGES
from statetable.methods.series import collapse
from tests.support.brute_force import sample
from tests.support.cases import EXPECTED, ROOT, case, case_path
from tests.support.drawn_models import grid, network, showcase, with_elements
from tests.support.files import read_course

SHOWCASE = showcase()


def drawn(model, lang="en"):
    merged = collapse(model.structure)
    equivalents = {column.name: column.members for column in merged.columns}
    return [sketch for sketch, _ in sketches(model, equivalents, merged.unused, lang)]


def words(*drawings):
    return [label.text for sketch in drawings for label in sketch.labels]


def spoiled_labels(sketch):
    """The labels that touch another, or that a line or an outline runs through."""
    pairs = itertools.combinations(sketch.labels, 2)
    spoiled = [a.text for a, b in pairs if a.box.moved(0, -0.5).overlaps(b.box)]
    whole = sketch.box
    frame = [Label("", size=1, centre=at) for at in (whole.corner, whole.corner + whole.size)]
    wordless = Sketch(sketch.strokes, frame)
    image, origin = paint(wordless), wordless.box.moved(0, MARGIN).corner
    for label in sketch.labels:
        left, top, right, bottom = (edge * DENSITY for edge in label.box.moved(-origin))
        if image.crop((left, top + 3, right, bottom - 3)).getcolors(1) is None:
            spoiled.append(label.text)
    return spoiled


def test_the_judge_of_labels_can_fail():
    assert spoiled_labels(Sketch(labels=[Label("one"), Label("two", centre=9)])) == ["one"]
    assert spoiled_labels(Sketch(labels=[Label("cut")]).line((-30, 30))) == ["cut"]


@pytest.mark.parametrize("name", [*SHOWCASE, *(n for n in EXPECTED if case_path(n).exists())])
def test_every_element_is_named_and_no_label_is_spoiled(name):
    model = SHOWCASE.get(name) or case(name)
    drawings = drawn(model, "uk")
    assert [spoiled_labels(sketch) for sketch in drawings] == [[]] * len(drawings)
    text = " ".join(words(*drawings))
    forms = (model.system, *model.blocks.values())
    assert [part for form in forms for part in model.parts(form) if part not in text] == []


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_word_of_every_gate_fits_inside_it(lang):
    assert [spoiled_labels(s) for s in drawn(SHOWCASE["every-gate"], lang)] == [[], []]


@pytest.mark.slow_after(12)
@pytest.mark.parametrize("seed", range(36))
def test_random_models_of_every_form_are_legible(seed):
    for sketch in drawn(sample(seed, negations=seed % 4 == 0, common_cause=seed % 5 == 0).model):
        assert spoiled_labels(sketch) == []


def test_every_variant_of_the_shipped_course_is_legible():
    course = read_course(ROOT / "templates" / "course.csv")
    spoiled = {name: spoiled_labels(*drawn(course.model(name))) for name in course.variants}
    assert len(spoiled) == 30
    assert not any(spoiled.values())


@pytest.mark.parametrize("name", ["long-names", "every-gate", "tangle", "long-series"])
def test_nothing_is_clipped_and_the_size_is_as_stated(name):
    picture = pictures(SHOWCASE[name], {}, (), "ru")[0]
    image = Image.open(io.BytesIO(picture.png))
    assert image.size == (2 * picture.width, 2 * picture.height)
    left, top, right, bottom = ImageChops.invert(image).getbbox()
    assert min(left, top, image.width - right, image.height - bottom) >= MARGIN


def test_equivalents_are_marked_by_name_and_colour_and_unused_links_are_dashed():
    (sketch,) = drawn(case("branch-office"))
    tags = [(label.text, label.colour) for label in sketch.labels if label.text in ("E1", "E2")]
    assert tags == [("E1", EQUIVALENT_COLOURS[0])] * 2 + [("E2", EQUIVALENT_COLOURS[1])] * 3
    assert {"E2: x6, x7, x8 in series", "does not affect the system"} <= set(words(sketch))
    (dashed,) = [stroke for stroke in sketch.strokes if stroke.pen.dashed and not stroke.fill]
    at = {label.text: label.centre for label in sketch.labels}
    assert dashed.points == pytest.approx((at["F"], at["H"]))


def test_an_exercise_gives_nothing_away():
    ((sketch, _),) = sketches(case("branch-office"), {}, (), "en")
    assert sorted(words(sketch)) == [*"ABCDEFGH", *(f"x{n}" for n in range(1, 10))]
    assert not any(stroke.pen.dashed for stroke in sketch.strokes)


def test_each_name_sits_on_its_own_link():
    model = SHOWCASE["fourteen"]
    ((sketch, _),) = sketches(model, {}, (), "en")
    at = {label.text: label.centre for label in sketch.labels}
    for link in model.system.links:
        share = (at[link.works] - at[link.start]) / (at[link.end] - at[link.start])
        assert abs(share.imag) < 1e-9 and 0.2 < share.real < 0.8


def test_an_arrow_points_at_the_node_that_its_link_enters():
    model = with_elements(["a"], '[system]\nterminals = ["B", "A"]\narcs = [["B", "A", "a"]]')
    (sketch,) = drawn(model)
    at = {label.text: label.centre for label in sketch.labels}
    (head,) = [stroke.points for stroke in sketch.strokes if len(stroke.points) == 4]
    assert abs(head[0] - at["A"]) < abs(head[1] - at["A"]) < abs(head[1] - at["B"])


def test_a_repeated_block_is_a_transfer_and_a_single_one_an_intermediate_event():
    model = SHOWCASE["every-gate"]
    top, sensors = drawn(model)
    captions = [picture.caption for picture in pictures(model, {}, (), "en")]
    assert captions == ["Fault tree", "Fault tree: sensors"]
    assert (words(top).count("sensors"), words(top).count("power")) == (2, 1)
    assert {"undeveloped event", "house event", "switch"} <= set(words(top))
    assert {"2/3", "s1"} <= set(words(sensors)) - set(words(top))


def test_a_wide_tree_goes_on_in_further_drawings_and_loses_nothing():
    names = [f"e{n}" for n in range(70)]
    drawings = drawn(with_elements([*names, "G1"], f'[system]\nfails = "{" | ".join(names)}"'))
    assert len(drawings) > 1 and max(sketch.box.width for sketch in drawings) < 900
    assert [word for word in words(*drawings) if word in names] == names
    assert "G1" not in words(*drawings) and words(*drawings).count("G2") == 2


def test_the_system_comes_first_and_then_its_blocks():
    captions = [picture.caption for picture in pictures(case("shared-processors"), {}, (), "ru")]
    diagram = "Структурная схема надёжности"
    assert captions == [diagram, f"{diagram}: left", "Схема сети: right"]


def test_control_characters_in_a_name_are_spelt_out():
    model = with_elements(["a\\u0007"], '[system]\npaths = [["a\\u0007"]]')
    assert words(*drawn(model)) == ["a\\x07"]


def test_what_cannot_be_read_is_not_drawn():
    names = [f"e{n}" for n in range(40 * MAX_PICTURES)]
    too_large = [
        grid(14),
        network(" ".join(f"{n}-{n + 1}" for n in range(60)), ("0", "60")),
        with_elements(names, f'[system]\nfails = "{" | ".join(names)}"'),
        with_elements(names, f'[system]\nfails = "atleast(2, {", ".join(names)})"'),
        with_elements(names, f'[system]\nworks = "{" | ".join(names)}"'),
    ]
    assert [pictures(model, {}, (), "en") for model in too_large] == [[]] * len(too_large)


def test_another_process_draws_the_same_and_loads_no_heavy_library():
    code = (
        "import sys, zlib, statetable;"
        "from statetable.drawing.model_pictures import pictures;"
        "picture, = pictures(statetable.load(sys.argv[1]), {}, (), 'en');"
        "print(zlib.crc32(picture.png), {'matplotlib', 'networkx', 'scipy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, case_path("branch-office")]
    first, second = (subprocess.check_output(command, cwd=ROOT, text=True) for _ in range(2))
    assert first == second and first.endswith(" set()\n")


def test_every_block_of_the_largest_karnaugh_map_has_its_own_colour():
    assert len(set(BLOCK_COLOURS)) == 32
