# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Plays fuzzed cases through GL, and returns everything that can be seen of them."""

import ctypes
import functools

import numpy as np

import gl
import fuzz_shaders
import fuzz_shapes
import fuzz_state
from fuzz_cases import is_integer
from fuzz_state import enum
from gl import EGL, GL

DUAL_BLEND = ["FUNC_ADD", "ONE", "SRC1_COLOR", "SRC1_ALPHA", "ZERO"]
MAP_FLAGS = dict(mapped=GL.GL_MAP_INVALIDATE_RANGE_BIT, discarded=GL.GL_MAP_INVALIDATE_BUFFER_BIT,
                 appended=GL.GL_MAP_UNSYNCHRONIZED_BIT)
INDEX_TYPES = {1: GL.GL_UNSIGNED_BYTE, 2: GL.GL_UNSIGNED_SHORT, 4: GL.GL_UNSIGNED_INT}


@functools.cache
def linked(name):
    return 0 if name == "fixed" else gl.program(**(fuzz_shaders.PROGRAMS | fuzz_shaders.READERS)[name])


def buffer_bits(names):
    return sum(enum(name + "_BUFFER_BIT") for name in names)


def corners(box):
    return [box[0], box[1], box[0] + box[2], box[1] + box[3]]


def noise(seed, width, height):
    return np.random.default_rng(seed).integers(0, 256, (height, width, 4), np.uint8)


class Context:
    """What GL does not share among contexts. It is current once it is made."""

    def __init__(self):
        self.display = EGL.eglGetCurrentDisplay()
        self.handle = EGL.eglCreateContext(self.display, EGL.EGLConfig(), EGL.eglGetCurrentContext(), [EGL.EGL_NONE])
        self.state, self.queries, self.condition, self.framebuffers = {}, {}, None, []
        self.enter()

    def enter(self):
        EGL.eglMakeCurrent(self.display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, self.handle)

    def attach(self, target, spec):
        self.framebuffers.append(GL.glGenFramebuffers(1))
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.framebuffers[-1])
        points = [GL.GL_COLOR_ATTACHMENT0 + i for i in range(len(target.colors))]
        for point, name in zip(points, target.colors):
            GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, name, 0)
        GL.glDrawBuffers(points or [GL.GL_NONE])
        if spec["depth"]:
            point = GL.GL_DEPTH_STENCIL_ATTACHMENT if "STENCIL" in spec["depth"] else GL.GL_DEPTH_ATTACHMENT
            GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, target.depth, 0)


class Player:
    """Has a method for each kind of step."""

    def __init__(self, case):
        self.case, self.results, self.targets, self.made, self.label = case, {}, [], [], ""
        self.context, self.downloads, self.filled = Context(), {}, {}
        self.contexts = {0: self.context}
        for spec in case["targets"]:
            self.targets.append(self.make_target(spec["size"], spec["samples"], spec["colors"], spec["depth"]))
            for name in self.targets[-1].colors * (not spec["samples"]):
                for item in (GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER):
                    GL.glTextureParameteri(name, item, enum(case["filter"][1]))
            if spec.get("shares_depth"):
                self.targets[-1].depth = self.targets[0].depth
            self.context.attach(self.targets[-1], spec)
        self.buffers = list(GL.glGenBuffers(2))
        self.image = GL.glGenTextures(1)
        self.repaint(dict(seed=0))
        for name, value in zip(("MIN_FILTER", "MAG_FILTER", "WRAP_S", "WRAP_T"), case["filter"] + case["filter"][2:]):
            GL.glTexParameteri(GL.GL_TEXTURE_2D, enum("TEXTURE_" + name), enum(value))

    @property
    def state(self):
        return self.context.state

    def make_target(self, size, samples, colors, depth, clears=True):
        target = gl.Target(*size, samples, [enum(name) for name in colors], depth and enum(depth), clears)
        self.made += target.colors + ([target.depth] if depth else [])
        self.state["viewport"] = [0, 0, *size]
        return target

    def use(self, number, state):
        self.spec, self.target = self.case["targets"][number], self.targets[number]
        self.framebuffer = self.context.framebuffers[number]
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.framebuffer)
        self.set_state(state)

    def set_state(self, state):
        state = dict(viewport=[0, 0, *self.spec["size"]]) | state
        fuzz_state.change(self.state, state)
        self.context.state = state

    def choose_program(self, step):
        """The one asked for, unless GL would refuse it or leave its results undefined."""
        name, colors = self.state.get("program", "smooth"), self.spec["colors"]
        if is_integer(self.spec):
            return "integer"
        unfit = dict(geometry="mode" in step, dual=len(colors) != 1,
                     reread=len(colors) != 1 or "polygon_mode" in self.state,
                     point=step.get("mode") != "POINTS" or "POINT_SPRITE" not in self.state,
                     fetch="texture" not in step or not self.targets[step["texture"]].samples)
        return "smooth" if unfit.get(name) else name

    def bind_inputs(self, name, step):
        if name == "dual":
            self.set_state(self.state | dict(blend=DUAL_BLEND))
        GL.glUseProgram(linked(name))
        if name not in ("fixed", "geometry"):
            GL.glUniform4f(0, *step.get("tint", [1] * 4))
        if name != "fixed":
            GL.glUniform4f(1, *step.get("instances", [0] * 4)[1:], 0)
        GL.glBindTextureUnit(0, self.image)
        if "texture" in step:
            source = self.targets[step["texture"]]
            GL.glBindTextureUnit(int(source.samples > 0), source.colors[0])

    def place(self, kind, array, how):
        """Returns the address of an array, or its offset in a buffer."""
        if not how:
            GL.glBindBuffer(kind, 0)
            return array.ctypes.data
        name = self.buffers[kind == GL.GL_ELEMENT_ARRAY_BUFFER]
        GL.glBindBuffer(kind, name)
        start = self.filled.get(name, 0) * (how == "appended")
        if how == "new" or start + array.nbytes > GL.glGetBufferParameteriv(kind, GL.GL_BUFFER_SIZE):
            start, self.filled[name] = 0, 0
            GL.glBufferData(kind, array.nbytes * (1 if how == "new" else 3), None, GL.GL_STREAM_DRAW)
        if how == "invalidated":
            GL.glInvalidateBufferData(name)
        if how in MAP_FLAGS and array.nbytes:
            ctypes.memmove(GL.glMapBufferRange(kind, start, array.nbytes, GL.GL_MAP_WRITE_BIT | MAP_FLAGS[how]),
                           array.ctypes.data, array.nbytes)
            GL.glUnmapBuffer(kind)
        else:
            GL.glBufferSubData(kind, start, array)
        self.filled[name] = max(self.filled.get(name, 0), (start + array.nbytes + 15) // 16 * 16)
        return start

    def submit(self, step):
        rows, indices = fuzz_shapes.vertices(step, self.spec["size"])
        start = self.place(GL.GL_ARRAY_BUFFER, rows, step.get("buffer"))
        GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
        GL.glEnableClientState(GL.GL_COLOR_ARRAY)
        GL.glVertexPointer(4, GL.GL_FLOAT, 32, ctypes.c_void_p(start))
        GL.glColorPointer(4, GL.GL_FLOAT, 32, ctypes.c_void_p(start + 16))
        mode, instances = enum(step.get("mode", "TRIANGLES")), step.get("instances", [1])[0]
        fuzz_state.switch("PRIMITIVE_RESTART_FIXED_INDEX", "restart" in step)
        if indices is not None:
            start = self.place(GL.GL_ELEMENT_ARRAY_BUFFER, indices, step.get("buffer"))
            GL.glDrawElementsInstanced(mode, len(indices), INDEX_TYPES[indices.itemsize], ctypes.c_void_p(start),
                                       instances)
        elif "ranges" in step:
            ends = np.linspace(0, len(rows) // 3, step["ranges"] + 1).astype(np.int32) * 3
            GL.glMultiDrawArrays(mode, ends[:-1], np.diff(ends), step["ranges"])
        else:
            GL.glDrawArraysInstanced(mode, 0, len(rows), instances)
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, 0)

    def draw(self, step):
        name = self.choose_program(step)
        if name == "reread":
            # Framebuffer fetch is defined only after a barrier, and for primitives that do not overlap.
            gl.Embedded().glFramebufferFetchBarrierEXT()
            step = dict(seed=step["seed"], size=0.9, count=1)
        self.bind_inputs(name, step)
        condition = step.get("conditional") and self.context.condition
        if condition:
            GL.glBeginConditionalRender(condition, enum(step["conditional"]))
        if "timed" in step:
            GL.glBeginQuery(GL.GL_TIME_ELAPSED, GL.glGenQueries(1)[0])
        if "query" in step:
            query = self.context.queries[f"{self.label}: {step['query']}"] = GL.glGenQueries(1)[0]
            GL.glBeginQuery(enum(step["query"]), query)
        self.submit(step)
        if "query" in step:
            GL.glEndQuery(enum(step["query"]))
            self.context.condition = query if "SAMPLES" in step["query"] else self.context.condition
        if "timed" in step:
            GL.glEndQuery(GL.GL_TIME_ELAPSED)
        if condition:
            GL.glEndConditionalRender()

    def clear(self, step):
        names = set(step["buffers"])
        if is_integer(self.spec) and "COLOR" in names:
            names.remove("COLOR")
            GL.glClearBufferuiv(GL.GL_COLOR, 0, (np.array(step["color"]) * 255).astype(np.uint32))
        GL.glClearColor(*step["color"])
        GL.glClearDepth(step["depth"])
        GL.glClearStencil(step["stencil"])
        GL.glClear(buffer_bits(names))

    def blit(self, step):
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.context.framebuffers[step["source"]])
        x0, y0, x1, y1 = corners(step["place"])
        GL.glBlitFramebuffer(*corners(step["box"]), *((x0, y1, x1, y0) if "flip" in step else (x0, y0, x1, y1)),
                             buffer_bits(step["buffers"]), GL.GL_LINEAR if "linear" in step else GL.GL_NEAREST)

    def upload(self, step):
        """Pixels go straight into a texture without samples, and through a pixel rectangle into one with them."""
        x, y, width, height = step["box"]
        pixels = noise(step["seed"], width, height)
        if not self.target.samples:
            GL.glBindTexture(GL.GL_TEXTURE_2D, self.target.colors[0])
            GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, x, y, width, height,
                               GL.GL_RGBA_INTEGER if is_integer(self.spec) else GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)
        elif not is_integer(self.spec):
            GL.glUseProgram(0)
            GL.glWindowPos3f(x, y, 0.4)
            GL.glDrawPixels(width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)

    def copy(self, step):
        kind = GL.GL_TEXTURE_2D_MULTISAMPLE if self.target.samples else GL.GL_TEXTURE_2D
        x, y, width, height = step["box"]
        GL.glCopyImageSubData(self.targets[step["source"]].colors[0], kind, 0, x, y, 0,
                              self.target.colors[0], kind, 0, x, y, 0, width, height, 1)

    def repaint(self, step):
        GL.glBindTexture(GL.GL_TEXTURE_2D, self.image)
        GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA8, 32, 32, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE,
                        noise(step["seed"], 32, 32))
        GL.glGenerateMipmap(GL.GL_TEXTURE_2D)

    def retouch(self, step):
        GL.glTextureSubImage2D(self.image, 0, *step["box"], GL.GL_RGBA, GL.GL_UNSIGNED_BYTE,
                               noise(step["seed"], *step["box"][2:]))

    def flush(self, _):
        GL.glFlush()

    def fence(self, step):
        fence = GL.glFenceSync(GL.GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
        status = GL.glClientWaitSync(fence, GL.GL_SYNC_FLUSH_COMMANDS_BIT, step["timeout"])
        assert status != GL.GL_TIMEOUT_EXPIRED or step["timeout"] < 10**10
        GL.glDeleteSync(fence)

    def switch(self, step):
        """Goes on in another context, in the order that a fence gives."""
        fence = GL.glFenceSync(GL.GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
        GL.glFlush()
        if step["context"] not in self.contexts:
            self.contexts[step["context"]] = Context()
            for target, spec in zip(self.targets, self.case["targets"]):
                self.contexts[step["context"]].attach(target, spec)
        self.context = self.contexts[step["context"]]
        self.context.enter()
        if step["wait"] == "server":
            GL.glWaitSync(fence, 0, 2**64 - 1)
        else:
            GL.glClientWaitSync(fence, 0, 2**64 - 1)
        GL.glDeleteSync(fence)
        # Mesa overlooks a buffer's new size if its pointers are set as they were: see docs/limits.md.
        GL.glVertexPointer(4, GL.GL_FLOAT, 0, None)
        GL.glColorPointer(4, GL.GL_FLOAT, 0, None)

    def take_pixels(self, label, step, format, type):
        """What goes into a buffer is looked at only when the case ends."""
        pixels = np.zeros((*step["box"][:1:-1], 4 if format in (GL.GL_RGBA, GL.GL_RGBA_INTEGER) else 1), type)
        self.results[label], address = pixels, pixels.ctypes.data
        if "packed" in step:
            self.downloads[label], address = GL.glGenBuffers(1), 0
            GL.glBindBuffer(GL.GL_PIXEL_PACK_BUFFER, self.downloads[label])
            GL.glBufferData(GL.GL_PIXEL_PACK_BUFFER, pixels.nbytes, None, GL.GL_STREAM_READ)
        GL.glPixelStorei(GL.GL_PACK_ALIGNMENT, 1)
        GL.glReadPixels(*step["box"], format, gl.PIXEL_TYPES[type], ctypes.c_void_p(address))
        GL.glBindBuffer(GL.GL_PIXEL_PACK_BUFFER, 0)

    def read(self, step):
        """Reads a box, through a resolving blit if the target has samples."""
        self.set_state({})
        spec, box = self.spec, corners(step["box"])
        for name in step["buffers"]:
            for i in range(len(spec["colors"]) if name == "COLOR" else 1):
                GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.framebuffer)
                if name == "COLOR":
                    GL.glReadBuffer(GL.GL_COLOR_ATTACHMENT0 + i)
                if spec["samples"]:
                    formats = (spec["colors"][i:i + 1], None) if name == "COLOR" else ([], spec["depth"])
                    resolved = self.make_target(spec["size"], 0, *formats, clears=False)
                    GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.framebuffer)
                    GL.glBlitFramebuffer(*box, *box, buffer_bits([name]), GL.GL_NEAREST)
                    GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, resolved.name)
                format, type = dict(
                    COLOR=(GL.GL_RGBA_INTEGER, np.uint32) if is_integer(spec) else (GL.GL_RGBA, np.float32),
                    DEPTH=(GL.GL_DEPTH_COMPONENT, np.float32), STENCIL=(GL.GL_STENCIL_INDEX, np.uint8))[name]
                self.take_pixels(f"{self.label}: {name} {i}", step, format, type)

    pick = download = read

    def read_samples(self, name, texture, integers):
        (width, height), samples = self.spec["size"], self.spec["samples"]
        self.make_target([width * samples, height], 0, ["RGBA32UI" if "COLOR" in name else "R32UI"], None)
        GL.glBindTextureUnit(1, texture)
        GL.glUseProgram(linked("read integers" if integers else "read floats"))
        GL.glUniform1i(0, samples)
        gl.rectangle()
        bits = gl.read_pixels(width * samples, height, GL.GL_RGBA_INTEGER if "COLOR" in name else GL.GL_RED_INTEGER,
                              np.uint32).reshape(height, width, samples, -1)
        self.results[f"{self.label}: samples of {name}"] = bits if integers else bits.view(np.float32)

    def read_everything(self, number):
        self.label = f"target {number}"
        self.use(number, {})
        spec, depth = self.spec, self.spec["depth"] or ""
        shows_depth = depth and (spec["samples"] or "SILK_SAMPLES" not in self.case["settings"])
        buffers = ["COLOR"] + ["DEPTH"] * bool(shows_depth) + ["STENCIL"] * ("STENCIL" in depth)
        self.read(dict(box=[0, 0, *spec["size"]], buffers=buffers))
        if not spec["samples"]:
            return
        for i, texture in enumerate(self.target.colors):
            self.read_samples(f"COLOR {i}", texture, is_integer(spec))
        if depth:
            self.read_samples("DEPTH", self.target.depth, False)
        if "STENCIL" in depth:
            GL.glTextureParameteri(self.target.depth, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, GL.GL_STENCIL_INDEX)
            self.read_samples("STENCIL", self.target.depth, True)
            GL.glTextureParameteri(self.target.depth, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, GL.GL_DEPTH_COMPONENT)

    def play(self):
        for number, step in enumerate(self.case["steps"]):
            self.label = f"step {number}"
            self.use(step["target"], step["state"])
            getattr(self, step["do"])(step)
            if self.case.get("finishes_each_step"):
                GL.glFinish()
        for number in range(len(self.targets)):
            self.read_everything(number)
        for label, name in self.downloads.items():
            GL.glGetNamedBufferSubData(name, 0, self.results[label].nbytes, self.results[label])
        for context in self.contexts.values():
            context.enter()
            for label, query in context.queries.items():
                self.results[label] = np.array([GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)])
        GL.glDeleteTextures(self.made + [self.image])
        GL.glDeleteBuffers(2 + len(self.downloads), self.buffers + list(self.downloads.values()))
        return self.results


def play(case):
    """Returns arrays by their labels. The case has contexts of its own, which share only programs with others."""
    display, first = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()
    player = Player(case)
    results = player.play()
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, first)
    for context in player.contexts.values():
        EGL.eglDestroyContext(display, context.handle)
    return results
