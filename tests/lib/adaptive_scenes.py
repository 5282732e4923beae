# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The scenes that the tests of adaptive antialiasing draw."""

import ctypes
import functools

import numpy as np
from OpenGL import GL

import gl
import random_scene
from adaptive_meshes import FORMS, Mesh, address, ball, buffer, draw_elements, indexed, point_at, random_mesh, square

WIDTH, HEIGHT, TILE = 150, 100, 32
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
SMOOTH = "in vec4 color; in vec2 place; void main() { gl_FragColor = color * (.7 + .3 * sin(place.xyxy * 5)); }"
# The second instance is smaller, and faces the other way.
VERTEX = """out vec4 color; out vec2 place;
    void main() { gl_Position = gl_InstanceID == 0 ? gl_Vertex : gl_Vertex.yxzw * vec4(.7, .7, 1, 1);
        gl_ClipDistance[0] = gl_Vertex.x + .3 * gl_Vertex.y + .2; color = gl_Color; place = gl_Vertex.xy; }"""
COLORS = [(1, 0.2, 0, 1), (0, 1, 0.4, 1), (0.4, 0, 1, 1)]


def mark(text, kind=GL.GL_DEBUG_TYPE_MARKER):
    GL.glDebugMessageInsert(GL.GL_DEBUG_SOURCE_APPLICATION, kind, 0, GL.GL_DEBUG_SEVERITY_NOTIFICATION,
                            len(text), text.encode())


@functools.cache
def linked(fragment, vertex, **stages):
    return gl.program(fragment, vertex, **stages)


def use(fragment, vertex=VERTEX, **stages):
    GL.glUseProgram(linked(fragment, vertex, **stages))


def start(fragment=FLAT, samples=16):
    use(fragment)
    GL.glEnable(GL.GL_DEPTH_TEST)
    return gl.Target(WIDTH, HEIGHT, samples)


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
    "geometry shader": ("other stages", FLAT.replace("color", "tint"), VERTEX, {"GEOMETRY": """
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
