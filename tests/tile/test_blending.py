# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Each sample is blended by itself, however many colours its pixel has."""

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 48
LAYERS = 9


def triangles():
    """Slivers that cross near the middle, so that pixels there have many colours."""
    angles = np.random.default_rng(0).uniform(0, np.pi, (LAYERS, 1)) + [0, 0.3, np.pi + 0.1]
    return np.dstack([np.cos(angles), np.sin(angles)])


def draw_layers(color_format, samples, layers, colors):
    target = gl.Target(SIZE, SIZE, samples, [color_format], None)
    gl.program("in vec4 color; void main() { gl_FragColor = color; }")
    gl.draw(triangles()[layers].reshape(-1, 2), np.repeat(colors[layers], 3, axis=0))
    return gl.read_samples(target.colors[0], SIZE, SIZE, samples)


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("samples", [2, 8, 16])
@pytest.mark.parametrize("color_format", [GL.GL_R16F, GL.GL_RGBA16F, GL.GL_RGBA32F])
def test_a_sample_is_the_sum_of_the_layers_that_cover_it(color_format, samples, path):
    def scene():
        colors = np.outer(0.5 ** np.arange(LAYERS), [1, 0.5, 0.25, 1])
        alone = [draw_layers(color_format, samples, [i], colors) for i in range(LAYERS)]
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
        return np.sum(alone, axis=0), draw_layers(color_format, samples, list(range(LAYERS)), colors)

    wanted, blended = gl.run(scene, SILK_SIMD=path)
    assert len(np.unique(wanted[..., 0])) > 20
    assert np.array_equal(wanted[..., 0], blended[..., 0])
    assert color_format == GL.GL_R16F or np.array_equal(wanted, blended)


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("color_format", [GL.GL_SRGB8_ALPHA8, GL.GL_R11F_G11F_B10F])
def test_blending_each_colour_once_is_blending_each_sample(color_format, path):
    def scene():
        GL.glEnable(GL.GL_FRAMEBUFFER_SRGB)
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
        return draw_layers(color_format, 16, list(range(LAYERS)), np.random.default_rng(1).random((LAYERS, 4)))

    fast = gl.run(scene, SILK_SIMD=path)
    assert len(np.unique(fast[..., 0])) > 20
    assert np.array_equal(fast, gl.run(scene, SILK_SIMD=path, SILK_DEBUG="noblocks"))
