# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Objects that die or change while a draw waits for them, and contexts that come, go and share."""

import ctypes
import os
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
from OpenGL import EGL, GL, contextdata

import gl
import robust
from robust import BLUE, GREEN, MB, RED, clear, end_context, measures_memory, modes, new_context, quad, shows

LEFT, RIGHT = (0, 0, 32, 64), (32, 0, 64, 64)


def fill_texture(name, color):
    pixels = np.full((4, 4, 4), color, np.float32)
    GL.glTextureSubImage2D(name, 0, 0, 0, 4, 4, GL.GL_RGBA, GL.GL_FLOAT, pixels)


def draw_from_objects(mode):
    """Queues a draw that turns the left half green, from one object of each kind."""
    names = {"program": mode.program("texture(image, vec2(.5)) * tint * extra[0]", """uniform sampler2D image;
        layout(binding = 0) uniform a { vec4 tint; }; layout(binding = 0) readonly buffer b { vec4 extra[]; };""")}
    names["texture"] = gl.texture(4, 4, 0, GL.GL_RGBA8)
    fill_texture(names["texture"], GREEN)
    names["sampler"] = GL.glGenSamplers(1)
    GL.glBindSampler(0, names["sampler"])
    GL.glSamplerParameteri(names["sampler"], GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    for name, kind in [("uniforms", GL.GL_UNIFORM_BUFFER), ("storage", GL.GL_SHADER_STORAGE_BUFFER)]:
        names[name] = robust.buffer(kind, GREEN)
        GL.glBindBufferBase(kind, 0, names[name])
    names["vertices"] = robust.vertex_buffer(quad(x1=0))
    names["indices"] = robust.buffer(GL.GL_ELEMENT_ARRAY_BUFFER, range(6), np.uint32)
    robust.occupy_workers(7000)
    GL.glDrawElements(GL.GL_TRIANGLES, 6, GL.GL_UNSIGNED_INT, None)
    robust.occupy_workers(2000)
    return names


def write_through_a_map(name, access):
    ctypes.memset(GL.glMapNamedBufferRange(name, 0, 16, GL.GL_MAP_WRITE_BIT | access), 0, 16)
    GL.glUnmapNamedBuffer(name)


def render_to(name):
    framebuffer = GL.glGenFramebuffers(1)
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, name, 0)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)


def delete_everything(names):
    GL.glUseProgram(0)
    GL.glDeleteProgram(names["program"])
    GL.glDeleteTextures([names["texture"]])
    GL.glDeleteSamplers(1, [names["sampler"]])
    GL.glDeleteBuffers(4, [names[name] for name in BUFFERS])
    # Mesa lets go of what is bound at the next draw. New objects then take the freed memory.
    gl.draw(quad(2, 2, 3, 3))
    for _ in range(20):
        fill_texture(gl.texture(4, 4, 0, GL.GL_RGBA8), RED)
        for size in (16, 24, 96):
            robust.buffer(GL.GL_COPY_READ_BUFFER, [0] * size, np.uint8)


ZEROS = np.zeros(16, np.uint8)
BUFFERS = ["vertices", "indices", "uniforms", "storage"]
BUFFER_WRITES = {
    "part": lambda name: GL.glNamedBufferSubData(name, 0, 16, ZEROS),
    "anew": lambda name: GL.glNamedBufferData(name, 16, ZEROS, GL.GL_STATIC_DRAW),
    "clear": lambda name: GL.glClearNamedBufferData(name, GL.GL_R8, GL.GL_RED, GL.GL_UNSIGNED_BYTE, ZEROS),
    "copy": lambda name: GL.glCopyNamedBufferSubData(robust.buffer(GL.GL_COPY_READ_BUFFER, ZEROS), name, 0, 0, 16),
    "map": lambda name: write_through_a_map(name, 0),
    "invalidate": lambda name: write_through_a_map(name, GL.GL_MAP_INVALIDATE_BUFFER_BIT),
}
TEXTURE_WRITES = {
    "upload": lambda name: fill_texture(name, RED),
    "clear": lambda name: GL.glClearTexImage(name, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, ZEROS),
    "copy": lambda name: GL.glCopyImageSubData(gl.texture(4, 4, 0, GL.GL_RGBA8), GL.GL_TEXTURE_2D, 0, 0, 0, 0,
                                               name, GL.GL_TEXTURE_2D, 0, 0, 0, 0, 4, 4, 1),
    "render": render_to,
    "swizzle": lambda name: GL.glTextureParameteri(name, GL.GL_TEXTURE_SWIZZLE_G, GL.GL_ZERO),
}


@modes()
def test_objects_deleted_or_rewritten_straight_after_their_draw(mode):
    def cases(mode):
        target = mode.begin()
        writes = [(kind, *write) for kind in BUFFERS for write in BUFFER_WRITES.items()]
        for kind, how, write in writes + [("texture", *write) for write in TEXTURE_WRITES.items()]:
            clear()
            write(draw_from_objects(mode)[kind])
            yield (kind, how), shows(target, (*LEFT, GREEN))
        clear()
        delete_everything(draw_from_objects(mode))
        yield "deleted", shows(target, (*LEFT, GREEN))

        clear()
        mode.program()
        points = np.array(quad(x1=0), np.float32)
        robust.vertex_buffer(points)
        GL.glVertexPointer(4, GL.GL_FLOAT, 0, points.ctypes.data_as(ctypes.c_void_p))
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, 6)
        points[:] = np.nan
        yield "user array", shows(target, (*LEFT, GREEN))

    assert robust.run(lambda mode: robust.failures(cases(mode)), mode) == []


def test_a_shader_that_is_not_run_outlives_its_program():
    """Read from freed memory, it would seem to have side effects, which end speculation in its tiles."""
    def scene():
        perturb = -6
        robust.LIBC.mallopt(perturb, 0xff - 1)
        target = gl.Target(32, 32)
        GL.glEnable(GL.GL_DEPTH_TEST)
        kept = gl.program("in vec4 color; void main() { gl_FragColor = color; }")
        doomed = gl.program("void main() { gl_FragColor = vec4(.5); }")
        GL.glColorMask(0, 0, 0, 0)
        gl.rectangle(z=0.5)
        GL.glColorMask(1, 1, 1, 1)
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
        GL.glUseProgram(kept)
        gl.rectangle()
        GL.glDeleteProgram(doomed)
        return target.read().min()

    least, counters = gl.run_counted(scene, SILK_THREADS=0)
    assert least == 255 and counters["speculations"] == 1


@modes()
def test_an_attachment_outlives_its_framebuffer_and_its_partner(mode):
    def scene(mode):
        target = mode.begin()
        gl.draw(quad(x1=0), GREEN)
        GL.glDeleteFramebuffers(1, [target.name])
        GL.glDeleteTextures([target.depth])
        other = gl.Target(64, 64, mode.samples)
        gl.draw(quad(), RED)
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, target.colors[0], 0)
        GL.glDeleteTextures(other.colors)
        gl.draw(quad(x0=0), BLUE)
        return shows(other, (*LEFT, GREEN), (*RIGHT, BLUE))

    assert robust.run(scene, mode)


@modes()
def test_one_depth_buffer_under_two_colour_buffers(mode):
    def scene(mode):
        first, second = mode.begin(), gl.Target(64, 64, mode.samples)
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, first.depth, 0)
        for _ in range(2):
            second.bind()
            clear()
            first.bind()
            clear()
            gl.draw([(-1, -.9, 0), (.9, -.7, 0), (-.6, 1, 0)], GREEN)
            second.bind()
            gl.draw(quad(z=.5), (1, 1, 0, 1))
            gl.draw(quad(y0=.5, z=-.5), BLUE)
            first.bind()
            gl.draw(quad(y0=.5, z=-.25), RED)
        return first.read().astype(int), second.read().astype(int)

    # The second target has just the samples that the triangle in the first has left.
    first, second = robust.run(
        scene, mode, unbounded=["an attachment was drawn without entries, or with another partner, and not cleared"])
    assert np.abs(first[:48, :, 1] + second[:48, :, 1] - 255).max() <= 1
    assert np.all(second[48:] == (0, 0, 255, 255)) and not first[..., 0].any()
    assert (gl.levels(first) > 2) == (mode.name not in ("single", "relocation"))


@modes()
def test_threads_share_textures(mode):
    """In each round every thread paints its own texture, and then all of them read all the textures."""
    count, rounds = 3, 12
    barrier, sources = Barrier(count, timeout=60), [None] * count

    def color(thread, round):
        return [*np.roll(RED[:3], thread + round), 1]

    def work(mode, display, shared, thread):
        context = new_context(display, shared)
        kind = "sampler2DMS" if mode.samples else "sampler2D"
        reader = mode.program("texelFetch(image, ivec2(gl_FragCoord), 0)", f"uniform {kind} image;")
        sources[thread], target, painter = gl.Target(96, 64, mode.samples), mode.begin(96, 64), mode.program()
        right = 0
        for round in range(rounds):
            sources[thread].bind()
            GL.glUseProgram(painter)
            clear()
            gl.draw(quad(), color(thread, round))
            GL.glFinish()
            barrier.wait()
            target.bind()
            GL.glUseProgram(reader)
            for other, source in enumerate(sources):
                GL.glBindTextureUnit(0, source.colors[0])
                gl.draw(quad(other * 2 / count - 1, -1, (other + 1) * 2 / count - 1, 1))
            right += shows(target, *[(32 * i, 0, 32 * i + 32, 64, color(i, round)) for i in range(count)])
            barrier.wait()
        end_context(display, context)
        return right

    def scene(mode):
        display, shared = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()
        with ThreadPoolExecutor(count) as pool:
            return list(pool.map(lambda thread: work(mode, display, shared, thread), range(count)))

    assert robust.run(scene, mode) == [rounds] * count


class HeapInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in
                "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split()]


def usage():
    """Bytes that malloc has handed out, bytes mapped besides, threads and open files."""
    robust.LIBC.mallinfo2.restype = HeapInfo
    heap = robust.LIBC.mallinfo2()
    return np.array([heap.uordblks + heap.hblkhd, robust.memory("VmData") - heap.arena - heap.hblkhd,
                     len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd"))])


def growth(cycle, count):
    """What `count` cycles add, once the first few have filled the caches. Each worker grows its own buffers
    when it first meets a kind of work, and hot code is compiled when it is earned. So this takes the least
    of up to five spells. A leak is in all of them."""
    assert all(map(cycle, range(10)))
    usages = [usage()]
    for _ in range(5):
        assert all(map(cycle, range(count)))
        usages.append(usage())
        if (usages[-1] - usages[-2] <= (8192, 0, 0, 0)).all():
            break
    return np.diff(usages, axis=0).min(axis=0)


def context_cycles(mode, count):
    def cycle(number):
        context = new_context(display)
        target = mode.begin()
        gl.draw(quad(x1=0), GREEN)
        right = shows(target, (*LEFT, GREEN))
        robust.vertex_buffer(quad())
        robust.occupy_workers(10000)  # dies unfinished
        contextdata.cleanupContext()  # PyOpenGL's notes on it
        end_context(display, context)
        return right

    display = EGL.eglGetCurrentDisplay()
    return growth(cycle, count)


def resize_cycles(mode, count):
    def cycle(number):
        target.width, target.height = 16 + 22 * (number % 10), 150 - 13 * (number % 10)
        for name, format in zip(buffers, (GL.GL_RGBA8, GL.GL_DEPTH24_STENCIL8)):
            GL.glNamedRenderbufferStorageMultisample(name, mode.samples, format, target.width, target.height)
        target.bind()
        clear()
        gl.draw(quad(x1=0), GREEN)
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, resolved.name)
        GL.glBlitFramebuffer(*(0, 0, target.width, target.height) * 2, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        pixels = resolved.read()[:target.height, :target.width]
        return np.array_equal(pixels, robust.painted(target, (0, 0, target.width // 2, target.height, GREEN)))

    resolved, target, buffers = gl.Target(256, 256, 0, depth=None), mode.begin(), GL.glGenRenderbuffers(2)
    for name, point in zip(buffers, (GL.GL_COLOR_ATTACHMENT0, GL.GL_DEPTH_STENCIL_ATTACHMENT)):
        GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, name)
        GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, point, GL.GL_RENDERBUFFER, name)
    return growth(cycle, count)


@measures_memory
@modes()
def test_contexts_come_and_go_without_growth(mode):
    count = 200 if mode.name == "msaa" else 20
    heap, mapped, threads, files = robust.run(context_cycles, mode, count)
    assert heap < 24000 + 128 * count and mapped <= MB and (threads, files) == (0, 0)


@measures_memory
@modes()
def test_a_target_is_resized_without_growth(mode):
    heap, mapped, threads, files = robust.run(resize_cycles, mode, 200)
    assert heap < 24000 and mapped <= MB and (threads, files) == (0, 0)
