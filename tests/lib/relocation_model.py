# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""docs/GL_SILK_fragment_relocation.txt as a loop over fragments, and random scenes to compare by.

A scene is a few triangles and two tables, which give each source pixel of each triangle a landing
(x, y, size, depth) and a colour. `Scene.draw` uses GL; `Scene.predict` does not.
"""

from dataclasses import dataclass

import numpy as np
from OpenGL import GL

import gl

WIDTH, HEIGHT = 72, 40
MAX_SIZE = 64
STENCIL_LIMIT = 6

# Sources come from a table of this size. As a viewport, it reaches past the target on every side.
TABLE = (-24, -8, 128, 64)
ODD_NUMBERS = [np.nan, np.inf, -np.inf, 3e38, -3e38, 2.0**31, -2.0**31, 2.0**23, 65536.5, 1e-30, -1e-30, 0, -1]


def grid_positions(samples):
    """SILK_PATTERN=ordered, for a square count."""
    side = round(samples**0.5)
    return (np.mgrid[:side, :side].reshape(2, -1).T + 0.5) / side


def centres_inside(corners):
    """A mask over the table. None if a centre lies on an edge, where GL leaves a choice."""
    y, x = np.mgrid[:TABLE[3], :TABLE[2]] + 0.5 + np.array(TABLE[1::-1])[:, None, None]
    sides = np.array([(b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])
                      for a, b in zip(corners, np.roll(corners, 1, 0))])
    return np.all(sides > 0, 0) | np.all(sides < 0, 0) if np.all(sides) else None


@dataclass
class Scene:
    seed: int = 1
    bytes: bool = False         # an 8-bit target with subtraction, or a float one that halves what it holds
    whole_pixels: bool = False  # no square cuts a pixel
    odd: bool = False           # some positions and sizes are from ODD_NUMBERS
    tests: bool = False         # gl_FragDepth, the depth and stencil tests, and discard
    blend: bool = True
    upper_left: bool = False
    integer: bool = False
    clip_upper_left: bool = False
    viewport: tuple = TABLE     # its size must be powers of two, to keep vertices exact
    scissor: tuple = None

    def __post_init__(self):
        random = np.random.default_rng(self.seed)
        self.triangles = []
        while len(self.triangles) < 5:
            corners = np.array(TABLE[:2]) + random.integers(0, 16 * np.array(TABLE[2:]), (3, 2)) / 16
            inside = centres_inside(corners)
            if inside is not None and 300 < inside.sum() < 1200:
                self.triangles.append(corners)
        shape = (len(self.triangles), TABLE[3], TABLE[2])
        self.landings = self.random_landings(random, shape)
        self.colors = random.integers(0, 256, shape + (4,)).astype(np.float32)

    def random_landings(self, random, shape):
        """Steps of 1/32 put many edges exactly on samples; some then move by the last bit."""
        size = random.choice([0.25, 0.5, 1, 1, 1, 1.5, 2, 2.0625, 3, 5.5, 11], shape, p=[0.099] * 10 + [0.01])
        position = random.integers(-64, 32 * np.array([WIDTH + 2, HEIGHT + 2]), shape + (2,)) / 32
        if self.whole_pixels:
            size = np.ceil(size)
            position = np.floor(position) + size[..., None] / 2
        depth = random.integers(1, 64, shape) / 64
        landings = np.concatenate([position - self.integer / 2, size[..., None], depth[..., None]], -1)
        landings = landings.astype(np.float32)
        varied = landings[..., :3]
        if not self.whole_pixels:
            nudged = (random.random(varied.shape) < 0.2) & (varied != 0)
            varied[nudged] = np.nextafter(varied, random.choice([-1e3, 1e3], varied.shape).astype(np.float32))[nudged]
        if self.odd:
            replaced = random.random(varied.shape) < (0.1, 0.1, 0.02)
            varied[replaced] = random.choice(ODD_NUMBERS, replaced.sum())
        return landings

    def use_program(self):
        layout = ["origin_upper_left"] * self.upper_left + ["pixel_center_integer"] * self.integer
        row = f"{HEIGHT} - 1 - int(floor(gl_FragCoord.y))" if self.upper_left else "int(floor(gl_FragCoord.y))"
        gl.program(f"""#extension GL_SILK_fragment_relocation : require
            {f"layout({', '.join(layout)}) in vec4 gl_FragCoord;" if layout else ""}
            layout(binding = 1) uniform sampler2DArray landings;
            layout(binding = 2) uniform sampler2DArray colors;
            void main() {{
               ivec3 source = ivec3(int(floor(gl_FragCoord.x)) - {TABLE[0]}, {row} - {TABLE[1]}, gl_PrimitiveID);
               vec4 landing = texelFetch(landings, source, 0), paint = texelFetch(colors, source, 0);
               gl_FragPositionSILK = landing.xy;
               gl_FragSizeSILK = landing.z;
               gl_FragData[0] = paint / {255 if self.bytes else 1};
               gl_FragData[1] = paint.abgr / {255 if self.bytes else 1};
               {"gl_FragDepth = landing.w; if (paint.a < 40) discard;" if self.tests else ""}
            }}""")
        for unit, table in ((1, self.landings), (2, self.colors)):
            GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
            GL.glBindTexture(GL.GL_TEXTURE_2D_ARRAY, GL.glGenTextures(1))
            GL.glTexStorage3D(GL.GL_TEXTURE_2D_ARRAY, 1, GL.GL_RGBA32F, *table.shape[2::-1])
            GL.glTexSubImage3D(GL.GL_TEXTURE_2D_ARRAY, 0, 0, 0, 0, *table.shape[2::-1], GL.GL_RGBA, GL.GL_FLOAT, table)
        GL.glActiveTexture(GL.GL_TEXTURE0)

    def set_state(self):
        GL.glViewport(*self.viewport)
        if self.clip_upper_left:
            GL.glClipControl(GL.GL_UPPER_LEFT, GL.GL_NEGATIVE_ONE_TO_ONE)
        if self.scissor:
            GL.glEnable(GL.GL_SCISSOR_TEST)
            GL.glScissor(*self.scissor)
        if self.blend:
            GL.glEnable(GL.GL_BLEND)
            GL.glBlendEquation(GL.GL_FUNC_SUBTRACT)
            GL.glBlendColor(0.5, 0.5, 0.5, 0.5)
            GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE if self.bytes else GL.GL_CONSTANT_COLOR)
        if self.tests:
            GL.glEnable(GL.GL_DEPTH_TEST)
            GL.glDepthFunc(GL.GL_LEQUAL)
            GL.glEnable(GL.GL_STENCIL_TEST)
            GL.glStencilFunc(GL.GL_GREATER, STENCIL_LIMIT, 255)
            GL.glStencilOp(GL.GL_KEEP, GL.GL_INCR, GL.GL_INCR)

    def draw(self):
        """Draws into the bound framebuffer, and returns the occlusion count."""
        GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
        self.use_program()
        self.set_state()
        points = (np.concatenate(self.triangles) - self.viewport[:2]) / self.viewport[2:] * 2 - 1
        GL.glBeginQuery(GL.GL_SAMPLES_PASSED, 1)
        gl.draw(points * (1, -1 if self.clip_upper_left else 1))
        GL.glEndQuery(GL.GL_SAMPLES_PASSED)
        GL.glPopAttrib()
        GL.glClipControl(GL.GL_LOWER_LEFT, GL.GL_NEGATIVE_ONE_TO_ONE)
        return int(GL.glGetQueryObjectuiv(1, GL.GL_QUERY_RESULT))

    def fragments(self):
        """In the order in which they land."""
        in_viewport = box_mask(self.viewport, TABLE)
        for corners, landings, colors in zip(self.triangles, self.landings, self.colors):
            sources = np.argwhere(centres_inside(corners) & in_viewport).tolist()
            for y, x in sorted(sources, key=lambda source: (-source[0] if self.upper_left else source[0], source[1])):
                if not (self.tests and colors[y, x, 3] < 40):
                    yield landings[y, x].tolist(), colors[y, x]

    def predict(self, positions=((0.5, 0.5),)):
        """Takes sample positions within pixels, as [sample][2] or [y][x][sample][2]."""
        where = np.dstack(np.mgrid[:HEIGHT, :WIDTH][::-1])[:, :, None] + np.array(positions, float)
        if self.upper_left:
            where[..., 1] = HEIGHT - where[..., 1]
        low = -self.integer / 2
        where += low
        whole = (0, 0, WIDTH, HEIGHT)
        allowed = (box_mask(self.viewport, whole) & box_mask(self.scissor or whole, whole))[..., None]

        result = Result(where.shape[:3])
        for (x, y, size, depth), color in self.fragments():
            if not (size > 0 and low <= x < WIDTH + low and low <= y < HEIGHT + low):
                continue
            half = min(size, MAX_SIZE) / 2
            near = tuple(slice(max(int(at - half) - 2, 0), int(at + half) + 3)
                         for at in (HEIGHT - y if self.upper_left else y, x))
            offsets = where[near] - (x, y)
            self.land(result, near, np.all((-half <= offsets) & (offsets < half), -1) & allowed[near], depth, color)
        return result

    def land(self, result, near, covered, depth, color):
        result.landed += bool(covered.any())
        if self.tests:
            covered &= result.stencil[near] < STENCIL_LIMIT
            result.stencil[near] += covered
            covered &= depth <= result.depth[near]
            result.depth[near][covered] = depth
        old = result.color[near][covered]
        if self.blend:
            color = np.maximum(color - old, 0) if self.bytes else color - old / 2
        result.color[near][covered] = color
        result.passed += int(covered.sum())


class Result:
    """Arrays are [y][x][sample]."""

    def __init__(self, shape):
        self.color = np.zeros(shape + (4,), np.float32)
        self.depth = np.ones(shape, np.float32)
        self.stencil = np.zeros(shape, np.uint8)
        self.passed = self.landed = 0


def box_mask(box, area):
    """Which pixels of `area` lie in `box`. Both are x, y, width and height."""
    y, x = np.mgrid[area[1]:area[1] + area[3], area[0]:area[0] + area[2]]
    return (box[0] <= x) & (x < box[0] + box[2]) & (box[1] <= y) & (y < box[1] + box[3])
