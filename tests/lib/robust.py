# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Every way of drawing, under caps on memory and time, for the tests of robustness.

In each mode, opaque shapes that end on the borders of pixels give the same exact picture.
"""

import ctypes
import os
import re
import resource
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from OpenGL import EGL, GL
from OpenGL.raw.GL import _errors

import gl

MB = 1 << 20
INT_MAX = 2**31 - 1
BLACK, RED, GREEN, BLUE = (0, 0, 0, 0), (1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1)
UNBOUNDED = "silkpipe: SILK_AA=bounded does not bound the memory of a target: "
LIBC = ctypes.CDLL(None, use_errno=True)

# A sanitizer maps terabytes, and holds on to what is freed.
measures_memory = pytest.mark.skipif(gl.SANITIZED, reason="a sanitizer has memory of its own")


class Mode(NamedTuple):
    name: str
    samples: int
    settings: dict

    @property
    def is_screen_door(self):
        return "SILK_TRANSPARENCY" in self.settings

    def program(self, color="color", head="", vertex=gl.VERTEX):
        """Uses a program whose fragments take the value of an expression."""
        if self.name == "relocation":
            return gl.program(f"""#extension GL_SILK_fragment_relocation : require
                in vec4 color; uniform vec2 shift; {head}
                void main() {{ gl_FragPositionSILK += shift; gl_FragColor = {color}; }}""", vertex)
        return gl.program(f"in vec4 color; {head} void main() {{ gl_FragColor = {color}; }}", vertex)

    def prepare(self):
        """Sets the state that the mode needs in the current context."""
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDepthFunc(GL.GL_LEQUAL)
        if self.is_screen_door:
            GL.glEnable(GL.GL_BLEND)
            GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
        if self.name == "geometry_shader":
            GL.glBeginQuery(GL.GL_PRIMITIVES_GENERATED, GL.glGenQueries(1)[0])
        return self.program()

    def begin(self, width=64, height=64):
        self.prepare()
        return gl.Target(width, height, self.samples)


MODES = {mode.name: mode for mode in [
    Mode("single", 0, {}),
    Mode("msaa", 16, {}),
    Mode("ssaa", 16, {"SILK_AA": "ssaa"}),
    Mode("adaptive", 16, {"SILK_AA": "adaptive"}),
    Mode("bounded", 16, {"SILK_AA": "bounded"}),
    Mode("forced", 0, {"SILK_SAMPLES": 16}),
    Mode("forced64", 0, {"SILK_SAMPLES": 64}),
    Mode("screen_door", 16, {"SILK_TRANSPARENCY": "object"}),
    Mode("relocation", 16, {}),
    Mode("geometry_shader", 4, {}),
]}


def modes(*names, but=()):
    chosen = [name for name in names or MODES if name not in but]
    return pytest.mark.parametrize("mode", [MODES[name] for name in chosen], ids=chosen)


def memory(field):
    """A size from /proc/self/status, in bytes."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def set_limit(kind, value=None):
    """Sets a soft limit, or lifts it."""
    hard = resource.getrlimit(kind)[1]
    resource.setrlimit(kind, (hard if value is None else value, hard))


def capped(function, *arguments):
    """gl.run adds an alarm, for a hang that uses no CPU."""
    if not gl.SANITIZED:
        set_limit(resource.RLIMIT_DATA, memory("VmData") + 768 * MB)
        set_limit(resource.RLIMIT_CPU, 60)
    return function(*arguments)


def run_logged(function, mode, *arguments, **settings):
    """Runs function(mode, ...). The caps would otherwise depend on the number of CPUs."""
    return gl.run_logged(capped, function, mode, *arguments, **{"SILK_THREADS": 3, **mode.settings, **settings})


def run(function, mode, *arguments, unbounded=(), **settings):
    """`unbounded` has the reasons that bounded entries must give for not being used."""
    result, log = run_logged(function, mode, *arguments, **settings)
    assert log == "".join(f"{UNBOUNDED}{reason}\n" for reason in unbounded if mode.name == "bounded")
    return result


def ignore_errors():
    """From here on PyOpenGL neither raises GL errors nor takes them, like a careless program."""
    _errors._error_checker.onBegin()


def in_child(function):
    """Forks, and returns the status of a child that calls the function and then C's exit()."""
    display, context = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()
    child = os.fork()
    if child == 0:
        LIBC.alarm(20 * gl.PATIENCE)
        status = 1
        try:
            # In a child, libglvnd has no current context.
            EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
            status = 0 if function() else 2
        finally:
            LIBC.exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def new_context(display, shared=EGL.EGL_NO_CONTEXT):
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    context = EGL.eglCreateContext(display, EGL.EGLConfig(), shared, None)
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
    return context


def end_context(display, context):
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, EGL.EGL_NO_CONTEXT)
    EGL.eglDestroyContext(display, context)


def clear():
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT)


def painted(target, *boxes):
    """The picture that boxes (x0, y0, x1, y1, colour) give, in pixels and in order."""
    pixels = np.zeros((target.height, target.width, 4), np.uint8)
    for x0, y0, x1, y1, color in boxes:
        pixels[max(y0, 0):max(y1, 0), max(x0, 0):max(x1, 0)] = np.multiply(color, 255)
    return pixels


def shows(target, *boxes):
    return np.array_equal(target.read(), painted(target, *boxes))


def quad(x0=-1, y0=-1, x1=1, y1=1, z=0):
    """Two triangles, as a list of clip positions."""
    return [(x, y, z, 1) for x, y in [(x0, y0), (x1, y0), (x0, y1), (x0, y1), (x1, y0), (x1, y1)]]


def buffer(kind, data, type=np.float32):
    name, data = GL.glGenBuffers(1), np.array(data, type)
    GL.glBindBuffer(kind, name)
    GL.glBufferData(kind, data.nbytes, data, GL.GL_STATIC_DRAW)
    return name


def vertex_buffer(points, color=GREEN):
    """Makes a buffer of positions the only array."""
    name = buffer(GL.GL_ARRAY_BUFFER, points)
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glVertexPointer(np.shape(points)[-1], GL.GL_FLOAT, 0, None)
    GL.glDisableClientState(GL.GL_COLOR_ARRAY)
    GL.glColor4f(*color)
    GL.glBindBuffer(GL.GL_ARRAY_BUFFER, 0)
    return name


def occupy_workers(triangles):
    """Draws nothing, at such length that the pool starts before a flush. The arrays must be in buffers."""
    GL.glDrawArraysInstanced(GL.GL_TRIANGLES, 1000, 300, triangles // 100)


def failures(results):
    """The cases that went wrong, from pairs of a case and whether it was right."""
    return [case for case, right in results if not right]
