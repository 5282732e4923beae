# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""GL_SILK_fragment_relocation against its specification."""

import json
import resource

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
from relocation_model import HEIGHT, WIDTH, Scene, grid_positions

EXTENSION = "#extension GL_SILK_fragment_relocation : require\n"
FLOAT, BYTES, DEPTH = GL.GL_RGBA32F, GL.GL_RGBA8, GL.GL_DEPTH32F_STENCIL8


def program(body, declarations="", **arguments):
    name = gl.program(f"{EXTENSION}{declarations}\nvoid main() {{ {body} }}", **arguments)
    assert GL.glGetProgramiv(name, GL.GL_LINK_STATUS), GL.glGetProgramInfoLog(name)
    return name


def adding_target(width, height, samples=0):
    target = gl.Target(width, height, samples, [FLOAT])
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
    return target


def red(target):
    return target.read(type=np.float32)[..., 0]


def use_pbuffer(samples):
    """Like a window, and unlike a framebuffer object, it is stored from the top down."""
    display, count = EGL.eglGetCurrentDisplay(), EGL.EGLint()
    wanted = [EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT,
              EGL.EGL_ALPHA_SIZE, 8, EGL.EGL_DEPTH_SIZE, 24, EGL.EGL_STENCIL_SIZE, 8, EGL.EGL_SAMPLES, samples]
    configs = (EGL.EGLConfig * 256)()
    EGL.eglChooseConfig(display, wanted + [EGL.EGL_NONE], configs, 256, count)
    value = EGL.EGLint()
    config = next(config for config in configs[:count.value]
                  if EGL.eglGetConfigAttrib(display, config, EGL.EGL_RED_SIZE, value) and value.value == 8)
    surface = EGL.eglCreatePbufferSurface(display, config, [EGL.EGL_WIDTH, WIDTH, EGL.EGL_HEIGHT, HEIGHT, EGL.EGL_NONE])
    EGL.eglMakeCurrent(display, surface, surface, EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None))
    assert GL.glGetIntegerv(GL.GL_SAMPLES) == samples
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT)


def sample_positions(samples):
    target = gl.Target(WIDTH, HEIGHT, samples, [FLOAT], None)
    gl.program("void main() { gl_FragColor = gl_SamplePosition.xyxy; }")
    gl.rectangle()
    return gl.read_samples(target.colors[0], WIDTH, HEIGHT, samples)[..., :2]


def draw_samples(scene, samples):
    """Sample positions, the occlusion count, and every sample of two colour targets and of depth."""
    target = gl.Target(WIDTH, HEIGHT, samples, [BYTES if scene.bytes else FLOAT] * 2, DEPTH)
    passed = scene.draw()
    if samples:
        planes = [gl.read_samples(name, WIDTH, HEIGHT, samples) for name in target.colors + [target.depth]]
    else:
        planes = [target.read(i, format, np.float32)[:, :, None]
                  for i, format in ((0, GL.GL_RGBA), (1, GL.GL_RGBA), (0, GL.GL_DEPTH_COMPONENT))]
    colors = [np.round(plane * 255) if scene.bytes else plane for plane in planes[:2]]
    return sample_positions(samples) if samples else [(0.5, 0.5)], passed, *colors, planes[2][..., 0]


def check_samples(scene, samples, **settings):
    positions, passed, first, second, depth = gl.run(draw_samples, scene, samples, **settings)
    model = scene.predict(positions)
    assert len(np.unique(model.color)) > 200
    assert np.array_equal(first, model.color)
    assert np.array_equal(second, model.color[..., ::-1])
    assert np.array_equal(depth, model.depth)
    assert passed == model.passed


@pytest.mark.parametrize("samples, settings", [(0, {}), (16, {}), (0, {"SILK_SAMPLES": 16})], ids=str)
def test_the_histogram_of_a_million_pixels_and_its_entropy(samples, settings):
    image = (np.random.default_rng(1).beta(2, 5, (1000, 1000)) * 256).astype(np.uint8)

    def scene():
        bins, total = adding_target(256, 1, samples), adding_target(1, 1, samples)
        bins.bind()
        gl.texture(1000, 1000, 0, GL.GL_R8)
        GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 1000, 1000, GL.GL_RED, GL.GL_UNSIGNED_BYTE, image)
        program("""gl_FragPositionSILK = vec2(round(255 * texelFetch(image, ivec2(gl_FragCoord), 0).r), 0) + 0.5;
                   gl_FragColor = vec4(1);""", "uniform sampler2D image;")
        GL.glViewport(0, 0, 1000, 1000)
        gl.rectangle()
        counts = red(bins)[0]

        total.bind()
        GL.glViewport(0, 0, 256, 1)
        GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE if samples else GL.GL_TEXTURE_2D, bins.colors[0])
        program("""float chance = texelFetch(bins, ivec2(gl_FragCoord), 0).r / 1e6;
                   gl_FragPositionSILK = vec2(0.5);
                   gl_FragColor = vec4(chance > 0 ? -chance * log2(chance) : 0);""",
                f"uniform sampler2D{'MS' if samples else ''} bins;")
        gl.rectangle()
        return counts, red(total)[0, 0]

    counts, entropy = gl.run(scene, **settings)
    expected = np.bincount(image.ravel(), minlength=256)
    assert np.array_equal(counts, expected)
    chances = expected[expected > 0] / 1e6
    assert entropy == pytest.approx(-np.sum(chances * np.log2(chances)), abs=1e-4)


@pytest.mark.parametrize("samples", [0, 16])
@pytest.mark.parametrize("settings", [{"SILK_THREADS": count} for count in (0, 2, 7)] +
                         [{"SILK_SIMD": path} for path in gl.vector_paths()] +
                         [{"SILK_DEBUG": "plain"}, {"SILK_DEBUG": "wide"}], ids=str)
def test_blending_follows_the_order(settings, samples):
    check_samples(Scene(), samples, **settings)


@pytest.mark.parametrize("samples, settings", [
    (0, {}), (2, {}), (4, {}), (8, {}), (16, {}), (16, {"SILK_AA": "ssaa"}), (8, {"SILK_PATTERN": "jittered"}),
    (4, {"SILK_PATTERN": "0,0;0.5,0;0,0.5;0.99,0.99"})], ids=str)
def test_depth_stencil_and_discard(samples, settings):
    check_samples(Scene(seed=2, tests=True), samples, **settings)


@pytest.mark.parametrize("samples", [0, 16])
@pytest.mark.parametrize("options", [
    {"odd": True}, {"odd": True, "tests": True, "upper_left": True}, {"blend": False},
    {"blend": False, "tests": True}, {"bytes": True}, {"scissor": (5, 9, 50, 24)}, {"viewport": (3, 5, 64, 32)},
], ids=str)
def test_other_scenes(options, samples):
    check_samples(Scene(seed=3, **options), samples)


CONVENTIONS = [{"upper_left": True}, {"integer": True}, {"clip_upper_left": True},
               {"upper_left": True, "integer": True, "clip_upper_left": True}]


@pytest.mark.parametrize("samples", [0, 4])
@pytest.mark.parametrize("options", CONVENTIONS, ids=str)
def test_conventions_in_a_framebuffer_object(options, samples):
    check_samples(Scene(seed=4, scissor=(2, 7, 66, 30), **options), samples)


@pytest.mark.parametrize("samples", [0, 4])
@pytest.mark.parametrize("options", [{}, {"viewport": (3, 5, 64, 32), "tests": True}, {"scissor": (2, 7, 66, 30)},
                                     {"odd": True}] + CONVENTIONS, ids=str)
def test_conventions_in_a_window(options, samples):
    def draw():
        use_pbuffer(samples)
        return scene.draw(), gl.read_pixels(WIDTH, HEIGHT)

    scene = Scene(seed=5, bytes=True, **options)
    passed, pixels = gl.run(draw, SILK_PATTERN="ordered")
    model = scene.predict(grid_positions(samples or 1))
    assert np.abs(pixels - model.color.mean(2)).max() <= 0.5
    assert passed == model.passed


def draw_resolved(scene, samples=0, window=False):
    if window:
        use_pbuffer(samples)
    else:
        target = gl.Target(WIDTH, HEIGHT, samples)
    scene.draw()
    return gl.read_pixels(WIDTH, HEIGHT) if window else target.read()


@pytest.mark.parametrize("samples, window", [(4, False), (16, True), (64, True), (256, False)])
def test_forced_samples(samples, window):
    scene = Scene(seed=6, bytes=True, tests=True)
    pixels = gl.run(draw_resolved, scene, 0, window, SILK_SAMPLES=samples, SILK_PATTERN="ordered")
    assert np.abs(pixels - scene.predict(grid_positions(samples)).color.mean(2)).max() <= 0.5


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("mode", ["msaa", "ssaa", "adaptive", "bounded"])
def test_whole_pixels_are_exact_in_every_mode(mode, forced):
    scene = Scene(seed=7, bytes=True, tests=True, whole_pixels=True)
    pixels = gl.run(draw_resolved, scene, 0 if forced else 16, SILK_AA=mode, SILK_SAMPLES=16)
    assert np.array_equal(pixels, scene.predict().color[:, :, 0])


@pytest.mark.parametrize("mode", ["msaa", "ssaa", "adaptive", "bounded"])
def test_a_squares_edges_are_smooth_in_every_mode(mode):
    def scene():
        target = gl.Target(8, 8, 16)
        GL.glEnable(GL.GL_DEPTH_TEST)
        program("gl_FragPositionSILK = vec2(4); gl_FragSizeSILK = 2.5; gl_FragColor = vec4(1);")
        gl.rectangle(-1, -1, -0.75, -0.75)
        return target.read()[..., 0]

    share = np.array([0, 0, 0.25, 1, 1, 0.25, 0, 0])
    pixels = gl.run(scene, SILK_AA=mode, SILK_PATTERN="ordered")
    assert np.array_equal(pixels, np.round(255 * np.outer(share, share)))


def test_with_multisampling_off_pixel_centres_decide():
    def draw():
        GL.glDisable(GL.GL_MULTISAMPLE)
        return draw_resolved(scene, 16)

    scene = Scene(seed=8, bytes=True)
    assert np.array_equal(gl.run(draw), scene.predict().color[:, :, 0])


def test_stencil_values_and_the_counter(tmp_path):
    def draw():
        target = gl.Target(WIDTH, HEIGHT)
        scene.draw()
        target.read()
        return target.read(format=GL.GL_STENCIL_INDEX)

    scene = Scene(seed=9, bytes=True, tests=True, odd=True)
    model = scene.predict()
    assert np.array_equal(gl.run(draw, SILK_STATS=tmp_path / "stats"), model.stencil)
    assert sum(json.loads(line)["relocated"] for line in (tmp_path / "stats").open()) == model.landed


@pytest.mark.parametrize("size", ["64", "65", "1e30", "uintBitsToFloat(0x7f800000u)"])
def test_size_is_clamped_to_64(size):
    def scene():
        target = adding_target(128, 128)
        program(f"gl_FragPositionSILK = vec2(70, 50); gl_FragSizeSILK = {size}; gl_FragColor = vec4(1);")
        gl.rectangle(0, 0, 0.25, 0.25)
        return red(target)

    expected = np.zeros((128, 128))
    expected[18:82, 38:102] = 16 * 16
    assert np.array_equal(gl.run(scene), expected)


def last_to_land(draw):
    """The source of the last fragment of all, as gl_FragCoord.xy."""
    target = gl.Target(64, 64, 0, [FLOAT])
    program("gl_FragPositionSILK = vec2(0.5); gl_FragColor = gl_FragCoord;")
    draw()
    return target.read(type=np.float32)[0, 0, :2].tolist()


def test_order_within_points_lines_strips_and_instances():
    def point():
        GL.glPointSize(4)
        gl.draw([(0.5, 0.5), (0, 0)], mode=GL.GL_POINTS)

    def instances():
        program("gl_FragPositionSILK = vec2(0.5); gl_FragColor = gl_FragCoord;",
                vertex="void main() { gl_Position = vec4(vec2(0.515625 - 0.5 * gl_InstanceID), 0, 1); }")
        GL.glPointSize(1)
        GL.glDrawArraysInstanced(GL.GL_POINTS, 0, 1, 3)

    def line():
        gl.draw([(0.015625, 0.5), (0.015625, -0.5)], mode=GL.GL_LINES)

    def strip():
        """Its second triangle is the lower left half."""
        gl.draw([(1, 1), (-1, 0.5), (1, -1), (-1, -1)], mode=GL.GL_TRIANGLE_STRIP)

    ends = gl.run(lambda: [last_to_land(draw) for draw in (point, instances, line, strip)])
    assert ends == [[33.5, 33.5], [16.5, 16.5], [32.5, 47.5], [0.5, 47.5]]


@pytest.mark.parametrize("samples", [0, 16])
def test_draws_keep_their_order_and_see_each_others_depth(samples):
    def scene():
        target = gl.Target(64, 8, samples)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDepthFunc(GL.GL_LEQUAL)
        gl.rectangle(-1, -1, 0, 1, z=-0.9, color=(1, 0, 0, 1))
        gl.rectangle(0.5, -1, 0.75, 1, z=0, color=(1, 0, 0, 1))
        program("gl_FragPositionSILK.x += 40; gl_FragColor = vec4(0, 1, 0, 1);", "layout(early_fragment_tests) in;")
        gl.rectangle(-1, -1, -0.25, 1, z=0)
        GL.glUseProgram(0)
        gl.rectangle(0.875, -1, 1, 1, z=0, color=(0, 0, 1, 1))
        gl.rectangle(z=0.5, color=(1, 1, 1, 1))
        return target.read()[..., :3] // 255

    row = [(1, 0, 0)] * 32 + [(1, 1, 1)] * 8 + [(0, 1, 0)] * 20 + [(0, 0, 1)] * 4
    assert np.array_equal(gl.run(scene), [row] * 8)


def test_one_depth_holds_over_the_square():
    def scene():
        target = gl.Target(8, 8, 4, depth=DEPTH)
        GL.glEnable(GL.GL_DEPTH_TEST)
        program("if (gl_FragCoord.xy != vec2(1.5)) discard; gl_FragPositionSILK = vec2(4); gl_FragSizeSILK = 8;")
        gl.draw([(-1, -1, -1), (1, -1, 1), (-1, 1, -1)])
        return gl.read_samples(target.depth, 8, 8, 4)[..., 0]

    assert np.all(gl.run(scene) == 1.5 / 8)


@pytest.mark.parametrize("samples, settings", [
    (0, {}), (16, {}), (16, {"SILK_AA": "ssaa"}), (0, {"SILK_SAMPLES": 256})], ids=str)
def test_a_mesh_makes_one_fragment_and_one_side_effect_for_each_pixel(samples, settings):
    def scene():
        target = adding_target(8, 8, samples)
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, GL.glGenBuffers(1))
        GL.glBufferData(GL.GL_SHADER_STORAGE_BUFFER, np.zeros(64 * 64, np.uint32), GL.GL_DYNAMIC_READ)
        program("""atomicAdd(runs[int(gl_FragCoord.y) * 64 + int(gl_FragCoord.x)], 1u);
                   gl_FragPositionSILK = vec2(2.5); gl_FragColor = vec4(dFdx(gl_FragCoord.x));""",
                "layout(std430) buffer Runs { uint runs[]; };")
        GL.glViewport(0, 0, 64, 64)
        rim = np.exp(2j * np.pi * np.arange(98) / 97) * 1.5
        gl.draw([(0.1, 0.2)] + [(z.real, z.imag) for z in [*rim[:-1], rim[0]]], mode=GL.GL_TRIANGLE_FAN)
        GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
        return GL.glGetBufferSubData(GL.GL_SHADER_STORAGE_BUFFER, 0, 4 * 64 * 64).view(np.uint32), red(target)

    runs, pixels = gl.run(scene, **settings)
    assert np.all(runs == 1)
    assert pixels[2, 2] == pixels.sum() == 64 * 64


def test_a_triangle_cut_by_planes_makes_each_fragment_once():
    def scene(body):
        target = adding_target(64, 64)
        program(f"{body} gl_FragColor = vec4(1);", vertex="""void main() {
            gl_Position = gl_Vertex; gl_ClipDistance[0] = 0.57 - gl_Vertex.x - 0.3 * gl_Vertex.y; }""")
        GL.glEnable(GL.GL_CLIP_DISTANCE0)
        gl.draw([(-0.9, -0.8, -2), (0.9, -0.7, 0), (0.1, 0.9, 1.7)])
        return red(target)

    plain, mirrored = gl.run(lambda: (scene(""), scene("gl_FragPositionSILK = 64 - gl_FragCoord.xy;")))
    assert 0.5 * 1515 < plain.sum() < 0.9 * 1515, "uncut, it covers 1515 pixels"
    assert np.array_equal(mirrored, plain[::-1, ::-1])


def test_a_size_from_derivatives_closes_holes():
    def scene(size):
        target = adding_target(60, 60, 4)
        program(f"gl_FragPositionSILK = 30 * (place + 1) * 3; gl_FragSizeSILK = {size}; gl_FragColor = vec4(1);",
                "in vec2 place;")
        gl.rectangle()
        return red(target)

    holes, closed = gl.run(lambda: (scene("1"), scene("dFdx(gl_FragPositionSILK.x)")))
    assert np.count_nonzero(holes) == 400
    assert np.all(closed == 1)


def test_the_variables_start_as_the_fragments_own():
    def scene():
        target = adding_target(8, 8)
        program("""gl_FragColor = vec4(gl_FragPositionSILK, gl_FragSizeSILK, 1);
                   if (gl_FragCoord.xy == vec2(2.5, 4.5)) gl_FragSizeSILK *= 3;""")
        gl.rectangle()
        return target.read(type=np.float32)

    y, x = np.mgrid[:8, :8] + 0.5
    expected = np.dstack([x, y, np.ones((8, 8, 2))])
    expected[3:6, 1:4] += (2.5, 4.5, 1, 1)
    expected[4, 2] /= 2
    assert np.array_equal(gl.run(scene), expected)


def test_a_shader_that_only_reads_them_does_not_relocate():
    def scene(value):
        target = gl.Target(200, 40, 16)
        program(f"gl_FragColor = vec4({value});")
        gl.shallow_edge()
        return target.read()

    plain, reading = gl.run(lambda: (scene("1"), scene("gl_FragSizeSILK + gl_FragPositionSILK.x - gl_FragCoord.x")))
    assert gl.levels(reading) == 17 and np.array_equal(plain, reading)


@pytest.mark.parametrize("how", ["state", "shader", "alpha"])
def test_masks_apply_where_it_lands(how):
    def scene():
        target = gl.Target(2, 1, 16, [FLOAT])
        mask = "gl_SampleMask[0] = 0x0f0f;" if how == "shader" else ""
        program(f"gl_FragPositionSILK.x += 1; gl_FragColor = vec4(1, 1, 1, 0.5); {mask}")
        if how != "shader":
            GL.glEnable(GL.GL_SAMPLE_MASK if how == "state" else GL.GL_SAMPLE_ALPHA_TO_COVERAGE)
        GL.glSampleMaski(0, 0x0f0f)
        gl.rectangle()
        GL.glDisable(GL.GL_SAMPLE_MASK)
        GL.glDisable(GL.GL_SAMPLE_ALPHA_TO_COVERAGE)
        return gl.read_samples(target.colors[0], 2, 1, 16)[0, :, :, 0]

    source, landed = gl.run(scene)
    assert not source.any() and landed.sum() == 8
    assert how == "alpha" or landed.tolist() == ([1] * 4 + [0] * 4) * 2


def test_it_keeps_its_layer_and_viewport():
    def scene():
        name = GL.glGenTextures(1)
        GL.glBindTexture(GL.GL_TEXTURE_2D_ARRAY, name)
        GL.glTexStorage3D(GL.GL_TEXTURE_2D_ARRAY, 1, GL.GL_R32F, 16, 16, 3)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
        GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, name, 0)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        GL.glViewportIndexedf(0, 0, 0, 16, 16)
        GL.glViewportIndexedf(1, 8, 0, 8, 16)
        GL.glEnablei(GL.GL_SCISSOR_TEST, 1)
        GL.glScissorIndexed(1, 0, 7, 16, 9)
        program("gl_FragPositionSILK = vec2(8); gl_FragSizeSILK = 4; gl_FragColor = vec4(1 + gl_Layer);",
                vertex="void main() { gl_Position = gl_Vertex; }",
                GEOMETRY="""layout(points, invocations = 2) in; layout(points, max_vertices = 1) out;
                    void main() { gl_Position = gl_in[0].gl_Position; gl_Layer = 1 + gl_InvocationID;
                                  gl_ViewportIndex = gl_InvocationID; EmitVertex(); }""")
        gl.draw([(0.8, 0.8)], mode=GL.GL_POINTS)
        return np.reshape(GL.glGetTexImage(GL.GL_TEXTURE_2D_ARRAY, 0, GL.GL_RED, GL.GL_FLOAT), (3, 16, 16))

    expected = np.zeros((3, 16, 16))
    expected[1, 6:10, 6:10] = 2
    expected[2, 7:10, 8:10] = 3
    assert np.array_equal(gl.run(scene), expected)


def test_it_keeps_its_facing():
    def scene():
        target = gl.Target(4, 1)
        program("gl_FragPositionSILK.x = 4 - gl_FragCoord.x;")
        GL.glEnable(GL.GL_STENCIL_TEST)
        for face, value in ((GL.GL_FRONT, 3), (GL.GL_BACK, 5)):
            GL.glStencilFuncSeparate(face, GL.GL_ALWAYS, value, 255)
        GL.glStencilOp(GL.GL_KEEP, GL.GL_KEEP, GL.GL_REPLACE)
        gl.draw([(0, -3), (0, 3), (-3, 0), (0, -3), (0, 3), (3, 0)])
        return target.read(format=GL.GL_STENCIL_INDEX).ravel().tolist()

    assert gl.run(scene) == [5, 5, 3, 3]


SHIFT = """out vec4 paint;
    void main() { paint = vec4(gl_FragCoord.x / 255.0); gl_FragPositionSILK.x = 8.0 - gl_FragCoord.x;
                  paint += 0.5 / 255.0; gl_FragSizeSILK = 1.0; }"""
CORNERS = "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }"


def test_glsl_1_30():
    def scene():
        target = gl.Target(8, 1)
        gl.program(EXTENSION + SHIFT, CORNERS, "130")
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
        return target.read()[0, :, 0].tolist()

    assert gl.run(scene) == [8, 7, 6, 5, 4, 3, 2, 1]


def test_essl_3_00():
    def scene():
        es, pixels = gl.Embedded(), np.zeros((8, 4), np.uint8)
        es.glBindRenderbuffer(GL.GL_RENDERBUFFER, 1)
        es.glRenderbufferStorage(GL.GL_RENDERBUFFER, BYTES, 8, 1)
        es.glBindFramebuffer(GL.GL_FRAMEBUFFER, 1)
        es.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_RENDERBUFFER, 1)
        es.glViewport(0, 0, 8, 1)
        es.glUseProgram(es.program(f"#version 300 es\n{CORNERS}",
                                   f"#version 300 es\n{EXTENSION}precision mediump float;\n{SHIFT}"))
        es.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
        es.glReadPixels(0, 0, 8, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)
        return pixels[:, 0].tolist()

    assert gl.run(scene, context="es") == [8, 7, 6, 5, 4, 3, 2, 1]


@pytest.mark.parametrize("header, stage", [
    ("#version 330\n", "FRAGMENT"), ("#version 120\n" + EXTENSION, "FRAGMENT"),
    ("#version 330\n" + EXTENSION, "VERTEX")])
def test_where_the_variables_do_not_exist(header, stage):
    def scene():
        shader = GL.glCreateShader(getattr(GL, f"GL_{stage}_SHADER"))
        GL.glShaderSource(shader, header + "void main() { gl_FragSizeSILK = 2.0; }")
        GL.glCompileShader(shader)
        return GL.glGetShaderiv(shader, GL.GL_COMPILE_STATUS), GL.glGetShaderInfoLog(shader)

    compiled, log = gl.run(scene)
    assert not compiled and b"gl_FragSizeSILK" in log


@pytest.mark.parametrize("declarations", [
    "#extension GL_EXT_shader_framebuffer_fetch_non_coherent : require\nlayout(noncoherent) inout vec4 paint;",
    "#extension GL_KHR_blend_equation_advanced : require\nlayout(blend_support_multiply) out; out vec4 paint;",
], ids=["fetch", "advanced"])
def test_reading_the_framebuffer_does_not_link(declarations):
    def link(body):
        name = gl.program(f"{EXTENSION}{declarations}\nvoid main() {{ paint += 0.5; {body} }}")
        return GL.glGetProgramInfoLog(name)

    def scene():
        with pytest.raises(GL.GLError):
            link("gl_FragSizeSILK = 2;")
        return link("paint *= gl_FragSizeSILK;"), GL.glGetProgramInfoLog(1)

    reading, writing = gl.run(scene)
    assert not reading and b"cannot read the framebuffer" in writing


@pytest.mark.parametrize("driver, offered", [("silkpipe", True), ("llvmpipe", False)])
def test_only_silkpipe_offers_it(driver, offered):
    names = gl.run(lambda: GL.glGetString(GL.GL_EXTENSIONS).split(), GALLIUM_DRIVER=driver)
    assert (b"GL_SILK_fragment_relocation" in names) == offered


@pytest.mark.skipif(gl.SANITIZED, reason="a sanitizer has memory of its own")
def test_memory_is_bounded_and_order_holds_over_33_million_fragments():
    """One triangle makes them all. Kept at once, their colours alone would take 512 MB."""
    def scene():
        target = adding_target(64, 64)
        GL.glBlendFuncSeparate(GL.GL_ONE, GL.GL_ONE, GL.GL_ONE, GL.GL_ZERO)
        program("gl_FragPositionSILK = mod(gl_FragCoord.xy, 64); gl_FragColor = vec4(1, 0, 0, gl_FragCoord.y);")
        gl.rectangle()
        target.read(type=np.float32)
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        GL.glViewport(0, 0, 8192, 4096)
        gl.draw([(-1, -1), (3, -1), (-1, 3)])
        return target.read(type=np.float32), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before

    pixels, growth_kb = gl.run(scene)
    assert np.all(pixels[..., 0] == 1 + 128 * 64)
    assert np.all(pixels[..., 3].T == 4032.5 + np.arange(64))
    assert growth_kb < 200 * 1024
