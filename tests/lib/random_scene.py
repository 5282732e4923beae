# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Seeded random drawing, for comparing the driver's fast paths with its plain one."""

import numpy as np
from OpenGL import GL

import gl

WIDTH, HEIGHT = 150, 100
HEAD = "in vec4 color; in vec2 place; uniform sampler2D image;\n"
SHADERS = [
    "void main() { gl_FragColor = color; }",
    "void main() { gl_FragColor = color * texture(image, place * 3); }",
    "void main() { gl_FragColor = color + fwidth(place.xyxy * place.yxxy) * 9; }",
    "void main() { if (sin(place.x * 40) * sin(place.y * 31) > .2) discard; gl_FragColor = color; }",
    "void main() { gl_FragColor = color; gl_FragDepth = gl_FragCoord.z * color.r; }",
    "void main() { gl_FragColor = color; gl_SampleMask[0] = int(gl_FragCoord.x) * 0x1357; }",
    "void main() { gl_FragColor = color * vec4(gl_SamplePosition, gl_FrontFacing, 1); }",
    "void main() { gl_FragColor = interpolateAtCentroid(color) + gl_SampleMaskIn[0] % 7 * .1; }",
    "void main() { gl_FragColor = color * texture(image, interpolateAtCentroid(place) * 3); }",
]
FORMATS = [
    ([GL.GL_RGBA8], GL.GL_DEPTH24_STENCIL8),
    ([GL.GL_RGBA16F, GL.GL_RGB565], GL.GL_DEPTH32F_STENCIL8),
    ([GL.GL_SRGB8_ALPHA8], GL.GL_DEPTH_COMPONENT16),
]
MODES = [GL.GL_TRIANGLES] * 6 + [GL.GL_TRIANGLE_STRIP, GL.GL_QUADS, GL.GL_LINES, GL.GL_POINTS]
FUNCTIONS = [GL.GL_LESS, GL.GL_LEQUAL] * 3 + list(range(GL.GL_LESS, GL.GL_ALWAYS + 1))
STENCIL_OPS = [GL.GL_KEEP, GL.GL_REPLACE, GL.GL_INCR, GL.GL_DECR_WRAP, GL.GL_INVERT]
FACTORS = [GL.GL_ONE, GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA, GL.GL_DST_COLOR]
CHANCES = {
    GL.GL_DEPTH_TEST: 0.85, GL.GL_BLEND: 0.3, GL.GL_STENCIL_TEST: 0.25, GL.GL_CULL_FACE: 0.2,
    GL.GL_SCISSOR_TEST: 0.15, GL.GL_MULTISAMPLE: 0.9, GL.GL_SAMPLE_ALPHA_TO_COVERAGE: 0.08,
    GL.GL_SAMPLE_COVERAGE: 0.08, GL.GL_POLYGON_OFFSET_FILL: 0.2, GL.GL_DEPTH_CLAMP: 0.15,
    GL.GL_COLOR_LOGIC_OP: 0.05, GL.GL_FRAMEBUFFER_SRGB: 0.7,
}


def set_random_state(random):
    def pick(options):
        return options[random.integers(len(options))]

    for capability, chance in CHANCES.items():
        (GL.glEnable if random.random() < chance else GL.glDisable)(capability)
    GL.glDepthFunc(pick(FUNCTIONS))
    GL.glDepthMask(random.random() < 0.8)
    GL.glDepthRange(*pick([(0, 1)] * 4 + [(0.2, 0.7)]))
    GL.glBlendFunc(pick(FACTORS), pick(FACTORS))
    GL.glStencilFunc(pick(FUNCTIONS + [GL.GL_ALWAYS] * 9), random.integers(3), 0xFF)
    GL.glStencilOp(pick(STENCIL_OPS), pick(STENCIL_OPS), pick(STENCIL_OPS))
    GL.glScissor(*random.integers(0, 70, 2), *random.integers(20, 120, 2))
    GL.glColorMask(*(random.random(4) < pick([1] * 5 + [0.5, 0])))
    GL.glSampleCoverage(random.random(), random.random() < 0.5)
    GL.glPolygonOffset(random.normal(), random.normal() * 9)
    GL.glLogicOp(GL.GL_XOR)
    GL.glLineWidth(pick([1, 3.5]))
    GL.glPointSize(pick([1, 7.3]))
    return pick(MODES)


def random_points(random):
    size, count = [(0.02, 600), (0.15, 60), (0.6, 12), (3, 2)][random.integers(4)]
    points = random.uniform(-1, 1, (count, 1, 3)) + random.normal(0, size, (count, 6, 3))
    w = random.uniform(0.5, 2, (count * 6, 1))
    return np.hstack([points.reshape(-1, 3) * w, w])


def make_image(random):
    GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA8, 64, 64, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE,
                    random.integers(0, 256, (64, 64, 4), np.uint8))
    GL.glGenerateMipmap(GL.GL_TEXTURE_2D)
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR_MIPMAP_LINEAR)


def draw_scene(seed, samples, programs):
    """Returns the resolved pictures, the samples of colour and depth, and an occlusion count."""
    random = np.random.default_rng(seed)
    GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
    target = gl.Target(WIDTH, HEIGHT, samples, *FORMATS[seed % len(FORMATS)])
    make_image(random)
    query = GL.glGenQueries(1)[0]
    points = random_points(random)
    for step in range(40):
        mode = set_random_state(random)
        GL.glUseProgram(programs[random.integers(len(programs)) * (random.random() < 0.6)])
        if step == 25:
            GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
        if step == 32:
            GL.glEndQuery(GL.GL_SAMPLES_PASSED)
        if random.random() < 0.8:
            points = random_points(random)
        gl.draw(points, random.random((len(points), 4)), mode)
        if random.random() < 0.1:
            GL.glClear([GL.GL_DEPTH_BUFFER_BIT, GL.GL_STENCIL_BUFFER_BIT][random.integers(2)])
    GL.glPopAttrib()

    results = [target.read(i, type=np.float32) for i in range(len(target.colors))]
    if samples:
        results += [gl.read_samples(name, WIDTH, HEIGHT, samples)
                    for name in (target.colors[0], target.depth)]
    else:
        results.append(gl.read_pixels(WIDTH, HEIGHT, GL.GL_DEPTH_COMPONENT, np.float32))
    return results + [np.array(GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT))]


def draw_scenes(seeds, counts):
    programs = [gl.program(HEAD + source) for source in SHADERS]
    return {(seed, samples): draw_scene(seed, samples, programs)
            for seed in seeds for samples in counts}


def differences(a, b):
    """The seed, sample count and result number of everything that is not the same bits."""
    return [(*key, i) for key in a for i, pair in enumerate(zip(a[key], b[key]))
            if pair[0].tobytes() != pair[1].tobytes()]
