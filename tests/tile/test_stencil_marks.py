# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Draws that only mark the stencil, and those that it masks out, give what the plain path gives."""

import itertools

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 48
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
OPERATIONS = [GL.GL_ZERO, GL.GL_REPLACE, GL.GL_INVERT, GL.GL_INCR_WRAP, GL.GL_DECR_WRAP, GL.GL_INCR, GL.GL_DECR]


def triangles(random, count):
    return (random.uniform(-0.7, 0.7, (count, 1, 3)) + random.uniform(-0.9, 0.9, (count, 3, 3))).reshape(-1, 3)


def show_stencil():
    """Adds each bit of a sample's value to its colour, with a weight of its own."""
    GL.glDisable(GL.GL_DEPTH_TEST)
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
    GL.glStencilOp(*[GL.GL_KEEP] * 3)
    for bit in range(8):
        GL.glStencilFunc(GL.GL_EQUAL, 255, 1 << bit)
        gl.draw([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)], np.eye(4)[bit % 4] * (0.2, 0.5)[bit // 4])
    GL.glDisable(GL.GL_BLEND)


def scene(depth):
    random, pictures = np.random.default_rng(0), []
    gl.program(FLAT)
    for operation, case, mask in itertools.product(OPERATIONS, (1, 2), (255, 6)):
        GL.glStencilMask(255)
        GL.glDepthMask(True)
        target = gl.Target(SIZE, SIZE, 16, depth=depth)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDisable(GL.GL_STENCIL_TEST)
        gl.draw(triangles(random, 8), (0, 0, 0, 0))

        GL.glEnable(GL.GL_STENCIL_TEST)
        GL.glColorMask(*[False] * 4)
        GL.glDepthMask(False)
        GL.glStencilFunc(GL.GL_ALWAYS, 13, 255)
        GL.glStencilOp(GL.GL_KEEP, GL.GL_KEEP, GL.GL_INVERT)
        gl.draw(triangles(random, 3), (0, 0, 0, 0))
        GL.glStencilMask(mask)
        GL.glStencilOpSeparate(GL.GL_FRONT, *[operation if i == case else GL.GL_KEEP for i in range(3)])
        gl.draw(triangles(random, 40), (0, 0, 0, 0))

        GL.glColorMask(*[True] * 4)
        GL.glDepthMask(True)
        GL.glStencilFunc(GL.GL_NOTEQUAL, 0, 3)
        GL.glStencilOp(operation, GL.GL_KEEP, GL.GL_KEEP)
        gl.draw(triangles(random, 3), (0.1, 0.1, 0.1, 0.1))
        show_stencil()
        pictures.append(target.read())
    return np.array(pictures)


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("depth", [GL.GL_DEPTH24_STENCIL8, GL.GL_DEPTH32F_STENCIL8])
def test_every_operation_matches_the_plain_path(depth, path):
    fast, plain = (gl.run(scene, depth, SILK_SIMD=path, **settings) for settings in ({}, dict(SILK_DEBUG="plain")))
    assert all(len(np.unique(picture)) > 10 for picture in plain)
    assert np.array_equal(fast, plain)
