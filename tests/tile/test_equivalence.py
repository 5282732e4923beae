# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""No optimisation, and no number of threads, changes a bit of any sample."""

import functools
import json

import numpy as np
import pytest

import gl
import random_scene


@functools.cache
def results(**settings):
    return gl.run(random_scene.draw_scenes, range(6), [0, 2, 8, 16], **settings)


def test_the_scenes_are_not_blank():
    for key, scene in results().items():
        assert len(np.unique(scene[0])) > 100 and len(np.unique(scene[-2])) > 100, key
    assert sum(scene[-1] > 0 for scene in results().values()) > 12


@pytest.mark.parametrize("path", gl.vector_paths())
def test_fast_equals_plain(path):
    fast, plain = results(SILK_SIMD=path), results(SILK_SIMD=path, SILK_DEBUG="plain")
    assert random_scene.differences(fast, plain) == []


@pytest.mark.parametrize("path", gl.vector_paths())
def test_hot_code_equals_plain(path):
    fast, plain = results(SILK_SIMD=path, SILK_DEBUG="hot"), results(SILK_SIMD=path, SILK_DEBUG="plain")
    assert random_scene.differences(fast, plain) == []


def test_a_shader_gets_its_block_entry_once_it_has_drawn_much():
    def scene():
        gl.Target(512, 512)
        for _ in range(4):
            gl.rectangle()
            gl.read_pixels(512, 512)

    frames = map(json.loads, gl.run_logged(scene, SILK_STATS="-", SILK_THREADS=0)[1].splitlines())
    shares = [frame["block_entry_lanes"] / frame["lanes"] for frame in frames if frame["lanes"]]
    assert shares[0] == 0 and shares[-1] > 0.9


def test_a_shader_of_small_triangles_gets_its_batch_entry():
    def scene():
        gl.Target(256, 256, depth=None)
        corners = np.random.default_rng(0).uniform(-1, 1, (60_000, 1, 2)) + [(0, 0), (0.03, 0), (0, 0.03)]
        gl.GL.glEnable(gl.GL.GL_BLEND)
        gl.GL.glBlendFunc(gl.GL.GL_ONE, gl.GL.GL_ONE)
        for _ in range(4):
            gl.draw(corners.reshape(-1, 2))
            gl.read_pixels(256, 256)

    frames = map(json.loads, gl.run_logged(scene, SILK_STATS="-", SILK_THREADS=0)[1].splitlines())
    shares = [frame["batch_entry_lanes"] / frame["lanes"] for frame in frames if frame["lanes"]]
    assert shares[0] == 0 and shares[-1] > 0.9


@pytest.mark.parametrize("flag", ["nocompress", "nolate", "nopack", "noblocks", "nocull", "nofuse", "noocclude",
                                  "nospeculate", "noabuffer", "nocache", "wide"])
def test_each_switch_alone(flag):
    assert random_scene.differences(results(), results(SILK_DEBUG=flag)) == []


@pytest.mark.parametrize("threads", [0, 1, 2, 7])
def test_threads(threads):
    assert random_scene.differences(results(), results(SILK_THREADS=threads)) == []


def test_many_jobs_and_rounds_keep_their_order():
    def scene():
        random = np.random.default_rng(1)
        target = gl.Target(300, 200, 16)
        points = random.uniform(-1, 1, (300_000, 1, 2)) + random.normal(0, 0.01, (300_000, 3, 2))
        points[::5000] *= 9
        colors = random.random((900_000, 4))
        gl.program("in vec4 color; void main() { gl_FragColor = color; }")
        gl.GL.glEnable(gl.GL.GL_BLEND)
        gl.GL.glBlendFunc(gl.GL.GL_SRC_ALPHA, gl.GL.GL_ONE_MINUS_SRC_ALPHA)
        gl.draw(np.tile(points.reshape(-1, 2), (3, 1)), np.tile(colors, (3, 1)))
        return target.read()

    one, log = gl.run_logged(scene, SILK_THREADS=0, SILK_STATS="-")
    assert '"passes": 1,' not in log
    assert np.array_equal(one, gl.run(scene, SILK_THREADS=7))
