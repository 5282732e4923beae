# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""An index that is the same throughout each draw works for each, though their lanes share vectors."""

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust
from robust import GREEN, RED

CELLS, CELL = 32, 2
VERTEX = f"""#extension GL_ARB_shader_draw_parameters : require
    flat out int which;
    void main() {{ int cell = gl_VertexID / 4;
       gl_Position = vec4((cell + gl_VertexID % 2) * 2. / {CELLS} - 1, (gl_VertexID & 2) - 1, 0, 1);
       which = (%s) % 2; }}""".replace("%", "%%").replace("%%s", "%s")
HEAD = """flat in int which;
    layout(binding = 0) uniform sampler2D textures[2]; layout(binding = 2) uniform sampler2D levels;
    layout(binding = 0, rgba8) readonly uniform image2D images[2];
    layout(binding = 0) uniform Block { vec4 color; } blocks[2];
    layout(binding = 0) readonly buffer Storage { vec4 colors[]; } storage[2];
    vec4 pick(int size) { return size == 1 ? vec4(1, 0, 0, 1) : vec4(0, 1, 0, 1); }"""
READS = {
    "sampler": "texture(textures[which], vec2(.5))",
    "fetch": "texelFetch(textures[which], ivec2(0), 0)",
    "sampler size": "pick(textureSize(textures[which], 0).x)",
    "level size": "pick(textureSize(levels, 1 - which).x)",
    "image": "imageLoad(images[which], ivec2(0))",
    "image size": "pick(imageSize(images[which]).x)",
    "uniform block": "blocks[which].color",
    "storage block": "storage[which].colors[0]",
    "storage length": "pick(storage[which].colors.length())",
}


def bind_resources():
    """The first of each kind is red and has a size of 1, and the second is green and has 2."""
    for i, color in enumerate([RED, GREEN]):
        GL.glActiveTexture(GL.GL_TEXTURE0 + i)
        texture = gl.texture(i + 1, 1, 0, GL.GL_RGBA8)
        GL.glClearTexImage(texture, 0, GL.GL_RGBA, GL.GL_FLOAT, np.float32(color))
        GL.glBindImageTexture(i, texture, 0, False, 0, GL.GL_READ_ONLY, GL.GL_RGBA8)
        for kind in (GL.GL_UNIFORM_BUFFER, GL.GL_SHADER_STORAGE_BUFFER):
            GL.glBindBufferBase(kind, i, robust.buffer(kind, [color] * (i + 1)))
    GL.glActiveTexture(GL.GL_TEXTURE2)
    GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    GL.glTexStorage2D(GL.GL_TEXTURE_2D, 2, GL.GL_RGBA8, 2, 2)


def draw_cells(read, is_multi_draw):
    target = gl.Target(CELLS * CELL, CELL)
    bind_resources()
    gl.program(f"{HEAD} void main() {{ gl_FragColor = {read}; }}",
               VERTEX % ("gl_DrawIDARB" if is_multi_draw else "cell"))
    firsts = np.arange(CELLS, dtype=np.int32) * 4
    if is_multi_draw:
        GL.glMultiDrawArrays(GL.GL_TRIANGLE_STRIP, firsts, np.full(CELLS, 4, np.int32), CELLS)
    else:
        for first in firsts:
            GL.glDrawArrays(GL.GL_TRIANGLE_STRIP, int(first), 4)
    return target.read()


@pytest.mark.parametrize("is_multi_draw", [False, True])
@pytest.mark.parametrize("read", READS)
def test_each_draw_uses_its_own_index(read, is_multi_draw):
    wanted = np.tile(np.repeat(np.multiply([RED, GREEN], 255), CELL, axis=0), (CELL, CELLS // 2, 1))
    assert np.array_equal(gl.run(draw_cells, READS[read], is_multi_draw), wanted)


def test_each_vertex_asks_for_the_size_of_its_own_level():
    def scene():
        target = gl.Target(4, 1)
        GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
        GL.glTexStorage2D(GL.GL_TEXTURE_2D, 4, GL.GL_RGBA8, 8, 8)
        gl.program("in vec4 color; void main() { gl_FragColor = color; }", """uniform sampler2D levels; out vec4 color;
            void main() { gl_Position = vec4(gl_VertexID / 2. - .75, 0, 0, 1);
               color = vec4(textureSize(levels, gl_VertexID).x / 255.); }""")
        GL.glDrawArrays(GL.GL_POINTS, 0, 4)
        return target.read()[0, :, 0].tolist()

    assert gl.run(scene) == [8, 4, 2, 1]
