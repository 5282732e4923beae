# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Windows, pbuffers and OSMesa buffers, through every way of making a context."""

import ctypes
import json

import numpy as np
import pytest

import gl
import osmesa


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
    assert "core profile version string: 4.5 (Core Profile)" in info
    assert "OpenGL version string: 4.5 (Compatibility Profile)" in info
    assert "ES profile version string: OpenGL ES 3.2" in info


def test_the_peer_is_built_beside_us():
    assert "renderer string: llvmpipe" in gl.command("glxinfo", "-B", GALLIUM_DRIVER="llvmpipe")
