# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Runs test functions in a GL context of their own, and the small helpers that they draw with.

The driver reads its settings once, so each function runs in a forked child.
"""

import ctypes
import json
import os
import pickle
import platform
import signal
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

import numpy as np

os.environ["PYOPENGL_PLATFORM"] = "egl"
from OpenGL import EGL, GL  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SILK_BUILD_DIR", ROOT / "build"))
LIB = BUILD / "stage/lib"
COUNTS = [2, 4, 8, 16]
PIXEL_TYPES = {np.uint8: GL.GL_UNSIGNED_BYTE, np.uint32: GL.GL_UNSIGNED_INT, np.float32: GL.GL_FLOAT}
SURFACELESS = 0x31DD

# Whether ci/sanitize has preloaded a runtime.
SANITIZED = any(hasattr(ctypes.CDLL(None), name) for name in ("__asan_init", "__tsan_init"))

# What runs the build's programs, if ci/arm has made them for another architecture.
EMULATOR = os.environ.get("SILK_EMULATOR", "").split()

# Limits on time, which only catch hangs, grow by this factor.
PATIENCE = 10 if SANITIZED or EMULATOR else 1


def vector_paths():
    if platform.machine() == "aarch64":
        return ["generic", "neon"]
    flags = Path("/proc/cpuinfo").read_text().split()
    return ["generic"] + ["avx2"] * ("avx2" in flags) + ["avx512"] * ("avx512vl" in flags)


def make_context(es=False):
    display = EGL.eglGetPlatformDisplay(SURFACELESS, None, None)
    EGL.eglInitialize(display, None, None)
    EGL.eglBindAPI(EGL.EGL_OPENGL_ES_API if es else EGL.EGL_OPENGL_API)
    attributes = [EGL.EGL_CONTEXT_MAJOR_VERSION, 3] * es + [EGL.EGL_NONE]
    context = EGL.eglCreateContext(display, EGL.EGLConfig(), EGL.EGL_NO_CONTEXT, attributes)
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
    driver = os.environ.get("GALLIUM_DRIVER", "silkpipe")
    assert GL.glGetString(GL.GL_RENDERER).decode().startswith(driver)
    return display, context


def reset_emulator():
    """After a fork, QEMU before 8.0 believes that the child's first thread has stopped all others. It then
    overwrites its translations while they run them. Forking once more ends that belief in the one that forks."""
    if os.fork() == 0:
        os._exit(0)
    os.wait()


def run_child(function, arguments, context, result, exits=False):
    signal.alarm(120 * PATIENCE)
    if EMULATOR:
        reset_emulator()
    try:
        if context:
            display, handle = make_context(context == "es")
        pickle.dump(function(*arguments), result)
        result.flush()
        if context:
            EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, EGL.EGL_NO_CONTEXT)
            EGL.eglDestroyContext(display, handle)
            EGL.eglTerminate(display)
        (ctypes.CDLL(None).exit if exits else os._exit)(0)
    except BaseException:
        os.write(2, traceback.format_exc(limit=-3).encode())
        os._exit(1)


def run_logged(function, *arguments, context="gl", exits=False, **settings):
    """Returns the function's result and what was written to standard error. With `exits`, exit handlers run."""
    with tempfile.TemporaryFile() as result, tempfile.TemporaryFile() as log:
        sys.stdout.flush()
        child = os.fork()
        if child == 0:
            os.dup2(log.fileno(), 2)
            os.environ.update({name: str(value) for name, value in settings.items()})
            run_child(function, arguments, context, result, exits)
        status = os.waitpid(child, 0)[1]
        result.seek(0)
        log.seek(0)
        text = log.read().decode()
        assert status == 0, f"status {status:#x}\n{text}"
        return pickle.load(result), text


def run(function, *arguments, **settings):
    result, log = run_logged(function, *arguments, **settings)
    assert log == ""
    return result


def run_counted(function, *arguments, **settings):
    """Returns the function's result, and each counter's sum over the frames."""
    result, log = run_logged(function, *arguments, SILK_STATS="-", **settings)
    frames = [json.loads(line) for line in log.splitlines()]
    return result, {name: sum(frame[name] for frame in frames) for name in frames[0]}


def command(*words, cwd=None, status=0, **settings):
    """Runs a program and returns what it printed."""
    environment = dict(os.environ, **{name: str(value) for name, value in settings.items()})
    done = subprocess.run([str(word) for word in words], env=environment, cwd=cwd, timeout=300 * PATIENCE,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == status, done.stdout
    return done.stdout


class Embedded:
    """OpenGL ES, whose version string PyOpenGL cannot read. Takes integers, bytes and arrays."""

    def __getattr__(self, name):
        function = ctypes.CFUNCTYPE(ctypes.c_int)(EGL.eglGetProcAddress(name.encode()))
        return lambda *arguments: function(*(
            ctypes.c_void_p(value.ctypes.data) if isinstance(value, np.ndarray) else value
            for value in arguments))

    def program(self, vertex, fragment):
        name = self.glCreateProgram()
        for stage, source in ((GL.GL_VERTEX_SHADER, vertex), (GL.GL_FRAGMENT_SHADER, fragment)):
            shader = self.glCreateShader(stage)
            self.glShaderSource(shader, 1, (ctypes.c_char_p * 1)(source.encode()), None)
            self.glCompileShader(shader)
            self.glAttachShader(name, shader)
        self.glLinkProgram(name)
        return name


def texture(width, height, samples, format):
    name = GL.glGenTextures(1)
    if samples:
        GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, name)
        GL.glTexStorage2DMultisample(GL.GL_TEXTURE_2D_MULTISAMPLE, samples, format, width, height, 1)
    else:
        GL.glBindTexture(GL.GL_TEXTURE_2D, name)
        GL.glTexStorage2D(GL.GL_TEXTURE_2D, 1, format, width, height)
    return name


class Target:
    """A framebuffer object with textures attached. It is bound as it is made, and its clear ends any other pass."""

    def __init__(self, width, height, samples=0, colors=(GL.GL_RGBA8,), depth=GL.GL_DEPTH24_STENCIL8, clears=True):
        self.width, self.height, self.samples, self.formats = width, height, samples, colors
        self.name = GL.glGenFramebuffers(1)
        self.bind()
        self.colors = [texture(width, height, samples, format) for format in colors]
        for i, name in enumerate(self.colors):
            GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0 + i, name, 0)
        GL.glDrawBuffers([GL.GL_COLOR_ATTACHMENT0 + i for i in range(len(colors))] or [GL.GL_NONE])
        if depth:
            self.depth = texture(width, height, samples, depth)
            both = depth in (GL.GL_DEPTH24_STENCIL8, GL.GL_DEPTH32F_STENCIL8)
            point = GL.GL_DEPTH_STENCIL_ATTACHMENT if both else GL.GL_DEPTH_ATTACHMENT
            GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, self.depth, 0)
        assert GL.glCheckFramebufferStatus(GL.GL_FRAMEBUFFER) == GL.GL_FRAMEBUFFER_COMPLETE
        if clears:
            GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT)

    def bind(self):
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.name)
        GL.glViewport(0, 0, self.width, self.height)

    def read(self, attachment=0, format=GL.GL_RGBA, type=np.uint8):
        """The picture, resolved by a blit if it has samples; row 0 is the bottom."""
        source = self.name
        if self.samples:
            source = Target(self.width, self.height, 0, [self.formats[attachment]], None, clears=False).name
            GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.name)
            GL.glReadBuffer(GL.GL_COLOR_ATTACHMENT0 + attachment)
            box = (0, 0, self.width, self.height)
            GL.glBlitFramebuffer(*box, *box, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
            attachment = 0
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source)
        GL.glReadBuffer(GL.GL_COLOR_ATTACHMENT0 + attachment)
        pixels = read_pixels(self.width, self.height, format, type)
        self.bind()
        return pixels


def read_pixels(width, height, format=GL.GL_RGBA, type=np.uint8):
    pixels = np.zeros((height, width, 4 if format in (GL.GL_RGBA, GL.GL_RGBA_INTEGER) else 1), type)
    GL.glPixelStorei(GL.GL_PACK_ALIGNMENT, 1)
    GL.glReadPixels(0, 0, width, height, format, PIXEL_TYPES[type], pixels.ctypes.data_as(ctypes.c_void_p))
    return pixels


VERTEX = """out vec4 color; out vec2 place;
void main() { gl_Position = gl_Vertex; color = gl_Color; place = gl_Vertex.xy; }"""


def program(fragment, vertex=VERTEX, version="450 compatibility", **stages):
    """Links and uses a program. Other stages are named as in GL, such as GEOMETRY."""
    name = GL.glCreateProgram()
    for stage, source in dict(VERTEX=vertex, FRAGMENT=fragment, **stages).items():
        if source:
            shader = GL.glCreateShader(getattr(GL, f"GL_{stage}_SHADER"))
            GL.glShaderSource(shader, f"#version {version}\n{source}")
            GL.glCompileShader(shader)
            assert GL.glGetShaderiv(shader, GL.GL_COMPILE_STATUS), GL.glGetShaderInfoLog(shader)
            GL.glAttachShader(name, shader)
    GL.glLinkProgram(name)
    GL.glUseProgram(name)
    return name


def draw(points, colors=(1, 1, 1, 1), mode=GL.GL_TRIANGLES):
    points = np.array(points, np.float32)
    colors = np.ascontiguousarray(np.broadcast_to(np.array(colors, np.float32), (len(points), 4)))
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glEnableClientState(GL.GL_COLOR_ARRAY)
    GL.glVertexPointer(points.shape[1], GL.GL_FLOAT, 0, points.ctypes.data_as(ctypes.c_void_p))
    GL.glColorPointer(4, GL.GL_FLOAT, 0, colors.ctypes.data_as(ctypes.c_void_p))
    GL.glDrawArrays(mode, 0, len(points))


def rectangle(x0=-1, y0=-1, x1=1, y1=1, z=0, color=(1, 1, 1, 1)):
    draw([(x0, y0, z), (x1, y0, z), (x0, y1, z), (x1, y1, z)], color, GL.GL_TRIANGLE_STRIP)


SHALLOW_EDGE = [(-1.5, -0.06), (1.5, 0.06), (0, -50)]


def shallow_edge(color=(1, 1, 1, 1)):
    """Fills the lower half, up to an edge that rises slowly from left to right."""
    draw(SHALLOW_EDGE, color)


def read_samples(name, width, height, samples):
    """Every sample of a multisample texture, by texelFetch: floats [y][x][sample][component]."""
    GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
    for capability in (GL.GL_BLEND, GL.GL_SCISSOR_TEST, GL.GL_CULL_FACE, GL.GL_COLOR_LOGIC_OP):
        GL.glDisable(capability)
    GL.glColorMask(1, 1, 1, 1)
    GL.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_FILL)
    target = Target(width * samples, height, 0, [GL.GL_RGBA32F], None)
    GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, name)
    program(f"""uniform sampler2DMS image;
        void main() {{ ivec2 at = ivec2(gl_FragCoord);
           gl_FragColor = texelFetch(image, ivec2(at.x / {samples}, at.y), at.x % {samples}); }}""")
    rectangle()
    GL.glPopAttrib()
    return target.read(type=np.float32).reshape(height, width, samples, 4)


def levels(pixels):
    return len(np.unique(pixels[..., 1]))


def psnr(a, b):
    error = np.mean((np.asarray(a, float)[..., :3] - np.asarray(b, float)[..., :3]) ** 2)
    return 10 * np.log10(255**2 / error) if error else 99


def shrink(pixels, factor):
    height, width, channels = pixels.shape
    return pixels.reshape(height // factor, factor, width // factor, factor, channels).mean(axis=(1, 3))
