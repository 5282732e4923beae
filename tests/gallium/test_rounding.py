# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Results that a rounding error could tip: nearest blits, and the smallest polygon offset."""

import itertools

import numpy as np
import pytest
from OpenGL import GL

import gl

BOXES = [
    ((10, 20, 78, 100), (20, 20, 71, 80)),  # every third centre falls between two texels
    ((0, 0, 120, 110), (0, 0, 60, 55)),  # and here every one
    ((78, 100, 10, 20), (20, 20, 71, 80)),
    ((3, 5, 17, 19), (128, 0, 0, 128)),
    ((0, 0, 120, 110), (-40, -30, 200, 190)),
]


def texels_under(source, target, size):
    """For each pixel along an axis: whether a blit writes it, and the exact place of its centre, as a fraction."""
    pixels = np.arange(size)
    inside = (pixels >= min(target)) & (pixels < max(target))
    length = target[1] - target[0]
    return inside, (2 * length * source[0] + (2 * (pixels - target[0]) + 1) * (source[1] - source[0])) // (2 * length)


@pytest.mark.parametrize("format, forced", [(GL.GL_RGBA8, 1), (GL.GL_RGBA32F, 1), (GL.GL_RGBA8, 16)])
@pytest.mark.parametrize("source, target", BOXES)
def test_a_nearest_blit_takes_the_texel_under_each_centre(source, target, format, forced):
    def scene():
        places = np.zeros((110, 120, 4), np.uint8)
        places[..., 1], places[..., 0] = np.indices((110, 120))
        places[..., 3] = 255
        origin = gl.Target(120, 110)
        GL.glTextureSubImage2D(origin.colors[0], 0, 0, 0, 120, 110, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, places)
        copy = gl.Target(128, 128, colors=[format])
        GL.glBlitNamedFramebuffer(origin.name, copy.name, *source, *target, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        return copy.read()

    pixels = gl.run(scene, SILK_SAMPLES=forced)
    (in_x, x), (in_y, y) = (texels_under(source[axis::2], target[axis::2], 128) for axis in (0, 1))
    inside = np.outer(in_y, in_x)
    assert np.array_equal(pixels[..., 3] > 0, inside)
    assert np.array_equal(pixels[..., 0], inside * x) and np.array_equal(pixels[..., 1], inside * y[:, None])


def test_a_nearest_blit_of_depth_has_straight_lines():
    def scene():
        origin = gl.Target(120, 110, depth=GL.GL_DEPTH_COMPONENT32F)
        depths = np.float32(np.arange(120 * 110).reshape(110, 120) / 2**14)
        GL.glTextureSubImage2D(origin.depth, 0, 0, 0, 120, 110, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, depths)
        copy = gl.Target(60, 55, depth=GL.GL_DEPTH_COMPONENT32F)
        GL.glBlitNamedFramebuffer(origin.name, copy.name, 0, 0, 120, 110, 0, 0, 60, 55, GL.GL_DEPTH_BUFFER_BIT,
                                  GL.GL_NEAREST)
        return np.array_equal(gl.read_pixels(60, 55, GL.GL_DEPTH_COMPONENT, np.float32)[..., 0], depths[1::2, 1::2])

    assert gl.run(scene)


def offset_failures(format, samples):
    """Counts samples of random triangles, steep ones among them, that one unit does not move the right way."""
    random = np.random.default_rng(5)
    gl.Target(96, 96, samples, depth=format)
    query = GL.glGenQueries(1)[0]
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glEnable(GL.GL_POLYGON_OFFSET_FILL)
    drawn = wrong = 0
    for width, _ in itertools.product([1, 0.1, 0.02], range(12)):
        points = random.uniform(-0.9, 0.9, (3, 3)) * (width, 1, 1) + (random.uniform(width - 1, 1 - width), 0, 0)
        GL.glDepthMask(True)
        GL.glClear(GL.GL_DEPTH_BUFFER_BIT)
        counts = []
        for units, function in [(0, GL.GL_ALWAYS), (-1, GL.GL_GEQUAL), (1, GL.GL_LEQUAL)]:
            GL.glPolygonOffset(0, units)
            GL.glDepthFunc(function)
            GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
            gl.draw(points)
            GL.glEndQuery(GL.GL_SAMPLES_PASSED)
            GL.glDepthMask(False)
            counts.append(GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT))
        drawn, wrong = drawn + counts[0], wrong + counts[1] + counts[2]
    return drawn, wrong


@pytest.mark.parametrize("samples", [0, 16])
@pytest.mark.parametrize("format", [GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH_COMPONENT32F])
def test_one_unit_of_polygon_offset_moves_every_sample(format, samples):
    drawn, wrong = gl.run(offset_failures, format, samples)
    assert drawn > 1000 and wrong == 0
