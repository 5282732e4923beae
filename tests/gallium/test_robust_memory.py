# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Scenes that would take much memory, and memory that runs out."""

import contextlib
import ctypes
import itertools
import resource

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust
from robust import BLUE, MB, RED, clear, measures_memory, modes, quad, shows

MESSAGE = "silkpipe: out of memory: part of the picture is missing\n"
M_ARENA_MAX = -8


def peak_of(scene, mode):
    """The scene's result, and the most that the process grew by, with the driver's libraries."""
    def measured():
        before = robust.memory("VmRSS")
        gl.make_context()
        return robust.capped(scene, mode), robust.memory("VmHWM") - before

    return gl.run(measured, context=None, SILK_THREADS=3, **mode.settings)


def five_million_triangles(mode):
    """Each instance is a row of squares, of which none is culled or hidden."""
    width, height = 1600, 1568
    target = mode.begin(width // 4, height // 4)
    mode.program(vertex=f"""out vec4 color;
        void main() {{
           gl_Position = vec4((gl_Vertex.xy + vec2(0, gl_InstanceID)) / vec2({width}, {height}) * 2 - 1, 0, 1);
           color = vec4(gl_InstanceID / 4 % 2, 1, 0, 1); }}""")
    robust.vertex_buffer([(x, y) for x in range(width + 1) for y in (0, 1)])
    GL.glDrawArraysInstanced(GL.GL_TRIANGLE_STRIP, 0, 2 * width + 2, height)
    return shows(target, *[(0, y, width, y + 1, (y % 2, 1, 0, 1)) for y in range(target.height)])


def two_hundred_thousand_draws(mode):
    """Each paints one pixel, with a uniform of its own. ctypes is several times as fast as PyOpenGL."""
    target = mode.begin(500, 400)
    mode.program(vertex="""layout(location = 9) uniform int number; out vec4 color;
        void main() {
           gl_Position = vec4((gl_Vertex.xy + vec2(number % 500, number / 500)) / vec2(250, 200) - 1, 0, 1);
           color = vec4(ivec3(number) >> ivec3(0, 8, 16) & 255, 255) / 255; }""")
    robust.vertex_buffer([(0, 0), (1, 0), (0, 1), (1, 1)])
    library = ctypes.CDLL("libOpenGL.so.0")
    for number in range(200000):
        library.glUniform1i(9, number)
        library.glDrawArrays(int(GL.GL_TRIANGLE_STRIP), 0, 4)
    return np.array_equal(target.read().view(np.uint32).ravel(), np.arange(200000) + (255 << 24))


@measures_memory
@modes()
@pytest.mark.parametrize("scene", [five_million_triangles, two_hundred_thousand_draws])
def test_a_huge_frame_takes_under_256_mb(scene, mode):
    right, peak = peak_of(scene, mode)
    assert right and peak < 256 * MB


def sample_colors(width, height):
    y, x, sample = np.meshgrid(range(height), range(width), range(16), indexing="ij")
    return np.stack([(x + 16 * sample) % 256, (y + 48 * sample) % 256, 16 * sample, np.full_like(x, 255)], -1)


def prepare_noise(mode):
    mode.program("vec4((ivec3(gl_FragCoord.xy, 0) + sample_number * ivec3(16, 48, 16)) % 256, 255) / 255",
                 "layout(location = 9) uniform int sample_number;")


def draw_noise():
    """Gives each sample of each pixel a colour and a depth of its own."""
    GL.glEnable(GL.GL_SAMPLE_MASK)
    for sample in range(16):
        GL.glSampleMaski(0, 1 << sample)
        GL.glUniform1i(9, sample)
        gl.draw(quad(z=sample / 32))
    GL.glDisable(GL.GL_SAMPLE_MASK)


@modes("msaa", "ssaa", "adaptive", "bounded", "screen_door", "relocation", "geometry_shader")
def test_every_sample_a_different_colour(mode):
    def scene(mode):
        target = mode._replace(samples=16).begin(70, 45)
        prepare_noise(mode)
        draw_noise()
        GL.glDisable(GL.GL_DEPTH_TEST)
        return np.rint(255 * gl.read_samples(target.colors[0], 70, 45, 16))

    samples, wanted = robust.run(scene, mode), sample_colors(70, 45)
    if mode.name == "bounded":
        assert np.array_equal(samples[:, :, :3], wanted[:, :, :3])
        assert (samples[:, :, :, None] == wanted[:, :, None]).all(-1).any(-1).all()
        samples = robust.run(scene, mode, SILK_TABLE=16)
    assert np.array_equal(samples, wanted)


@modes("forced", "forced64")
def test_every_forced_sample_a_different_colour(mode):
    def scene(mode):
        target = mode.begin(70, 45)
        mode.program("vec4(fract(gl_FragCoord.xy), 0, 1)")
        gl.draw(quad())
        return target.read()

    # A pixel's positions average to its centre, so this fails if they are lost unevenly.
    assert np.abs(robust.run(scene, mode, SILK_AA="ssaa")[..., :2] - 127.5).max() <= 1


@modes()
def test_500_blended_layers(mode):
    def counted(mode):
        """Layer n adds one level to channel n % 4, so every one of them shows."""
        target = mode.begin(40, 33)
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
        for layer in range(500):
            gl.draw(quad(z=-layer / 512), np.eye(4)[layer % 4] / 255)
        return target.read()

    assert np.all(robust.run(counted, mode) == 125)


@pytest.mark.parametrize("kind", ["screen", "object"])
def test_500_layers_of_screen_door(kind):
    def scene(mode):
        target = mode.begin()
        for layer in np.random.default_rng(2).permutation(500):
            gl.draw(quad(z=layer / 512), (layer < 250, layer >= 250, 0, .004))
        return target.read()[..., :2].mean(axis=(0, 1)) / 255

    half = 1 - .996**250
    assert robust.run(scene, robust.MODES["screen_door"], SILK_TRANSPARENCY=kind) == pytest.approx(
        [half, half * (1 - half)], abs=.01)


def mesh_frame(mode):
    """Takes memory for geometry."""
    target = mode.begin(256, 256)
    mode.program(vertex="""out vec4 color;
        void main() { gl_Position = vec4((gl_Vertex.xy + vec2(0, gl_InstanceID)) / 128 - 1, 0, 1);
                      color = vec4(gl_Vertex.x / 256, gl_InstanceID / 256., 0, 1); }""")
    robust.vertex_buffer([(x, y) for x in range(257) for y in (0, 1)])
    return target, lambda small: GL.glDrawArraysInstanced(GL.GL_TRIANGLE_STRIP, 0, 514, 1 if small else 256)


def noise_frame(mode):
    """Takes memory for samples, which no flush gives back."""
    target = mode.begin(256, 256)
    if mode.samples:
        prepare_noise(mode)
    else:
        mode.program("vec4(fract(gl_FragCoord.xy * 7.3), 0, 1)")

    def draw(small):
        GL.glViewport(0, 0, *[8 if small else 256] * 2)
        draw_noise() if mode.samples else gl.draw(quad())

    return target, draw


@contextlib.contextmanager
def room_for(size):
    """Caps the address space. What the heap has free would add to the room, so it is taken first."""
    malloc, free = robust.LIBC.malloc, robust.LIBC.free
    malloc.restype, free.argtypes = ctypes.c_void_p, [ctypes.c_void_p]
    used = robust.memory("VmSize")
    robust.set_limit(resource.RLIMIT_AS, used)
    taken = list(iter(lambda: malloc(32768), None))
    robust.set_limit(resource.RLIMIT_AS, used + size)
    yield
    robust.set_limit(resource.RLIMIT_AS)
    for block in taken:
        free(block)


def with_one_heap(function, mode, *arguments, **settings):
    """A thread's own heap would reserve address space that no cap takes back."""
    def start():
        robust.LIBC.mallopt(M_ARENA_MAX, 1)
        gl.make_context()
        robust.ignore_errors()
        return robust.capped(function, mode, *arguments)

    return gl.run_logged(start, context=None, SILK_THREADS=3, **mode.settings, **settings)


def starved_frames(mode, frame):
    """Draws a frame with more and more room. Returns each error, and whether its picture was right."""
    target, draw = frame(mode)
    resolved = gl.Target(256, 256, 0, depth=None)

    def picture(room, small=False):
        target.bind()
        clear()
        with room_for(room):
            draw(small)
            GL.glFinish()
        error = GL.glGetError()
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, resolved.name)
        GL.glBlitFramebuffer(*(0, 0, 256, 256) * 2, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        return error, resolved.read()

    # This compiles the shaders, so that it is the frame that runs out.
    picture(500 * MB, small=True)
    results = [picture(room) for room in (0, MB // 4, MB, 4 * MB, 500 * MB)]
    return [(error, np.array_equal(pixels, results[-1][1])) for error, pixels in results], results[-1][1]


@measures_memory
@modes()
@pytest.mark.parametrize("frame", [mesh_frame, noise_frame])
def test_memory_runs_out_in_mid_frame(frame, mode):
    settings = {"SILK_AA": "ssaa"} if frame is noise_frame and "SILK_SAMPLES" in mode.settings else {}
    (results, last), log = with_one_heap(starved_frames, mode, frame, **settings)
    assert all(error == GL.GL_OUT_OF_MEMORY or (error == 0 and right) for error, right in results), results
    assert results[-1][0] == 0 and np.all(last[..., 3] == 255) and gl.levels(last) > 1
    ran_out = any(error for error, _ in results)
    # A thread that is first wanted while there is no room cannot start either.
    log = log.replace("silkpipe: a thread could not be started, so fewer draw: SILK_THREADS sets how many\n", "", 1)
    assert log == MESSAGE * ran_out and (ran_out or (frame, mode.name) == (noise_frame, "single"))


@measures_memory
@modes("single", "msaa", "bounded", "forced")
def test_a_target_that_does_not_fit_is_reported(mode):
    def scene(mode):
        small = mode.begin()
        gl.draw(quad(), RED)
        GL.glFinish()
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
        with room_for(2 * MB):
            for point, format in [(GL.GL_COLOR_ATTACHMENT0, GL.GL_RGBA8),
                                  (GL.GL_DEPTH_STENCIL_ATTACHMENT, GL.GL_DEPTH24_STENCIL8)]:
                GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, gl.texture(2048, 2048, mode.samples, format), 0)
            GL.glViewport(0, 0, 2048, 2048)
            clear()
            gl.draw(quad(), [RED, BLUE, RED] * 2)
            GL.glFinish()
        errors = list(itertools.takewhile(bool, iter(GL.glGetError, None)))
        small.bind()
        gl.draw(quad(), BLUE)
        return errors, shows(small, (0, 0, 64, 64, BLUE))

    errors, right = with_one_heap(scene, mode)[0]
    assert errors[0] == GL.GL_OUT_OF_MEMORY and right


@measures_memory
@pytest.mark.parametrize("room_mb", [0, 1, 2, 3, 9, 16, 24, 200])
def test_memory_runs_out_before_a_shader_is_compiled(room_mb):
    def scene(mode):
        target = mode.begin()
        with room_for(room_mb * MB):
            gl.draw(quad(), RED)
            GL.glFinish()
        error, right = GL.glGetError(), shows(target, (0, 0, 64, 64, RED))
        gl.draw(quad(), BLUE)
        return error, right, shows(target, (0, 0, 64, 64, BLUE))

    error, right, recovered = with_one_heap(scene, robust.MODES["msaa"], SILK_DEBUG="nocache")[0]
    assert recovered and (error == GL.GL_OUT_OF_MEMORY and room_mb < 200 or error == 0 and right)
