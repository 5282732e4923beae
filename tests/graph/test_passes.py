# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""What does not end a pass. Each picture is compared with that of `nodefer`, where all of it does."""

import ctypes
import json

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust

STEPS = 24


def patch(step):
    x, y = step % 6 / 3.5 - 1, step // 6 / 2.5 - 1
    return np.float32(robust.quad(x, y, x + 0.4, y + 0.5, 0.9 - step / 16))


def shade(step):
    return (step / STEPS, 1 - step / STEPS, step % 2, 1)


def stream(write):
    def steps():
        name = robust.vertex_buffer(np.zeros((6 * STEPS, 4)))
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, name)
        for step in range(STEPS):
            first = write(name, step) or 0
            GL.glColor4f(*shade(step))
            GL.glDrawArrays(GL.GL_TRIANGLES, first, 6)
    return steps


def orphan(name, step):
    GL.glBufferData(GL.GL_ARRAY_BUFFER, patch(step), GL.GL_STREAM_DRAW)


def overwrite(name, step):
    GL.glBufferSubData(GL.GL_ARRAY_BUFFER, 0, patch(step))


def invalidate(name, step):
    GL.glInvalidateBufferData(name)
    overwrite(name, step)


def remap(name, step):
    address = GL.glMapBufferRange(GL.GL_ARRAY_BUFFER, 0, 96, GL.GL_MAP_WRITE_BIT | GL.GL_MAP_INVALIDATE_BUFFER_BIT)
    ctypes.memmove(address, patch(step).tobytes(), 96)
    GL.glUnmapBuffer(GL.GL_ARRAY_BUFFER)


def append(name, step):
    GL.glBufferSubData(GL.GL_ARRAY_BUFFER, 96 * step, patch(step))
    return 6 * step


def overwrite_a_huge_buffer():
    GL.glBindBuffer(GL.GL_ARRAY_BUFFER, robust.vertex_buffer(np.zeros((1 << 20, 4))))
    for step in range(STEPS):
        overwrite(None, step)
        GL.glColor4f(*shade(step))
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, 6)


def upload_texels():
    gl.texture(16, 16, 0, GL.GL_RGBA8)
    gl.program("uniform sampler2D image; void main() { gl_FragColor = texelFetch(image, ivec2(3), 0); }")
    for step in range(STEPS):
        GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 3, 3, 1, 1, GL.GL_RGBA, GL.GL_FLOAT, np.float32(shade(step)))
        gl.draw(patch(step))


def queried(kind, draw):
    query = GL.glGenQueries(1)[0]
    GL.glBeginQuery(kind, query)
    draw()
    GL.glEndQuery(kind)
    return query


def time_draws():
    for step in range(STEPS):
        queried(GL.GL_TIME_ELAPSED, lambda: gl.draw(patch(step), shade(step)))


def draw_conditionally():
    """Every other proxy is hidden, and the draw that depends on it is far from it."""
    gl.rectangle(-1, -1, 0, 1, z=-0.99, color=robust.BLUE)
    for step in range(STEPS):
        x = -0.5 if step % 2 else 0.5
        query = queried(GL.GL_ANY_SAMPLES_PASSED, lambda: gl.rectangle(x, 0.9, x + 0.1, 1, z=0.9 - step / 16))
        GL.glBeginConditionalRender(query, GL.GL_QUERY_WAIT if step % 3 else GL.GL_QUERY_WAIT_INVERTED)
        gl.draw(patch(step), shade(step))
        GL.glEndConditionalRender()


def pick_depths():
    depths = []
    for step in range(STEPS):
        gl.draw(patch(step), shade(step))
        depths.append(float(GL.glReadPixels(80, 110, 1, 1, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT)[0, 0]))
    return depths


def frame(steps, samples, **settings):
    """Returns the picture, what the steps returned, and the counters."""
    def scene():
        resolved = gl.texture(512, 512, 0, GL.GL_RGBA8)
        name = GL.glGenFramebuffers(1)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, name)
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, resolved, 0)
        target = gl.Target(512, 512, samples)
        GL.glEnable(GL.GL_DEPTH_TEST)
        returned = steps()
        if samples:
            GL.glBlitNamedFramebuffer(target.name, name, *[0, 0, 512, 512] * 2, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
            GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, name)
        return gl.read_pixels(512, 512), returned

    result, log = gl.run_logged(scene, SILK_STATS="-", **{"SILK_THREADS": 3, **settings})
    return *result, json.loads(log)


WAYS = {function.__name__: stream(function) for function in (orphan, overwrite, invalidate, remap, append)} | {
    function.__name__: function for function in (overwrite_a_huge_buffer, upload_texels, time_draws,
                                                 draw_conditionally)}


@pytest.mark.parametrize("samples", [0, 16])
@pytest.mark.parametrize("way", WAYS)
def test_it_takes_one_pass(way, samples):
    picture, _, counters = frame(WAYS[way], samples)
    plain, _, plain_counters = frame(WAYS[way], samples, SILK_DEBUG="nodefer,sync")
    assert len(np.unique(picture.view(np.uint32))) > 6 and np.array_equal(picture, plain)
    assert counters["passes"] == 1
    assert plain_counters["passes"] >= STEPS or way == "append"


def test_a_small_read_costs_the_tiles_that_it_touches():
    picture, depths, counters = frame(pick_depths, 0)
    plain, plain_depths, plain_counters = frame(pick_depths, 0, SILK_DEBUG="nodefer")
    assert np.array_equal(picture, plain) and depths == plain_depths and len(set(depths)) > 1
    assert counters["passes"] == 1 and plain_counters["passes"] >= STEPS
    assert counters["buffer_bytes"] < 1.2 * 512 * 512 * 9


def test_timers_in_one_pass_are_in_order_and_share_its_time():
    def scene():
        gl.Target(512, 512, 4)
        stamps = GL.glGenQueries(STEPS)
        for step, stamp in enumerate(stamps):
            gl.draw(patch(step))
            GL.glQueryCounter(stamp, GL.GL_TIMESTAMP)
        times = np.zeros(STEPS + 1, np.uint64)
        for step, stamp in enumerate(stamps):
            gl.Embedded().glGetQueryObjectui64v(int(stamp), GL.GL_QUERY_RESULT, times[step:])
        gl.Embedded().glGetInteger64v(GL.GL_TIMESTAMP, times[STEPS:])
        return times.tolist()

    times = gl.run(scene)
    assert times == sorted(times) and times[0] < times[-2]


def test_each_reason_for_a_pass_is_logged():
    def scene():
        first = gl.Target(64, 64)
        gl.Target(64, 64)
        gl.rectangle()
        GL.glTextureBarrier()
        gl.rectangle()
        GL.glFlush()
        first.bind()
        gl.rectangle()
        first.read()

    log = gl.run_logged(scene, SILK_DEBUG="log")[1]
    for reason in ("another framebuffer is bound", "the program sets a texture barrier",
                   "the program flushes or swaps", "its target is read"):
        assert f"a pass ends, as {reason}\n" in log


def test_the_chain_is_a_small_part_of_a_wide_frame():
    def scene():
        target = gl.Target(1024, 1024, 4)
        gl.program("""void main() { vec4 v = gl_FragCoord; for (int i = 0; i < 200; i++) v = sin(v * 1.1);
                                    gl_FragColor = v; }""")
        for _ in range(4):
            gl.rectangle()
            target.read()

    frames = [json.loads(line) for line in gl.run_logged(scene, SILK_STATS="-")[1].splitlines()]
    assert all(frame["caller_us"] <= frame["chain_us"] + 1 for frame in frames)
    assert any(0 < 2 * frame["chain_us"] < frame["work_us"] for frame in frames)
