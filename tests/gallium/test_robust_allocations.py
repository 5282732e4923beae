# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Each of the driver's allocations fails in turn, through SILK_FAIL_ALLOCATION."""

import bisect
import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
import robust
from robust import BLUE, GREEN, RED, quad

SIZE = 40


class Target(gl.Target):
    """Checks nothing: a careless program goes on drawing."""

    def __init__(self, samples, depth=True):
        self.width = self.height = SIZE
        self.samples, self.name = 0, GL.glGenFramebuffers(1)
        self.bind()
        self.color = gl.texture(SIZE, SIZE, samples, GL.GL_RGBA8)
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, self.color, 0)
        if depth:
            GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT,
                                    gl.texture(SIZE, SIZE, samples, GL.GL_DEPTH24_STENCIL8), 0)
        robust.clear()

    def resolved(self):
        plain = Target(0, depth=False)
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.name)
        GL.glBlitFramebuffer(*(0, 0, SIZE, SIZE) * 2, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        return plain.read()


def samples(mode):
    """Meshes that cross, translucency and lines, in two passes over the same stores."""
    mode.prepare()
    target = Target(mode.samples)
    robust.vertex_buffer([(-.9, -.8, -.5), (.9, -.7, .5), (-.7, .9, -.5), (.8, .7, .5)], RED)
    robust.buffer(GL.GL_ELEMENT_ARRAY_BUFFER, [0, 1, 2, 2, 1, 3], np.uint16)
    GL.glDrawElements(GL.GL_TRIANGLES, 6, GL.GL_UNSIGNED_SHORT, None)
    gl.draw([(-3, -.5, .3), (1, -.2, -.4), (0, 1, 0)], GREEN)
    GL.glFlush()
    GL.glDepthMask(False)
    gl.draw([(-1, 1, -.9), (.3, -1, -.9), (1, .6, -.9)], (0, 0, 1, .5))
    gl.draw([(-1, -.9, -1), (1, .8, -1)], BLUE, GL.GL_LINES)
    return [target.resolved()]


def objects(mode):
    """Textures, pixel transfers, queries, fences, compute, images and a geometry shader."""
    target = Target(mode.samples)
    gl.draw(gl.SHALLOW_EDGE, RED)
    second = Target(0, depth=False)
    pattern = np.arange(256, dtype=np.uint8).reshape(8, 8, 4)
    GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA8, 8, 8, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pattern)
    GL.glGenerateMipmap(GL.GL_TEXTURE_2D)
    GL.glBindTextureUnit(1, target.color)
    GL.glBindImageTexture(0, target.color, 0, False, 0, GL.GL_READ_ONLY, GL.GL_RGBA8)
    GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, robust.buffer(GL.GL_SHADER_STORAGE_BUFFER, [0] * 4))

    gl.program(None, None, COMPUTE="""layout(local_size_x = 4) in; buffer b { float values[4]; }; shared float s;
        void main() { s = .125; barrier(); values[gl_LocalInvocationIndex] = s; }""")
    GL.glDispatchCompute(1, 1, 1)
    GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
    gl.program("""uniform sampler2D flat_image; layout(binding = 1) uniform sampler2DMS fetched;
        layout(rgba8) readonly uniform image2DMS loaded; readonly buffer b { vec4 value; };
        void main() { ivec2 at = ivec2(gl_FragCoord);
           gl_FragColor = value + (texture(flat_image, gl_FragCoord.xy / 8) + texelFetch(fetched, at, 1) +
                                   imageLoad(loaded, at, 2)) / 4; }""",
               GEOMETRY="""layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
        void main() { for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } }""")
    query = GL.glGenQueries(1)[0]
    GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
    gl.draw(quad(x1=.5))
    GL.glEndQuery(GL.GL_SAMPLES_PASSED)
    GL.glClientWaitSync(GL.glFenceSync(GL.GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL.GL_SYNC_FLUSH_COMMANDS_BIT, 10**9)
    passed = GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)

    target.bind()
    GL.glUseProgram(0)
    GL.glDrawPixels(8, 8, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pattern)
    return [second.read(), target.resolved(), passed]


def pixel_transfers(mode):
    """Reads and writes that pass through the stores of forced samples."""
    mode.prepare()
    target = Target(0)
    gl.draw(gl.SHALLOW_EDGE, RED)
    GL.glTextureSubImage2D(target.color, 0, 3, 18, 4, 4, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, np.full(64, 99, np.uint8))
    gl.draw([(-1, 1, -.9), (.3, -1, -.9), (1, .6, -.9)], GREEN)
    return [target.read(), gl.read_pixels(SIZE, SIZE, GL.GL_DEPTH_COMPONENT, np.float32)]


def immediate_mode(mode):
    """Mesa's own buffer for glBegin and glEnd fills up, and is replaced."""
    target = Target(mode.samples)
    GL.glRectf(-1, -1, 0, 0)
    begin, end, vertex = (getattr(gl.Embedded(), name) for name in ("glBegin", "glEnd", "glVertex4i"))
    begin(GL.GL_TRIANGLE_STRIP)
    for _ in range(33000):
        vertex(0, 0, 0, 1)
    end()
    GL.glRectf(0, 0, 1, 1)
    return [target.resolved()]


def attempt(scene, mode):
    """The scene's results, or the first GL error, or None if there was no context."""
    robust.ignore_errors()
    try:
        display, context = gl.make_context()
    except EGL.EGLError:
        return None
    results = scene(mode)
    GL.glFinish()
    error = GL.glGetError()
    robust.end_context(display, context)
    EGL.eglTerminate(display)
    return int(error) or results


def outcome(scene, mode, failing):
    """What attempt() returned, or the text of a crash, and whether the allocation was reached."""
    try:
        got, log = gl.run_logged(attempt, scene, mode, context=None, SILK_FAIL_ALLOCATION=failing)
    except AssertionError as crash:
        return str(crash), True
    return got, "fails on request" in log


def warm_up():
    """Loads the libraries and PyOpenGL's functions once for all the children, without starting silkpipe."""
    os.environ["GALLIUM_DRIVER"] = "llvmpipe"
    for scene in (objects, samples):
        attempt(scene, robust.MODES["geometry_shader"])
    os.environ["GALLIUM_DRIVER"] = "silkpipe"  # by name, so that llvmpipe never stands in for it


def sweep(scene, mode, suffix, first):
    """Returns what went wrong, the number of failures, and how many of them were reported."""
    warm_up()
    wanted = gl.run(attempt, scene, mode, context=None)
    assert isinstance(wanted, list) and gl.levels(wanted[0]) > 1
    # A target that finds no memory for bounded entries goes on with exact samples.
    exact = gl.run(attempt, scene, mode, context=None, SILK_AA="msaa") if mode.name == "bounded" else wanted
    wrong, reported = [], 0
    for number in itertools.count(first):
        got, reached = outcome(scene, mode, f"{number}{suffix}")
        if isinstance(got, list):
            if not any(all(map(np.array_equal, got, right)) for right in (wanted, exact)):
                wrong.append((f"{number}{suffix}", "a wrong result and no error"))
        elif got in (None, GL.GL_OUT_OF_MEMORY):
            reported += 1
        else:
            wrong.append((f"{number}{suffix}", got))
        if not reached:
            return wrong, number - first, reported


def run(function, *arguments, **settings):
    """On one thread, allocations come in one order."""
    return gl.run(function, *arguments, context=None, SILK_THREADS=1, **settings)


@pytest.fixture(scope="module")
def first_of_a_scene():
    """The number of the first allocation after those that make a context."""
    return run(lambda: bisect.bisect(range(1, 1024), False, key=lambda n: not outcome(lambda _: [], None, n)[1]) + 1)


CASES = [(objects, "msaa"), (pixel_transfers, "forced"), (immediate_mode, "single")]
CASES += [(samples, name) for name in ("single", "adaptive", "bounded", "forced64", "screen_door", "relocation")]


@pytest.mark.parametrize("scene, name", CASES)
def test_the_picture_is_right_or_there_is_an_error(scene, name, first_of_a_scene):
    """One sweep fails a single allocation, and the other all the later ones too."""
    mode = robust.MODES[name]
    first = 1 if scene is objects else first_of_a_scene
    with ThreadPoolExecutor(2) as pool:
        sweeps = list(pool.map(lambda suffix: run(sweep, scene, mode, suffix, first, **mode.settings), ["", "+"]))
    for wrong, count, reported in sweeps:
        assert wrong == [] and count > 20 and reported > 0


def test_a_reset_is_reported_and_then_ends(first_of_a_scene):
    def statuses():
        robust.ignore_errors()
        display = EGL.eglGetPlatformDisplay(gl.SURFACELESS, None, None)
        EGL.eglInitialize(display, None, None)
        EGL.eglBindAPI(EGL.EGL_OPENGL_API)
        context = EGL.eglCreateContext(display, EGL.EGLConfig(), EGL.EGL_NO_CONTEXT, [
            EGL.EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL.EGL_LOSE_CONTEXT_ON_RESET, EGL.EGL_NONE])
        EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
        samples(robust.MODES["msaa"])
        return [int(GL.glGetGraphicsResetStatus()) for _ in range(4)]

    seen = gl.run_logged(statuses, context=None, SILK_THREADS=1, SILK_FAIL_ALLOCATION=f"{first_of_a_scene + 25}+")[0]
    assert seen[0] == GL.GL_UNKNOWN_CONTEXT_RESET and seen[2:] == [GL.GL_NO_ERROR] * 2
