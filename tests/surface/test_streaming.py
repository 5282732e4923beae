# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Large targets are saved past the cache, in whole texels. That must lose no stencil."""

import numpy as np
import pytest
from OpenGL import GL

import gl

WIDTH, HEIGHT = 2054, 2049


def slope():
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    GL.glEnable(GL.GL_DEPTH_TEST)
    gl.draw([(-1.2, -0.9, -0.8), (1.3, 1.2, 0.1), (-0.5, 1.1, 0.9)], [(1, 0, 0, 1), (0, 1, 0, 0), (0, 0, 1, 1)])


def depths():
    return gl.read_pixels(WIDTH, HEIGHT, GL.GL_DEPTH_COMPONENT, np.float32)


@pytest.mark.parametrize("color, depth", [("RGBA8", "DEPTH_COMPONENT24"), ("RGBA16F", "DEPTH24_STENCIL8"),
                                          ("RGBA32F", "DEPTH32F_STENCIL8")])
def test_streaming_changes_no_pixel(color, depth):
    def scene():
        GL.glClearColor(0.2, 0.4, 0.6, 0.8)
        target = gl.Target(WIDTH, HEIGHT, 0, [getattr(GL, f"GL_{color}")], getattr(GL, f"GL_{depth}"))
        depths()
        slope()
        return target.read(), depths()

    streamed, cached = gl.run(scene), gl.run(scene, SILK_DEBUG="nostream")
    assert gl.levels(streamed[0]) > 100 and all(map(np.array_equal, streamed, cached))


def clear_stencil(target):
    GL.glClearStencil(5)
    GL.glClear(GL.GL_STENCIL_BUFFER_BIT)


def draw_stencil(target):
    GL.glEnable(GL.GL_STENCIL_TEST)
    GL.glStencilFunc(GL.GL_ALWAYS, 5, 255)
    GL.glStencilOp(GL.GL_REPLACE, GL.GL_REPLACE, GL.GL_REPLACE)
    gl.rectangle()
    GL.glDisable(GL.GL_STENCIL_TEST)


def upload_stencil(target):
    GL.glTextureSubImage2D(target.depth, 0, 0, 0, WIDTH, HEIGHT, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8,
                           np.full((HEIGHT, WIDTH), 5, np.uint32))


def blit_stencil(target):
    clear_stencil(gl.Target(WIDTH, HEIGHT, 4, []))
    GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, target.name)
    GL.glBlitFramebuffer(*[0, 0, WIDTH, HEIGHT] * 2, GL.GL_STENCIL_BUFFER_BIT, GL.GL_NEAREST)
    target.bind()


def copy_stencil(target):
    source = gl.Target(WIDTH, HEIGHT, 0, [])
    clear_stencil(source)
    GL.glCopyImageSubData(source.depth, GL.GL_TEXTURE_2D, 0, 0, 0, 0, target.depth, GL.GL_TEXTURE_2D, 0, 0, 0, 0,
                          WIDTH, HEIGHT, 1)
    target.bind()


@pytest.mark.parametrize("write", [clear_stencil, draw_stencil, upload_stencil, blit_stencil, copy_stencil])
def test_a_pass_that_clears_only_depth_keeps_the_stencil(write):
    def scene():
        target = gl.Target(WIDTH, HEIGHT, 0, [])
        depths()
        write(target)
        slope()
        return np.unique(gl.read_pixels(WIDTH, HEIGHT, GL.GL_STENCIL_INDEX)).tolist()

    assert gl.run(scene) == [5]
