# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Forced samples: the picture is smooth, and the program cannot tell otherwise."""

import json

import numpy as np
import pytest
from OpenGL import GL

import gl
import osmesa
import random_scene


def forced(function, *arguments, samples=16, **settings):
    return gl.run(function, *arguments, SILK_SAMPLES=samples, **settings)


def edge(*target_arguments):
    target = gl.Target(200, 40, 0, *target_arguments)
    gl.shallow_edge()
    return target.read()


def use_texture(name, filter=GL.GL_NEAREST):
    GL.glBindTexture(GL.GL_TEXTURE_2D, name)
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, filter)
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAG_FILTER, filter)


@pytest.mark.parametrize("aa", ["msaa", "ssaa"])
@pytest.mark.parametrize("samples", [1, 2, 4, 8, 16, 64, 256])
def test_levels_on_an_edge(samples, aa):
    def scene():
        target = gl.Target(600, 8, 0, [GL.GL_RGBA32F])
        gl.draw([(-1.5, -0.2), (1.5, 0.2), (0, -50)])
        return GL.glGetIntegerv(GL.GL_SAMPLES), target.read(type=np.float32)

    reported, pixels = forced(scene, samples=samples, SILK_AA=aa)
    assert reported == 0
    assert np.array_equal(np.unique(pixels[..., 1]), np.arange(samples + 1) / samples)


@pytest.mark.parametrize("force", ["all", "window"])
@pytest.mark.parametrize("kind", ["glx-window", "glx-pbuffer", "egl-window", "egl-surfaceless", "egl-device"])
def test_windows_and_pbuffers(kind, force):
    result = json.loads(gl.command(gl.BUILD / "tests/edge", kind, 0, SILK_SAMPLES=16, SILK_FORCE=force))
    assert (result["samples"], result["read"]) == (0, 17)
    assert "window" not in kind or result["equal"]


@pytest.mark.parametrize("force, read", [("all", 2), ("always", 17)])
def test_a_g_buffer_with_multisampling_off_is_shown_smooth_and_read_exact(force, read):
    result = json.loads(gl.command(gl.BUILD / "tests/edge", "glx-window", 0, "deferred", SILK_SAMPLES=16,
                                   SILK_FORCE=force))
    assert (result["read"], result["shown"]) == (read, 17)


def test_always_overrides_the_opt_out_but_not_for_pixel_rectangles():
    def scene():
        target = gl.Target(200, 40)
        GL.glDisable(GL.GL_MULTISAMPLE)
        gl.shallow_edge()
        GL.glWindowPos2f(10.3, 28.4)
        GL.glPixelZoom(2.3, 2.3)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDrawPixels(3, 3, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, np.full(36, 255, np.uint8))
        return target.read()

    plain, always = gl.run(scene), gl.run(scene, SILK_SAMPLES=16, SILK_FORCE="always")
    assert gl.levels(always) == 17 and plain[26:, :, 0].any() and np.array_equal(plain[26:], always[26:])


def test_a_programs_own_samples_keep_their_count():
    advice, line = sorted(gl.command(gl.BUILD / "tests/edge", "glx-window", 4, SILK_SAMPLES=16).splitlines())
    assert (json.loads(line)["samples"], json.loads(line)["shown"]) == (4, 5) and "SILK_MIN_SAMPLES" in advice


def test_osmesa_gains_4_db():
    def scene(scale):
        library, pixels = osmesa.make_current(90 * scale, 90 * scale)
        library.glBegin(GL.GL_TRIANGLES)
        for point in np.random.default_rng(2).uniform(-1, 1, (30, 2)):
            library.glColor3ub(*map(int, 128 + 120 * np.sin(point[[0, 1, 0]] * (5, 7, 11))))
            library.glVertex2dv(point.ctypes)
        library.glEnd()
        library.glFinish()
        return pixels

    truth = gl.shrink(gl.run(scene, 4, context=None), 4)
    plain, smooth = gl.run(scene, 1, context=None), forced(scene, 1, context=None, SILK_FORCE="window")
    assert gl.psnr(smooth, truth) > gl.psnr(plain, truth) + 4


@pytest.mark.parametrize("arguments, settings, reason", [
    ([[GL.GL_RGBA8], None], {}, "it has no depth"),
    ([], {"SILK_FORCE": "window"}, "SILK_FORCE=window"),
])
def test_other_targets_are_untouched_and_the_log_says_why(arguments, settings, reason):
    pixels, log = gl.run_logged(edge, *arguments, SILK_SAMPLES=16, SILK_DEBUG="log", **settings)
    assert np.array_equal(pixels, gl.run(edge, *arguments))
    assert log.splitlines() == [f"silkpipe: no forced samples for a 200x40 target: {reason}",
                                "silkpipe: a pass ends, as its target is read"]


def random_triangles():
    GL.glEnable(GL.GL_DEPTH_TEST)
    random = np.random.default_rng(5)
    for _ in range(12):
        gl.draw(random.uniform(-1, 1, (3, 3)), random.random(4))


def shadow_map():
    gl.Target(90, 90, 0, [], GL.GL_DEPTH_COMPONENT24)
    random_triangles()
    return gl.read_pixels(90, 90, GL.GL_DEPTH_COMPONENT, np.float32)


def integer_ids():
    target = gl.Target(90, 90, 0, [GL.GL_R32UI])
    gl.program("flat in vec4 color; out uint id; void main() { id = uint(color.r * 1e6); }",
               "flat out vec4 color; void main() { gl_Position = gl_Vertex; color = gl_Color; }")
    random_triangles()
    return target.read(0, GL.GL_RED_INTEGER, np.uint32)


def multisample_off():
    target = gl.Target(90, 90)
    GL.glDisable(GL.GL_MULTISAMPLE)
    random_triangles()
    gl.draw([(-1, -0.3), (1, 0.2)], mode=GL.GL_LINES)
    return np.dstack([target.read(), gl.read_pixels(90, 90, GL.GL_DEPTH_COMPONENT, np.float32)])


def picking_by_object():
    target = gl.Target(90, 90)
    name = gl.program("uniform vec3 id; void main() { gl_FragColor = vec4(id, 1); }")
    GL.glEnable(GL.GL_DEPTH_TEST)
    for number, points in enumerate(np.random.default_rng(5).uniform(-1, 1, (40, 3, 3)), 1):
        GL.glUniform3f(GL.glGetUniformLocation(name, "id"), number / 255, 0, 0)
        gl.draw(points)
    return target.read()


def picking_by_primitive():
    target = gl.Target(90, 90)
    gl.program("void main() { gl_FragColor = unpackUnorm4x8(uint(gl_PrimitiveID + 1)); }")
    GL.glEnable(GL.GL_DEPTH_TEST)
    gl.draw(np.random.default_rng(5).uniform(-1, 1, (90, 3)))
    return target.read()


def smooth_lines():
    target = gl.Target(90, 90)
    GL.glEnable(GL.GL_LINE_SMOOTH)
    gl.draw([(-1, -0.3), (1, 0.2), (0.13, 0.9), (-0.4, -0.77)], mode=GL.GL_LINE_STRIP)
    return target.read()


def side_effects():
    target = gl.Target(90, 90)
    GL.glBindBufferBase(GL.GL_ATOMIC_COUNTER_BUFFER, 0, GL.glGenBuffers(1))
    GL.glBufferData(GL.GL_ATOMIC_COUNTER_BUFFER, np.zeros(1, np.uint32), GL.GL_DYNAMIC_READ)
    gl.program("""layout(binding = 0) uniform atomic_uint count; in vec4 color;
        void main() { atomicCounterIncrement(count); gl_FragColor = color; }""")
    random_triangles()
    return np.append(target.read(), GL.glGetBufferSubData(GL.GL_ATOMIC_COUNTER_BUFFER, 0, 4))


def overlays():
    """Glyphs at fractional places, a bitmap, zoomed pixels, and a full-screen triangle."""
    target = gl.Target(90, 90)
    random_scene.make_image(np.random.default_rng(1))
    gl.program("in vec2 place; uniform sampler2D image; void main() { gl_FragColor = texture(image, place); }")
    gl.draw([(-1, -1), (3, -1), (-1, 3)])
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
    gl.rectangle(-0.713, -0.52, 0.137, 0.291)
    glyph = np.array([(0, 0), (0.13, 0), (0.13, 0.21), (0, 0.21)])
    gl.draw(np.vstack([glyph + (0.171 * i, 0.503) for i in range(4)]), mode=GL.GL_QUADS)
    GL.glUseProgram(0)
    GL.glWindowPos2f(10.3, 5.6)
    GL.glBitmap(8, 4, 0, 0, 0, 0, bytes([0xA5] * 16))
    GL.glPixelZoom(2.5, 1.5)
    GL.glDrawPixels(8, 8, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes(range(256)))
    return target.read()


@pytest.mark.parametrize("samples, aa", [(16, "msaa"), (16, "ssaa"), (64, "msaa")])
@pytest.mark.parametrize("scene", [shadow_map, integer_ids, multisample_off, picking_by_object,
                                   picking_by_primitive, smooth_lines, side_effects, overlays])
def test_the_same_bits_as_without_samples(scene, samples, aa):
    plain = gl.run(scene)
    assert len(np.unique(plain)) > 8
    assert np.array_equal(forced(scene, samples=samples, SILK_AA=aa), plain)


@pytest.mark.parametrize("samples", [16, 64])
def test_every_way_of_reading_sees_the_resolved_picture(samples):
    def scene():
        source = gl.Target(200, 40)
        gl.shallow_edge()
        pictures = [source.read()]
        GL.glBindTexture(GL.GL_TEXTURE_2D, source.colors[0])
        pictures.append(GL.glGetTexImage(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE))

        def blit(_):
            GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.name)
            GL.glBlitFramebuffer(0, 0, 200, 40, 0, 0, 200, 40, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)

        def copy(name):
            GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.name)
            GL.glCopyTextureSubImage2D(name, 0, 0, 0, 0, 0, 200, 40)

        def look_up(_):
            use_texture(source.colors[0])
            GL.glEnable(GL.GL_DEPTH_TEST)
            gl.program("""uniform sampler2D image;
                void main() { gl_FragColor = texture(image, gl_FragCoord.xy / vec2(200, 40)); }""")
            gl.rectangle()

        for way in (blit, copy, look_up):
            target = gl.Target(200, 40)
            way(target.colors[0])
            pictures.append(target.read())
        return [bytes(picture) for picture in pictures]

    pictures = forced(scene, samples=samples)
    assert len(set(pictures)) == 1 and len(set(pictures[0])) > samples * 0.9


def test_a_pixel_write_reaches_every_sample_and_no_other_pixel():
    def scene():
        target = gl.Target(200, 40)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.shallow_edge((1, 0, 0, 1))
        GL.glTextureSubImage2D(target.colors[0], 0, 0, 0, 100, 40, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE,
                               np.full((40, 100, 4), (0, 0, 255, 255), np.uint8))
        gl.rectangle(z=0.5, color=(0, 1, 0, 1))
        return target.read().astype(int)

    pixels = forced(scene)
    left, right = pixels[:, :100], pixels[:, 100:]
    assert not left[..., 0].any() and not right[..., 2].any()
    assert np.all(np.abs(pixels[..., :3].sum(axis=2) - 255) <= 1)
    assert np.array_equal(right[..., 0], forced(edge)[:, 100:, 0])


def resolve_into(bits, box, flipped=False):
    def write(target):
        GL.glClearColor(0, 0, 1, 1)
        source = gl.Target(200, 40, 4)
        gl.rectangle(y1=0, z=0.9, color=(1, 1, 1, 1))
        target.bind()
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.name)
        x0, y0, x1, y1 = box
        GL.glBlitFramebuffer(*box, *((x0, y1, x1, y0) if flipped else box), bits, GL.GL_NEAREST)
    return write


def upload_level_1(target):
    GL.glTextureSubImage2D(target.colors[0], 1, 0, 0, 8, 8, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes(256))


# Each write, and the colours that the lower and upper left corners then have.
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
WRITES_BESIDE = {
    "resolve of colour": (resolve_into(GL.GL_COLOR_BUFFER_BIT, (0, 0, 50, 40)), WHITE, GREEN),
    "flipped resolve": (resolve_into(GL.GL_COLOR_BUFFER_BIT, (0, 0, 50, 40), True), BLUE, GREEN),
    "resolve of depth": (resolve_into(GL.GL_DEPTH_BUFFER_BIT, (0, 0, 50, 40)), GREEN, GREEN),
    "resolve of all stencil": (resolve_into(GL.GL_STENCIL_BUFFER_BIT, (0, 0, 200, 40)), RED, GREEN),
    "upload to another level": (upload_level_1, RED, GREEN),
    "mipmaps": (lambda target: GL.glGenerateTextureMipmap(target.colors[0]), RED, GREEN),
}


@pytest.mark.parametrize("samples", [16, 64])
@pytest.mark.parametrize("name", WRITES_BESIDE)
def test_samples_outlast_a_write_beside_them(name, samples):
    def scene(write):
        target = gl.Target(200, 40)
        target.colors = list(GL.glGenTextures(2))
        GL.glBindTexture(GL.GL_TEXTURE_2D, target.colors[0])
        GL.glTexStorage2D(GL.GL_TEXTURE_2D, 2, GL.GL_RGBA8, 200, 40)
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, target.colors[0], 0)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.shallow_edge((1, 0, 0, 1))
        write(target)
        target.bind()
        gl.rectangle(z=0.5, color=(0, 1, 0, 1))
        return target.read()[..., :3]

    write, lower, upper = WRITES_BESIDE[name]
    written, untouched = (forced(scene, action, samples=samples) for action in (write, lambda _: None))
    assert gl.levels(untouched[:, 50:]) > 10 and np.array_equal(written[:, 50:], untouched[:, 50:])
    assert (tuple(written[0, 0]), tuple(written[-1, 0])) == (lower, upper)


@pytest.mark.parametrize("samples", [16, 256])
def test_depth_is_never_averaged(samples):
    def scene():
        gl.Target(90, 90)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.draw([(-0.8, -0.7, -0.9), (0.9, -0.2, -0.5), (0, 0.8, -0.6)])
        return gl.read_pixels(90, 90, GL.GL_DEPTH_COMPONENT, np.float32)

    plain, depths = gl.run(scene), forced(scene, samples=samples)
    assert not np.any((depths > 0.26) & (depths < 1))
    assert np.mean(depths == plain) > 0.97


@pytest.mark.parametrize("samples", [4, 16, 256])
def test_occlusion_counts_keep_their_scale(samples):
    def scene():
        gl.Target(100, 100)
        GL.glEnable(GL.GL_DEPTH_TEST)
        counts = []
        for size in (1, 0.37):
            GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query := GL.glGenQueries(1)[0])
            gl.rectangle(-size, -size, size, size, z=size - 0.5)
            GL.glEndQuery(GL.GL_SAMPLES_PASSED)
            counts.append(GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT))
        return counts

    assert forced(scene, samples=samples) == [10000, pytest.approx(37 * 37, abs=2)]


def test_varyings_stay_inside_their_primitives():
    def scene(samples):
        target = gl.Target(90, 90, samples, [GL.GL_RGBA32F])
        gl.program("in vec4 color; void main() { gl_FragColor = vec4(abs(color.r - .5) > .501, 1, 0, 1); }")
        ends = np.random.default_rng(4).uniform(-1, 1, (60, 2, 2))
        slivers = np.concatenate([ends, ends[:, :1] + 0.004], axis=1).reshape(-1, 2)
        gl.draw(slivers, [(0, 0, 0, 1), (0, 0, 0, 1), (1, 0, 0, 1)] * 60)
        return target.read(type=np.float32)

    pixels = forced(scene, 0)
    assert gl.run(scene, 16)[..., 0].any()
    assert pixels[..., 1].any() and not pixels[..., 0].any()


def test_mip_levels_do_not_change_along_inner_edges():
    def scene():
        target = gl.Target(64, 64)
        GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
        for level in range(9):
            size = 256 >> level
            texels = np.full((size, size, 4), 30 * level, np.uint8)
            GL.glTexImage2D(GL.GL_TEXTURE_2D, level, GL.GL_RGBA8, size, size, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE,
                            texels)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("uniform sampler2D image; in vec4 color; void main() { gl_FragColor = texture(image, color.rg); }")
        rim = [(3 * np.cos(turn), 3 * np.sin(turn)) for turn in np.arange(41) % 40 * np.pi / 20]
        fan = np.array([(0.1, 0.2), *rim])
        gl.draw(fan, [(x / 2, y / 2, 0, 1) for x, y in fan], GL.GL_TRIANGLE_FAN)
        return target.read()

    assert np.abs(forced(scene).astype(int) - 60).max() <= 2


def test_a_depth_pre_pass_in_another_framebuffer_leaves_no_holes():
    def scene():
        target = gl.Target(90, 90)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, depth_only := GL.glGenFramebuffers(1))
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, target.depth, 0)
        GL.glDrawBuffer(GL.GL_NONE)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("void main() { gl_FragColor = vec4(1); }")
        pictures = []
        for written_without_samples in (False, True):
            if written_without_samples:
                several = gl.Target(90, 90, 0, [GL.GL_RGBA8] * 2, None)
                GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, target.depth, 0)
                depth_only = several.name
            for framebuffer, function, clear in ((depth_only, GL.GL_LESS, GL.GL_DEPTH_BUFFER_BIT),
                                                 (target.name, GL.GL_EQUAL, GL.GL_COLOR_BUFFER_BIT)):
                GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
                GL.glDepthFunc(function)
                GL.glClear(clear)
                gl.draw([(-0.9, -0.8, -0.5), (0.9, -0.7, 0.3), (-0.8, 0.9, 0.8), (0.8, 0.8, 0)],
                        mode=GL.GL_TRIANGLE_STRIP)
            pictures.append(target.read())
        return pictures

    with_samples, without = forced(scene)
    assert np.all(with_samples[20:70, 20:70] == 255) and gl.levels(with_samples) == 17
    assert np.all(without[20:70, 20:70] == 255)


@pytest.mark.parametrize("look_up", ["texture(image, place * .5 + .5)", "texelFetch(image, ivec2(gl_FragCoord), 0)"])
def test_ids_that_a_shader_compares_are_not_averaged(look_up):
    def scene():
        ids = gl.Target(200, 40)
        gl.rectangle(color=(0, 0, 0, 10 / 255))
        gl.shallow_edge((0, 0, 0, 30 / 255))
        target = gl.Target(200, 40)
        use_texture(ids.colors[0])
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program(f"""uniform sampler2D image; in vec2 place; in vec4 color;
            void main() {{ if (abs({look_up}.a - color.a) > .002) discard; gl_FragColor = color; }}""")
        for color in ((1, 0, 0, 10 / 255), (0, 0, 1, 20 / 255), (0, 1, 0, 30 / 255)):
            gl.rectangle(color=color)
        return target.read().astype(int)

    pixels = forced(scene)
    assert not pixels[..., 2].any() and np.all(np.abs(pixels[..., :2].sum(axis=2) - 255) <= 1)
    assert gl.levels(pixels) == 17


@pytest.mark.parametrize("samples, forced_samples", [(16, 1), (0, 16), (0, 64)])
def test_supersampling_smooths_a_cut_out(samples, forced_samples):
    def scene():
        target = gl.Target(200, 40, samples)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("in vec2 place; void main() { if (place.y > place.x * .04) discard; gl_FragColor = vec4(1); }")
        gl.rectangle()
        return target.read()

    assert gl.levels(forced(scene, samples=forced_samples)) == 2
    assert gl.levels(forced(scene, samples=forced_samples, SILK_AA="ssaa")) > 0.9 * max(samples, forced_samples)


@pytest.mark.parametrize("samples", [16, 256])
def test_srgb_resolves_in_linear_light(samples):
    def scene():
        GL.glEnable(GL.GL_FRAMEBUFFER_SRGB)
        target = gl.Target(8, 8, 0, [GL.GL_SRGB8_ALPHA8])
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.rectangle(x1=-0.875)
        return target.read()

    assert forced(scene, samples=samples)[4, 0, 0] == 188


@pytest.mark.parametrize("settings", [
    {"SILK_SAMPLES": 16}, {"SILK_SAMPLES": 64, "SILK_PATTERN": "poisson"},
    {"SILK_SAMPLES": 4, "SILK_AA": "ssaa", "SILK_PATTERN": "jittered"}], ids=str)
@pytest.mark.parametrize("path", gl.vector_paths())
def test_fast_equals_plain(settings, path):
    fast, plain = (gl.run(random_scene.draw_scenes, [0, 2, 3], [0], SILK_SIMD=path, **settings, **more)
                   for more in ({"SILK_THREADS": 7}, {"SILK_THREADS": 0, "SILK_DEBUG": "plain"}))
    # Result 1 is the depth read back: a plane's centre, which an expanded pixel has only in the default pattern.
    assert [found for found in random_scene.differences(fast, plain)
            if found[2] != 1 or "SILK_PATTERN" not in settings] == []
