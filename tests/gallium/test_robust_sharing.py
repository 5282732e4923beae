# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""GL's rules for shared textures, while one context has draws queued and another uses the texture."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
import robust
from robust import BLUE, GREEN, RED

SIZE = 64


class Other:
    """A second context that shares objects, on a thread of its own. Switching on one thread would flush."""

    def __init__(self):
        self.thread = ThreadPoolExecutor(1)
        self.thread.submit(robust.new_context, EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()).result()

    def do(self, function, *arguments):
        return self.thread.submit(lambda: (function(*arguments), GL.glFinish())[0]).result()


def look(texture):
    """The red of a texture's middle, as a shader sees it."""
    target = gl.Target(1, 1, depth=None)
    GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
    gl.program("uniform sampler2D image; void main() { gl_FragColor = texture(image, vec2(.5)); }")
    gl.rectangle()
    return int(target.read()[0, 0, 0])


@pytest.mark.parametrize("attachment, forced", [("depth", 1), ("depth", 16), ("color", 16), ("color", 1)])
def test_a_texture_that_was_read_too_early_is_new_after_a_finish(attachment, forced):
    def scene():
        target = gl.Target(SIZE, SIZE, depth=GL.GL_DEPTH_COMPONENT24)
        texture = target.depth if attachment == "depth" else target.colors[0]
        GL.glFinish()
        other = Other()
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.rectangle(z=-0.6, color=(0.2, 0, 0, 1))
        other.do(look, texture)
        GL.glFinish()
        return other.do(look, texture), look(texture)

    assert gl.run(scene, SILK_SAMPLES=forced) == (51, 51)


def paint(texture, level, layer, color, has_depth=True):
    """Leaves a draw queued. With a depth buffer, forced samples apply."""
    size = SIZE >> level
    gl.Target(size, size, depth=GL.GL_DEPTH_COMPONENT24 if has_depth else None)
    GL.glFramebufferTextureLayer(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, texture, level, layer)
    gl.rectangle(color=color)


def layered_texture():
    texture = GL.glGenTextures(1)
    GL.glBindTexture(GL.GL_TEXTURE_2D_ARRAY, texture)
    GL.glTexStorage3D(GL.GL_TEXTURE_2D_ARRAY, 2, GL.GL_RGBA8, SIZE, SIZE, 2)
    GL.glFinish()
    return texture


def colors(texture, level, layer):
    pixels = np.zeros((2, SIZE >> level, SIZE >> level, 4), np.float32)
    GL.glGetTextureImage(texture, level, GL.GL_RGBA, GL.GL_FLOAT, pixels.nbytes, pixels)
    return {tuple(color) for color in pixels[layer].reshape(-1, 4)}


@pytest.mark.parametrize("aa", ["msaa", "adaptive"])
@pytest.mark.parametrize("has_depth", [(True, True), (True, False), (False, True)], ids=["both", "first", "second"])
@pytest.mark.parametrize("level, layer", [(1, 0), (0, 1)], ids=["levels", "layers"])
def test_two_contexts_draw_different_images_of_a_texture(level, layer, has_depth, aa):
    def scene():
        texture, other = layered_texture(), Other()
        paint(texture, 0, 0, GREEN, has_depth[0])
        other.do(paint, texture, level, layer, BLUE, has_depth[1])
        GL.glFinish()
        return colors(texture, 0, 0), colors(texture, level, layer)

    assert gl.run(scene, SILK_SAMPLES=16, SILK_AA=aa, MALLOC_PERTURB_=165) == ({GREEN}, {BLUE})


def test_queued_look_ups_keep_the_samples_of_a_level_that_another_context_displaces():
    def attach(texture, level, color):
        gl.Target(SIZE >> level, SIZE >> level)
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, texture, level)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        gl.shallow_edge(color)

    def scene(displaces):
        texture = GL.glGenTextures(1)
        GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
        GL.glTexStorage2D(GL.GL_TEXTURE_2D, 2, GL.GL_RGBA8, SIZE, SIZE)
        for name in (GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER):
            GL.glTexParameteri(GL.GL_TEXTURE_2D, name, GL.GL_NEAREST)
        attach(texture, 0, RED)
        other, target = Other(), gl.Target(SIZE, SIZE)
        GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
        gl.program("""uniform sampler2D ids; in vec4 color;
            void main() { gl_FragColor = vec4(0, texture(ids, gl_FragCoord.xy / 64).r == color.r, 0, 1); }""")
        gl.rectangle()
        if displaces:
            other.do(attach, texture, 1, BLUE)
        return target.read()

    undisturbed, displaced = (gl.run(scene, displaces, SILK_SAMPLES=16) for displaces in (False, True))
    assert np.array_equal(displaced, undisturbed) and len(np.unique(displaced[..., 1])) > 12
