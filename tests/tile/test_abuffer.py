# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Edge pixels that are kept as lists of fragments have the samples that they would have had."""

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 80
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"


def draw_soup(seed, count, size, colors=None):
    random = np.random.default_rng(seed)
    triangles = random.uniform(-1, 1, (count, 1, 3)) + random.uniform(-size, size, (count, 3, 3))
    choices = random.random((colors or count, 4))
    gl.draw(triangles.reshape(-1, 3), np.repeat(choices[np.arange(count) % len(choices)], 3, axis=0))


def begin(samples=16, color=GL.GL_RGBA8):
    target = gl.Target(SIZE, SIZE, samples, [color])
    gl.program(FLAT)
    GL.glEnable(GL.GL_DEPTH_TEST)
    return target


def both_ways(scene, **settings):
    listed, counters = gl.run_counted(scene, **settings)
    plain, plain_counters = gl.run_counted(scene, SILK_DEBUG="noabuffer", **settings)
    assert counters["abuffer_tiles"] > 0 == plain_counters["abuffer_tiles"]
    assert counters["spilled_color_pixels"] == plain_counters["spilled_color_pixels"]
    assert all(np.array_equal(a, b) for a, b in zip(listed, plain, strict=True))
    return listed


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("samples", [2, 4, 16])
@pytest.mark.parametrize("count, size, colors", [(20, 1, None), (400, 0.15, 3), (30_000, 0.012, None)],
                         ids=["blocks", "few colours", "a fragment for each sample"])
def test_a_pixel_is_the_mean_of_the_samples_that_a_shader_reads(count, size, colors, samples, path):
    def scene():
        target = begin(samples)
        draw_soup(0, count, size, colors)
        return target.read(), gl.read_samples(target.colors[0], SIZE, SIZE, samples)

    means, values = both_ways(scene, SILK_SIMD=path)
    assert np.array_equal(means, (np.rint(255 * values).sum(axis=2) + samples // 2) // samples)
    assert len(np.unique(means[..., 0])) > 3


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("blends", [False, True])
@pytest.mark.parametrize("color", [GL.GL_RGBA8, GL.GL_RG8])
def test_drawing_goes_on_after_a_resolve(color, blends, path):
    def scene():
        target = begin(color=color)
        draw_soup(1, 300, 0.2)
        first = target.read()
        (GL.glEnable if blends else GL.glDisable)(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
        draw_soup(2, 50, 0.3)
        return first, target.read()

    first, second = both_ways(scene, SILK_SIMD=path)
    assert not np.array_equal(first, second)


def test_a_copy_has_the_same_samples():
    def scene():
        copy, target = gl.texture(SIZE, SIZE, 16, GL.GL_RGBA8), begin()
        draw_soup(3, 300, 0.2)
        target.read()
        kind = GL.GL_TEXTURE_2D_MULTISAMPLE
        GL.glCopyImageSubData(target.colors[0], kind, 0, 0, 0, 0, copy, kind, 0, 0, 0, 0, SIZE, SIZE, 1)
        return [gl.read_samples(name, SIZE, SIZE, 16) for name in (target.colors[0], copy)]

    assert np.array_equal(*both_ways(scene))


def test_a_mesh_of_one_colour_has_lists_only_on_its_outline():
    def scene():
        target = begin()
        corners = np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]])
        cells = np.mgrid[-8:8, -8:8].reshape(2, -1).T[:, None]
        gl.draw(((cells + corners) * 0.093).reshape(-1, 2))
        return target.read()

    means, counters = gl.run_counted(scene)
    assert counters["abuffer_tiles"] > 0
    assert counters["spilled_color_pixels"] == np.isin(means[..., 0], [0, 255], invert=True).sum() > 0
