# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Wild positions, indices, sizes, viewports and scissors, in every mode."""

import ctypes
import itertools
import json
from math import inf, nan

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust
from robust import BLUE, GREEN, INT_MAX, RED, clear, modes, quad, shows

WHOLE, LEFT, RIGHT = (0, 0, 64, 64), (0, 0, 32, 64), (32, 0, 64, 64)
HUGE = [1e3, 1e6, 1e10, 1e20, 3e38]


@modes()
def test_each_mode_takes_its_own_path(mode):
    def scene(mode):
        target = mode.begin()
        gl.draw(quad(), GREEN)
        target.read()

    counts = json.loads(robust.run_logged(scene, mode, SILK_STATS="-")[1].splitlines()[0])
    assert counts["samples"] == (mode.samples or mode.settings.get("SILK_SAMPLES", 1))
    assert (counts["lanes"] >= 16 * 64 * 64) == (mode.name == "ssaa")
    for name, counter in dict(adaptive="adaptive_draws", bounded="valid_samples", screen_door="door_draws",
                              relocation="relocated").items():
        assert (counts[counter] > 0) == (mode.name == name)
    assert counts["fallback_draws"] == 0


def not_finite(mode):
    """The wild primitives are dropped, and their neighbours in the same draw are not."""
    target = mode.begin()
    corners = [(-.9, -.8, -.5, 1), (.9, -.7, -.5, 1), (.1, .9, -.5, 1)]
    shapes = [(GL.GL_TRIANGLES, 3, GL.GL_FILL), (GL.GL_TRIANGLES, 3, GL.GL_LINE), (GL.GL_LINES, 2, GL.GL_FILL),
              (GL.GL_POINTS, 1, GL.GL_FILL)]
    good = quad(-.75, -.75, .5, .5) * 4
    GL.glPointSize(3)
    for (shape, count, fill), value in itertools.product(shapes, [nan, inf, -inf]):
        GL.glPolygonMode(GL.GL_FRONT_AND_BACK, fill)
        wild = []
        for corner, component in itertools.product(range(count), [0, 1, 2, 3, slice(None)]):
            wild.append(np.array(corners[:count]))
            wild[-1][corner, component] = value
        pictures = []
        for middle in (np.concatenate(wild).tolist(), []):
            clear()
            gl.draw(good + middle + quad(0, 0, .75, .75), [GREEN] * 24 + [RED] * len(middle) + [BLUE] * 6, shape)
            pictures.append(target.read())
        yield (shape, fill, value), np.array_equal(*pictures) and pictures[0][..., 1:3].any(axis=(0, 1)).all()


def huge_positions(mode):
    target = mode.begin()
    for h in HUGE:
        for name, points, box in [
                ("around", [(-h, -h), (h, -h), (0, h)], WHOLE),
                ("rectangle", quad(-h, -h, h, h), WHOLE),
                ("half", [(0, -h), (0, h), (h, 0)], RIGHT),
                ("quarter", [(0, 0), (h, 0), (0, h)], (32, 32, 64, 64)),
                ("beside", [(2, -h), (2, h), (h, 0)], (0, 0, 0, 0)),
                ("behind", quad(z=h), (0, 0, 0, 0)),
                ("scaled up", np.multiply(quad(x1=0), min(h, 1e30)), LEFT),
                ("scaled down", np.divide(quad(x1=0), min(h, 1e30)), LEFT)]:
            clear()
            gl.draw(points, GREEN)
            yield (name, h), shows(target, (*box, GREEN))


def w_of_zero(mode):
    target = mode.begin()
    for name, points, box in [
            ("two directions", [(0, 0, 0, 1), (1, 0, 0, 0), (0, 1, 0, 0)], (32, 32, 64, 64)),
            ("one direction", [(0, -.5, 0, 1), (0, .5, 0, 1), (1, 0, 0, 0)], (32, 16, 64, 48)),
            ("three directions", [(1, 0, 0, 0), (0, 1, 0, 0), (-1, -1, 0, 0)], (0, 0, 0, 0)),
            ("all zero", [(0, 0, 0, 0)] * 3, (0, 0, 0, 0)),
            ("one zero", [(0, 0, 0, 0), (1, 0, 0, 1), (0, 1, 0, 1)], (0, 0, 0, 0)),
            ("negative", np.negative(quad()), (0, 0, 0, 0))]:
        clear()
        gl.draw(points, GREEN)
        gl.draw([(0, 0, 0, 0), (1, 1, 0, 0)], RED, GL.GL_POINTS)
        gl.draw([(0, 0, 0, 0), (1, 1, 0, 0)], RED, GL.GL_LINES)
        yield name, shows(target, (*box, GREEN))


def random_bits(mode):
    """Whatever any bits draw stays inside the scissor, and the next draw is right."""
    target = mode.begin()
    random = np.random.default_rng(1)
    tame = random.uniform(-2, 2, (600, 8)).astype(np.float32)
    bits = random.integers(0, 2**32, tame.shape, np.uint32).view(np.float32)
    vertices = np.where(random.random(tame.shape) < .3, bits, tame)
    GL.glScissor(9, 11, 30, 28)
    for shape in (GL.GL_POINTS, GL.GL_LINE_STRIP, GL.GL_TRIANGLES, GL.GL_TRIANGLE_FAN):
        clear()
        GL.glEnable(GL.GL_SCISSOR_TEST)
        gl.draw(vertices[:, :4], vertices[:, 4:], shape)
        drew = target.read().any()
        GL.glClear(GL.GL_DEPTH_BUFFER_BIT)
        gl.draw(quad(), GREEN)
        GL.glDisable(GL.GL_SCISSOR_TEST)
        yield shape, drew and shows(target, (9, 11, 39, 39, GREEN))


def past_the_end(mode):
    """Vertices past the end are zeros, whose triangles have no area. Indices past the end draw nothing."""
    target = mode.begin()
    robust.vertex_buffer(np.array(quad(x1=0))[:, :2])
    wild = [6, 7, 8, 1000, 65535, 65536, 2**24, INT_MAX, 2**31, 2**32 - 3, 2**32 - 2, 2**32 - 1]
    robust.buffer(GL.GL_ELEMENT_ARRAY_BUFFER, [0, 1, 2] + wild + [3, 4, 5], np.uint32)
    robust.buffer(GL.GL_DRAW_INDIRECT_BUFFER, [3000, 1, 0, 0, 0, 18, 1, 2**32 - 9, 0, 0], np.uint32)
    triangles, words, at = GL.GL_TRIANGLES, GL.GL_UNSIGNED_INT, ctypes.c_void_p
    for name, draws, call in [
            ("indices", True, lambda: GL.glDrawElements(triangles, 18, words, None)),
            ("a false range", True, lambda: GL.glDrawRangeElements(triangles, 0, 5, 18, words, None)),
            ("index count", True, lambda: GL.glDrawElements(triangles, 300000, words, None)),
            ("index offset", False, lambda: GL.glDrawElements(triangles, 18, words, at(1 << 30))),
            ("base above", False, lambda: GL.glDrawElementsBaseVertex(triangles, 3, words, None, INT_MAX)),
            ("base below", False, lambda: GL.glDrawElementsBaseVertex(triangles, 3, words, None, -INT_MAX)),
            ("vertex count", True, lambda: GL.glDrawArrays(triangles, 0, 30000)),
            ("first vertex", False, lambda: GL.glDrawArrays(triangles, INT_MAX - 6, 6)),
            ("indirect count", True, lambda: GL.glDrawElementsIndirect(triangles, words, at(0))),
            ("indirect offset", False, lambda: GL.glDrawElementsIndirect(triangles, words, at(20)))]:
        clear()
        call()
        if (mode.name, name) == ("geometry_shader", "base above"):
            # Mesa's offsets wrap, to other vertices of the buffer. GL's robust access allows that.
            yield name, not target.read()[:, 32:].any()
        else:
            yield name, shows(target, *[(*LEFT, GREEN)] * draws)

    mode.program(vertex="""layout(location = 1) in vec3 tint; out vec4 color;
        void main() { gl_Position = gl_Vertex; color = vec4(tint + vec3(0, 1, 0), 1); }""")
    robust.buffer(GL.GL_ARRAY_BUFFER, [(1, 0, 0)] * 2)
    GL.glVertexAttribPointer(1, 3, GL.GL_FLOAT, False, 0, None)
    GL.glEnableVertexAttribArray(1)
    GL.glVertexAttribDivisor(1, 1)
    for count, first, color in [(2, 0, (1, 1, 0, 1)), (3, 0, GREEN), (20, 1 << 30, GREEN)]:
        clear()
        GL.glDrawArraysInstancedBaseInstance(triangles, 0, 6, count, first)
        yield ("instances", count, first), shows(target, (*LEFT, color))


def huge_points(mode):
    target = mode.begin(272, 272)
    GL.glEnable(GL.GL_POINT_SPRITE)
    centre, widest = [(1 / 272, 1 / 272)], (9, 9, 264, 264, GREEN)
    for size in (255, 256, 1e9, inf):
        clear()
        GL.glPointSize(size)
        gl.draw(centre + [(3, 0), (1e30, 1e30)], GREEN, GL.GL_POINTS)
        yield size, shows(target, widest)

    GL.glEnable(GL.GL_PROGRAM_POINT_SIZE)
    mode.program(vertex="""out vec4 color;
        void main() { gl_Position = vec4(gl_Vertex.xy, 0, 1); gl_PointSize = gl_Vertex.z; color = gl_Color; }""")
    for size in (1e30, inf, nan, 0, -1e30):
        clear()
        gl.draw([(*centre[0], size)], GREEN, GL.GL_POINTS)
        at_most_a_pixel = np.count_nonzero(target.read()[..., 1]) <= 1
        yield ("shader", size), shows(target, widest) if size > 0 else at_most_a_pixel


def huge_lines(mode):
    target = mode.begin(32, 272)
    for width, h in zip([255, 256, 1e9, inf, 1], HUGE):
        clear()
        GL.glLineWidth(width)
        gl.draw([(-h, 1 / 272), (h, 1 / 272)], GREEN, GL.GL_LINES)
        half = int(min(width, 255)) // 2
        yield (width, h), shows(target, (0, 136 - half, 32, 137 + half, GREEN))

    GL.glEnable(GL.GL_LINE_STIPPLE)
    GL.glLineStipple(1, 0x0F0F)
    for h in HUGE:
        clear()
        gl.draw([(-1, 1 / 272), (h, 1 / 272)], GREEN, GL.GL_LINES)
        yield ("stipple", h), shows(target, *[(x, 136, x + 4, 137, GREEN) for x in range(0, 32, 8)])


def viewports(mode):
    target = mode.begin()
    for far in (100, 20000, 1 << 24, INT_MAX):
        for x, y in [(far, 0), (0, far), (-far, 0), (-far, -far)]:
            clear()
            GL.glViewport(x, y, 64, 64)
            gl.draw(quad(-9, -9, 9, 9), RED)
            yield (x, y), shows(target)

    # The size is clamped to 16384. The rectangles are 128 pixels wide.
    for box, corners, wanted in [
            ((16 - 16384, 40 - 16384, 16384, 16384), (63 / 64, 63 / 64, 1, 1), (0, 0, 16, 40)),
            ((16, 8, INT_MAX, INT_MAX), (-1, -1, -63 / 64, -63 / 64), (16, 8, 64, 64)),
            ((8, 8, 0, 0), (-1, -1, 1, 1), (0, 0, 0, 0))]:
        clear()
        GL.glViewport(*box)
        gl.draw(quad(*corners), GREEN)
        yield box, shows(target, (*wanted, GREEN))


def scissors(mode):
    """A draw, a clear and a blit each take whole pixels, and all the samples in them."""
    source = gl.Target(64, 64, mode.samples)
    gl.draw(quad(), GREEN)
    target = mode.begin()

    def scissored_clear():
        GL.glClearBufferfv(GL.GL_COLOR, 0, GREEN)

    def blit():
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.name)
        GL.glBlitFramebuffer(*WHOLE, *WHOLE, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)

    for x, y, width, height in [
            (5, 7, 29, 31), (31, 33, 1, 1), (9, 9, 0, 0), (0, 0, INT_MAX, INT_MAX), (3, 5, INT_MAX, INT_MAX),
            (3, 5, 65536, 65540), (-7, -9, INT_MAX, 20), (20 - INT_MAX, 0, INT_MAX, INT_MAX),
            (INT_MAX, INT_MAX, INT_MAX, INT_MAX), (65540, 0, 8, 8), (-INT_MAX - 1, 0, 5, 5)]:
        for name, paint in [("draw", lambda: gl.draw(quad(), GREEN)), ("clear", scissored_clear), ("blit", blit)]:
            clear()
            GL.glScissor(x, y, width, height)
            GL.glEnable(GL.GL_SCISSOR_TEST)
            paint()
            GL.glDisable(GL.GL_SCISSOR_TEST)
            yield (name, x, y, width, height), shows(target, (x, y, x + width, y + height, GREEN))


def target_sizes(mode):
    mode.prepare()
    for width, height in [(1, 1), (1, 67), (33, 31), (127, 3), (16384, 1), (2, 16384)]:
        target = gl.Target(width, height, mode.samples)
        gl.draw(quad(), GREEN)
        gl.draw(quad(1 - 2 / width, 1 - 2 / height, 1, 1, -.5), RED)
        gl.draw(quad(z=.5), BLUE)
        yield (width, height), shows(target, (0, 0, width, height, GREEN), (width - 1, height - 1, width, height, RED))


@modes()
@pytest.mark.parametrize("cases", [
    not_finite, huge_positions, w_of_zero, random_bits, past_the_end, huge_points, huge_lines, viewports, scissors,
    target_sizes])
def test_the_picture_is_right(cases, mode):
    unbounded = ["a shader runs for each sample", "pixels are written to one attachment alone"] * (cases is scissors)
    assert robust.run(lambda mode: robust.failures(cases(mode)), mode, unbounded=unbounded) == []


def error_of(function, *arguments):
    function(*arguments)
    return GL.glGetError()


def renderbuffer(samples, width, height, format=GL.GL_RGBA8):
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, GL.glGenRenderbuffers(1))
    GL.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, samples, format, width, height)


def volume(kind, *size):
    GL.glBindTexture(kind, GL.glGenTextures(1))
    GL.glTexStorage3D(kind, 1, GL.GL_RGBA8, *size)


@modes("single", "msaa", "bounded", "forced")
def test_one_past_a_limit_is_refused(mode):
    def cases(mode):
        target = mode.begin()
        robust.ignore_errors()
        for name, limit, use in [
                ("MAX_TEXTURE_SIZE", 16384, lambda n: gl.texture(n, 1, mode.samples, GL.GL_RGBA8)),
                ("MAX_RENDERBUFFER_SIZE", 16384, lambda n: renderbuffer(mode.samples, 1, n)),
                ("MAX_SAMPLES", 16, lambda n: renderbuffer(n, 1, 1)),
                ("MAX_COLOR_TEXTURE_SAMPLES", 16, lambda n: gl.texture(1, 1, n, GL.GL_RGBA8)),
                ("MAX_3D_TEXTURE_SIZE", 2048, lambda n: volume(GL.GL_TEXTURE_3D, 1, n, 1)),
                ("MAX_ARRAY_TEXTURE_LAYERS", 2048, lambda n: volume(GL.GL_TEXTURE_2D_ARRAY, 1, 1, n)),
                ("MAX_COLOR_ATTACHMENTS", 8, lambda n: GL.glReadBuffer(GL.GL_COLOR_ATTACHMENT0 + n - 1)),
                ("MAX_VIEWPORTS", 16, lambda n: GL.glScissorIndexed(n - 1, 0, 0, 1, 1)),
                ("MAX_VERTEX_ATTRIBS", 16, lambda n: GL.glDisableVertexAttribArray(n - 1))]:
            stated = ctypes.c_int()
            GL.glGetIntegerv(getattr(GL, "GL_" + name), stated)
            yield name, stated.value == limit and not error_of(use, limit) and error_of(use, limit + 1)
        yield "over 2 GiB", error_of(gl.texture, 16384, 8193, 0, GL.GL_RGBA32F) == GL.GL_OUT_OF_MEMORY
        gl.draw(quad(), GREEN)
        yield "the next draw", shows(target, (*WHOLE, GREEN)) and not GL.glGetError()

    assert robust.run(lambda mode: robust.failures(cases(mode)), mode) == []
