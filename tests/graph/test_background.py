# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""What the program can do while its frame is being drawn. A gate, and no clock, keeps that frame going."""

import ctypes
import json
import os
import threading

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
import robust
from robust import BLUE, GREEN, RED

DONE = (GL.GL_ALREADY_SIGNALED, GL.GL_CONDITION_SATISFIED)
FOREVER = 2**64 - 1


class Gate:
    """A program that draws in its vertices' colour, but spins until the gate is opened."""

    def __init__(self):
        flags = GL.GL_MAP_WRITE_BIT | GL.GL_MAP_PERSISTENT_BIT | GL.GL_MAP_COHERENT_BIT
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, GL.glGenBuffers(1))
        GL.glBufferStorage(GL.GL_SHADER_STORAGE_BUFFER, 256, bytes(256), flags)
        self.address = GL.glMapBufferRange(GL.GL_SHADER_STORAGE_BUFFER, 0, 256, flags)
        self.program = gl.program("""in vec4 color; layout(binding = 0, std430) readonly buffer Gate { int is_open[]; };
            void main() { int i = int(gl_FragCoord.x);
                          while (is_open[i & 63] == 0) i++;
                          gl_FragColor = i < 0 ? vec4(0) : color; }""")
        self.target = gl.Target(1024, 1024)

    def draw(self, color=GREEN):
        GL.glUseProgram(self.program)
        self.target.bind()
        gl.rectangle(color=color)
        GL.glUseProgram(0)

    def open(self):
        ctypes.memset(self.address, 1, 256)

    def shows(self, color=GREEN):
        return robust.shows(self.target, (0, 0, 1024, 1024, color))


def fence():
    return GL.glFenceSync(GL.GL_SYNC_GPU_COMMANDS_COMPLETE, 0)


def run_logged(scene, **settings):
    """A closed gate outlasts the limit on loops for some pixels, which are right all the same."""
    result, log = gl.run_logged(scene, **{"SILK_THREADS": 3, **settings})
    return result, [line for line in log.splitlines() if "stopped in a loop" not in line]


def run(scene, **settings):
    result, lines = run_logged(scene, **settings)
    assert lines == []
    return result


@pytest.mark.parametrize("threads", [2, 7])
def test_a_flush_returns_and_a_fence_waits(threads):
    def scene():
        gate = Gate()
        gate.draw()
        sync = fence()
        GL.glFlush()
        early = [GL.glClientWaitSync(sync, 0, timeout) for timeout in (0, 1000, 5_000_000)]
        gate.open()
        return early, GL.glClientWaitSync(sync, 0, 10**11) in DONE, gate.shows()

    assert run(scene, SILK_THREADS=threads) == ([GL.GL_TIMEOUT_EXPIRED] * 3, True, True)


@pytest.mark.parametrize("threads", [0, 3])
def test_polling_alone_completes_a_fence_and_a_query(threads):
    def scene():
        gl.Target(64, 64)
        query = GL.glGenQueries(1)[0]
        GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
        gl.rectangle()
        GL.glEndQuery(GL.GL_SAMPLES_PASSED)
        while not GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT_AVAILABLE):
            pass
        gl.rectangle()
        sync = fence()
        while GL.glClientWaitSync(sync, GL.GL_SYNC_FLUSH_COMMANDS_BIT, 0) not in DONE:
            pass
        return GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)

    assert run(scene, SILK_THREADS=threads) == 64 * 64


@pytest.mark.parametrize("kind", [GL.GL_SAMPLES_PASSED, GL.GL_TIME_ELAPSED], ids=["samples", "time"])
def test_a_query_is_available_only_when_its_draws_are_done(kind):
    def scene():
        gate, query = Gate(), GL.glGenQueries(1)[0]
        GL.glBeginQuery(kind, query)
        gate.draw()
        GL.glEndQuery(kind)
        early = GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT_AVAILABLE)
        gate.open()
        return early, GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)

    early, result = run(scene)
    assert not early and (result == 1024 * 1024 if kind == GL.GL_SAMPLES_PASSED else result > 0)


def test_a_query_without_draws_is_not_available_before_an_earlier_one():
    def scene():
        gate, queries = Gate(), GL.glGenQueries(2)
        for query, draw in zip(queries, [gate.draw, lambda: None]):
            GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
            draw()
            GL.glEndQuery(GL.GL_SAMPLES_PASSED)
        early = GL.glGetQueryObjectuiv(queries[1], GL.GL_QUERY_RESULT_AVAILABLE)
        gate.open()
        return early, [GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT) for query in queries]

    assert run(scene) == (0, [1024 * 1024, 0])


def test_statistics_count_the_fragments_between_their_ends():
    def scene():
        gl.Target(64, 64)
        query = GL.glGenQueries(1)[0]
        gl.rectangle()
        GL.glBeginQuery(GL.GL_FRAGMENT_SHADER_INVOCATIONS, query)
        gl.rectangle(x1=0)
        GL.glEndQuery(GL.GL_FRAGMENT_SHADER_INVOCATIONS)
        gl.rectangle()
        return GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)

    assert run(scene) == 32 * 64


def test_a_read_into_a_buffer_does_not_wait():
    def scene():
        gate = Gate()
        gate.draw()
        GL.glBindBuffer(GL.GL_PIXEL_PACK_BUFFER, GL.glGenBuffers(1))
        GL.glBufferData(GL.GL_PIXEL_PACK_BUFFER, 4 << 20, None, GL.GL_STREAM_READ)
        GL.glReadPixels(0, 0, 1024, 1024, GL.GL_BGRA, GL.GL_UNSIGNED_BYTE, ctypes.c_void_p(0))
        gate.draw(RED)
        early = GL.glClientWaitSync(fence(), GL.GL_SYNC_FLUSH_COMMANDS_BIT, 0)
        gate.open()
        return early, np.unique(GL.glGetBufferSubData(GL.GL_PIXEL_PACK_BUFFER, 0, 4 << 20).view(np.uint32)).tolist()

    assert run(scene) == (GL.GL_TIMEOUT_EXPIRED, [0xff00ff00])


@pytest.mark.parametrize("side", [8, 1024])
def test_a_texture_is_changed_and_deleted_while_a_frame_waits_to_read_it(side):
    """The small one is renamed, and an upload to the large one is staged."""
    def scene():
        gate = Gate()
        gate.draw()
        GL.glFlush()
        texture = gl.texture(side, side, 0, GL.GL_RGBA8)
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
        gl.program("uniform sampler2D image; void main() { gl_FragColor = texelFetch(image, ivec2(0), 0); }")
        for left, color in [(-1, RED), (0, BLUE)]:
            GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL.GL_RGBA, GL.GL_FLOAT, np.float32(color))
            gl.rectangle(left, -1, left + 1, 0)
            GL.glFlush()
        GL.glDeleteTextures([texture])
        early = GL.glClientWaitSync(fence(), GL.GL_SYNC_FLUSH_COMMANDS_BIT, 0)
        gate.open()
        return early, robust.shows(gate.target, (0, 0, 1024, 1024, GREEN), (0, 0, 512, 512, RED),
                                   (512, 0, 1024, 512, BLUE))

    result, (line,) = run_logged(scene, SILK_STATS="-")
    assert result == (GL.GL_TIMEOUT_EXPIRED, True)
    assert json.loads(line)["renames" if side == 8 else "staged_uploads"] == 1


def test_a_staged_map_is_aligned_as_its_offset_is():
    def scene():
        gate = Gate()
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, robust.vertex_buffer(robust.quad() + [(0, 0, 0, 1)] * (1 << 18)))
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, 6)
        GL.glFlush()
        address = GL.glMapBufferRange(GL.GL_ARRAY_BUFFER, 4, 256, GL.GL_MAP_WRITE_BIT | GL.GL_MAP_INVALIDATE_RANGE_BIT)
        ctypes.memset(address, 7, 256)
        GL.glUnmapBuffer(GL.GL_ARRAY_BUFFER)
        gate.open()
        return address % 64, gate.shows(), bytes(GL.glGetBufferSubData(GL.GL_ARRAY_BUFFER, 0, 260))

    result, (line,) = run_logged(scene, SILK_STATS="-")
    assert result == (4, True, np.float32(-1).tobytes() + bytes([7]) * 256)
    assert json.loads(line)["staged_uploads"] == 1


def test_a_second_context_draws_while_the_first_is_busy():
    def scene():
        display, first = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()
        gate = Gate()
        gate.draw()
        sync = fence()
        GL.glFlush()
        robust.new_context(display, first)
        target = gl.Target(256, 256)
        gl.rectangle(color=RED)
        results = [robust.shows(target, (0, 0, 256, 256, RED)), GL.glClientWaitSync(sync, 0, 0)]
        GL.glWaitSync(sync, 0, FOREVER)
        results.append(GL.glClientWaitSync(fence(), GL.GL_SYNC_FLUSH_COMMANDS_BIT, 5_000_000))
        GL.glCopyImageSubData(gate.target.colors[0], GL.GL_TEXTURE_2D, 0, 0, 0, 0,
                              target.colors[0], GL.GL_TEXTURE_2D, 0, 0, 0, 0, 256, 256, 1)
        gate.open()
        return results + [robust.shows(target, (0, 0, 256, 256, GREEN))]

    assert run(scene) == [True, GL.GL_TIMEOUT_EXPIRED, GL.GL_TIMEOUT_EXPIRED, True]


def test_the_program_waits_once_too_much_is_in_flight():
    def scene():
        gate, flushes, seen = Gate(), [0], []

        def open_later():
            seen.append(flushes[0])
            gate.open()

        gate.draw()
        GL.glFlush()
        threading.Timer(0.5, open_later).start()
        for flushes[0] in range(100):
            gl.rectangle(-1, -1, -0.9, -0.9, color=GREEN)
            GL.glFlush()
        return gate.shows(), seen[0]

    shows, flushes = run(scene)
    assert shows and flushes <= 8


@pytest.mark.parametrize("ending", ["destroy", "fork", "exit"])
def test_an_ending_waits_for_the_frame(ending):
    def scene():
        display = EGL.eglGetCurrentDisplay()
        context = robust.new_context(display)
        gate = Gate()
        gate.draw()
        GL.glFlush()
        gate.open()
        if ending == "destroy":
            robust.end_context(display, context)
            robust.new_context(display)
            gate = Gate()
            gate.open()
            gate.draw()
        elif ending == "fork":
            assert robust.in_child(gate.shows) == 0
        else:
            def leave_work():
                gl.program("void main() { gl_FragColor = sin(gl_FragCoord * %d.0); }" % os.getpid())
                gl.rectangle()
                GL.glFlush()
                return True
            assert robust.in_child(leave_work) == 0
        return gate.shows()

    assert run(scene)


@robust.measures_memory
def test_timers_without_a_draw_take_bounded_memory():
    def scene():
        query, before = int(GL.glGenQueries(1)[0]), robust.memory("VmRSS")
        count = gl.Embedded().glQueryCounter
        for _ in range(400_000):
            count(query, GL.GL_TIMESTAMP)
        return robust.memory("VmHWM") - before

    assert run(scene) < 300 * robust.MB


@pytest.mark.parametrize("inner", ["RGBA8", "RGB8", "R8", "RG16", "ALPHA8", "LUMINANCE8", "INTENSITY8",
                                   "LUMINANCE8_ALPHA8", "SRGB8_ALPHA8", "RGB565", "RGBA16F", "RGBA8_SNORM"])
def test_a_large_read_converts_as_mesa_does(inner):
    def scene():
        gl.Target(512, 512, 0, [getattr(GL, "GL_" + inner)], None)
        gl.draw(robust.quad(), np.random.default_rng(1).uniform(0, 1, (6, 4)))
        return [bytes(GL.glReadPixels(0, 0, 512, 512, format, type))
                for format in (GL.GL_RGBA, GL.GL_BGRA, GL.GL_RGB, GL.GL_RED)
                for type in (GL.GL_UNSIGNED_BYTE, GL.GL_FLOAT)]

    assert [fast == plain for fast, plain in zip(run(scene), run(scene, SILK_DEBUG="sync"))] == [True] * 8


def test_idle_threads_sleep():
    def scene():
        target = gl.Target(512, 512, 4)
        gl.rectangle()
        target.read()
        for _ in range(2000):
            tasks = [open(f"/proc/self/task/{task}/stat").read() for task in os.listdir("/proc/self/task")]
            states = [text.split(") ")[1][0] for text in tasks if "(silkpipe)" in text]
            if set(states) == {"S"}:
                break
            threading.Event().wait(0.01)
        return set(states)

    assert run(scene) == {"S"}


def test_a_small_frame_starts_no_worker():
    def scene():
        target = gl.Target(64, 64, 4)
        for _ in range(20):
            gl.rectangle()
            target.read()
        return [open(f"/proc/self/task/{task}/comm").read() for task in os.listdir("/proc/self/task")]

    assert "silkpipe\n" not in run(scene)


@pytest.mark.parametrize("kind", ["glx", "egl"])
@pytest.mark.parametrize("samples", [1, 16])
def test_swaps_in_the_background_show_their_own_frames(kind, samples):
    output = gl.command(gl.BUILD / "tests/swaps", kind, SILK_THREADS=3, SILK_SAMPLES=samples)
    assert output == "ok\n"


def test_swaps_go_into_the_background_unless_told_not_to():
    def count(**settings):
        lines = gl.command(gl.BUILD / "tests/swaps", "glx", SILK_STATS="-", **settings).splitlines()
        return [json.loads(line)["background_swaps"] for line in lines if line.startswith("{")]

    swaps = count(SILK_THREADS=3)
    assert swaps[:3] == [0, 0, 0] and any(swaps)
    assert not any(count(SILK_THREADS=3, SILK_DEBUG="sync"))
