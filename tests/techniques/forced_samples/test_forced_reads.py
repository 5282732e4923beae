# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Forced samples change nothing that a program picks or computes."""

import numpy as np
import pytest
from OpenGL import GL

import gl

CORNERS = np.random.default_rng(5).uniform(-1, 1, (40, 3, 3))


def same_as_unforced(scene, **settings):
    plain = gl.run(scene)
    return len(np.unique(plain)) > 8 and np.array_equal(gl.run_logged(scene, SILK_SAMPLES=16, **settings)[0], plain)


def bright_triangles(*target_arguments):
    """Nothing tells these ids from a picture."""
    target = gl.Target(90, 90, 0, *target_arguments)
    GL.glEnable(GL.GL_DEPTH_TEST)
    for points, color in zip(CORNERS, np.random.default_rng(6).integers(0, 256, (40, 4))):
        gl.draw(points, color / 255)
    return target


def read(x, y, width, height):
    return np.frombuffer(GL.glReadPixels(x, y, width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE), np.uint8)


@pytest.mark.parametrize("size", [1, 3, 30])
@pytest.mark.parametrize("shows_first", [False, True])
def test_a_pick_gets_what_it_would_without_samples(size, shows_first):
    def scene():
        target = bright_triangles()
        if shows_first:
            target.read()
        return np.array([read(x, y, size, size) for x in range(0, 60, 3) for y in range(0, 60, 7)])

    assert same_as_unforced(scene)


def test_a_picture_is_smooth_after_a_pick_and_in_strips():
    def scene():
        whole = bright_triangles().read()
        read(40, 40, 1, 1)
        return whole, np.array([read(0, y, 90, 1) for y in range(90)]).reshape(whole.shape)

    whole, strips = gl.run(scene, SILK_SAMPLES=16)
    assert gl.levels(whole) > 150 and np.array_equal(whole, strips)


@pytest.mark.parametrize("depth", [GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH24_STENCIL8, GL.GL_DEPTH_COMPONENT32F])
def test_depths_are_those_without_samples(depth):
    def scene():
        bright_triangles([GL.GL_RGBA8], depth)
        return gl.read_pixels(90, 90, GL.GL_DEPTH_COMPONENT, np.float32)

    assert same_as_unforced(scene)


@pytest.mark.parametrize("colors", [[GL.GL_R32F], [GL.GL_RG16], [GL.GL_RGBA8, GL.GL_RGBA8],
                                    [GL.GL_RGBA8, GL.GL_RGBA16F]], ids=str)
def test_data_and_later_attachments_are_not_averaged(colors):
    assert same_as_unforced(lambda: bright_triangles(colors).read(len(colors) - 1, type=np.float32))


@pytest.mark.parametrize("settings", [{}, {"SILK_PATTERN": "poisson"}, {"SILK_AA": "bounded"}], ids=str)
def test_ids_from_a_flat_integer(settings):
    def scene():
        target = gl.Target(90, 90)
        gl.program("""flat in int id;
            void main() { gl_FragColor = vec4(ivec3(id) >> ivec3(0, 8, 16) & 255, 255) / 255; }""",
                   "flat out int id; void main() { gl_Position = gl_Vertex; id = gl_VertexID * 9973; }")
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.draw(CORNERS.reshape(-1, 3))
        return target.read()

    assert same_as_unforced(scene, **settings)


def test_ids_that_count_up_from_any_number():
    def scene():
        target = gl.Target(90, 90)
        name = gl.program("uniform vec3 id; void main() { gl_FragColor = vec4(id, 1); }")
        GL.glEnable(GL.GL_DEPTH_TEST)
        for number, points in enumerate(CORNERS, 100):
            GL.glUniform3f(GL.glGetUniformLocation(name, "id"), 77 / 255, number / 255, 0)
            gl.draw(points)
        return target.read()

    assert same_as_unforced(scene)


def test_a_compute_shader_that_counts_ids_counts_the_same():
    def scene():
        ids = bright_triangles().colors[0]
        GL.glBindTextureUnit(0, ids)
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, GL.glGenBuffers(1))
        GL.glBufferData(GL.GL_SHADER_STORAGE_BUFFER, np.zeros(256, np.uint32), GL.GL_DYNAMIC_READ)
        gl.program(None, None, COMPUTE="""layout(local_size_x = 1) in; uniform sampler2D ids;
            layout(std430, binding = 0) buffer counts { uint count[]; };
            void main() { atomicAdd(count[int(texelFetch(ids, ivec2(gl_WorkGroupID), 0).r * 255 + .5)], 1u); }""")
        GL.glDispatchCompute(90, 90, 1)
        GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
        return GL.glGetBufferSubData(GL.GL_SHADER_STORAGE_BUFFER, 0, 1024).view(np.uint32)

    assert same_as_unforced(scene)


def test_bars_thinner_than_a_pixel_are_smooth():
    def scene():
        target = gl.Target(100, 10)
        for left in np.arange(-0.9, 0.9, 0.0837):
            gl.rectangle(left, -1, left + 0.01, 1)
        return target.read()[5, :, 1].astype(int)

    row = gl.run(scene, SILK_SAMPLES=16)
    assert row.max() < 160 and row.sum() == pytest.approx(22 * 255 / 2, rel=0.05)


def test_a_line_that_its_shader_fades_is_as_bright_under_ssaa():
    def scene():
        target = gl.Target(100, 100)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("""in vec2 place;
            void main() { gl_FragColor = vec4(1 - 2 * distance(gl_FragCoord.xy, place * 50 + 50)); }""")
        gl.draw([(-0.9, -0.8), (0.9, -0.7), (0, 0.9)])
        return target.read()[30:50, 40:60]

    assert gl.run(scene).min() > 250 and gl.run(scene, SILK_SAMPLES=16, SILK_AA="ssaa").min() > 250
