import io
import random

import pytest
from PIL import Image

from statetable.drawing.png import as_png


@pytest.mark.parametrize("size", [(1, 1), (1, 7), (5, 1), (37, 23), (300, 200)])
def test_pillow_reads_back_every_pixel_and_the_resolution(size):
    pixels = random.Random(0).randbytes(3 * size[0] * size[1])
    png = as_png(Image.frombytes("RGB", size, pixels), 192)
    Image.open(io.BytesIO(png)).verify()  # the checksums
    image = Image.open(io.BytesIO(png))
    assert (image.size, image.mode, image.tobytes()) == (size, "RGB", pixels)
    assert image.info["dpi"] == pytest.approx((192, 192), abs=0.02)
