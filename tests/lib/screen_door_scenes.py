# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""What the tests of screen doors draw with."""

import functools
import json

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust

SIZE = 64
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
PREMULTIPLIED = "in vec4 color; void main() { gl_FragColor = vec4(color.rgb * color.a, color.a); }"
RED, GREEN, BLUE, WHITE = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)
BOTH = GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT
each_mode = pytest.mark.parametrize("mode", ["screen", "object"])
with_and_without_writes = pytest.mark.parametrize("writes", [True, False], ids=["writes", "no writes"])


def run(mode, function, *arguments, **settings):
    return gl.run(function, *arguments, SILK_TRANSPARENCY=mode, **settings)


def counted(mode, function, *arguments, **settings):
    """The function's result, and the counters of each frame."""
    result, log = gl.run_logged(function, *arguments, SILK_TRANSPARENCY=mode, SILK_STATS="-", **settings)
    screen_door_is_unbounded = robust.UNBOUNDED + "a screen door gives each sample its own colour"
    return result, [json.loads(line) for line in log.splitlines() if line != screen_door_is_unbounded]


def mark(text):
    GL.glDebugMessageInsert(GL.GL_DEBUG_SOURCE_APPLICATION, GL.GL_DEBUG_TYPE_MARKER, 0,
                            GL.GL_DEBUG_SEVERITY_NOTIFICATION, len(text), text.encode())


@functools.cache
def linked(fragment, vertex, **stages):
    return gl.program(fragment, vertex, **stages)


def use(fragment=FLAT, vertex=gl.VERTEX, **stages):
    GL.glUseProgram(linked(fragment, vertex, **stages))


def start(writes=False, samples=16, size=(SIZE, SIZE), premultiplied=False, **formats):
    """A cleared target, ready for translucent draws."""
    GL.glDepthMask(True)
    target = gl.Target(*size, samples, **formats)
    use(PREMULTIPLIED if premultiplied else FLAT)
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFuncSeparate(GL.GL_ONE if premultiplied else GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA,
                           GL.GL_ONE, GL.GL_ONE_MINUS_SRC_ALPHA)
    GL.glDepthMask(writes)
    return target


def pane(z, color, alpha, slope=0):
    """Two triangles over the whole target, whose depth rises by `slope` from the centre to the right."""
    x, y = np.array([(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)]).T
    return np.stack([x, y, z + slope * x], -1), np.tile([*color, alpha], (6, 1))


def draw_together(panes):
    gl.draw(*(np.concatenate(parts) for parts in zip(*panes)))


def draw_apart(panes):
    for each in panes:
        gl.draw(*each)


def draw_opaque(z, color):
    GL.glDisable(GL.GL_BLEND)
    GL.glDepthMask(True)
    gl.draw(*pane(z, color, 1))
    GL.glDepthMask(False)
    GL.glEnable(GL.GL_BLEND)


def over(layers):
    """Premultiplied colour and alpha of (colour, alpha) layers, given from far to near."""
    result = np.zeros(4)
    for color, alpha in layers:
        result = np.array([*color, 1]) * alpha + result * (1 - alpha)
    return result


def mean(pixels):
    return pixels.reshape(-1, pixels.shape[-1]).mean(0) / 255


def near(expected, within=0.02):
    return pytest.approx(np.asarray(expected, float), abs=within)


def samples_of(target, texture=None):
    GL.glDisable(GL.GL_DEPTH_TEST)
    return gl.read_samples(texture or target.colors[0], target.width, target.height, target.samples)


def frustum(degrees, aspect=1, shift=(0, 0), close=0.5, far=40):
    focal = 1 / np.tan(np.radians(degrees / 2))
    return np.array([[focal / aspect, 0, shift[0], 0], [0, focal, shift[1], 0],
                     [0, 0, (far + close) / (close - far), 2 * far * close / (close - far)], [0, 0, -1, 0]])


def orthographic(half_height, aspect=1, depth=20):
    return np.diag([1 / half_height / aspect, 1 / half_height, -1 / depth, 1])


def placed(center, scale=1):
    """A turn, a uniform scale and a move."""
    matrix = np.eye(4)
    turn = np.linalg.qr(np.random.default_rng(5).normal(size=(3, 3)))[0]
    matrix[:3] = np.column_stack([turn * np.linalg.det(turn) * scale, center])
    return matrix


def ball(cells=48):
    u, v = np.mgrid[-np.pi:np.pi:(2 * cells + 1) * 1j, -np.pi / 2:np.pi / 2:(cells + 1) * 1j]
    grid = np.stack([np.sin(u) * np.cos(v), np.sin(v), np.cos(u) * np.cos(v)], -1)
    corners = [grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, :-1], grid[1:, 1:], grid[:-1, 1:]]
    return np.stack(corners, 2).reshape(-1, 3)


WIDTH, HEIGHT, ALPHA = 192, 144, 0.25
ASPECT = WIDTH / HEIGHT
TRANSFORMS = {name: "uniform mat4 matrix; out vec4 color; void main() { color = gl_Color; gl_Position = %s; }" % text
              for name, text in {"ftransform": "ftransform()", "uniform": "matrix * gl_Vertex",
                                 "product": "gl_ModelViewProjectionMatrix * gl_Vertex",
                                 "parts": "gl_ProjectionMatrix * (gl_ModelViewMatrix * gl_Vertex)"}.items()}
GEOMETRY = """layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; in vec4 color[]; out vec4 tint;
    void main() { for (int i = 0; i < 3; i++) {
        gl_Position = gl_in[i].gl_Position; tint = color[i]; EmitVertex(); } }"""
# A projection, and the centre and radius of a sphere that nearly fills its view.
VIEWS = {"60": (frustum(60, ASPECT), (0, 0, -2.1), 1), "20": (frustum(20, ASPECT), (0, 0, -12), 2),
         "110": (frustum(110, ASPECT), (0, 0, -3.8), 3),
         "off-axis": (frustum(40, ASPECT, (1.1, -1.3)), (2.4, -2.1, -4.5), 1.25),
         "ortho": (orthographic(3.1, ASPECT), (0.4, 0, -5), 3)}


def draw_sphere(way, view, culled=True):
    projection, center, radius = VIEWS[view]
    model = placed(center, radius)
    for kind, matrix in zip((GL.GL_PROJECTION, GL.GL_MODELVIEW), {
            "one matrix": (np.eye(4), projection @ model),
            "uniform": (frustum(5), np.eye(4))}.get(way, (projection, model))):  # a decoy, which nothing uses
        GL.glMatrixMode(kind)
        GL.glLoadMatrixf(matrix.T)
    if way == "geometry":
        use(FLAT.replace("color", "tint"), TRANSFORMS["uniform"], GEOMETRY=GEOMETRY)
    elif way in TRANSFORMS:
        use(FLAT, TRANSFORMS[way])
    else:
        GL.glUseProgram(0)
    if way in ("uniform", "geometry"):
        GL.glUniformMatrix4fv(GL.glGetUniformLocation(GL.glGetInteger(GL.GL_CURRENT_PROGRAM), "matrix"), 1, True,
                              projection @ model)
    (GL.glEnable if culled else GL.glDisable)(GL.GL_CULL_FACE)
    gl.draw(ball(), (*WHITE, ALPHA))


def sphere(way, view="60", samples=16, culled=True, marker=""):
    target = start(samples=samples, size=(WIDTH, HEIGHT))
    mark(marker)
    draw_sphere(way, view, culled)
    return target.read()
