# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Chains of passes under forced samples: a scene, and then passes that read what earlier ones drew.

Away from every edge, each picture must equal the one without samples. What the scene's own buffers
give to a pick or a read of depth must equal it everywhere.
"""

import numpy as np
from OpenGL import GL

import fuzz_cases
import gl

FORMATS = ["RGBA8", "RGBA8", "SRGB8_ALPHA8", "RGB10_A2", "RGBA16F", "RGBA16F", "R11F_G11F_B10F", "RGBA32F", "RG16F"]
DEPTHS = ["DEPTH24_STENCIL8", "DEPTH_COMPONENT24", "DEPTH_COMPONENT32F", "DEPTH32F_STENCIL8", "DEPTH_COMPONENT16"]
LOOK_UPS = dict(fetch="texelFetch(image, clamp(ivec2(gl_FragCoord) + step, ivec2(0), textureSize(image, 0) - 1), 0)",
                position="texture(image, (gl_FragCoord.xy + step) / textureSize(image, 0))",
                varying="textureLod(image, place * .5 + .5 + vec2(step) / textureSize(image, 0), 0)")

# What each kind of pass computes from textures a and b and the depths, and how many pixels away it reads.
PASSES = dict(
    light=("at(z, 0, 0).r == 1 ? vec4(.1, .2, .4, 1) : at(a, 0, 0) * (1.5 - at(z, 0, 0).r) + at(b, 0, 0) / 4", 0),
    tone=("sqrt(abs(at(a, 0, 0)) / (1 + abs(at(a, 0, 0))))", 0),
    blur=("(at(a, -1, 0) + at(a, 0, 0) * 2 + at(b, 1, 1)) / 4", 1),
    occlusion=("at(a, 0, 0) * (at(z, 2, -1).r < at(z, 0, 0).r - .05 ? .5 : 1)", 2),
    match=("at(a, 0, 0).r == at(b, 0, 0).r ? at(a, 0, 0).gbra : at(b, 0, 0)", 0))

SURFACE = """in vec4 color; in vec2 place;
    void main() { for (int i = 0; i < 3; i++) gl_FragData[i] = vec4(fract(color.rgb * (i + 1)) * .8, color.a) +
                                                              vec4(place, 0, 0) * .05 + .05; }"""


def triangles(dice, count):
    """Each corner has a place and a depth, and each triangle a colour."""
    return [dict(corners=[[*dice.numbers(2, -1.3, 1.3), dice.number(-0.9, 0.9)] for _ in range(3)],
                 color=dice.numbers(4)) for _ in range(count)]


def case(seed):
    dice, paths = fuzz_cases.Dice(f"chain {seed}"), gl.vector_paths()
    batch = fuzz_cases.Dice(f"chains {seed // fuzz_cases.BATCH}")
    settings = dict(SILK_SAMPLES=batch.choice([2, 4, 8, 16, 16, 16, 16, 64]), SILK_SIMD=batch.choice(paths),
                    SILK_THREADS=batch.choice([0, 2, 7]), SILK_DEBUG=batch.choice(["", "hot"]))
    steps = [dict(do=dice.choice([*PASSES, "light", "blit", "copy", "forward"]), format=dice.choice(FORMATS),
                  sources=dice.numbers(2), look_up=dice.choice(sorted(LOOK_UPS)), linear=dice.one_in(3),
                  adds=dice.one_in(4), triangles=triangles(dice, 1)) for _ in range(dice.randint(1, 5))]
    return dict(settings=settings, size=[dice.randint(90, 200), dice.randint(70, 140)], depth=dice.choice(DEPTHS),
                colors=dice.choices(FORMATS, k=dice.randint(1, 3)), pre_pass=dice.one_in(3),
                triangles=triangles(dice, dice.randint(1, 4)), picks=[dice.numbers(2) for _ in range(40)], steps=steps)


def named(name):
    return getattr(GL, f"GL_{name}")


def draw_surfaces(surfaces):
    gl.program(SURFACE)
    GL.glEnable(GL.GL_DEPTH_TEST)
    for surface in surfaces:
        gl.draw(surface["corners"], surface["color"])
    GL.glDisable(GL.GL_DEPTH_TEST)


def attach_depth(case, scene):
    point = GL.GL_DEPTH_STENCIL_ATTACHMENT if "STENCIL" in case["depth"] else GL.GL_DEPTH_ATTACHMENT
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, scene.depth, 0)


def draw_scene(case):
    GL.glClearColor(0.2, 0.3, 0.1, 1)
    scene = gl.Target(*case["size"], 0, list(map(named, case["colors"])), named(case["depth"]))
    GL.glDepthFunc(GL.GL_LEQUAL)
    if case["pre_pass"]:
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
        attach_depth(case, scene)
        GL.glDrawBuffer(GL.GL_NONE)
        draw_surfaces(case["triangles"])
        scene.bind()
    draw_surfaces(case["triangles"])
    return scene


def run_pass(step, textures):
    for unit, name in enumerate(textures):
        GL.glBindTextureUnit(unit, name)
        for parameter in (GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER):
            GL.glTextureParameteri(name, parameter, GL.GL_LINEAR if step["linear"] else GL.GL_NEAREST)
        for parameter in (GL.GL_TEXTURE_WRAP_S, GL.GL_TEXTURE_WRAP_T):
            GL.glTextureParameteri(name, parameter, GL.GL_CLAMP_TO_EDGE)
    gl.program(f"""layout(binding = 0) uniform sampler2D a; layout(binding = 1) uniform sampler2D b;
        layout(binding = 2) uniform sampler2D z; in vec2 place;
        vec4 at(sampler2D image, int x, int y) {{ ivec2 step = ivec2(x, y); return {LOOK_UPS[step["look_up"]]}; }}
        void main() {{ gl_FragColor = {PASSES[step["do"]][0]}; }}""")
    gl.rectangle()


def run_step(case, step, scene, made):
    """Draws a new target from earlier ones, which are each a target and the number of an attachment."""
    (first, i), (second, j) = made[-1 - int(step["sources"][0] ** 3 * 0.999 * len(made))], made[
        int(step["sources"][1] * 0.999 * len(made))]
    target = gl.Target(*case["size"], 0, [named(step["format"]) if step["do"] in PASSES else first.formats[i]], None)
    box = (0, 0, *case["size"])
    if step["do"] in PASSES:
        GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
        (GL.glEnable if step["adds"] else GL.glDisable)(GL.GL_BLEND)
        run_pass(step, [first.colors[i], second.colors[j], scene.depth])
    elif step["do"] == "copy":
        GL.glCopyImageSubData(first.colors[i], GL.GL_TEXTURE_2D, 0, 0, 0, 0, target.colors[0], GL.GL_TEXTURE_2D, 0,
                              0, 0, 0, *case["size"], 1)
    else:
        GL.glNamedFramebufferReadBuffer(first.name, GL.GL_COLOR_ATTACHMENT0 + i)
        GL.glBlitNamedFramebuffer(first.name, target.name, *box, *box, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
    if step["do"] == "forward":
        attach_depth(case, scene)
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
        GL.glDepthMask(False)
        draw_surfaces(step["triangles"])
        GL.glDepthMask(True)
    GL.glDisable(GL.GL_BLEND)
    return target


def play(case):
    """Returns the pictures, and then what must be the same in every pixel."""
    scene = draw_scene(case)
    made = [(scene, i) for i in range(len(scene.colors))]
    for step in case["steps"]:
        made.append((run_step(case, step, scene, made), 0))
    pictures = [target.read(i, type=np.float32) for target, i in made]
    scene.read()
    picks = [np.array(GL.glReadPixels(*(np.array(at) * 0.999 * case["size"]).astype(int), 1, 1, GL.GL_RGBA,
                                      GL.GL_FLOAT)) for at in case["picks"]]
    return pictures, [np.array(picks), gl.read_pixels(*case["size"], GL.GL_DEPTH_COMPONENT, np.float32)]


def spread(mask, pixels):
    padded, (height, width) = np.pad(mask, pixels), mask.shape
    return np.any([padded[y:y + height, x:x + width] for y in range(2 * pixels + 1) for x in range(2 * pixels + 1)], 0)


def near_edges(case):
    """From geometry alone: the pixels that a side of a triangle, or a crossing of two, can change."""
    width, height = case["size"]
    y, x = np.mgrid[:height + 1, :width + 1] / np.array([height, width])[:, None, None] * 2 - 1
    surfaces = case["triangles"] + [step["triangles"][0] for step in case["steps"] if step["do"] == "forward"]
    crossed, planes = np.zeros((height, width), bool), []

    def parts(values):
        corners = np.array([values[:-1, :-1], values[1:, :-1], values[:-1, 1:], values[1:, 1:]])
        return (corners.min(0) < 1e-3) & (corners.max(0) > -1e-3), corners.max(0) > -1e-3

    for surface in surfaces:
        corners = np.array(surface["corners"])
        weights = np.einsum("ij,jyx->iyx", np.linalg.pinv([*corners.T[:2], np.ones(3)]), [x, y, np.ones_like(x)])
        sides = [parts(weight) for weight in weights]
        touched = np.all([inside for _, inside in sides], 0)
        crossed |= touched & np.any([cut for cut, _ in sides], 0)
        depths = np.einsum("i,iyx->yx", corners[:, 2], weights)
        for other, other_depths in planes:
            crossed |= touched & other & parts(depths - other_depths)[0]
        planes.append((touched, depths))
    return spread(crossed, 1 + sum(PASSES[step["do"]][1] + step["linear"] for step in case["steps"]
                                   if step["do"] in PASSES))


def compare(case, forced, plain, unforced):
    """Returns what is wrong, or None."""
    away = ~near_edges(case)
    checks = [(f"picture {i} is not the plain path's", a, b) for i, (a, b) in enumerate(zip(forced[0], plain[0]))]
    checks += [(f"picture {i} changed away from edges", a * away[..., None], b * away[..., None])
               for i, (a, b) in enumerate(zip(forced[0], unforced[0]))]
    checks += zip(["a pick changed", "a depth changed"], forced[1], unforced[1])
    return "\n".join(f"{text} in {np.sum(a != b)} values, first at {tuple(np.argwhere(a != b)[0])}"
                     for text, a, b in checks if not np.array_equal(a, b)) or None


def play_all(cases, **settings):
    return gl.run_logged(lambda: [play(case) for case in cases], **cases[0]["settings"] | settings)[0]


def failures(seeds):
    """Takes seeds of one batch. Returns what went wrong with each that fails."""
    cases = [case(seed) for seed in seeds]
    try:
        runs = [play_all(cases, **more) for more in ({}, dict(SILK_DEBUG="plain"), dict(SILK_SAMPLES=1))]
    except AssertionError as error:
        return {seeds[0]: f"one of the {len(seeds)} chains from here died with {error}"}
    return {seed: text for seed, *results in zip(seeds, cases, *runs) if (text := compare(*results))}
