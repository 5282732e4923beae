# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Draws, and the triangles of cut-outs, are taken from near to far only where no sample can tell."""

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 64
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
HOLES = """in vec4 color;
    void main() { if (fract(dot(gl_FragCoord.xy, color.xy) / 16) < 0.4) discard; gl_FragColor = color; }"""


def layers(depths):
    return np.array([[(-1, -1, z), (3, -1, z), (-1, 3, z)] for z in depths]).reshape(-1, 3)


@pytest.mark.parametrize("samples", [0, 16])
@pytest.mark.parametrize("is_one_draw", [False, True])
@pytest.mark.parametrize("function, winner", [(GL.GL_LESS, 0), (GL.GL_LEQUAL, 3)])
def test_depths_that_round_to_one_value_keep_their_order(function, winner, is_one_draw, samples):
    colors = [(1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1), (1, 1, 0, 1)]

    def scene():
        target = gl.Target(SIZE, SIZE, samples, depth=GL.GL_DEPTH_COMPONENT16)
        gl.program(FLAT.replace("{", "{ if (gl_FragCoord.x < 8) discard;") if is_one_draw else FLAT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDepthFunc(function)
        points = layers(2 * (20_000 + np.array([0.3, 0.1, -0.1, -0.3])) / 65_535 - 1)
        if is_one_draw:
            gl.draw(points, np.repeat(colors, 3, axis=0))
        for i, color in enumerate([] if is_one_draw else colors):
            gl.draw(points[3 * i:3 * i + 3], color)
            GL.glEnable(GL.GL_CULL_FACE) if i % 2 else GL.glDisable(GL.GL_CULL_FACE)
        return target.read()

    assert (gl.run(scene, SILK_DEBUG="nospeculate")[:, 8:] == 255 * np.array(colors[winner])).all()


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("samples", [0, 16])
@pytest.mark.parametrize("function, clear, gap", [(GL.GL_LESS, 1, 0), (GL.GL_GEQUAL, 0, 0), (GL.GL_LESS, 1, 3000)])
def test_cut_outs_hide_others_of_their_draw(function, clear, gap, samples, path):
    """A gap of so many empty triangles after each layer spreads the layers over the jobs of the geometry stage."""
    def spread(rows):
        return np.pad(rows.reshape(90, 3, -1), ((0, 0), (0, 3 * gap), (0, 0))).reshape(-1, rows.shape[1])

    def scene():
        random = np.random.default_rng(0)
        GL.glClearDepth(clear)
        target = gl.Target(SIZE, SIZE, samples)
        gl.program(HOLES)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDepthFunc(function)
        points = layers(np.linspace(0.8, -0.8, 90) * (2 * clear - 1))
        points[:, 2] += random.uniform(-0.01, 0.01, len(points))
        gl.draw(spread(points), spread(np.repeat(random.random((90, 4)), 3, axis=0)))
        return target.read()

    fast, few = gl.run_counted(scene, SILK_SIMD=path, SILK_DEBUG="nospeculate")
    plain, many = gl.run_counted(scene, SILK_SIMD=path, SILK_DEBUG="nospeculate,noocclude")
    assert np.array_equal(fast, plain) and len(np.unique(fast[..., 0])) > 4
    assert few["shaded"] < many["shaded"] / 4
