# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Tessellation, geometry shaders and transform feedback give llvmpipe's primitives, in its order."""

import ctypes
import functools
import itertools
from typing import NamedTuple

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust

THREADS = [0, 1, 2, 7]
UNWRITTEN = -77.3125
CORNERS = {GL.GL_POINTS: 1, GL.GL_LINES: 2, GL.GL_TRIANGLES: 3}


def captured(name, buffer=0):
    return f"layout(xfb_buffer = {buffer}, xfb_offset = 0) out vec4 {name};"


def vertex(declaration="out vec4 v;"):
    return f"""{declaration} layout(location = 0) uniform int first_instance;
        void main() {{ v = vec4(gl_Vertex.xy, gl_VertexID, first_instance + gl_InstanceID);
           gl_Position = gl_Vertex; }}"""


def control(level):
    """Each invocation reads what another wrote before the barrier. Every eleventh patch is culled."""
    return f"""layout(vertices = 4) out; in vec4 v[]; out vec4 c[]; patch out float p;
        void main() {{ int i = gl_InvocationID, id = int(v[0].z) / 3;
           c[gl_InvocationID] = v[i % 3] + i / 8.;
           barrier();
           if (i == 0) p = c[3].x + c[2].y;
           gl_TessLevelOuter[i] = id % 11 == 5 ? 0 : {level};
           if (i < 2) gl_TessLevelInner[i] = {level}; }}"""


def evaluation(layout, declaration=captured("e")):
    return f"""layout({layout}) in; in vec4 c[]; patch in float p; {declaration}
        void main() {{ e = vec4(gl_TessCoord.xy, c[1].z + c[3].w / 4, p + gl_PatchVerticesIn);
           gl_Position = vec4(c[0].xy + gl_TessCoord.xy / 2, 0, 1); }}"""


def geometry(takes, gives, invocations=1, source="v"):
    """Emits strips of varying lengths, some of which are too short for a primitive.

    The corners are read with constant indices, as llvmpipe reads wrong values with an index that varies.
    """
    corners = dict(points=1, lines=2, triangles=3, lines_adjacency=4, triangles_adjacency=6)[takes]
    corner = " + ".join(f"{source}[{k}] * float(i % {corners} == {k})" for k in range(corners))
    return f"""layout({takes}, invocations = {invocations}) in; layout({gives}, max_vertices = 9) out;
        in vec4 {source}[]; {captured("g")}
        void main() {{ int id = int({source}[0].z);
           for (int i = 0; i < (id + gl_InvocationID) % 10; i++) {{
              g = {corner} + vec4(i, gl_InvocationID, 0, 0);
              EmitVertex();
              if ((i + id) % 5 == 0) EndPrimitive(); }} }}"""


STREAMS = f"""layout(points) in; layout(points, max_vertices = 4) out; in vec4 v[];
    layout(stream = 0) {captured("a")} layout(stream = 1) {captured("b", 1)}
    void main() {{ for (int i = 0; i < gl_PrimitiveIDIn % 5; i++) {{
       if ((i + gl_PrimitiveIDIn) % 3 == 0) {{ a = v[0] + i; EmitStreamVertex(0); }}
       else {{ b = v[0] - gl_PrimitiveIDIn; EmitStreamVertex(1); }} }} }}"""


class Case(NamedTuple):
    mode: int
    gives: int
    stages: dict
    count: int = 1500
    instances: int = 1
    is_indexed: bool = False
    room: int = 150_000  # This is the number of vertices that each buffer holds.
    streams: int = 1


def tessellated(layout, gives, level="1.3 + (id + i) % 6", count=240, **options):
    stages = dict(TESS_CONTROL=control(level), TESS_EVALUATION=evaluation(layout))
    return Case(GL.GL_PATCHES, gives, stages, count, **options)


def shaded(mode, takes, gives, invocations=1, **options):
    primitive = dict(points=GL.GL_POINTS, line_strip=GL.GL_LINES, triangle_strip=GL.GL_TRIANGLES)[gives]
    return Case(mode, primitive, dict(GEOMETRY=geometry(takes, gives, invocations)), **options)


CASES = {
    "points": Case(GL.GL_POINTS, GL.GL_POINTS, {}, 20_000),
    "line loop": Case(GL.GL_LINE_LOOP, GL.GL_LINES, {}, 5000),
    "instanced strip": Case(GL.GL_TRIANGLE_STRIP, GL.GL_TRIANGLES, {}, instances=3),
    "indexed fans": Case(GL.GL_TRIANGLE_FAN, GL.GL_TRIANGLES, {}, is_indexed=True),
    "full buffer": Case(GL.GL_TRIANGLES, GL.GL_TRIANGLES, {}, 9000, room=5000),
    "points to strips": shaded(GL.GL_POINTS, "points", "triangle_strip", count=9000),
    "invocations": shaded(GL.GL_TRIANGLES, "triangles", "line_strip", 5, instances=2),
    "line adjacency": shaded(GL.GL_LINE_STRIP_ADJACENCY, "lines_adjacency", "points", is_indexed=True),
    "triangle adjacency": shaded(GL.GL_TRIANGLES_ADJACENCY, "triangles_adjacency", "triangle_strip"),
    "full buffer of strips": shaded(GL.GL_LINES, "lines", "triangle_strip", count=9000, room=4000),
    "streams": Case(GL.GL_POINTS, GL.GL_POINTS, dict(GEOMETRY=STREAMS), streams=2),
    "triangles": tessellated("triangles, equal_spacing, ccw", GL.GL_TRIANGLES, instances=2),
    "odd triangles": tessellated("triangles, fractional_odd_spacing, cw", GL.GL_TRIANGLES),
    "even quads": tessellated("quads, fractional_even_spacing", GL.GL_TRIANGLES),
    "isolines": tessellated("isolines", GL.GL_LINES),
    "point mode": tessellated("quads, point_mode", GL.GL_POINTS),
    "many vertices": tessellated("quads", GL.GL_TRIANGLES, "64", 60, room=500_000),
    "every stage": Case(GL.GL_PATCHES, GL.GL_LINES, dict(
        TESS_CONTROL=control("2 + id % 3"), TESS_EVALUATION=evaluation("triangles", "out vec4 e;"),
        GEOMETRY=geometry("triangles", "line_strip", 2, "e")), 240),
}


def positions(count):
    return np.random.default_rng(0).integers(-64, 48, (count, 2)) / 64


def draw(mode, count, instances, in_pieces):
    """llvmpipe's indices wrap after 65,536 tessellated vertices, so it is given a few patches at a time."""
    if in_pieces and mode == GL.GL_PATCHES:
        for instance, first in itertools.product(range(instances), range(0, count, 30)):
            GL.glUniform1i(0, instance)
            GL.glDrawArrays(mode, first, min(30, count - first))
    else:
        GL.glDrawArraysInstanced(mode, 0, count, instances)


def capture(case, in_pieces=False):
    """For each stream: the numbers of primitives generated and written, and the whole buffer."""
    gl.Target(4, 4)
    gl.program(None, vertex() if case.stages else vertex(captured("v")), **case.stages)
    robust.vertex_buffer(positions(case.count))
    kinds = GL.GL_PRIMITIVES_GENERATED, GL.GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN
    buffers, queries = [], GL.glGenQueries(2 * case.streams).reshape(-1, 2).tolist()
    for stream in range(case.streams):
        buffers.append(robust.buffer(GL.GL_TRANSFORM_FEEDBACK_BUFFER, np.full((case.room, 4), UNWRITTEN)))
        GL.glBindBufferBase(GL.GL_TRANSFORM_FEEDBACK_BUFFER, stream, buffers[stream])
        for kind, query in zip(kinds, queries[stream]):
            GL.glBeginQueryIndexed(kind, stream, query)

    GL.glEnable(GL.GL_RASTERIZER_DISCARD)
    GL.glBeginTransformFeedback(case.gives)
    if case.is_indexed:
        indices = np.random.default_rng(1).permutation(case.count)
        indices[::37] = 0xFFFF
        robust.buffer(GL.GL_ELEMENT_ARRAY_BUFFER, indices, np.uint16)
        GL.glEnable(GL.GL_PRIMITIVE_RESTART_FIXED_INDEX)
        GL.glDrawElementsInstanced(case.mode, case.count, GL.GL_UNSIGNED_SHORT, ctypes.c_void_p(0), case.instances)
    else:
        draw(case.mode, case.count, case.instances, in_pieces)
    GL.glEndTransformFeedback()

    results = []
    for stream in range(case.streams):
        for kind in kinds:
            GL.glEndQueryIndexed(kind, stream)
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, buffers[stream])
        data = GL.glGetBufferSubData(GL.GL_ARRAY_BUFFER, 0, case.room * 16).view(np.float32).reshape(-1, 4)
        results.append(([int(GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)) for query in queries[stream]], data))
    return results


@pytest.mark.parametrize("name", CASES)
def test_feedback_is_that_of_llvmpipe(name):
    case = CASES[name]
    references = gl.run(capture, case, True, GALLIUM_DRIVER="llvmpipe")
    for threads in THREADS:
        for (counts, data), (wanted_counts, wanted) in zip(gl.run(capture, case, SILK_THREADS=threads), references):
            assert counts == wanted_counts and counts[1] > 100, threads
            assert (data[:, 3] != UNWRITTEN).sum() == counts[1] * CORNERS[case.gives], threads
            assert np.array_equal(data, wanted), threads


def paint(stages, mode, count, in_pieces=False):
    """Overlapping primitives, each of which covers whole pixels with its own number, so the last must win."""
    target = gl.Target(64, 64, 0, [GL.GL_RGBA32F], None)
    gl.program("flat in vec4 tag; void main() { gl_FragColor = tag; }", vertex(), **stages)
    robust.vertex_buffer(positions(count) // (1 / 32) / 32)
    draw(mode, count, 2, in_pieces)
    return target.read(type=np.float32)


SQUARES = """layout(points, invocations = 2) in; layout(triangle_strip, max_vertices = 4) out;
    in vec4 v[]; flat out vec4 tag;
    void main() { for (int i = 0; i < 4; i++) {
       tag = vec4(v[0].zw, gl_InvocationID, 1);
       gl_Position = vec4(v[0].xy + (vec2(i & 1, i >> 1) + gl_InvocationID / 2.) / 8, 0, 1); EmitVertex(); } }"""
SHEETS = """layout(quads) in; in vec4 c[]; flat out vec4 tag;
    void main() { tag = vec4(c[0].zw, 0, 1); gl_Position = vec4(c[0].xy + gl_TessCoord.xy / 2, 0, 1); }"""
PICTURES = {
    "geometry shader": (dict(GEOMETRY=SQUARES), GL.GL_POINTS, 6000),
    "small patches": (dict(TESS_CONTROL=control("1 + (id + i) % 4"), TESS_EVALUATION=SHEETS), GL.GL_PATCHES, 3000),
    "many vertices": (dict(TESS_CONTROL=control("64"), TESS_EVALUATION=SHEETS), GL.GL_PATCHES, 60),
}


@functools.cache
def picture_of_llvmpipe(name):
    return gl.run(paint, *PICTURES[name], True, GALLIUM_DRIVER="llvmpipe")


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize("name", PICTURES)
def test_primitives_are_drawn_in_order(name, threads):
    wanted = picture_of_llvmpipe(name)
    assert len(np.unique(wanted[..., 0])) > 10
    assert np.array_equal(gl.run(paint, *PICTURES[name], SILK_THREADS=threads), wanted)
