# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Draws that blend or discard are tried as opaque, which must change no sample, query or buffer."""

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 96
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
MAY_DISCARD = """in vec4 color; in vec2 place; layout(location = 0) uniform vec3 hole;
    void main() { if (distance(place, hole.xy) < hole.z) discard; gl_FragColor = color; }"""
each_way = pytest.mark.parametrize("samples, debug, path", [
    (samples, debug, path) for path in gl.vector_paths()
    for samples, debug in [(0, "hot"), (16, "hot"), (16, "nocache")]])


def begin(samples, hole=(0, 0, 0)):
    target = gl.Target(SIZE, SIZE, samples)
    gl.program(MAY_DISCARD)
    GL.glUniform3f(0, *hole)
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
    return target


def layers(alpha=1):
    """Eight slanted triangles from far to near. One corner of the last has this alpha."""
    random = np.random.default_rng(0)
    corners = np.array([[(-2, -1.3, z), (2, -0.9, z), (0, 2, z)] for z in np.linspace(0.8, -0.8, 8)])
    colors = np.c_[random.random((24, 3)), np.ones(24)]
    colors[-1, 3] = alpha
    gl.draw((corners + random.uniform(-0.05, 0.05, corners.shape)).reshape(-1, 3), colors)


def contents(target):
    if not target.samples:
        return np.dstack([target.read(), gl.read_pixels(SIZE, SIZE, GL.GL_DEPTH_COMPONENT, np.float32)])
    return np.stack([gl.read_samples(name, SIZE, SIZE, target.samples) for name in (target.colors[0], target.depth)])


def both_ways(scene, debug, path):
    """The counters with speculation and without, which must give one result."""
    fast, tried = gl.run_counted(scene, SILK_DEBUG=debug, SILK_SIMD=path, SILK_THREADS=0)
    plain, untried = gl.run_counted(scene, SILK_DEBUG="nospeculate", SILK_SIMD=path, SILK_THREADS=0)
    assert np.array_equal(fast, plain) and len(np.unique(fast)) > 1
    assert tried["speculations"] > 0 and untried["speculations"] == 0
    return tried, untried


@each_way
def test_hidden_fragments_are_not_shaded_if_all_are_opaque(samples, debug, path):
    def scene():
        target = begin(samples)
        layers()
        return target.read()

    tried, untried = both_ways(scene, debug, path)
    assert tried["redrawn_tiles"] == 0 and tried["shaded"] < untried["shaded"] / 4


@each_way
@pytest.mark.parametrize("hole, alpha", [((0.1, 0.1, 0.02), 1), ((0, 0, 0), 0.98), ((0, 0, 0), np.nan)],
                         ids=["discard", "translucent", "not a number"])
def test_a_tile_is_drawn_again_if_one_is_not(samples, debug, path, hole, alpha):
    def scene():
        target = begin(samples, hole)
        layers(alpha)
        return contents(target)

    assert both_ways(scene, debug, path)[0]["redrawn_tiles"] > 0


@each_way
@pytest.mark.parametrize("function, writes", [("ALWAYS", False), ("LESS", False), ("GREATER", True)])
def test_a_discard_counts_under_a_draw_that_keeps_or_needs_its_depth(samples, debug, path, function, writes):
    def scene():
        target = begin(samples, (-0.7, -0.7, 0.2))
        gl.rectangle(color=(1, 0, 0, 1))
        gl.program(FLAT)
        GL.glDisable(GL.GL_BLEND)
        GL.glDepthFunc(getattr(GL, f"GL_{function}"))
        GL.glDepthMask(writes)
        gl.rectangle(z=0.5 if writes else -0.5, color=(0, 1, 0, 1))
        return contents(target)

    assert both_ways(scene, debug, path)[0]["redrawn_tiles"] > 0


@pytest.mark.parametrize("comes_first", [False, True])
def test_queries_and_side_effects_happen_once(comes_first):
    def count_fragments():
        gl.program("layout(binding = 0) buffer Count { int count; }; void main() { atomicAdd(count, 1); }")
        GL.glDisable(GL.GL_DEPTH_TEST)
        gl.rectangle()

    def count_samples():
        gl.program(FLAT)
        GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
        gl.rectangle(z=-0.9, color=(0, 0, 1, 0.5))
        GL.glEndQuery(GL.GL_SAMPLES_PASSED)

    def refuted():
        gl.program(MAY_DISCARD)
        GL.glUniform3f(0, 0, 0, 9)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.rectangle(z=-0.95)

    def scene():
        nonlocal query
        query = GL.glGenQueries(1)[0]
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, GL.glGenBuffers(1))
        GL.glBufferData(GL.GL_SHADER_STORAGE_BUFFER, np.zeros(1, np.int32), GL.GL_DYNAMIC_READ)
        for counting in (count_samples, count_fragments):
            begin(0)
            for step in (counting, refuted)[::1 if comes_first else -1]:
                step()
        GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
        stored = GL.glGetBufferSubData(GL.GL_SHADER_STORAGE_BUFFER, 0, 4).view(np.int32)[0]
        return GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT), stored

    query = None
    assert gl.run(scene) == (SIZE * SIZE, SIZE * SIZE)


def test_a_shader_that_keeps_failing_is_seldom_tried():
    def scene():
        target = begin(0, (0, 0, 9))
        for _ in range(40):
            layers()
            target.read()

    counters = gl.run_counted(scene, SILK_THREADS=0)[1]
    assert 1 < counters["redrawn_tiles"] < counters["tiles"] / 20


def test_coverage_after_the_depth_test_does_not_see_a_later_draw():
    def scene():
        target = gl.Target(SIZE, SIZE, 16, [GL.GL_R32F])
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("""#extension GL_ARB_post_depth_coverage : require
            layout(early_fragment_tests, post_depth_coverage) in;
            void main() { gl_FragColor = vec4(bitCount(gl_SampleMaskIn[0])); }""")
        gl.draw([(-2, -2, 0.5), (9, -2, 0.5), (-2, 9, 0.5)])
        gl.program(FLAT)
        gl.shallow_edge()
        return gl.read_samples(target.colors[0], SIZE, SIZE, 16)[..., 0]

    assert set(np.unique(gl.run(scene))) == {1, 16}
