# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Multisample textures and renderbuffers."""

import json

import numpy as np
import pytest
from OpenGL import GL
import gl

every_count = pytest.mark.parametrize("samples", gl.COUNTS)


@every_count
def test_an_edge_in_a_renderbuffer(samples):
    def scene():
        target = gl.Target(200, 40, samples, depth=None)
        GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, name := GL.glGenRenderbuffers(1))
        GL.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, samples, GL.GL_RGBA8, 200, 40)
        GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_RENDERBUFFER, name)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        gl.shallow_edge()
        return target.read()

    assert gl.levels(gl.run(scene)) == samples + 1


@every_count
def test_an_intersection_is_as_smooth_as_an_edge(samples):
    def scene():
        target = gl.Target(200, 40, samples)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.rectangle(color=(0, 0, 0, 1))
        gl.draw([(x, y, y * 0.5 - x * 0.02) for x, y in ((-1, -1), (3, -1), (-1, 1.9))])
        return target.read()

    assert gl.levels(gl.run(scene)[10:24]) == samples + 1


@every_count
def test_samples_are_where_the_driver_says(samples):
    def scene():
        target = gl.Target(48, 48, samples)
        positions = np.zeros((samples, 2), np.float32)
        for i in range(samples):
            GL.glGetMultisamplefv(GL.GL_SAMPLE_POSITION, i, positions[i])
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.draw([(-1, -1, -1), (1, -1, 0), (-1, 0.5, 0.5)])
        return positions, [gl.read_samples(name, 48, 48, samples)[..., 0]
                           for name in (target.colors[0], target.depth)]

    positions, (color, depth) = gl.run(scene)
    y, x = np.mgrid[:48, :48, :1][:2]
    u, v = (x + positions[:, 0]) / 48, (y + positions[:, 1]) / 36
    clear = np.abs(u + v - 1) > 1e-6
    assert np.array_equal(color[clear], (u + v < 1)[clear])
    assert np.allclose(depth[clear], np.where(u + v < 1, 0.5 * u + 0.75 * v, 1)[clear], atol=1e-6)


@every_count
def test_a_shader_resolve_expands_nothing(samples):
    def scene():
        target = gl.Target(200, 40, samples)
        gl.shallow_edge((0.2, 1, 0.6, 1))
        fetched = gl.read_samples(target.colors[0], 200, 40, samples)
        gl.Target(1, 1)  # Its clear begins a second frame, so that the blit is counted too.
        return fetched, target.read()

    (fetched, resolved), log = gl.run_logged(scene, SILK_STATS="-")
    assert np.abs(fetched.mean(axis=2) * 255 - resolved).max() <= 0.501
    assert [json.loads(line)["expansions"] for line in log.splitlines()] == [0, 0]


@every_count
def test_images_read_and_write_single_samples(samples):
    def scene():
        target = gl.Target(200, 40, samples)
        gl.shallow_edge()
        before = gl.read_samples(target.colors[0], 200, 40, samples)
        GL.glBindImageTexture(0, target.colors[0], 0, False, 0, GL.GL_READ_WRITE, GL.GL_RGBA8)
        gl.program(None, None, COMPUTE="""layout(local_size_x = 8, local_size_y = 8) in;
            layout(rgba8) uniform image2DMS image;
            void main() { ivec2 at = ivec2(gl_GlobalInvocationID);
               imageStore(image, at, 1, 1 - imageLoad(image, at, 1)); }""")
        GL.glDispatchCompute(25, 5, 1)
        GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
        return before, gl.read_samples(target.colors[0], 200, 40, samples)

    wanted, after = gl.run(scene)
    wanted[:, :, 1] = 1 - wanted[:, :, 1]
    assert np.array_equal(after, wanted)


@every_count
def test_mixed_attachments_and_an_integer_resolve(samples):
    def scene():
        target = gl.Target(200, 40, samples, [GL.GL_RGBA8, GL.GL_R32UI])
        GL.glClearBufferuiv(GL.GL_COLOR, 1, np.array([1000, 0, 0, 0], np.uint32))
        gl.program("""layout(location = 0) out vec4 a; layout(location = 1) out uint b;
            void main() { a = vec4(1); b = 4000000000u; }""")
        gl.shallow_edge()
        return target.read(), target.read(1, GL.GL_RED_INTEGER, np.uint32)

    color, ids = gl.run(scene)
    assert gl.levels(color) == samples + 1
    assert set(np.unique(ids)) == {1000, 4000000000}


@every_count
def test_with_multisampling_off_only_drawn_ids_appear(samples):
    def scene():
        target = gl.Target(90, 90, samples)
        GL.glDisable(GL.GL_MULTISAMPLE)
        GL.glEnable(GL.GL_DEPTH_TEST)
        random = np.random.default_rng(3)
        for number in range(1, 9):
            gl.draw(random.uniform(-1, 1, (3, 3)), (0, number * 30 / 255, 0, 1))
        return target.read()

    assert set(np.unique(gl.run(scene)[..., 1])) == set(range(0, 270, 30))


def test_srgb_resolves_in_linear_light():
    def scene():
        GL.glEnable(GL.GL_FRAMEBUFFER_SRGB)
        target = gl.Target(8, 8, 16, [GL.GL_SRGB8_ALPHA8])
        gl.rectangle(x1=-0.875)
        return target.read()

    assert gl.run(scene)[4, 0, 0] == 188


def test_cost_follows_the_edge_pixels_not_the_sample_count():
    def scene(samples):
        target = gl.Target(512, 512, samples)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.draw([(-0.9, -0.8, 0), (0.9, -0.6, 0.5), (0.1, 0.9, -0.5)])
        target.read()

    two, sixteen = (json.loads(gl.run_logged(scene, n, SILK_STATS="-")[1]) for n in (2, 16))
    assert sixteen["shaded"] < 1.02 * two["shaded"]
    assert sixteen["stored_bytes"] < 1.25 * two["stored_bytes"]
    assert 1000 < sixteen["spilled_color_pixels"] < 2000


def test_hidden_fragments_are_not_shaded():
    def scene():
        target = gl.Target(64, 64, 16)
        GL.glEnable(GL.GL_DEPTH_TEST)
        for z in np.linspace(0.9, -0.9, 10):
            gl.draw([(-1, -1, z), (3, -1, z), (-1, 3, z)], (z, 1, 0, 1))
        target.read()

    for flag, layers in (("nocache", 1), ("nolate", 10)):
        log = gl.run_logged(scene, SILK_STATS="-", SILK_DEBUG=flag)[1]
        assert json.loads(log)["shaded"] == 64 * 64 * layers


@every_count
def test_render_to_texture_resolves_by_itself(samples):
    def scene():
        es, reported, pixels = gl.Embedded(), np.zeros(1, np.int32), np.zeros((40, 200, 4), np.uint8)
        es.glBindTexture(GL.GL_TEXTURE_2D, 1)
        es.glTexStorage2D(GL.GL_TEXTURE_2D, 1, GL.GL_RGBA8, 200, 40)
        es.glBindFramebuffer(GL.GL_FRAMEBUFFER, 1)
        es.glFramebufferTexture2DMultisampleEXT(
            GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, 1, 0, samples)
        es.glViewport(0, 0, 200, 40)
        es.glUseProgram(program := es.program(
            "attribute vec4 at; void main() { gl_Position = at; }",
            "void main() { gl_FragColor = vec4(1); }"))
        es.glEnableVertexAttribArray(at := es.glGetAttribLocation(program, b"at"))
        es.glVertexAttribPointer(at, 2, GL.GL_FLOAT, 0, 0, points := np.float32(gl.SHALLOW_EDGE))
        es.glDrawArrays(GL.GL_TRIANGLES, 0, len(points))
        es.glGetIntegerv(GL.GL_SAMPLES, reported)
        es.glReadPixels(0, 0, 200, 40, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)
        assert es.glGetError() == 0
        return reported[0], pixels

    reported, pixels = gl.run(scene, context="es")
    assert reported == samples and gl.levels(pixels) == samples + 1


@every_count
def test_post_depth_coverage_counts_the_samples_that_passed(samples):
    def scene():
        target = gl.Target(200, 40, samples)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.shallow_edge((0, 0, 0, 1))
        gl.program(f"""#extension GL_ARB_post_depth_coverage : require
            layout(post_depth_coverage) in;
            void main() {{ gl_FragColor = vec4(1, bitCount(gl_SampleMaskIn[0]) / {samples}.0, 0, 1); }}""")
        gl.draw([(-1, -1, 0.5), (3, -1, 0.5), (-1, 3, 0.5)])
        return gl.read_samples(target.colors[0], 200, 40, samples)

    stored = gl.run(scene)
    written = stored[..., 0].sum(axis=2)
    assert set(written.flat) == set(range(samples + 1))
    assert np.array_equal(np.round(stored[..., 1].max(axis=2) * samples), written)


def test_a_resolve_shader_that_raises_samples_to_a_power_is_unchanged_by_its_shortcut():
    def scene():
        source = gl.Target(200, 40, 8)
        gl.shallow_edge((0.9, 0.5, 0.2, 1))
        target = gl.Target(200, 40, colors=[GL.GL_RGBA32F], depth=None)
        GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, source.colors[0])
        gl.program("""uniform sampler2DMS image; uniform int count = 8;
            void main() { gl_FragColor = vec4(0);
               for (int i = 0; i < count; i++)
                  gl_FragColor.rgb += pow(texelFetch(image, ivec2(gl_FragCoord), i).rgb, vec3(2.2)) / 8; }""")
        gl.rectangle()
        return target.read(type=np.float32), gl.read_samples(source.colors[0], 200, 40, 8)

    fast, samples = gl.run(scene)
    assert np.allclose(fast[..., :3], (samples[..., :3] ** 2.2).mean(axis=2), atol=1e-4) and gl.levels(fast) >= 9
    assert np.array_equal(fast, gl.run(scene, SILK_DEBUG="noblocks")[0])
