"""The digits of the state rows, which are made for whole columns at once."""

import numpy as np

from statetable.workbook import stream


def spelt(digits):
    return [row.tobytes().decode() for row in digits]


def test_every_float_is_read_back_to_the_last_bit():
    of_any_size = np.random.default_rng(1).integers(0, 0x7FF << 52, 50_000).view(float)
    round_ones = np.array(
        [2.0**n for n in range(-1074, 1024)] + [10.0**n for n in range(-323, 309)]
    )
    beside = [np.nextafter(round_ones, side) for side in (0, np.inf)]
    values = np.concatenate([of_any_size, round_ones, *beside, [0.0, -0.0, np.finfo(float).max]])
    assert list(map(float, spelt(stream._floats(values)))) == values.tolist()


def test_a_column_of_zeros():
    assert list(map(float, spelt(stream._floats(np.zeros(3))))) == [0, 0, 0]


def test_whole_numbers_and_bits():
    assert spelt(stream._whole_numbers(np.arange(1000, 10_000))) == [*map(str, range(1000, 10_000))]
    assert spelt(stream._whole_numbers(np.array([True, False]))) == ["1", "0"]
