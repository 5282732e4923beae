# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Forced samples follow a picture through the passes that read it."""

import json

import numpy as np
import pytest
from OpenGL import GL

import gl

WIDTH, HEIGHT = 120, 80
LOOK_UPS = dict(fetch="texelFetch(image, ivec2(gl_FragCoord), 0)", varying="texture(image, place * .5 + .5)",
                position="textureLod(image, gl_FragCoord.xy / textureSize(image, 0), 0)")


def full_pass(code, *textures, look_up="fetch", filter=GL.GL_NEAREST):
    """`code` reads its own pixel of texture N as own(tN)."""
    for unit, name in enumerate(textures):
        GL.glBindTextureUnit(unit, name)
        GL.glTextureParameteri(name, GL.GL_TEXTURE_MIN_FILTER, filter)
        GL.glTextureParameteri(name, GL.GL_TEXTURE_MAG_FILTER, filter)
    samplers = "".join(f"layout(binding = {unit}) uniform sampler2D t{unit};" for unit in range(len(textures)))
    GL.glDisable(GL.GL_DEPTH_TEST)
    gl.program(f"""{samplers} in vec2 place; vec4 own(sampler2D image) {{ return {LOOK_UPS[look_up]}; }}
        void main() {{ {code} }}""")
    gl.rectangle()


def triangles(count=14):
    random = np.random.default_rng(3)
    GL.glEnable(GL.GL_DEPTH_TEST)
    for _ in range(count):
        gl.draw(random.uniform(-0.7, 0.7, 3) + random.uniform(-0.3, 0.3, (3, 3)), random.random(4))


def g_buffer(zoom):
    target = gl.Target(WIDTH * zoom, HEIGHT * zoom, 0, [GL.GL_RGBA8, GL.GL_RGBA16F])
    gl.program("""in vec4 color;
        void main() { gl_FragData[0] = color; gl_FragData[1] = vec4(normalize(color.gbr - .4), 0); }""")
    triangles()
    return target


def deferred(zoom, **how):
    """Its lighting is far from linear, so lighting the means of the G-buffer would be wrong."""
    scene = g_buffer(zoom)
    lit = gl.Target(scene.width, scene.height, 0, [GL.GL_RGBA16F], None)
    full_pass("gl_FragColor = own(t2).r == 1 ? vec4(0, .1, .3, 1) : own(t0) * (.1 + 9 * pow(own(t1).z, 4));",
              *scene.colors, scene.depth, **how)
    shown = gl.Target(scene.width, scene.height, 0, depth=None)
    full_pass("gl_FragColor = own(t0) / (1 + own(t0));", lit.colors[0], **how)
    return shown.read()


def gain(scene, samples=16, **settings):
    truth = gl.shrink(gl.run(scene, 8), 8)
    forced = gl.run_logged(scene, 1, SILK_SAMPLES=samples, **settings)[0]
    return gl.psnr(forced, truth) - gl.psnr(gl.run(scene, 1), truth)


@pytest.mark.parametrize("filter", [GL.GL_NEAREST, GL.GL_LINEAR])
@pytest.mark.parametrize("look_up", LOOK_UPS)
def test_a_deferred_scene_is_smooth(look_up, filter):
    assert gain(lambda zoom: deferred(zoom, look_up=look_up, filter=filter)) > 12


@pytest.mark.parametrize("samples, aa, least", [(4, "msaa", 5), (64, "msaa", 15), (16, "ssaa", 12),
                                                (16, "bounded", 10), (16, "adaptive", 10)])
def test_in_other_modes(samples, aa, least):
    assert gain(deferred, samples, SILK_AA=aa) > least


def last_frame(function, *arguments, **settings):
    log = gl.run_logged(function, *arguments, SILK_STATS="-", **settings)[1]
    return json.loads(log.splitlines()[-1])


def test_the_extra_shading_follows_the_edge_pixels():
    plain, forced = last_frame(deferred, 4), last_frame(deferred, 4, SILK_SAMPLES=16)
    assert 0 < forced["split_pixels"] < 2 * 0.05 * 16 * WIDTH * HEIGHT and plain["split_pixels"] == 0
    assert forced["shaded"] - plain["shaded"] < 2 * forced["split_pixels"]


def test_a_blur_sees_the_means_of_a_picture():
    def scene():
        source = gl.Target(WIDTH, HEIGHT)
        triangles()
        moved = gl.Target(WIDTH, HEIGHT, 0, depth=None)
        full_pass("gl_FragColor = texelFetch(t0, ivec2(gl_FragCoord) + ivec2(3, 0), 0);", source.colors[0])
        return moved.read()[:, :-3], source.read()[:, 3:]

    moved, source = gl.run(scene, SILK_SAMPLES=16)
    assert gl.levels(source) > 60 and np.array_equal(moved, source)


@pytest.mark.parametrize("unit", range(3))
def test_a_read_elsewhere_sees_no_mixture_of_data(unit):
    """The first buffer is a picture, but this shader compares its texels."""
    def scene():
        source = g_buffer(1)
        moved = gl.Target(WIDTH, HEIGHT, 0, [GL.GL_RGBA32F], None)
        full_pass("""vec4 there = texelFetch(t0, ivec2(gl_FragCoord) + ivec2(3, 0), 0);
            gl_FragColor = there.r == place.x + 9 ? vec4(0) : there;""", [*source.colors, source.depth][unit])
        return moved.read(type=np.float32)

    assert np.array_equal(gl.run(scene, SILK_SAMPLES=16), gl.run(scene))


def test_occlusion_from_neighbouring_depths_makes_no_seams():
    """A pixel whose depth were not its centre's would seem to lie in a pit."""
    def scene():
        source = gl.Target(WIDTH, HEIGHT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        rim = [(3 * np.cos(turn), 3 * np.sin(turn)) for turn in np.arange(25) % 24 * np.pi / 12]
        gl.draw([(x, y, x / 4 + y / 8) for x, y in [(0.1, 0.2), *rim]], mode=GL.GL_TRIANGLE_FAN)
        shown = gl.Target(WIDTH, HEIGHT, 0, depth=None)
        full_pass("""ivec2 at = ivec2(gl_FragCoord);
            float around = texelFetch(t0, at + 1, 0).r + texelFetch(t0, at - 1, 0).r;
            gl_FragColor = vec4(abs(around - 2 * own(t0).r) < 2e-5);""", source.depth)
        return shown.read()[1:-1, 1:-1]

    assert gl.run(scene).min() == 255 and gl.run(scene, SILK_SAMPLES=16).min() == 255


def test_summed_translucent_layers_are_smooth():
    """Weighted order-independent transparency, drawn with GL_MULTISAMPLE off."""
    def scene(zoom):
        sums = gl.Target(WIDTH * zoom, HEIGHT * zoom, 0, [GL.GL_RGBA16F, GL.GL_R16F])
        GL.glDisable(GL.GL_MULTISAMPLE)
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
        GL.glDepthMask(False)
        gl.program("in vec4 color; void main() { gl_FragData[0] = color; gl_FragData[1] = vec4(1); }")
        triangles()
        GL.glDisable(GL.GL_BLEND)
        shown = gl.Target(sums.width, sums.height, 0, depth=None)
        full_pass("gl_FragColor = own(t0) / max(own(t1).r, .001);", *sums.colors)
        return shown.read()

    assert gain(scene) > 10


def test_text_over_a_deferred_scene_stays_as_it_is():
    def scene():
        deferred(1)
        gl.program("void main() { gl_FragColor = vec4(int(gl_FragCoord.x + gl_FragCoord.y) % 2); }")
        gl.rectangle(-0.513, -0.207, 0.477, 0.231)
        return gl.read_pixels(WIDTH, HEIGHT)

    plain, forced = gl.run(scene), gl.run(scene, SILK_SAMPLES=16)
    assert np.array_equal(plain[32:49, 29:89], forced[32:49, 29:89]) and not np.array_equal(plain, forced)


def test_a_shadow_map_with_colour_loses_its_samples():
    def scene():
        shadows, shown = gl.Target(256, 256), gl.Target(WIDTH, HEIGHT, 0, depth=None)
        pictures = []
        for _ in range(3):
            shadows.bind()
            GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
            gl.program("void main() { gl_FragColor = fract(gl_FragCoord.z * vec4(1, 256, 65536, 1)); }")
            triangles()
            shown.bind()
            full_pass("""float z = dot(texture(t0, place * .5 + .5).rgb, vec3(1, 1 / 256., 1 / 65536.));
                gl_FragColor = vec4(z < place.x * .5 + .5);""", shadows.colors[0])
            pictures.append(shown.read())
        return pictures

    pictures, log = gl.run_logged(scene, SILK_SAMPLES=16, SILK_STATS="-")
    assert np.array_equal(pictures, gl.run(scene))
    assert [json.loads(line)["samples"] for line in log.splitlines() if line[0] == "{"][1:] == [1, 1]


@pytest.mark.parametrize("path", gl.vector_paths())
@pytest.mark.parametrize("debug", ["hot", "wide", "plain"])
def test_every_path_gives_one_picture(path, debug):
    def scene():
        return deferred(2, look_up="varying", filter=GL.GL_LINEAR)

    assert np.array_equal(gl.run(scene, SILK_SAMPLES=16, SILK_SIMD=path, SILK_DEBUG=debug, SILK_THREADS=7),
                          gl.run(scene, SILK_SAMPLES=16, SILK_SIMD=path, SILK_THREADS=0))
