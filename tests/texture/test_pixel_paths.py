# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Bitmaps and pixel maps, which Mesa draws through textures of its own."""

import numpy as np
import pytest
from OpenGL import GL

import gl


@pytest.mark.parametrize("size", [(8, 13), (512, 32), (1024, 40)], ids=["glyph", "widest cached", "uncached"])
def test_a_bitmap_sets_its_pixels(size):
    bits = np.random.default_rng(0).integers(0, 2, size[::-1], np.uint8)

    def scene():
        target = gl.Target(*size)
        GL.glPixelStorei(GL.GL_UNPACK_ALIGNMENT, 1)
        GL.glWindowPos2i(0, 0)
        GL.glBitmap(*size, 0, 0, 0, 0, np.packbits(bits, axis=1).tobytes())
        return target.read()

    assert np.array_equal(gl.run(scene)[..., 0], 255 * bits)


def test_a_pixel_map_applies_along_both_axes_of_its_table():
    """Those are red and green. Mesa looks blue and alpha up in the wrong texture, on any driver."""
    pixels = np.random.default_rng(0).integers(0, 256, (32, 32, 4), np.uint8)

    def scene():
        target = gl.Target(32, 32)
        for name in ("R_TO_R", "G_TO_G"):
            GL.glPixelMapfv(getattr(GL, f"GL_PIXEL_MAP_{name}"), 256, np.linspace(1, 0, 256, dtype=np.float32))
        GL.glPixelTransferi(GL.GL_MAP_COLOR, True)
        GL.glWindowPos2i(0, 0)
        GL.glDrawPixels(32, 32, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)
        GL.glPixelTransferi(GL.GL_MAP_COLOR, False)
        return target.read()

    assert np.array_equal(gl.run(scene)[..., :2], 255 - pixels[..., :2])
