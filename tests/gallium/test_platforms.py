# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Windows, pbuffers and OSMesa buffers, through every way of making a context."""

import ctypes
import json
import mmap

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
import osmesa
import robust


@pytest.mark.parametrize("samples", [0] + gl.COUNTS)
@pytest.mark.parametrize(
    "kind", ["glx-window", "glx-pbuffer", "egl-window", "egl-surfaceless", "egl-device"])
def test_an_edge_has_a_level_for_each_sample(kind, samples):
    result = json.loads(gl.command(gl.BUILD / "tests/edge", kind, samples))
    assert result["renderer"].startswith("silkpipe") and "software" in result["renderer"]
    assert result["samples"] == samples
    assert result["read"] == max(samples, 1) + 1
    if "window" in kind:
        assert result["shown"] == result["read"] and result["equal"]


def test_osmesa():
    def scene():
        library, pixels = osmesa.make_current(64, 32)
        library.glColor3ub(10, 200, 30)
        library.glRecti(-1, -1, 0, 1)
        library.glFinish()
        library.glGetString.restype = ctypes.c_char_p
        return library.glGetString(0x1F01), pixels

    renderer, pixels = gl.run(scene, context=None)
    assert renderer.startswith(b"silkpipe")
    assert np.all(pixels[:, :32] == (10, 200, 30, 255)) and np.all(pixels[:, 32:, :3] == 0)


def test_versions():
    info = gl.command("glxinfo", "-B")
    assert "core profile version string: 4.6 (Core Profile)" in info
    assert "OpenGL version string: 4.6 (Compatibility Profile)" in info
    assert "ES profile version string: OpenGL ES 3.2" in info


def test_llvmpipe_is_built_beside_silkpipe():
    assert "renderer string: llvmpipe" in gl.command("glxinfo", "-B", GALLIUM_DRIVER="llvmpipe")


@pytest.mark.parametrize("driver", ["silkpipe", "llvmpipe"])
def test_a_swap_flushes_a_single_buffered_window(driver):
    assert gl.command(gl.BUILD / "tests/glx", "swap", GALLIUM_DRIVER=driver).startswith(driver)


@pytest.mark.parametrize("rule", ["visuals", "queries", "padding", "pixmap", "extensions"])
def test_glx(rule):
    gl.command(gl.BUILD / "tests/glx", rule)


def test_osmesa_touches_nothing_outside_the_programs_buffer():
    def scene():
        pages = mmap.mmap(-1, 3 * mmap.PAGESIZE)
        memory = np.frombuffer(pages, np.uint8).reshape(3, -1)
        for guard in memory[::2]:
            assert robust.LIBC.mprotect(ctypes.c_void_p(guard.ctypes.data), mmap.PAGESIZE, 0) == 0
        library, pixels = osmesa.make_current(32, mmap.PAGESIZE // 128, memory[1])
        library.glRecti(-1, -1, 1, 1)
        library.glPixelZoom(ctypes.c_float(0.7), ctypes.c_float(1.3))
        library.glCopyPixels(0, 0, 32, mmap.PAGESIZE // 128, 0x1800)
        library.glFinish()
        return pixels.min()

    assert gl.run(scene, context=None) == 255


def test_an_egl_image_and_a_fence_work():
    def scene():
        display, context = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()
        target = gl.Target(64, 64)
        gl.rectangle(color=robust.GREEN)
        fence = EGL.eglCreateSync(display, EGL.EGL_SYNC_FENCE, None)
        assert EGL.eglWaitSync(display, fence, 0)
        assert EGL.eglClientWaitSync(display, fence, 0, 10**9) == EGL.EGL_CONDITION_SATISFIED
        image = EGL.eglCreateImage(display, context, EGL.EGL_GL_TEXTURE_2D, ctypes.c_void_p(int(target.colors[0])),
                                   None)
        copy = gl.Target(64, 128, depth=None)
        GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
        gl.Embedded().glEGLImageTargetTexture2DOES(GL.GL_TEXTURE_2D, ctypes.cast(image, ctypes.c_void_p))
        gl.program("uniform sampler2D image; in vec2 place; void main() { gl_FragColor = texture(image, place); }")
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR)
        gl.rectangle()
        return robust.shows(copy, (0, 0, 64, 128, robust.GREEN))

    assert gl.run(scene, SILK_SAMPLES=16)


@pytest.mark.parametrize("kind", ["glx-window", "egl-surfaceless"])
def test_a_driver_that_is_not_built_gives_silkpipe_and_says_so(kind):
    warning, result = gl.command(gl.BUILD / "tests/edge", kind, 4, GALLIUM_DRIVER="softpipe").splitlines()
    assert "GALLIUM_DRIVER=softpipe is not in this build" in warning
    assert json.loads(result)["renderer"].startswith("silkpipe") and json.loads(result)["read"] == 5
