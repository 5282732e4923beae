# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The short cuts that only hot code takes give the bits of the plain code."""

import itertools
import json

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 44
LOOK_UPS = {"bilinear": ("2D", "texture(image, at.xy)"), "volume": ("3D", "texture(image, at.xyz)"),
            "gather": ("2D", "textureGather(image, at.xy)"), "layer": ("2DArray", "texture(image, at.xyz * 2)"),
            "uniform level": ("2D", "textureLod(image, at.xy, level)"),
            "uniform level of a volume": ("3D", "textureLod(image, at.xyz, level)"),
            "fetch from a uniform level": ("2D", "texelFetch(image, ivec2(at.xy * 9), int(level))")}
TARGETS = {"2D": GL.GL_TEXTURE_2D, "3D": GL.GL_TEXTURE_3D, "2DArray": GL.GL_TEXTURE_2D_ARRAY}
STATES = [(GL.GL_R8, GL.GL_CLAMP_TO_EDGE), (GL.GL_RG8, GL.GL_REPEAT), (GL.GL_RGBA8, GL.GL_MIRRORED_REPEAT),
          (GL.GL_RGBA16F, GL.GL_CLAMP_TO_BORDER)]
VERTEX = "out vec4 at; void main() { gl_Position = gl_Vertex; at = gl_Vertex.xyxy * vec4(.7, .8, .4, 1) + .45; }"
LOOP = """in vec4 at; void main() { vec2 z = at.xy; int i = 0;
    for (; i < 40 && dot(z, z) < 4; i++) {
        z = vec2(z.x * z.x - z.y * z.y, 2 * z.x * z.y) + at.xy - .6;
        if (i == 7 && z.x > .1) discard;
    }
    gl_FragColor = vec4(z, i, 1); }"""


def upload(kind, format, wrap, has_levels):
    target, texels = TARGETS[kind], np.random.default_rng(1).random((12, 22, 26, 4), np.float32)
    GL.glBindTexture(target, GL.glGenTextures(1))
    if kind == "2D":
        GL.glTexImage2D(target, 0, format, 26, 22, 0, GL.GL_RGBA, GL.GL_FLOAT, texels[0])
    else:
        GL.glTexImage3D(target, 0, format, 26, 22, 12, 0, GL.GL_RGBA, GL.GL_FLOAT, texels)
    if has_levels:
        GL.glGenerateMipmap(target)
    GL.glTexParameteri(target, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR_MIPMAP_LINEAR if has_levels else GL.GL_LINEAR)
    for axis in "STR":
        GL.glTexParameteri(target, getattr(GL, f"GL_TEXTURE_WRAP_{axis}"), wrap)


def draw_all():
    """The coordinates are smooth, and pass both edges of the texture."""
    target, pictures = gl.Target(SIZE, SIZE, 0, [GL.GL_RGBA32F], None), {}
    for (name, (kind, look_up)), (format, wrap) in itertools.product(LOOK_UPS.items(), STATES):
        upload(kind, format, wrap, "level" in name)
        gl.program(f"""in vec4 at; uniform sampler{kind} image; uniform float level = 1.3;
            void main() {{ gl_FragColor = {look_up}; }}""", VERTEX)
        gl.rectangle()
        pictures[name, int(format)] = target.read(type=np.float32)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    gl.program(LOOP, VERTEX)
    gl.rectangle()
    return pictures | {"loop": target.read(type=np.float32)}


def drawn(path, debug):
    return gl.run_logged(draw_all, SILK_SIMD=path, SILK_DEBUG=debug, SILK_STATS="-")


@pytest.mark.parametrize("path", gl.vector_paths())
def test_hot_look_ups_and_loops_change_no_bit(path):
    (hot, log), (plain, _) = drawn(path, "hot"), drawn(path, "plain")
    assert [case for case in plain if not np.array_equal(hot[case], plain[case])] == []
    assert all(len(np.unique(picture)) > 10 for picture in plain.values())
    assert sum(json.loads(line)["block_entry_lanes"] > 0 for line in log.splitlines()) >= len(hot)
