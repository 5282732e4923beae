# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""SILK_CUTOUTS=smooth: the borders that a shader cuts are smooth, and only they are shaded at each sample."""

import json

import numpy as np
import pytest
from OpenGL import GL

import gl


def cards(zoom, samples, fragment, size, image=0):
    """Squares at several depths. A shader gets its place on the square, from -1 to 1, as `uv`."""
    target = gl.Target(160 * zoom, 120 * zoom, samples)
    GL.glBindTexture(GL.GL_TEXTURE_2D, image)
    GL.glEnable(GL.GL_DEPTH_TEST)
    gl.program(f"in vec4 color; in vec2 uv; uniform sampler2D image; void main() {{ {fragment} }}",
               """out vec4 color; out vec2 uv;
               void main() { gl_Position = gl_Vertex; color = gl_Color;
                  uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2 - 1; }""")
    random = np.random.default_rng(8)
    for x, y, z in random.uniform(-0.7, 0.7, (24, 3)):
        gl.rectangle(x - size, y - size, x + size, y + size, z / 4, random.uniform(0.3, 1, 4))
    return target.read()


def leaves(zoom=1, samples=16):
    v, u = np.mgrid[-1:1:32j, -1:1:32j]
    alpha = np.clip(2 * (0.8 + 0.12 * np.sin(7 * np.arctan2(v, u)) - np.hypot(u, 1.4 * v)) + 0.5, 0, 1)
    GL.glBindTexture(GL.GL_TEXTURE_2D, image := GL.glGenTextures(1))
    GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_R8, 32, 32, 0, GL.GL_RED, GL.GL_FLOAT, alpha.astype(np.float32))
    GL.glGenerateMipmap(GL.GL_TEXTURE_2D)
    return cards(zoom, samples, "if (texture(image, uv * .5 + .5).r < .5) discard; gl_FragColor = color;", 0.3, image)


def balls(zoom=1, samples=16):
    """Impostors, which cut through each other."""
    return cards(zoom, samples, """float z = 1 - dot(uv, uv); if (z < 0) discard;
        gl_FragDepth = gl_FragCoord.z - .2 * sqrt(z); gl_FragColor = color * (.6 + .4 * z);""", 0.25)


def boxes(zoom=1, samples=16):
    return cards(zoom, samples, "gl_FragColor = color * (1.5 + uv.x) / 2.5;", 0.2)


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("scene", [leaves, balls])
def test_it_comes_within_3_db_of_supersampling(scene, forced):
    truth = gl.shrink(gl.run(scene, 8, 0), 8)
    sharp, smooth, supersampled = (
        gl.psnr(gl.run(scene, 1, 0 if forced else 16, SILK_SAMPLES=16 if forced else 1, **settings), truth)
        for settings in ({}, {"SILK_CUTOUTS": "smooth"}, {"SILK_AA": "ssaa"}))
    assert smooth > supersampled - 3 and smooth > sharp + 8


@pytest.mark.parametrize("scene", [leaves, balls])
def test_only_borders_are_shaded_at_each_sample(scene):
    smooth, supersampled = (json.loads(gl.run_logged(scene, 4, SILK_STATS="-", **settings)[1])
                            for settings in ({"SILK_CUTOUTS": "smooth"}, {"SILK_AA": "ssaa"}))
    assert 0 < smooth["border_pixels"] < 0.08 * 640 * 480 and smooth["lanes"] < supersampled["lanes"] / 4


@pytest.mark.parametrize("scene, samples", [(boxes, 16), (leaves, 0)])
def test_other_draws_do_not_change(scene, samples):
    assert np.array_equal(gl.run_logged(scene, 1, samples, SILK_CUTOUTS="smooth")[0], gl.run(scene, 1, samples))


@pytest.mark.parametrize("scene", [leaves, balls])
@pytest.mark.parametrize("path", gl.vector_paths())
def test_fast_equals_plain(scene, path):
    fast, plain = (gl.run(scene, 2, SILK_CUTOUTS="smooth", SILK_SIMD=path, **more)
                   for more in ({"SILK_THREADS": 7, "SILK_DEBUG": "hot"}, {"SILK_THREADS": 0, "SILK_DEBUG": "plain"}))
    assert np.array_equal(fast, plain)


def test_a_shader_that_writes_memory_runs_no_more_often():
    def scene():
        gl.Target(40, 40, 16)
        GL.glBindBufferBase(GL.GL_ATOMIC_COUNTER_BUFFER, 0, GL.glGenBuffers(1))
        GL.glBufferData(GL.GL_ATOMIC_COUNTER_BUFFER, np.zeros(1, np.uint32), GL.GL_DYNAMIC_READ)
        gl.program("""layout(binding = 0) uniform atomic_uint count; in vec2 place;
            void main() { atomicCounterIncrement(count); if (length(place) > .8) discard; gl_FragColor = vec4(1); }""")
        gl.draw([(-1, -1), (3, -1), (-1, 3)])
        return GL.glGetBufferSubData(GL.GL_ATOMIC_COUNTER_BUFFER, 0, 4).view(np.uint32)[0]

    assert gl.run_logged(scene, SILK_CUTOUTS="smooth")[0] == 1600
