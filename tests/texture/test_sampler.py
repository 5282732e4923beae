# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The driver's own sampler and its 8-bit blends, against models of the GL specification and against llvmpipe."""

import functools
import itertools
import json
from typing import NamedTuple

import numpy as np
import pytest
from OpenGL import GL

import gl

SIZE = 48
NEAREST, LINEAR = GL.GL_NEAREST, GL.GL_LINEAR
MIPMAPS = [GL.GL_NEAREST_MIPMAP_NEAREST, GL.GL_LINEAR_MIPMAP_NEAREST, GL.GL_NEAREST_MIPMAP_LINEAR,
           GL.GL_LINEAR_MIPMAP_LINEAR]
REPEAT, CLAMP = GL.GL_REPEAT, GL.GL_CLAMP_TO_EDGE
SWIZZLES = dict(zip("rgba01", [GL.GL_RED, GL.GL_GREEN, GL.GL_BLUE, GL.GL_ALPHA, GL.GL_ZERO, GL.GL_ONE]))
COMPARISONS = {GL.GL_NEVER: lambda a, b: a + b < -99, GL.GL_LESS: np.less, GL.GL_EQUAL: np.equal,
               GL.GL_LEQUAL: np.less_equal, GL.GL_GREATER: np.greater, GL.GL_NOTEQUAL: np.not_equal,
               GL.GL_GEQUAL: np.greater_equal, GL.GL_ALWAYS: lambda a, b: a + b > -99}
FLOAT_DEPTHS = [GL.GL_DEPTH_COMPONENT32F, GL.GL_DEPTH32F_STENCIL8]
DEPTHS = [GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH24_STENCIL8, *FLOAT_DEPTHS]
PATHS = [{"SILK_SIMD": path} for path in gl.vector_paths()] + [{"SILK_DEBUG": "wide"}]
each_path = pytest.mark.parametrize("path", PATHS, ids=lambda path: "".join(path.values()))

# `given` and `derivatives` are random for each pixel. `at` is a varying in perspective, and `flat_at` one without.
VERTEX = """out vec4 at; noperspective out vec2 flat_at;
    void main() { gl_Position = gl_Vertex; at = gl_Color; flat_at = gl_Color.xy; }"""
FRAGMENT = """in vec4 at; noperspective in vec2 flat_at; uniform float gain = 1.5;
    layout(binding = 0) uniform %s image; layout(binding = 1) uniform sampler2DArray inputs;
    void main() { vec4 given = texelFetch(inputs, ivec3(gl_FragCoord.xy, 0), 0);
        vec4 derivatives = texelFetch(inputs, ivec3(gl_FragCoord.xy, 1), 0); gl_FragColor = vec4(%s); }"""
CORNERS = np.array([(-1, -1), (3, -1), (-1, 3)])
W = np.array([1, 1.6, 7])
AT = np.array([(-0.31, -0.22, 0.1, 1), (1.9, 0.33, 0.9, 1.4), (0.7, 11, 0.5, 0.8)])

GIVEN = {"lod": "textureLod(image, given.xy, given.z)", "shadow": "texture(image, given.xyw)",
         "gradients": "textureGrad(image, given.xy, derivatives.xy, derivatives.zw)"}
# For each look-up: its coordinates from the varyings, and whether their derivatives can be analytic.
VARYING = {
    "plain": ("texture(image, at.xy)", lambda at, flat: at[..., :2], True),
    "screen-linear": ("texture(image, flat_at * gain)", lambda at, flat: flat * 1.5, True),
    "projective": ("textureProj(image, at)", lambda at, flat: at[..., :2] / at[..., 3:], True),
    "arithmetic": ("texture(image, vec2(gain - at.y * at.x, -at.y / (at.w + gain)))",
                   lambda at, flat: np.stack([1.5 - at[..., 1] * at[..., 0], -at[..., 1] / (at[..., 3] + 1.5)], -1),
                   True),
    "one axis": ("texture(image, vec2(gain / 4, at.y))", lambda at, flat: at[..., :2] * [0, 1] + [0.375, 0], True),
    "bias": ("texture(image, at.xy, gain)", lambda at, flat: at[..., :2], False),
    "curved": ("texture(image, sqrt(at.xy + 1) * 3)", lambda at, flat: np.sqrt(at[..., :2] + 1) * 3, False)}


class Case(NamedTuple):
    look_up: str = "lod"
    size: tuple = (64, 32)
    minify: int = GL.GL_LINEAR_MIPMAP_LINEAR
    magnify: int = LINEAR
    wraps: tuple = (REPEAT, REPEAT)
    format: int = GL.GL_RGBA8
    order: int = GL.GL_RGBA
    swizzle: str = "rgba"
    bias: float = 0
    lods: tuple = (-1000, 1000)
    levels: tuple = (0, 1000)
    compare: int = 0
    wild: bool = False

    def __str__(self):
        return " ".join(f"{name}={value}" for name, value in self._asdict().items()
                        if value != self._field_defaults[name])


COLOR_CASES = [
    *(Case(minify=minify, magnify=magnify, size=(37, 21), wraps=wraps)
      for minify, (magnify, wraps) in itertools.product([NEAREST, LINEAR, *MIPMAPS], [(NEAREST, (REPEAT, CLAMP)),
                                                                                      (LINEAR, (CLAMP, REPEAT))])),
    *(Case(size=size, wraps=(wrap, wrap)) for size in [(64, 32), (1, 19), (23, 1), (1, 1), (2, 2), (1000, 3)]
      for wrap in (REPEAT, CLAMP)),
    Case(order=GL.GL_BGRA, format=GL.GL_RGBA), Case(order=GL.GL_BGRA, format=GL.GL_RGB), Case(format=GL.GL_RGB8),
    Case(swizzle="agrb"), Case(swizzle="1b0b", order=GL.GL_BGRA, format=GL.GL_RGBA),
    Case(swizzle="aarg", format=GL.GL_RGB8),
    Case(bias=1.3), Case(bias=-0.75, magnify=NEAREST), Case(lods=(0.6, 2.4)), Case(lods=(-3, -1), magnify=NEAREST),
    Case(levels=(2, 1000), size=(37, 50)), Case(levels=(1, 3), bias=0.5), Case(levels=(2, 2)),
    Case(levels=(1, 1000), minify=LINEAR)]
DERIVATIVE_CASES = [
    Case("gradients"), Case("gradients", (37, 21), MIPMAPS[1]), Case("gradients", levels=(1, 4), bias=0.7),
    Case("gradients", minify=LINEAR, magnify=NEAREST), *(Case(name) for name in VARYING),
    Case("plain", (37, 50), wraps=(CLAMP, REPEAT), bias=-0.6), Case("plain", levels=(1, 1000), lods=(0.3, 1.5)),
    Case("plain", minify=MIPMAPS[1]), Case("plain", minify=LINEAR), Case("plain", minify=NEAREST),
    Case("bias", bias=-1)]
SHADOW_CASES = [
    *(Case("shadow", (13, 9), LINEAR, format=format, compare=compare) for format in DEPTHS for compare in COMPARISONS),
    *(Case("shadow", size, filter, filter, (wrap, wrap), format, compare=GL.GL_LEQUAL)
      for format in (DEPTHS[0], DEPTHS[2]) for size, filter, wrap in [
          ((16, 16), NEAREST, CLAMP), ((7, 5), NEAREST, REPEAT), ((7, 5), LINEAR, CLAMP), ((1, 5), LINEAR, REPEAT)]),
    Case("shadow", (26, 9), LINEAR, format=DEPTHS[1], compare=GL.GL_LESS, levels=(1, 1000))]
WILD_CASES = [Case(look_up, (37, 21), minify, magnify, (wrap, wrap), wild=True) for wrap in (REPEAT, CLAMP)
              for look_up, minify, magnify in [("lod", NEAREST, NEAREST), ("lod", MIPMAPS[3], LINEAR),
                                               ("gradients", MIPMAPS[3], LINEAR), ("gradients", MIPMAPS[0], NEAREST)]]
WILD_CASES += [Case("shadow", (13, 9), LINEAR, LINEAR, (wrap, wrap), format, compare=GL.GL_LEQUAL, wild=True)
               for wrap, format in [(REPEAT, DEPTHS[0]), (CLAMP, DEPTHS[3])]]
CASES = COLOR_CASES + DERIVATIVE_CASES + SHADOW_CASES + WILD_CASES


@functools.cache
def make_levels(case):
    """Unrelated noise in every level, [y][x][channel]. Depths are thirds, which every format holds."""
    random = np.random.default_rng(case.size)
    shapes = [(max(case.size[1] >> i, 1), max(case.size[0] >> i, 1)) for i in range(max(case.size).bit_length())]
    if case.compare:
        return [random.integers(0, 4, (*shape, 1)) / 3 for shape in shapes]
    return [random.integers(32 if case.wild else 0, 224 if case.wild else 256, (*shape, 4)) / 255 for shape in shapes]


@functools.cache
def make_inputs(case):
    """u, v, a level and a reference; then gradients. Some rows are smooth or on texel centres, for the short cuts."""
    random = np.random.default_rng(1)
    given = random.uniform([-2, -2, -1.5, -0.2], [3, 3, 7, 1.2], (SIZE, SIZE, 4))
    given[:8, :, :2] = random.uniform(0.3, 0.7, (8, SIZE, 2))
    given[8:12, :, :2] = (random.integers(-70, 70, (4, SIZE, 2)) + 0.5) / case.size
    given[4:12, :, 2] = np.array([0, 1, 2, 0.25, 0, 0, 1, 0])[:, None]
    given[::3, :, 3] = random.integers(0, 2, (SIZE // 3, SIZE))
    derivatives = random.normal(size=(SIZE, SIZE, 4)) * 2 ** random.uniform(-9, 0, (SIZE, SIZE, 1))
    derivatives[0] = 0
    inputs = np.array([given, derivatives], np.float32)
    if case.wild:
        values = [np.nan, -np.nan, np.inf, -np.inf, 3e38, -3e38, 2.0**31, -2.0**31, 2.0**23, 1e-42, -1e-9, 0.5]
        inputs[:, :, 1::2] = random.choice(values, (2, SIZE, SIZE // 2, 4))
    return inputs


def encode(case, level):
    if case.format == GL.GL_DEPTH24_STENCIL8:
        return GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, np.uint32(np.round(level * 0xFFFFFF) * 256 + 0xA5)
    if case.format == GL.GL_DEPTH32F_STENCIL8:
        return GL.GL_DEPTH_STENCIL, GL.GL_FLOAT_32_UNSIGNED_INT_24_8_REV, np.float32(level.repeat(2, -1))
    if case.compare:
        return GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, np.float32(level)
    ordered = level.take([2, 1, 0, 3], -1) if case.order == GL.GL_BGRA else level
    return case.order, GL.GL_UNSIGNED_BYTE, np.uint8(np.round(ordered * 255))


def upload(case):
    GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    for i, level in enumerate(make_levels(case)):
        order, type, texels = encode(case, level)
        # PyOpenGL's own wrapper does not know the packed depth types.
        gl.Embedded().glTexImage2D(GL.GL_TEXTURE_2D, i, case.format, *level.shape[1::-1], 0, order, type, texels)

    parameters = dict(MIN_FILTER=case.minify, MAG_FILTER=case.magnify, WRAP_S=case.wraps[0], WRAP_T=case.wraps[1],
                      LOD_BIAS=case.bias, MIN_LOD=case.lods[0], MAX_LOD=case.lods[1], BASE_LEVEL=case.levels[0],
                      MAX_LEVEL=case.levels[1])
    parameters.update({f"SWIZZLE_{name}": SWIZZLES[source] for name, source in zip("RGBA", case.swizzle)})
    if case.compare:
        parameters.update(COMPARE_MODE=GL.GL_COMPARE_REF_TO_TEXTURE, COMPARE_FUNC=case.compare)
    for name, value in parameters.items():
        GL.glTexParameterf(GL.GL_TEXTURE_2D, getattr(GL, f"GL_TEXTURE_{name}"), value)


@functools.cache
def linked(look_up):
    source = GIVEN.get(look_up) or VARYING[look_up][0]
    return gl.program(FRAGMENT % ("sampler2DShadow" if look_up == "shadow" else "sampler2D", source), VERTEX)


def draw_cases(cases):
    target = gl.Target(SIZE, SIZE, 0, [GL.GL_RGBA32F], None)
    GL.glClampColor(GL.GL_CLAMP_VERTEX_COLOR, GL.GL_FALSE)
    GL.glActiveTexture(GL.GL_TEXTURE1)
    GL.glBindTexture(GL.GL_TEXTURE_2D_ARRAY, GL.glGenTextures(1))
    GL.glTexParameteri(GL.GL_TEXTURE_2D_ARRAY, GL.GL_TEXTURE_MIN_FILTER, NEAREST)
    pictures = {}
    for case in cases:
        GL.glActiveTexture(GL.GL_TEXTURE1)
        GL.glTexImage3D(GL.GL_TEXTURE_2D_ARRAY, 0, GL.GL_RGBA32F, SIZE, SIZE, 2, 0, GL.GL_RGBA, GL.GL_FLOAT,
                        make_inputs(case))
        GL.glActiveTexture(GL.GL_TEXTURE0)
        upload(case)
        GL.glUseProgram(linked(case.look_up))
        gl.draw(np.column_stack([CORNERS, [0] * 3, [1] * 3]) * W[:, None], AT)
        pictures[case] = target.read(type=np.float32)
    return pictures


@functools.cache
def drawn(**settings):
    return gl.run(draw_cases, CASES, **settings)


@functools.cache
def drawn_by_llvmpipe():
    return gl.run(draw_cases, [case for case in CASES if not case.wild], GALLIUM_DRIVER="llvmpipe")


def varying_coordinates(case, x, y):
    weights = np.stack([1 - (x + y) / (2 * SIZE), x / (2 * SIZE), y / (2 * SIZE)], -1)
    at = (weights / W) @ AT / (weights / W).sum(-1, keepdims=True)
    return VARYING[case.look_up][1](at, weights @ AT[:, :2])


def find_coordinates(case):
    """Coordinates, and the least and most that the level can be before the sampler's bias and limits."""
    given, derivatives = np.nan_to_num(make_inputs(case).astype(float), posinf=0, neginf=0).clip(-99, 99)
    if case.look_up in ("lod", "shadow"):
        return given[..., :2], given[..., 2], given[..., 2]

    def level(across, up):
        size = np.maximum(np.array(case.size) >> case.levels[0], 1)
        return np.log2(np.linalg.norm([across * size, up * size], axis=-1).max(0) + 1e-30)

    if case.look_up == "gradients":
        return given[..., :2], *[level(derivatives[..., :2], derivatives[..., 2:])] * 2

    at = functools.partial(varying_coordinates, case)
    y, x = np.mgrid[:SIZE, :SIZE] + 0.5
    if VARYING[case.look_up][2]:
        levels = [level((at(x + 1e-4, y) - at(x, y)) * 1e4, (at(x, y + 1e-4) - at(x, y)) * 1e4)]
    else:  # differences along any row and column of the pixel's quad
        left, low = x // 2 * 2 + 0.5, y // 2 * 2 + 0.5
        levels = [level(at(left + 1, low + j) - at(left, low + j), at(left + i, low + 1) - at(left + i, low))
                  for i in (0, 1) for j in (0, 1)]
    bias = 1.5 * (case.look_up == "bias")
    return at(x, y), np.min(levels, 0) + bias, np.max(levels, 0) + bias


def filter_level(case, texels, at, linear):
    def fetch(index):
        x, y = (np.mod(index[..., axis], size) if wrap == REPEAT else np.clip(index[..., axis], 0, size - 1)
                for axis, (size, wrap) in enumerate(zip(texels.shape[1::-1], case.wraps)))
        if not case.compare:
            return texels[y, x]
        limits = (-9, 9) if case.format in FLOAT_DEPTHS else (0, 1)
        reference = np.nan_to_num(make_inputs(case)[0, ..., 3:]).clip(*limits)
        return COMPARISONS[case.compare](reference, texels[y, x]) * 1.0

    scaled = at * texels.shape[1::-1]
    first, weight = np.divmod(scaled - 0.5, 1)
    blended = sum(fetch(first.astype(int) + corner) * np.where(corner, weight, 1 - weight).prod(-1, keepdims=True)
                  for corner in itertools.product((0, 1), repeat=2))
    return np.where(linear[..., None], blended, fetch(np.floor(scaled).astype(int)))


def model(case, at, lod):
    levels = make_levels(case)[case.levels[0]:case.levels[1] + 1]
    lod = np.clip(lod + case.bias, *case.lods)
    linear = np.where(lod > 0, case.minify in (LINEAR, *MIPMAPS[1::2]), case.magnify == LINEAR)
    lod = np.clip(lod, 0, len(levels) - 1 if case.minify in MIPMAPS else 0)
    lod = lod if case.minify in MIPMAPS[2:] else np.ceil(lod - 0.5)
    color = sum(filter_level(case, texels, at, linear) * np.maximum(1 - np.abs(lod - i), 0)[..., None]
                for i, texels in enumerate(levels) if (np.abs(lod - i) < 1).any())
    if case.compare:
        return color
    channels = dict(zip("rgba", np.moveaxis(color, -1, 0)), **{"0": 0 * lod, "1": 0 * lod + 1})
    channels["a"] = channels["1" if case.format in (GL.GL_RGB, GL.GL_RGB8) else "a"]
    return np.stack([channels[source] for source in case.swizzle], -1)


@functools.cache
def bounds(case):
    """What the model gives, with coordinates as exact as floats and a computed level within 0.005."""
    at, least, most = find_coordinates(case)
    slack = 0.005 * (case.look_up not in ("lod", "shadow"))
    colors = [model(case, at + nudge, lod) for nudge in (0, -2e-6, 2e-6, (2e-6, -2e-6), (-2e-6, 2e-6))
              for lod in np.linspace(least - slack, most + slack, 3 if slack else 1)]
    return np.min(colors, 0), np.max(colors, 0)


def error_in_levels(case, picture):
    low, high = bounds(case)
    return 255 * np.maximum(low - picture, picture - high).max(-1)


@each_path
@pytest.mark.parametrize("cases", [COLOR_CASES, DERIVATIVE_CASES, SHADOW_CASES],
                         ids=["levels", "derivatives", "shadows"])
def test_look_ups_follow_the_specification(cases, path):
    """Each of three 8-bit weights can cost half a level, and so can the result's rounding."""
    errors = {str(case): error_in_levels(case, drawn(**path)[case]).max() for case in cases}
    assert {name: error for name, error in errors.items() if not error <= 2} == {}


@each_path
def test_unfiltered_texels_are_exact(path):
    for case in COLOR_CASES:
        if case.magnify == NEAREST and case.minify in (NEAREST, MIPMAPS[0]):
            assert error_in_levels(case, drawn(**path)[case]).max() < 0.001, str(case)
    assert error_in_levels(Case(), drawn(**path)[Case()])[8:10].max() < 0.001


@each_path
def test_llvmpipe_agrees_where_the_level_is_given(path):
    for case in COLOR_CASES + SHADOW_CASES:
        low, high = bounds(case)
        certain = (high - low).max(-1) < 0.01
        difference = 255 * np.abs(drawn(**path)[case] - drawn_by_llvmpipe()[case])
        assert certain.mean() > 0.85 and difference[certain].max() <= 5, str(case)


@each_path
def test_llvmpipe_is_near_where_the_level_is_computed(path):
    """llvmpipe estimates the level more roughly, and once for a quad."""
    for case in DERIVATIVE_CASES:
        if case.look_up == "screen-linear":
            # llvmpipe strays far from the model with this varying, which has no perspective.
            continue
        own, llvmpipe = drawn(**path)[case], drawn_by_llvmpipe()[case]
        assert 255 * np.abs(own - llvmpipe).mean() < 3, str(case)
    assert not np.array_equal(drawn(**path)[Case()], drawn_by_llvmpipe()[Case()])


@each_path
def test_the_samplers_shortcuts_change_nothing(path):
    plain = drawn(**path | dict(SILK_DEBUG=",".join(filter(None, ["nosampler", path.get("SILK_DEBUG")]))))
    assert [str(case) for case in CASES if not np.array_equal(drawn(**path)[case], plain[case])] == []


@each_path
def test_wild_coordinates_read_the_texture_and_leave_their_neighbours_alone(path):
    for case in WILD_CASES:
        picture = drawn(**path)[case]
        assert error_in_levels(case, picture)[:, ::2].max() <= 2, str(case)
        low, high = (0, 255) if case.compare else (32, 223)
        assert low - 0.01 <= 255 * picture.min() and 255 * picture.max() <= high + 0.01, str(case)


def test_analytic_derivatives_need_no_helper_lanes():
    def scattered_pixels(look_up):
        draw_cases([Case(look_up)])
        y, x = np.mgrid[0:SIZE:2, 0:SIZE:2].reshape(2, -1, 1)
        corners = np.stack([x + [0.2, 0.9, 0.4], y + [0.2, 0.3, 0.9]], -1).reshape(-1, 2)
        gl.draw(corners * 2 / SIZE - 1, np.pad(corners / 9, ((0, 0), (1, 1)), constant_values=1))
        gl.read_pixels(1, 1)

    for look_up, (_, _, analytic) in VARYING.items():
        frame = json.loads(gl.run_logged(scattered_pixels, look_up, SILK_STATS="-")[1].splitlines()[1])
        assert frame["shaded"] == SIZE * SIZE // 4
        assert (frame["lanes"] < 2 * frame["shaded"]) == analytic, look_up


CONSTANT = np.array([0.2137, 1, 0.5519, 0.7093])
FACTORS = {"ZERO": lambda source: 0 * source, "ONE": lambda source: 0 * source + 1}
for name, factor in dict(SRC_COLOR=lambda source: source, SRC_ALPHA=lambda source: source[..., [3] * 4],
                         CONSTANT_COLOR=lambda source: 0 * source + CONSTANT,
                         CONSTANT_ALPHA=lambda source: 0 * source + CONSTANT[3]).items():
    FACTORS.update({name: factor, f"ONE_MINUS_{name}": lambda source, factor=factor: 1 - factor(source)})


class Blend(NamedTuple):
    factors: tuple
    mask: tuple = (1, 1, 1, 1)
    format: int = GL.GL_RGBA8
    samples: int = 0


OVER = ("SRC_ALPHA", "ONE_MINUS_SRC_ALPHA") * 2
BLENDS = [Blend(tuple(np.roll(list(FACTORS), -i)[[0, 3, 5, 6]])) for i in range(len(FACTORS))]
BLENDS += [Blend(OVER), Blend(("ONE",) * 4), Blend(("ZERO", "ONE") * 2), Blend(OVER, (1, 0, 1, 0)),
           Blend(OVER, format=GL.GL_RGB8), Blend(OVER, samples=16), Blend(("ONE",) * 4, (0, 1, 1, 1), samples=4)]


def blend_inputs():
    """A destination in levels, and a source that leaves 0 to 1 on both sides."""
    random = np.random.default_rng(3)
    return random.integers(-20, 276, (SIZE, SIZE, 4)).clip(0, 255), random.uniform(-0.2, 1.2, (SIZE, SIZE, 4))


def draw_blends():
    pictures = []
    gl.program("uniform sampler2D image; void main() { gl_FragColor = texelFetch(image, ivec2(gl_FragCoord), 0); }")
    GL.glBlendColor(*CONSTANT)
    for blend in BLENDS:
        target = gl.Target(SIZE, SIZE, blend.samples, [blend.format], None)
        for colors in (blend_inputs()[0] / 255, blend_inputs()[1]):
            gl.texture(SIZE, SIZE, 0, GL.GL_RGBA32F)
            GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, GL.GL_RGBA, GL.GL_FLOAT, np.float32(colors))
            gl.rectangle()
            GL.glEnable(GL.GL_BLEND)
            GL.glBlendFuncSeparate(*(getattr(GL, f"GL_{name}") for name in blend.factors))
            GL.glColorMask(*blend.mask)
        GL.glDisable(GL.GL_BLEND)
        GL.glColorMask(1, 1, 1, 1)
        pictures.append(target.read())
    return pictures


@each_path
def test_8_bit_blends_round_to_the_nearest_level(path):
    old, source = blend_inputs()[0], blend_inputs()[1].clip(0, 1)
    for blend, picture in zip(BLENDS, gl.run(draw_blends, **path), strict=True):
        new, kept = (np.where([1, 1, 1, 0], FACTORS[rgb](source), FACTORS[alpha](source))
                     for rgb, alpha in (blend.factors[::2], blend.factors[1::2]))
        expected = np.where(blend.mask, np.minimum(255 * source * new + old * kept, 255), old)
        channels = np.s_[..., :3 if blend.format == GL.GL_RGB8 else 4]
        error = (picture - expected)[channels]
        assert np.abs(error).max() < 0.52 and abs(error.mean()) < 0.02, blend
