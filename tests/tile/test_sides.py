# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The near side of a mesh is drawn before its far side, and no sample can tell."""

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 64
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
FUNCTIONS = [(GL.GL_LESS, 1), (GL.GL_LEQUAL, 1), (GL.GL_GREATER, 0), (GL.GL_GEQUAL, 0)]


def draw_all(triangles, function, clear, depth=GL.GL_DEPTH_COMPONENT24, samples=16, draws=1):
    GL.glClearDepth(clear)
    target = gl.Target(SIZE, SIZE, samples, depth=depth)
    gl.program(FLAT)
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glDepthFunc(function)
    colors = np.repeat(np.random.default_rng(1).random((len(triangles), 4)), 3, axis=0)
    for points, its_colors in zip(np.split(triangles.reshape(-1, 3), draws), np.split(colors, draws)):
        gl.draw(points, its_colors)
        GL.glFrontFace(GL.GL_CW)
    return target.read()


def both_ways(scene, **settings):
    fast, counters = gl.run_counted(scene, **settings)
    plain, plain_counters = gl.run_counted(scene, SILK_DEBUG="noocclude", **settings)
    assert counters["two_sided_tiles"] > 0 == plain_counters["two_sided_tiles"]
    assert np.array_equal(fast, plain) and len(np.unique(fast[..., 0])) > 20


def scattered(count, size):
    """Triangles that face either way, at three depths."""
    random = np.random.default_rng(0)
    triangles = random.uniform(-1, 1, (count, 1, 3)) + random.uniform(-size, size, (count, 3, 3))
    triangles[..., 2] = random.choice([-0.5, 0, 0.5], (count, 1))
    return triangles


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("function, clear", FUNCTIONS)
@pytest.mark.parametrize("count, size", [(300, 0.7), (40_000, 0.06)], ids=["blocks", "more than a list holds"])
def test_equal_depths_keep_their_order(count, size, function, clear, path):
    both_ways(lambda: draw_all(scattered(count, size), function, clear, draws=2), SILK_SIMD=path)


@pytest.mark.parametrize("samples", [4, 16])
@pytest.mark.parametrize("depth", [GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH_COMPONENT32F])
@pytest.mark.parametrize("function, clear", FUNCTIONS)
def test_both_faces_of_slanted_sheets_keep_their_order(function, clear, depth, samples):
    random = np.random.default_rng(2)
    sheets = random.uniform(-0.7, 0.7, (150, 1, 3)) + random.uniform(-0.3, 0.3, (150, 3, 3))
    triangles = random.permutation(np.concatenate([sheets, sheets[:, ::-1]]))
    both_ways(lambda: draw_all(triangles, function, clear, depth, samples))
