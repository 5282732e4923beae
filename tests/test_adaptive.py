# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""SILK_AA=adaptive: against the exact path, its cache of adjacency, its markers and its budget.

A case is a function and its arguments. Each choice of settings draws all of its cases in one process.
"""

import ctypes
import functools
import json
import os
from typing import NamedTuple

import numpy as np
import pytest
from OpenGL import GL

import gl
import random_scene

WIDTH, HEIGHT, TILE = 150, 100, 32
RESTART = 0xFFFFFFFF
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
SMOOTH = "in vec4 color; in vec2 place; void main() { gl_FragColor = color * (.7 + .3 * sin(place.xyxy * 5)); }"
# The second instance is smaller, and faces the other way.
VERTEX = """out vec4 color; out vec2 place;
    void main() { gl_Position = gl_InstanceID == 0 ? gl_Vertex : gl_Vertex.yxzw * vec4(.7, .7, 1, 1);
        gl_ClipDistance[0] = gl_Vertex.x + .3 * gl_Vertex.y + .2; color = gl_Color; place = gl_Vertex.xy; }"""
COLORS = [(1, 0.2, 0, 1), (0, 1, 0.4, 1), (0.4, 0, 1, 1)]
NO_LIMIT_MS = 10**9


class Result(NamedTuple):
    value: object
    frames: list
    messages: list

    def count(self, name):
        return sum(frame[name] for frame in self.frames)


def mark(text, kind=GL.GL_DEBUG_TYPE_MARKER):
    GL.glDebugMessageInsert(GL.GL_DEBUG_SOURCE_APPLICATION, kind, 0, GL.GL_DEBUG_SEVERITY_NOTIFICATION,
                            len(text), text.encode())


def play(cases):
    values = []
    for function, *arguments in cases:
        GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
        GL.glPushClientAttrib(GL.GL_CLIENT_ALL_ATTRIB_BITS)
        values.append(function(*arguments))
        GL.glPopClientAttrib()
        GL.glPopAttrib()
        mark("silk:importance=edges")
        os.write(2, b"\f")
    return values


@functools.cache
def results(cases, **settings):
    values, log = gl.run_logged(play, cases, SILK_STATS="-", **{"SILK_AA": "adaptive", **settings})
    logs = [text.splitlines() for text in log.split("\f")]
    return {case: Result(value, [json.loads(line) for line in lines if line[0] == "{"],
                         [line for line in lines if line[0] != "{"]) for case, value, lines in zip(cases, values, logs)}


def exact(*case):
    return results(EVERY_CASE, SILK_AA="msaa")[case]


def adaptive(*case):
    return results(EVERY_CASE, SILK_DEBUG="log")[case]


def name_of(case):
    return "-".join(str(getattr(part, "__name__", part)) for part in case)


def assert_same(result, expected, case=()):
    wrong = np.argwhere(result.value != expected.value)
    assert result.value.shape == expected.value.shape and wrong[:5].tolist() == [], name_of(case)


@functools.cache
def linked(fragment, vertex, **stages):
    return gl.program(fragment, vertex, **stages)


def use(fragment, vertex=VERTEX, **stages):
    GL.glUseProgram(linked(fragment, vertex, **stages))


def start(fragment=FLAT, samples=16):
    use(fragment)
    GL.glEnable(GL.GL_DEPTH_TEST)
    return gl.Target(WIDTH, HEIGHT, samples)


def address(array):
    return array.ctypes.data_as(ctypes.c_void_p)


class Mesh(NamedTuple):
    """Points, and a grid of their numbers. A closed mesh repeats numbers along its border."""
    points: np.ndarray
    grid: np.ndarray

    def quads(self):
        return np.stack([self.grid[:-1, :-1], self.grid[1:, :-1], self.grid[1:, 1:], self.grid[:-1, 1:]], -1)

    def triangles(self):
        return self.quads()[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)

    def strips(self):
        return np.stack([self.grid[:-1], self.grid[1:]], -1).reshape(len(self.grid) - 1, -1)

    def fans(self):
        """Eight triangles round every other point."""
        ring = [(0, 0), (-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1)]
        i, j = np.mgrid[1:self.grid.shape[0]:2, 1:self.grid.shape[1]:2]
        return np.stack([self.grid[i + di, j + dj] for di, dj in ring], -1).reshape(-1, len(ring))

    def moved(self, scale=1, offset=0):
        return Mesh(self.points * scale + offset, self.grid)


def from_grid(x, y, z, closed=False):
    grid = np.arange(x.size).reshape(x.shape)
    if closed:
        grid[-1], grid[:, -1] = grid[0], grid[:, 0]
        grid[-1, -1] = 0
    return Mesh(np.stack([x, y, z], -1).reshape(-1, 3), grid)


def square(cells):
    x, y = np.mgrid[-1:1:(cells + 1) * 1j, -1:1:(cells + 1) * 1j]
    return from_grid(x, y, 0 * x)


def ball(cells=40):
    u, v = (square(cells).points[:, :2] * [np.pi, 0.499 * np.pi]).T
    return Mesh(np.stack([np.sin(u) * np.cos(v), np.sin(v), np.cos(u) * np.cos(v)], -1), square(cells).grid)


def random_mesh(random):
    """A lumpy closed ring, an open sheet with folds, or a ribbon that winds over itself; turned at random."""
    cells, kind = random.choice([4, 12, 24, 40]), random.integers(3)
    u, v = np.mgrid[-np.pi:np.pi:(cells + 1) * 1j, -np.pi:np.pi:(cells + 1) * 1j]
    if kind == 0:
        radius = 0.6 + 0.35 * np.cos(v) + 0.06 * np.sin(3 * u)
        mesh = from_grid(radius * np.cos(u), radius * np.sin(u), 0.35 * np.sin(v), closed=True)
    elif kind == 1:
        mesh = from_grid(u / 4 + 0.2 * np.sin(2 * u + v), v / 4, 0.3 * np.cos(2 * u))
    else:
        mesh = from_grid((0.6 + v / 9) * np.cos(1.6 * u), (0.6 + v / 9) * np.sin(1.6 * u), u / 6)
    points = mesh.points + random.normal(0, 0.1 / cells, mesh.points.shape)
    return Mesh(points @ np.linalg.qr(random.normal(size=(3, 3)))[0] + [*random.uniform(-0.4, 0.4, 2), 0], mesh.grid)


def point_at(points):
    """Returns the array, which must outlive the draw."""
    points = np.ascontiguousarray(points, np.float32)
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glVertexPointer(points.shape[-1], GL.GL_FLOAT, 0, address(points))
    return points


def draw_elements(mesh, mode, indices, instances=1):
    held = point_at(mesh.points), np.ascontiguousarray(indices, np.uint32)
    GL.glDrawElementsInstanced(mode, indices.size, GL.GL_UNSIGNED_INT, address(held[1]), instances)


def draw_restarting(mesh, mode, lists):
    GL.glEnable(GL.GL_PRIMITIVE_RESTART_FIXED_INDEX)
    draw_elements(mesh, mode, np.pad(lists, ((0, 0), (0, 1)), constant_values=RESTART))
    GL.glDisable(GL.GL_PRIMITIVE_RESTART_FIXED_INDEX)


def indexed(mesh):
    draw_elements(mesh, GL.GL_TRIANGLES, mesh.triangles())


def unindexed(mesh):
    points = point_at(mesh.points[mesh.triangles()])
    GL.glDrawArrays(GL.GL_TRIANGLES, 0, points.size // points.shape[-1])


def strips(mesh):
    draw_restarting(mesh, GL.GL_TRIANGLE_STRIP, mesh.strips())


def fans(mesh):
    draw_restarting(mesh, GL.GL_TRIANGLE_FAN, mesh.fans())


def quads(mesh):
    draw_elements(mesh, GL.GL_QUADS, mesh.quads())


def multi_draw(mesh, from_buffer=True):
    points = point_at(mesh.points[mesh.strips()])
    if from_buffer:
        buffer(GL.GL_ARRAY_BUFFER, points)
        GL.glVertexPointer(points.shape[-1], GL.GL_FLOAT, 0, None)
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, 0)
    count, length, _ = points.shape
    GL.glMultiDrawArrays(GL.GL_TRIANGLE_STRIP, np.arange(count, dtype=np.int32) * length,
                         np.full(count, length, np.int32), count)


def multi_draw_user_array(mesh):
    multi_draw(mesh, from_buffer=False)


def immediate(mesh):
    vertex = ctypes.CFUNCTYPE(None, *[ctypes.c_float] * 4)(gl.EGL.eglGetProcAddress(b"glVertex4f"))
    GL.glBegin(GL.GL_TRIANGLES)
    for point in mesh.points[mesh.triangles().ravel()].tolist():
        vertex(*(point + [1])[:4])
    GL.glEnd()


def instanced(mesh):
    draw_elements(mesh, GL.GL_TRIANGLES, mesh.triangles(), 2)


FORMS = [indexed, unindexed, strips, fans, quads, multi_draw, immediate, instanced, multi_draw_user_array]


def paint(mesh, color, form=indexed):
    GL.glColor4f(*color)
    form(mesh)


def cull_at_random(random):
    (GL.glEnable if random.random() < 0.5 else GL.glDisable)(GL.GL_CULL_FACE)
    GL.glCullFace([GL.GL_FRONT, GL.GL_BACK][random.integers(2)])


def opaque(form, samples=16, flush=False):
    """Pictures of three meshes, each in a flat colour and a thin range of depths of its own."""
    random = np.random.default_rng([FORMS.index(form), samples])
    pictures = []
    for _ in range(3):
        target = start(samples=samples)
        for depth, color in zip(random.permutation([-0.6, 0, 0.6]), COLORS):
            cull_at_random(random)
            paint(random_mesh(random).moved([1, 1, 0.02], [0, 0, depth]), color, form)
            if flush:
                GL.glFlush()
        pictures.append(target.read())
    return np.array(pictures)


def translucent(form, samples=16, clipped=False):
    """Each layer adds to its mesh's channel, so that a crack or a double hit shows in any of them."""
    random = np.random.default_rng([FORMS.index(form), samples, clipped])
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
    pictures = []
    for number in range(3):
        target = start(samples=samples)
        GL.glDisable(GL.GL_DEPTH_TEST)
        for channel in np.eye(4)[:3]:
            cull_at_random(random)
            mesh = random_mesh(random).moved([1, 1, 0.7])
            if clipped and number == 0:  # by the near and far planes
                mesh = mesh.moved([1, 1, 4])
            elif clipped and number == 1:  # in perspective, passing the eye
                w = 0.4 + mesh.points[:, 2:]
                mesh = Mesh(np.hstack([mesh.points[:, :2], w - 0.02, w]), mesh.grid)
            elif clipped:
                GL.glEnable(GL.GL_CLIP_DISTANCE0)
            paint(mesh, channel * 32 / 255, form)
        pictures.append(target.read())
    return np.array(pictures)


def dense(form):
    target = start(SMOOTH)
    paint(ball(60).moved(0.9), (1, 1, 1, 1), form)
    return target.read()


def crossing_balls(samples=16, marker="", multisample=True, fragment=SMOOTH):
    target = start(fragment, samples)
    mark(marker)
    if not multisample:
        GL.glDisable(GL.GL_MULTISAMPLE)
    for color, offset in zip(COLORS, [(-0.3, -0.1, 0), (0.3, -0.2, 0.1), (0, 0.3, -0.1)]):
        paint(ball().moved(0.65, offset), color)
    return target.read()


def crossing_planes():
    """They reach past the picture, so the intersection is its only edge."""
    target = start()
    for color, slope in zip(COLORS, (0.4, -0.3)):
        x, y, _ = square(30).moved(1.2).points.T
        paint(Mesh(np.stack([x, y, slope * (y - 0.07 * x)], -1), square(30).grid), color)
    return target.read()


def busy(marker="", flush=False):
    """Meshes, loose triangles, lines and points under random state. Returns the picture and every sample."""
    random = np.random.default_rng(6)
    target = gl.Target(WIDTH, HEIGHT, 16)
    random_scene.make_image(random)
    mark(marker)
    GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
    for _ in range(24):
        mode = random_scene.set_random_state(random)
        GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
        use(random_scene.HEAD + random_scene.SHADERS[random.choice([1, 1, 3, 4])])
        if mode == GL.GL_TRIANGLES:
            paint(random_mesh(random), random.random(4))
        else:
            gl.draw(random_scene.random_points(random)[:120], random.random(4), mode)
            GL.glDisableClientState(GL.GL_COLOR_ARRAY)
        if flush:
            GL.glFlush()
    GL.glPopAttrib()
    parts = [target.read()] + [gl.read_samples(name, WIDTH, HEIGHT, 16) for name in (target.colors[0], target.depth)]
    return np.concatenate([part.reshape(HEIGHT, WIDTH, -1) for part in parts], -1)


def far_to_near(marker=""):
    """Many opaque draws. Some lie in one plane, and some repeat the last in another colour."""
    random = np.random.default_rng(2)
    target = start(SMOOTH)
    mark(marker)
    for depth in np.repeat(np.linspace(0.8, -0.8, 15), 4):
        if depth == 0.8 or random.random() < 0.7:
            shape = ball(10) if random.random() < 0.4 else square(3)
            mesh = shape.moved([*random.uniform(0.1, 0.7, 2), 0.05], [*random.uniform(-1, 1, 2), depth])
        GL.glDepthFunc([GL.GL_LESS, GL.GL_LEQUAL][random.integers(2)])
        paint(mesh, random.random(4))
    GL.glDisable(GL.GL_DEPTH_TEST)
    return np.stack([gl.read_samples(name, WIDTH, HEIGHT, 16) for name in (target.colors[0], target.depth)])


def buffer(kind, data, flags=None):
    name = GL.glGenBuffers(1)
    GL.glBindBuffer(kind, name)
    if flags:
        GL.glBufferStorage(kind, data.nbytes, address(data), flags)
    else:
        GL.glBufferData(kind, data.nbytes, address(data), GL.GL_DYNAMIC_DRAW)
    return name


def rewrite(way, kind, name, data):
    if way == "data":
        GL.glBufferData(kind, data.nbytes, address(data), GL.GL_DYNAMIC_DRAW)
    elif way == "subdata":
        GL.glBufferSubData(kind, 0, data.nbytes, address(data))
    elif way in ("map", "unsynchronized"):
        flags = GL.GL_MAP_WRITE_BIT | GL.GL_MAP_UNSYNCHRONIZED_BIT * (way != "map")
        ctypes.memmove(GL.glMapBufferRange(kind, 0, data.nbytes, flags), address(data), data.nbytes)
        GL.glUnmapBuffer(kind)
    elif way == "copy":
        buffer(GL.GL_COPY_READ_BUFFER, data)
        GL.glCopyBufferSubData(GL.GL_COPY_READ_BUFFER, kind, 0, 0, data.nbytes)
    else:
        for i, bound in enumerate([name, buffer(GL.GL_SHADER_STORAGE_BUFFER, data)]):
            GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, i, bound)
        use(None, None, COMPUTE="""layout(local_size_x = 1) in;
            layout(std430, binding = 0) buffer To { uint to[]; };
            layout(std430, binding = 1) buffer From { uint from[]; };
            void main() { to[gl_WorkGroupID.x] = from[gl_WorkGroupID.x]; }""")
        GL.glDispatchCompute(data.size, 1, 1)
        GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)


WAYS = ["data", "subdata", "map", "unsynchronized", "copy", "shader", "persistent", "user array"]


def changed_buffer(way, what):
    """Two frames of a sheet, then two of its triangles shrunk apart, whose edges the old adjacency would miss."""
    sheet = square(4).moved(0.9)
    joined = np.random.default_rng(WAYS.index(way)).permutation(sheet.triangles())
    corners = sheet.points[joined]
    apart = 0.7 * corners + 0.3 * corners.mean(1, keepdims=True)
    if what == "indices":
        points = point_at(np.concatenate([sheet.points, apart.reshape(-1, 3)]))
        kind, data = GL.GL_ELEMENT_ARRAY_BUFFER, joined.astype(np.uint32).ravel()
        new = np.random.default_rng(WAYS.index(way)).permutation(
            np.arange(len(sheet.points), len(points), dtype=np.uint32).reshape(-1, 3)).ravel()
    else:
        kind, data, new = GL.GL_ARRAY_BUFFER, corners.astype(np.float32), apart.astype(np.float32)

    lasting = GL.GL_MAP_WRITE_BIT | GL.GL_MAP_PERSISTENT_BIT | GL.GL_MAP_COHERENT_BIT
    memory = pointer = address(data)
    if way != "user array":
        name, pointer = buffer(kind, data, lasting * (way == "persistent")), None
        memory = way == "persistent" and GL.glMapBufferRange(kind, 0, data.nbytes, lasting)

    pictures = []
    for frame in range(4):
        if frame == 2:
            ctypes.memmove(memory, address(new), new.nbytes) if memory else rewrite(way, kind, name, new)
        target = start()
        if what == "indices":
            GL.glDrawElements(GL.GL_TRIANGLES, joined.size, GL.GL_UNSIGNED_INT, pointer)
        else:
            GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
            GL.glVertexPointer(3, GL.GL_FLOAT, 0, pointer)
            GL.glDrawArrays(GL.GL_TRIANGLES, 0, joined.size)
        pictures.append(target.read())
    return np.array(pictures)


def animated():
    """The indices stay, while the vertices fold the sheet in a new place for each frame."""
    sheet = square(22)
    x, y, z = sheet.points.T
    pictures = []
    for phase in range(3):
        target = start()
        paint(Mesh(np.stack([0.3 * x + 0.6 * np.sin(3 * x + phase) + 0.1 * y, 0.8 * y, z], -1), sheet.grid), COLORS[0])
        pictures.append(target.read())
    return np.array(pictures)


def pre_pass(function):
    """The second pass has other seams than the first. After a clear, a third is on its own."""
    target = start(SMOOTH)
    mesh = ball().moved(0.9)
    GL.glColorMask(0, 0, 0, 0)
    indexed(mesh)
    GL.glColorMask(1, 1, 1, 1)
    GL.glDepthFunc(function)
    for half in (mesh.grid[:5], mesh.grid[4:]):
        paint(Mesh(mesh.points, half), COLORS[0])
    picture = target.read()
    GL.glClear(GL.GL_DEPTH_BUFFER_BIT)
    indexed(mesh)
    target.read()
    return picture


SPECIAL = {
    "geometry shader": ("draw module", FLAT.replace("color", "tint"), VERTEX, {"GEOMETRY": """
        layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; in vec2 place[]; out vec4 tint;
        void main() { for (int i = 0; i < 3; i++) {
            gl_Position = gl_in[i].gl_Position; tint = abs(place[i].xyxy); EmitVertex(); } }"""}),
    "sample id": ("single samples", "void main() { gl_FragColor = vec4(gl_SampleID / 16.); }", VERTEX, {}),
    "sample mask": ("single samples", "void main() { gl_FragColor = vec4(gl_SampleMaskIn[0] % 7 / 7.); }", VERTEX, {}),
    "draw id": ("different places", SMOOTH, "#extension GL_ARB_shader_draw_parameters : require\n"
                + VERTEX.replace("gl_Color", "gl_Color / (1 + gl_DrawIDARB)"), {})}


def special(name):
    target = start()
    _, fragment, vertex, stages = SPECIAL[name]
    use(fragment, vertex, **stages)
    indexed(ball(20).moved(0.9))
    return target.read()


def lines_and_points():
    target = start(SMOOTH)
    mesh = ball(10).moved(0.9)
    GL.glPointSize(4.5)
    for mode in (GL.GL_LINES, GL.GL_POINTS):
        draw_elements(mesh, mode, mesh.triangles())
    GL.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
    indexed(mesh.moved(0.7))
    return target.read()


def counted():
    """Between other meshes: the samples of a ball and of a square on pixel borders, and a shader's runs."""
    target = start()
    GL.glDisable(GL.GL_DEPTH_TEST)
    queries = GL.glGenQueries(2)
    for query, mesh in zip(queries, [ball().moved(0.8), square(9).moved(0.8)]):
        GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
        indexed(mesh)
        GL.glEndQuery(GL.GL_SAMPLES_PASSED)
    runs = np.zeros(1, np.uint32)
    GL.glBindBufferBase(GL.GL_ATOMIC_COUNTER_BUFFER, 0, buffer(GL.GL_ATOMIC_COUNTER_BUFFER, runs))
    use("layout(binding = 0) uniform atomic_uint runs;"
        "void main() { atomicCounterIncrement(runs); gl_FragColor = vec4(.5); }")
    indexed(ball(20).moved(0.7))
    use(FLAT)
    indexed(ball().moved(0.5))
    target.read()
    GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
    GL.glGetBufferSubData(GL.GL_ATOMIC_COUNTER_BUFFER, 0, 4, address(runs))
    return np.array([GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT) for query in queries] + [runs[0]], int)


BAD_MARKERS = ["silk:importance=some", "silk:importance=", "silk:importance", "silk:importance=" + "all" * 99,
               "silk:imprtance=all", "silk:"]


def bad_markers():
    mark("silk:importance=none")
    for text in 2 * BAD_MARKERS + ["importance=all", "other:importance=all", "silky:importance=all"]:
        mark(text)
    mark("silk:importance=all", GL.GL_DEBUG_TYPE_OTHER)
    return crossing_balls()


def steered():
    """One ball for each importance, side by side in one frame."""
    target = start(SMOOTH)
    for x, importance in zip((-2 / 3, 0, 2 / 3), ("none", "all", "edges")):
        mark("silk:importance=" + importance)
        indexed(ball(20).moved([0.3, 0.9, 0.5], [x, 0, 0]))
    return target.read()


GREYS = np.random.default_rng(0).permutation(64) * 3 + 64


def graded_tiles():
    """The same disc in every tile, each in its own grey. Returns the tiles of a few frames."""
    use(FLAT)
    pictures = []
    for _ in range(3):
        target = gl.Target(8 * TILE, 8 * TILE, 16)
        for i, grey in enumerate(GREYS / 255):
            paint(ball(8).moved(0.1, [(i % 8 - 3.5) / 4, (i // 8 - 3.5) / 4, 0]), [grey] * 4)
        pictures.append(target.read())
    return np.array(pictures).reshape(3, 8, TILE, 8, TILE, 4).swapaxes(2, 3).reshape(3, 64, -1)


def confetti():
    target = start()
    random = np.random.default_rng(0)
    points = random.uniform(-1, 1, (2000, 1, 3)) + random.normal(0, 0.05, (2000, 3, 3))
    gl.draw(points.reshape(-1, 3), random.random((6000, 4)))
    return target.read()


ALL, NONE = "silk:importance=all", " SILK : Importance = None "
FLAT_CASES = (*((opaque, form) for form in FORMS), *((translucent, form) for form in FORMS),
              *((translucent, form, 16, True) for form in (indexed, unindexed, strips, instanced)),
              *((opaque, indexed, samples) for samples in (2, 4, 8)), (opaque, indexed, 16, True))
FEW_FLAT_CASES = ((opaque, indexed), (opaque, instanced), (translucent, strips), (translucent, indexed, 16, True))
SHADED_CASES = ((busy,), (busy, "", True), (crossing_balls,), (dense, indexed), (far_to_near,), (far_to_near, ALL))
BUFFER_CASES = tuple((changed_buffer, way, what) for way in WAYS for what in ("indices", "vertices"))
BUDGET_CASES = (*FEW_FLAT_CASES, (opaque, indexed, 16, True), (busy,), (busy, "", True), (crossing_balls,),
                (counted,), (graded_tiles,))
FORCED_CASES = ((opaque, indexed, 0), (opaque, strips, 0, True), (translucent, unindexed, 0), (crossing_balls, 0))
EVERY_CASE = tuple(dict.fromkeys((
    *FLAT_CASES, *SHADED_CASES, *BUFFER_CASES, *BUDGET_CASES, *((dense, form) for form in FORMS),
    *((special, name) for name in SPECIAL), (pre_pass, GL.GL_EQUAL), (pre_pass, GL.GL_LEQUAL), (busy, ALL),
    (crossing_balls, 16, ALL), (crossing_balls, 16, NONE), (crossing_balls, 16, "", False), (crossing_balls, 0),
    (crossing_planes,), (animated,), (lines_and_points,), (bad_markers,), (steered,), (confetti,))))


@pytest.mark.parametrize("case", FLAT_CASES, ids=name_of)
def test_no_silhouette_pixel_is_missed(case):
    result = adaptive(*case)
    assert_same(result, exact(*case))
    assert result.count("adaptive_draws") >= 9 and result.count("exact_draws") == 0
    assert result.count("shaded") < exact(*case).count("shaded")


@pytest.mark.parametrize("case", [(busy, ALL), (crossing_balls, 16, ALL), (far_to_near, ALL)], ids=name_of)
def test_with_everything_important_it_is_the_exact_path(case):
    assert_same(adaptive(*case), exact(*case))
    assert not np.array_equal(adaptive(*case).value, adaptive(case[0]).value)


@pytest.mark.parametrize("form", [form for form in FORMS if form is not multi_draw_user_array])
def test_a_dense_mesh_is_shaded_far_less_and_looks_the_same(form):
    result, expected = adaptive(dense, form), exact(dense, form)
    assert result.count("shaded") < 0.7 * expected.count("shaded")
    assert 0 < result.count("important_pixels") < 0.3 * WIDTH * HEIGHT
    assert gl.psnr(result.value, expected.value) > 50


def test_a_multi_draw_from_user_arrays_is_a_mesh_for_each_range_and_looks_the_same():
    """Mesa splits it before the driver sees it, so the borders of its strips are open edges."""
    split, whole = adaptive(dense, multi_draw_user_array), adaptive(dense, multi_draw)
    assert split.count("adaptive_draws") == len(ball(60).strips()) and whole.count("adaptive_draws") == 1
    assert split.count("important_pixels") > 2 * whole.count("important_pixels")
    assert gl.psnr(split.value, exact(dense, multi_draw_user_array).value) > 50


def test_a_crowded_tile_is_exact():
    result = adaptive(confetti)
    assert result.count("crowded_tiles") >= (WIDTH // TILE) * (HEIGHT // TILE)
    inside = np.s_[:HEIGHT // TILE * TILE, :WIDTH // TILE * TILE]
    assert np.array_equal(result.value[inside], exact(confetti).value[inside])


def test_intersections_are_smooth_without_important_pixels():
    result = adaptive(crossing_planes)
    assert result.count("important_pixels") == 0 and gl.levels(result.value) == 17
    assert np.abs(result.value.astype(int) - exact(crossing_planes).value).max() <= 16
    curved = exact(crossing_balls).value
    assert gl.psnr(adaptive(crossing_balls).value, curved) > gl.psnr(exact(crossing_balls, 0).value, curved) + 15


@pytest.mark.parametrize("case", BUFFER_CASES, ids=name_of)
def test_only_a_change_to_a_buffer_renews_its_adjacency(case):
    result = adaptive(*case)
    assert_same(result, exact(*case))
    assert not np.array_equal(result.value[1], result.value[2])
    assert [frame["adjacency_builds"] for frame in result.frames] == [1, 0, 1, 0]


def test_moving_indexed_vertices_moves_the_silhouettes_and_keeps_the_adjacency():
    assert_same(adaptive(animated), exact(animated))
    assert [frame["adjacency_builds"] for frame in adaptive(animated).frames] == [1, 0, 0]


def unmerged(flags="nomerge", **settings):
    return results(SHADED_CASES, SILK_DEBUG=flags, **settings)


def test_the_shading_culls_save_shading_and_colours():
    merged, apart = adaptive(dense, indexed), unmerged()[dense, indexed]
    assert merged.count("important_pixels") == apart.count("important_pixels")
    assert merged.count("shaded") < apart.count("shaded")
    assert merged.count("spilled_color_pixels") < apart.count("spilled_color_pixels")


def test_the_fast_paths_change_no_sample():
    for case, result in unmerged("plain,nomerge", SILK_THREADS=7).items():
        assert_same(result, unmerged()[case], case)


def test_neither_threads_nor_drawing_near_first_change_a_sample():
    for case, result in unmerged("noocclude", SILK_THREADS=0).items():
        assert_same(result, adaptive(*case), case)


def test_flushes_change_no_sample():
    assert adaptive(busy, "", True).count("passes") > adaptive(busy).count("passes") + 10
    assert_same(adaptive(busy, "", True), adaptive(busy))


@pytest.mark.parametrize("path", gl.vector_paths()[:-1])
def test_the_other_vector_paths(path):
    """The best path has all the other tests."""
    same = (*FEW_FLAT_CASES, (crossing_balls, 16, ALL))
    cases = (*same, (crossing_balls,), (far_to_near,))
    fast = results(cases, SILK_SIMD=path, SILK_DEBUG="nomerge")
    for others in (results(same, SILK_SIMD=path, SILK_AA="msaa", SILK_DEBUG="noocclude"),
                   results(cases, SILK_SIMD=path, SILK_DEBUG="plain,nomerge", SILK_THREADS=3,
                           SILK_BUDGET_MS=NO_LIMIT_MS)):
        for case, result in others.items():
            assert_same(fast[case], result, case)


def logged(reason):
    return any(reason in line for case in EVERY_CASE for line in adaptive(*case).messages if "not adaptive" in line)


@pytest.mark.parametrize("function", [GL.GL_EQUAL, GL.GL_LEQUAL], ids=["equal", "lequal"])
def test_a_pre_pass_is_exact_and_so_is_what_matches_it_until_a_clear(function):
    result = adaptive(pre_pass, function)
    assert_same(result, exact(pre_pass, function))
    assert result.value[25:75, 40:110, 0].all() and logged("pre-pass")
    assert [(frame["exact_draws"], frame["adaptive_draws"]) for frame in result.frames] == [(3, 0), (0, 1)]


@pytest.mark.parametrize("name", SPECIAL)
def test_what_cannot_be_adaptive_is_exact_and_says_why(name):
    result = adaptive(special, name)
    assert_same(result, exact(special, name))
    assert (result.count("exact_draws"), result.count("adaptive_draws")) == (1, 0) and logged(SPECIAL[name][0])


def test_lines_and_points_are_exact():
    assert_same(adaptive(lines_and_points), exact(lines_and_points))
    assert adaptive(lines_and_points).count("adaptive_draws") == 0


def test_queries_and_side_effects_count_as_on_the_exact_path():
    assert_same(adaptive(counted), exact(counted))
    assert adaptive(counted).value[1] == 120 * 80 * 16 and adaptive(counted).value.all()
    assert (adaptive(counted).count("adaptive_draws"), adaptive(counted).count("exact_draws")) == (3, 1)


def test_importance_none_is_multisampling_off():
    assert_same(adaptive(crossing_balls, 16, NONE), exact(crossing_balls, 16, "", False))
    assert adaptive(crossing_balls, 16, NONE).messages == []


def test_a_marker_applies_to_the_draws_after_it():
    none, everything, edges = np.split(adaptive(steered).value, 3, axis=1)
    assert none.any() and not ((0 < none) & (none < 90)).any()
    assert np.array_equal(everything, np.split(exact(steered).value, 3, axis=1)[1])
    assert ((0 < edges) & (edges < 90)).any() and adaptive(steered).count("adaptive_draws") == 1


def test_a_bad_marker_gets_one_line_and_changes_nothing():
    result = adaptive(bad_markers)
    assert_same(result, adaptive(crossing_balls, 16, NONE))
    assert len(result.messages) == len(BAD_MARKERS)
    assert all(text[:40] in line for text, line in zip(BAD_MARKERS, result.messages))


def budgeted(budget_ms):
    return results(BUDGET_CASES, SILK_BUDGET_MS=budget_ms)


def test_a_budget_of_zero_leaves_the_single_sample_picture():
    result = budgeted(0)[crossing_balls,]
    assert_same(result, exact(crossing_balls, 0))
    assert result.count("unrefined_tiles") > 10


@pytest.mark.parametrize("case", [case for case in BUDGET_CASES if case != (counted,)], ids=name_of)
def test_an_ample_budget_changes_nothing(case):
    result = budgeted(NO_LIMIT_MS)[case]
    assert_same(result, adaptive(*case))
    assert result.count("unrefined_tiles") == 0


@pytest.mark.parametrize("budget_ms", [0, NO_LIMIT_MS])
def test_a_budget_counts_queries_and_side_effects_once(budget_ms):
    """A draft may count whole pixels along the ball's outline."""
    counts, expected = budgeted(budget_ms)[counted,].value, exact(counted).value
    assert counts[0] == pytest.approx(expected[0], rel=0.01) and counts[1:].tolist() == expected[1:].tolist()


def test_a_short_budget_refines_whole_tiles_and_those_of_most_contrast():
    result = results(((graded_tiles,),), SILK_BUDGET_MS=0.2)[graded_tiles,]
    drafts, refined = ((result.value == other.value).all(-1)
                       for other in (budgeted(0)[graded_tiles,], adaptive(graded_tiles)))
    assert (drafts != refined).all()
    for frame, is_draft in zip(result.frames, drafts, strict=True):
        assert GREYS[is_draft].max(initial=0) < GREYS[~is_draft].min(initial=256)
        assert frame["unrefined_tiles"] == is_draft.sum()


@pytest.mark.parametrize("samples", [16, 64])
def test_hidden_samples_are_adaptive_too(samples):
    expected = results(FORCED_CASES, SILK_SAMPLES=samples, SILK_AA="msaa")
    for case, result in results(FORCED_CASES, SILK_SAMPLES=samples).items():
        assert result.count("exact_draws") == 0 and result.count("shaded") < expected[case].count("shaded")
        if case[0] is crossing_balls:
            assert gl.psnr(result.value, expected[case].value) > 45
        else:
            assert_same(result, expected[case], case)


def test_the_view_is_red_where_pixels_keep_several_colours():
    view, plain = results(((dense, indexed),), SILK_DEBUG="importance")[dense, indexed], adaptive(dense, indexed)
    red = (view.value == (255, 0, 0, 255)).all(-1)
    assert np.array_equal(view.value[~red], plain.value[~red])
    assert 200 < red.sum() <= plain.count("spilled_color_pixels") <= plain.count("important_pixels")
