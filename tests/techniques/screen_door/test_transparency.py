# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""SILK_TRANSPARENCY: the screen door, against sorted blending and the formula for opacity."""

import functools
import itertools
import sys

import numpy as np
import pytest
from OpenGL import GL
from PIL import Image

import gl
from screen_door_scenes import (BLUE, FLAT, GREEN, RED, SIZE, WHITE, ball, counted, draw_apart, draw_opaque,
                                draw_together, each_mode, mark, mean, near, over, pane, run, samples_of, sphere, start,
                                use, with_and_without_writes)

PROGRAMS = gl.ROOT / "tests/programs"


# Order

LAYERS = [(-0.5, RED, 0.5), (0, GREEN, 0.5), (0.5, BLUE, 0.7)]
SORTED = over([layer[1:] for layer in LAYERS[::-1]])


def layers(writes=False, samples=16, **choices):
    target = start(writes, samples, **choices)
    draw_apart(pane(*layer) for layer in LAYERS)
    return target.read()


@each_mode
@with_and_without_writes
def test_overlapping_and_intersecting_layers_in_every_order(mode, writes):
    """Red and green cross at the middle, and so gently that they still face the eye."""
    panes = [pane(0, RED, 0.5, 0.05), pane(0, GREEN, 0.5, -0.05), pane(0.5, BLUE, 0.7), pane(-0.5, WHITE, 0.2)]

    def scene():
        pictures = []
        for order, draw, premultiplied in itertools.product(itertools.permutations(panes), (draw_apart, draw_together),
                                                            (False, True)):
            target = start(writes, premultiplied=premultiplied)
            draw(order)
            pictures.append(target.read())
        return pictures

    for picture in run(mode, scene):
        for half, (far, close) in zip(np.split(picture, 2, axis=1), [(GREEN, RED), (RED, GREEN)]):
            assert mean(half) == near(over([(BLUE, 0.7), (far, 0.5), (close, 0.5), (WHITE, 0.2)]))


@each_mode
@with_and_without_writes
@pytest.mark.parametrize("alpha", [0.02, 0.08])
def test_32_faint_layers(mode, writes, alpha):
    random = np.random.default_rng(1)
    colors = [(i / 31, 1 - i / 31, i % 2) for i in range(32)]
    panes = [pane(0.8 - i / 20, color, alpha) for i, color in enumerate(colors)]

    def scene():
        pictures = []
        for order, draw in itertools.product([range(32), range(32)[::-1], random.permutation(32)],
                                             (draw_apart, draw_together)):
            target = start(writes)
            draw([panes[i] for i in order])
            pictures.append(target.read())
        return pictures

    for picture in run(mode, scene):
        assert mean(picture) == near(over([(color, alpha) for color in colors]))


@each_mode
def test_instances_and_repeated_draws_are_independent_layers(mode):
    def scene():
        pictures = []
        for draws, instances in [(1, 4), (4, 1)]:
            target = start()
            use(FLAT, """out vec4 color; void main() { color = vec4(1, 1, 1, .3);
                gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, gl_InstanceID * .1, 1); }""")
            for _ in range(draws):
                GL.glDrawArraysInstanced(GL.GL_TRIANGLES, 0, 3, instances)
            pictures.append(target.read())
        return pictures

    assert [mean(picture)[0] for picture in run(mode, scene)] == near([1 - 0.7**4] * 2)


@each_mode
@with_and_without_writes
def test_each_ordering_depth_test_and_each_format(mode, writes):
    def scene():
        pictures = []
        for function, depth in itertools.product(
                (GL.GL_LESS, GL.GL_LEQUAL, GL.GL_GREATER, GL.GL_GEQUAL),
                (GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH32F_STENCIL8)):
            sign = 1 if function in (GL.GL_LESS, GL.GL_LEQUAL) else -1
            GL.glClearDepth(sign > 0)
            GL.glDepthFunc(function)
            target = start(writes, depth=depth)
            draw_apart(pane(sign * z, *rest) for z, *rest in LAYERS)
            pictures.append(target.read())
        GL.glClearDepth(1)
        GL.glDepthFunc(GL.GL_LESS)
        return pictures + [layers(writes, colors=[color]) for color in (GL.GL_RGBA16, GL.GL_RGBA16F, GL.GL_RGBA32F)]

    for picture in run(mode, scene):
        assert mean(picture) == near(SORTED)


@each_mode
@with_and_without_writes
@pytest.mark.parametrize("real, forced", [(2, 1), (4, 1), (8, 1), (0, 2), (0, 16), (0, 64), (0, 256)])
def test_any_sample_count(mode, writes, real, forced):
    """The nearest layer is alone in red, so its noise is at most that of independent samples."""
    picture = run(mode, layers, writes, real, SILK_SAMPLES=forced)
    assert mean(picture) == near(SORTED)
    assert picture[..., 0].std() / 255 < (0.002 if mode == "screen" else 0.9 / np.sqrt(real or forced))
    assert picture[..., 1].std() / 255 < 0.8 / np.sqrt(real or forced)


@each_mode
def test_layers_that_face_the_eye_in_a_wide_viewport(mode):
    assert mean(run(mode, lambda: layers(size=(128, 48)))) == near(SORTED)


@each_mode
@pytest.mark.parametrize("source", ["a = texture(image, place * .5 + .5).r", "a = vec4(-3, .2, .6, 7)[i]",
                                    "a = vec4(1, .2, .6, 1)[i]; if (i == 0) discard"],
                         ids=["texture", "shader", "discard"])
def test_alpha_from_textures_and_shaders(mode, source):
    alphas = np.array([0, 0.2, 0.6, 1])

    def scene():
        target = start(size=(128, 128))
        gl.texture(4, 1, 0, GL.GL_R32F)
        GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 4, 1, GL.GL_RED, GL.GL_FLOAT, np.float32(alphas))
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAG_FILTER, GL.GL_NEAREST)
        use(f"""uniform sampler2D image; in vec2 place;
            void main() {{ int i = int(gl_FragCoord.x) / 32; float {source}; gl_FragColor = vec4(1, 0, 0, a); }}""")
        gl.rectangle(z=-0.5)
        use()
        gl.draw(*pane(0, GREEN, 1))
        return target.read()

    bands = np.split(run(mode, scene), 4, axis=1)
    for band, alpha in zip(bands, alphas):
        assert mean(band) == near([alpha, 1 - alpha, 0, 1], 0.02 if 0 < alpha < 1 else 0)


@each_mode
def test_neither_size_nor_shape_decides(mode):
    """A triangle over the viewport, a rectangle, triangles smaller than a pixel, lines and points."""
    y, x = np.mgrid[-1:1:2 * SIZE * 1j, -1:1:2 * SIZE * 1j]
    grid = np.stack([x, y], -1)
    corners = [grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, :-1], grid[1:, 1:], grid[:-1, 1:]]
    centers = (np.arange(SIZE) + 0.5) * 2 / SIZE - 1
    shapes = [(GL.GL_TRIANGLES, [(-1, -1), (3, -1), (-1, 3)]), (GL.GL_QUADS, [(-1, -1), (1, -1), (1, 1), (-1, 1)]),
              (GL.GL_TRIANGLES, np.stack(corners, 2).reshape(-1, 2)),
              (GL.GL_LINES, list(itertools.product(centers, (-2, 2)))),
              (GL.GL_POINTS, list(itertools.product(centers, centers)))]

    def scene(samples):
        GL.glEnable(GL.GL_POINT_SPRITE)  # which makes points square
        pictures = []
        for primitive, points in shapes:
            target = start(samples=samples)
            for z, color, alpha in LAYERS:
                gl.draw(np.pad(np.float32(points), ((0, 0), (0, 1)), constant_values=z), (*color, alpha), primitive)
            pictures.append(target.read())
        return pictures

    for samples in (16, 0):
        pictures = run(mode, scene, samples, SILK_SAMPLES=16)
        assert np.array([mean(picture) for picture in pictures]) == near([SORTED] * len(shapes))
        for picture in pictures[3:]:  # screen masks in both modes
            assert set(np.unique(picture[..., 0])) <= {127, 128}


# What stays ordinary

def smooth(capability, primitive):
    GL.glEnable(capability)
    GL.glPointSize(20)
    GL.glLineWidth(5)
    return primitive


def early_tests():
    use("layout(early_fragment_tests) in;" + FLAT)
    GL.glDepthMask(True)


def two_colours():
    target = start(colors=[GL.GL_RGBA8] * 2)
    use("in vec4 color; void main() { gl_FragData[0] = color; gl_FragData[1] = color.bgra; }")
    return target


def equal_depths():
    draw_opaque(-0.5, BLUE)
    GL.glDepthFunc(GL.GL_EQUAL)


# Each may return another target or another primitive.
ORDINARY = {
    "additive": lambda: GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE),
    "multiplied": lambda: GL.glBlendFunc(GL.GL_ONE_MINUS_DST_COLOR, GL.GL_ONE_MINUS_SRC_ALPHA),
    "subtracted": lambda: GL.glBlendEquation(GL.GL_FUNC_SUBTRACT),
    "unblended": lambda: GL.glDisable(GL.GL_BLEND),
    "alpha to coverage": lambda: GL.glEnable(GL.GL_SAMPLE_ALPHA_TO_COVERAGE),
    "logic op": lambda: GL.glEnable(GL.GL_COLOR_LOGIC_OP),
    "no test": lambda: GL.glDisable(GL.GL_DEPTH_TEST),
    "always": lambda: GL.glDepthFunc(GL.GL_ALWAYS),
    "not equal": lambda: GL.glDepthFunc(GL.GL_NOTEQUAL),
    "equal": equal_depths,
    "no depth buffer": lambda: start(depth=None),
    "two colours": two_colours,
    "early tests": early_tests,
    "multisample off": lambda: GL.glDisable(GL.GL_MULTISAMPLE),
    "smooth lines": lambda: smooth(GL.GL_LINE_SMOOTH, GL.GL_LINE_LOOP),
    "smooth points": lambda: smooth(GL.GL_POINT_SMOOTH, GL.GL_POINTS)}
NEED_REAL_SAMPLES = ["no depth buffer", "two colours", "alpha to coverage"]
NEED_FORCED_SAMPLES = ["smooth lines", "smooth points"]


def ordinary_draws(samples):
    pictures = {}
    for name, change in ORDINARY.items():
        if name in (NEED_FORCED_SAMPLES if samples else NEED_REAL_SAMPLES):
            continue
        GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
        target = start(samples=samples)
        changed = change()
        for z, color, alpha in LAYERS:
            gl.draw([(-0.8, -0.7, z), (0.9, z, z), (z, 0.8, z)], (*color, alpha),
                    changed if isinstance(changed, int) else GL.GL_TRIANGLES)
        pictures[name] = (changed if isinstance(changed, gl.Target) else target).read()
        GL.glPopAttrib()
    return pictures


@each_mode
@pytest.mark.parametrize("samples", [16, 0], ids=["real", "forced"])
def test_other_draws_blend_as_usual(mode, samples):
    pictures, frames = counted(mode, ordinary_draws, samples, SILK_SAMPLES=16)
    expected = run("blend", ordinary_draws, samples, SILK_SAMPLES=16)
    assert [name for name in pictures if not (pictures[name] == expected[name]).all() or not pictures[name].any()] == []
    assert sum(frame["door_draws"] for frame in frames) == 0


@each_mode
def test_without_samples_it_says_so_once_and_blends(mode):
    pictures, log = gl.run_logged(lambda: [layers(samples=0) for _ in range(3)], SILK_TRANSPARENCY=mode)
    assert log.count("\n") == 1 and "SILK_SAMPLES" in log
    assert np.array_equal(pictures[2], gl.run(layers, False, 0))


def test_blending_is_the_default_and_markers_steer_the_draws_after_them():
    def scene():
        pictures = [layers()]
        for text in ("silk:transparency=screen", " Silk : Transparency = OBJECT ", "silk:transparency=blend"):
            mark(text)
            pictures.append(layers())
        return pictures

    pictures, frames = counted("blend", scene)
    for picture, mode in zip(pictures, ("blend", " Screen ", "object", "blend")):
        assert np.array_equal(picture, run(mode, layers))
    assert [frame["door_draws"] for frame in frames] == [0, 3, 3, 0]
    assert np.array_equal(pictures[0], gl.run(layers))
    assert mean(pictures[0]) == near(over([layer[1:] for layer in LAYERS]), 0.005)


def test_a_bad_marker_gets_one_line_and_changes_nothing():
    bad = ["silk:transparency=door", "silk:transparency", "silk:fov=0", "silk:fov=180", "silk:fov=nan", "silk:fov=9x"]

    def scene():
        for text in 2 * bad:
            mark(text)
        return sphere("uniform")

    picture, log = gl.run_logged(scene, SILK_TRANSPARENCY="object")
    assert all(text in line for text, line in zip(bad, log.splitlines(), strict=True))
    assert np.array_equal(picture, run("object", sphere, "uniform"))


# Depth, stencil and queries

def side_effects(writes):
    """Of a pane that an opaque wall half hides: its samples, their depths, those it stencilled, and their count."""
    target = start(True)
    GL.glDisable(GL.GL_BLEND)
    gl.rectangle(x1=0, z=-0.5, color=(0, 0, 0, 0))
    GL.glEnable(GL.GL_BLEND)
    GL.glDepthMask(writes)
    GL.glEnable(GL.GL_STENCIL_TEST)
    GL.glStencilOp(GL.GL_KEEP, GL.GL_KEEP, GL.GL_INCR)
    query = GL.glGenQueries(1)[0]
    GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
    gl.draw(*pane(0, RED, 0.3))
    GL.glEndQuery(GL.GL_SAMPLES_PASSED)

    GL.glDisable(GL.GL_DEPTH_TEST)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
    GL.glStencilFunc(GL.GL_EQUAL, 1, 255)
    GL.glStencilOp(GL.GL_KEEP, GL.GL_KEEP, GL.GL_KEEP)
    gl.draw(*pane(0, GREEN, 1))
    colors, depths = samples_of(target), samples_of(target, target.depth)
    return colors[..., 0] > 0, depths[..., 0], colors[..., 1] > 0, GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)


@each_mode
def test_with_writes_depth_stencil_and_queries_see_the_kept_samples(mode):
    kept, depths, stencilled, count = run(mode, side_effects, True)
    assert kept[:, SIZE // 2:].mean() == near(0.3) and not kept[:, :SIZE // 2].any()
    assert np.abs(depths - np.where(kept, 0.5, 1))[:, SIZE // 2:].max() < 1e-6
    assert np.array_equal(stencilled, kept) and count == kept.sum()


@each_mode
def test_without_writes_they_are_as_with_blending(mode):
    kept, *effects = run(mode, side_effects, False)
    assert kept[:, SIZE // 2:].mean() == near(0.3) and not kept[:, :SIZE // 2].any()
    for effect, expected in zip(effects, run("blend", side_effects, False)[1:]):
        assert np.array_equal(effect, expected)
    assert effects[2] == SIZE * SIZE * 8


@each_mode
@pytest.mark.parametrize("forced", [16, 64])
def test_with_forced_samples_too_the_depth_buffer_and_queries_are_unchanged(mode, forced):
    def scene():
        target = start(samples=0)
        draw_opaque(0.25, WHITE)
        query = GL.glGenQueries(1)[0]
        GL.glBeginQuery(GL.GL_SAMPLES_PASSED, query)
        draw_together([pane(*layer) for layer in LAYERS])
        GL.glEndQuery(GL.GL_SAMPLES_PASSED)
        depths = gl.read_pixels(SIZE, SIZE, GL.GL_DEPTH_COMPONENT, np.float32)
        return target.read(), depths, GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)

    picture, depths, count = run(mode, scene, SILK_SAMPLES=forced)
    assert mean(picture) == near(over([(WHITE, 1), (GREEN, 0.5), (RED, 0.5)]))
    assert np.abs(depths - 0.625).max() < 1e-6 and count == 2 * SIZE * SIZE


# The OIT depth buffer

@each_mode
@pytest.mark.parametrize("forced", [1, 16, 64])
def test_the_order_lasts_across_flushes_reads_and_other_targets(mode, forced):
    def scene(interruption):
        target = start(samples=16 * (forced == 1))
        for layer in LAYERS:
            gl.draw(*pane(*layer))
            interruption(target)
        return target.read()

    def draw_elsewhere(target):
        layers(samples=4)
        target.bind()

    straight, flushed, read, left = run(mode, lambda: [scene(each) for each in (
        lambda _: None, lambda _: GL.glFinish(), gl.Target.read, draw_elsewhere)], SILK_SAMPLES=forced)
    assert np.array([mean(picture) for picture in (straight, flushed, read, left)]) == near([SORTED] * 4)
    assert mode == "screen" or np.array_equal(straight, flushed)  # Screen masks are chosen anew in each pass.


@each_mode
def test_an_opaque_surface_drawn_later_shows_through_glass_or_hides_it(mode):
    def scene(z):
        target = start()
        gl.draw(*pane(0, RED, 0.4))
        draw_opaque(z, GREEN)
        gl.draw(*pane(0.75, BLUE, 0.9))
        return target.read(), samples_of(target, target.depth)[..., 0]

    for z, color in ((0.5, [0.4, 0.6, 0, 1]), (-0.5, [0, 1, 0, 1])):
        picture, depths = run(mode, scene, z)
        assert mean(picture) == near(color) and np.abs(depths - (z + 1) / 2).max() < 1e-6


@each_mode
@pytest.mark.parametrize("function", [GL.GL_LESS, GL.GL_LEQUAL], ids=["less", "lequal"])
def test_of_coplanar_layers_without_writes_the_later_is_on_top(mode, function):
    def scene():
        target = start()
        GL.glDepthFunc(function)
        draw_apart([pane(0.1, RED, 0.6), pane(0.1, GREEN, 0.6)])
        return target.read()

    assert mean(run(mode, scene)) == near(over([(RED, 0.6), (GREEN, 0.6)]))


def clear(bits, scissor=False):
    if scissor:
        GL.glEnable(GL.GL_SCISSOR_TEST)
        GL.glScissor(0, 0, SIZE // 2, SIZE)
    GL.glDepthMask(True)
    GL.glClear(bits)
    GL.glDisable(GL.GL_SCISSOR_TEST)


def blit_into(target, bits):
    GL.glDepthMask(True)
    gl.Target(SIZE, SIZE, target.samples)
    GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, target.name)
    GL.glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, bits, GL.GL_NEAREST)
    target.bind()


def upload(texture, format):
    GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
    GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, format, GL.GL_FLOAT, np.ones((SIZE, SIZE, 4), np.float32))


def replace_colours(target):
    other = gl.Target(SIZE, SIZE, target.samples)
    target.bind()
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, other.colors[0], 0)


def cover_left(blends):
    (GL.glEnable if blends else GL.glDisable)(GL.GL_BLEND)
    GL.glDisable(GL.GL_DEPTH_TEST)
    gl.rectangle(x1=0, color=(0, 0, 1, 0.5))


# Whether the left and right halves forget the order.
EVENTS = {
    "nothing": (lambda target: None, [0, 0]),
    "stencil clear": (lambda target: clear(GL.GL_STENCIL_BUFFER_BIT), [0, 0]),
    "blended overlay": (lambda target: cover_left(True), [0, 0]),
    "colour clear": (lambda target: clear(GL.GL_COLOR_BUFFER_BIT), [1, 1]),
    "depth clear": (lambda target: clear(GL.GL_DEPTH_BUFFER_BIT), [1, 1]),
    "colour blit": (lambda target: blit_into(target, GL.GL_COLOR_BUFFER_BIT), [1, 1]),
    "depth blit": (lambda target: blit_into(target, GL.GL_DEPTH_BUFFER_BIT), [1, 1]),
    "colour upload": (lambda target: upload(target.colors[0], GL.GL_RGBA), [1, 1]),
    "depth upload": (lambda target: upload(target.depth, GL.GL_DEPTH_COMPONENT), [1, 1]),
    "new colour buffer": (replace_colours, [1, 1]),
    "opaque overlay": (lambda target: cover_left(False), [1, 0]),
    "scissored colour clear": (lambda target: clear(GL.GL_COLOR_BUFFER_BIT, True), [1, 0]),
    "scissored depth clear": (lambda target: clear(GL.GL_DEPTH_BUFFER_BIT, True), [1, 0])}


@pytest.mark.parametrize("flush", [False, True], ids=["queued", "flushed"])
@pytest.mark.parametrize("forced", [1, 16, 64])
def test_what_forgets_the_order(forced, flush):
    """Green is drawn behind red. It is whole where red has been forgotten."""
    events = {name: each for name, each in EVENTS.items() if forced > 1 or "upload" not in name}

    def scene(event):
        target = start(samples=16 * (forced == 1))
        gl.draw(*pane(-0.5, RED, 0.75))
        if flush:
            GL.glFinish()
        event(target)
        GL.glEnable(GL.GL_BLEND)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glDepthMask(False)
        gl.draw(*pane(0.5, GREEN, 1))
        return [round(mean(half)[1], 2) for half in np.split(target.read(), 2, axis=1)]

    greens = run("screen", lambda: {name: scene(event) for name, (event, _) in events.items()}, SILK_SAMPLES=forced)
    assert greens == {name: [1 if gone else 0.25 for gone in halves] for name, (_, halves) in events.items()}


# Destination alpha and premultiplied colour

@each_mode
@with_and_without_writes
def test_destination_alpha_is_what_blending_leaves(mode, writes):
    functions = [(GL.GL_FUNC_ADD, *factors) for factors in [
        (GL.GL_ONE, GL.GL_ONE_MINUS_SRC_ALPHA), (GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA), (GL.GL_ZERO, GL.GL_ONE),
        (GL.GL_ONE, GL.GL_ZERO), (GL.GL_ONE, GL.GL_ONE), (GL.GL_ZERO, GL.GL_ONE_MINUS_SRC_ALPHA),
        (GL.GL_ONE_MINUS_DST_ALPHA, GL.GL_ONE), (GL.GL_ZERO, GL.GL_ZERO)]]
    functions += [(equation, GL.GL_ONE, GL.GL_ONE) for equation in (GL.GL_MAX, GL.GL_MIN, GL.GL_FUNC_REVERSE_SUBTRACT)]

    def scene():
        alphas = {}
        for (equation, *factors), background, count in itertools.product(functions, (0, 0.4, 1), (1, 2)):
            GL.glClearColor(0, 0, 0, background)
            target = start(writes)
            GL.glBlendEquationSeparate(GL.GL_FUNC_ADD, equation)
            GL.glBlendFuncSeparate(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA, *factors)
            draw_apart([pane(0.5, RED, 0.3), pane(0, GREEN, 0.2)][:count])
            alphas[str((equation, *factors, background, count))] = mean(target.read())[3]
        return alphas

    assert run(mode, scene) == pytest.approx(run("blend", scene), abs=0.02)


@each_mode
@with_and_without_writes
def test_premultiplied_colour_above_its_alpha_still_glows(mode, writes):
    colors = [(0.5, 0.2, 0, 0), (0.6, 0.1, 0.3, 0.25), (1, 0.9, 0, 0.8)]

    def scene(color):
        GL.glClearColor(0.2, 0.2, 0.2, 1)
        target = start(writes, premultiplied=True)
        use()
        gl.rectangle(color=color)
        return mean(target.read())

    for color, result in zip(colors, run(mode, lambda: [scene(color) for color in colors])):
        assert result == near(np.minimum(color + np.array([0.2, 0.2, 0.2, 1]) * (1 - color[3]), 1))


# With the other settings

def busy(samples=16):
    """Two frames of crossing balls, loose triangles, lines and points, with and without depth writes."""
    pictures = []
    for _ in range(2):
        random = np.random.default_rng(4)
        target = start(samples=samples, size=(100, 70))
        for i in range(12):
            GL.glDepthMask(i % 3 == 0)
            (GL.glDisable if i % 5 == 4 else GL.glEnable)(GL.GL_BLEND)
            points = ball(8) * 0.5 + random.uniform(-0.6, 0.6, 3) if i % 2 else random.uniform(-1.2, 1.2, (18, 3))
            w = 1 + 0.3 * points[:, 2:] * (i % 4 == 1)
            gl.draw(np.hstack([points, w]), random.random((len(points), 4)),
                    {2: GL.GL_LINES, 6: GL.GL_POINTS}.get(i, GL.GL_TRIANGLES))
        pictures.append(target.read())
    return np.array(pictures)


@each_mode
@pytest.mark.parametrize("path, forced", [(path, 1) for path in gl.vector_paths()] + [(gl.vector_paths()[-1], 64)])
def test_pictures_repeat_across_frames_runs_threads_and_fast_paths(mode, path, forced):
    draw = functools.partial(run, mode, busy, 16 * (forced == 1), SILK_SIMD=path, SILK_SAMPLES=forced)
    first = draw(SILK_THREADS=0)
    assert np.array_equal(first[0], first[1]) and first.std() > 20
    for settings in ({"SILK_THREADS": 0}, {"SILK_THREADS": 2}, {"SILK_THREADS": 7}, {"SILK_DEBUG": "plain"}):
        assert np.array_equal(draw(**settings), first), settings


@each_mode
@with_and_without_writes
@pytest.mark.parametrize("aa, counter, count", [("adaptive", "exact_draws", 3), ("bounded", "unbounded_passes", 1)])
def test_adaptive_and_bounded_modes_draw_screen_doors_exactly(mode, writes, aa, counter, count):
    picture, (frame,) = counted(mode, layers, writes, SILK_AA=aa)
    assert mean(picture) == near(SORTED) and frame[counter] >= count and frame["door_draws"] == 3
    if aa == "adaptive":  # Bounded mode numbers its samples in another order.
        assert np.array_equal(picture, run(mode, layers, writes))


@each_mode
@with_and_without_writes
def test_supersampling(mode, writes):
    picture = run(mode, layers, writes, SILK_AA="ssaa")
    assert mean(picture) == near(SORTED) and picture[..., 0].std() / 255 < (0.002 if mode == "screen" else 0.22)


# Real programs

def assert_ordered_and_smooth(screen_door, blended, truth):
    """Means over 8x8 pixels show the order. The outline is where the background meets the picture."""
    def error(picture):
        return np.abs(gl.shrink(picture - truth, 8)).max() / 255

    assert error(screen_door) < 0.04 and error(blended) > 0.15
    covered = np.abs(truth - truth[0, 0]).max(-1) > 0
    outline = covered & ~np.all([np.roll(covered, step, axis) for step in (1, -1) for axis in (0, 1)], 0)
    smooth_db, jagged_db = (gl.psnr(picture[outline], truth[outline]) for picture in (screen_door, blended))
    print(f"errors {error(screen_door):.3f} and {error(blended):.3f}; "
          f"outlines {smooth_db:.1f} dB and {jagged_db:.1f} dB")
    assert outline.sum() > 300 and smooth_db > jagged_db + 4


def test_vtk_spheres_match_depth_peeling(tmp_path):
    def picture(samples, scale, method, **settings):
        gl.command(sys.executable, PROGRAMS / "vtk_spheres.py", tmp_path / "a.npy", samples, scale, method, **settings)
        return np.load(tmp_path / "a.npy").astype(float)

    truth, blended = gl.shrink(picture(0, 4, "peeling"), 4), picture(0, 1, "plain")
    assert_ordered_and_smooth(picture(16, 1, "plain", SILK_TRANSPARENCY="screen"), blended, truth)
    assert_ordered_and_smooth(picture(0, 1, "plain", SILK_TRANSPARENCY="screen", SILK_SAMPLES=64), blended, truth)


def test_openscad_parts_match_those_written_from_far_to_near(tmp_path):
    def picture(near_first, scale=1, **settings):
        gl.command("openscad", f"-Dnear_first={near_first}", "--camera=0,0,0,0,0,0,110", "-o", tmp_path / "a.png",
                   f"--imgsize={240 * scale},{192 * scale}", PROGRAMS / "panes.scad", QT_QPA_PLATFORM="offscreen",
                   **settings)
        return np.array(Image.open(tmp_path / "a.png").convert("RGB"), float)

    truth, blended = gl.shrink(picture("false", 4), 4), picture("true")
    assert_ordered_and_smooth(picture("true", SILK_TRANSPARENCY="screen", SILK_SAMPLES=16), blended, truth)
    assert_ordered_and_smooth(picture("true", SILK_TRANSPARENCY="object", SILK_SAMPLES=256), blended, truth)


def test_openscad_keeps_its_opaque_csg_preview(tmp_path):
    def picture(mode):
        gl.command("openscad", "--imgsize=200,150", "-o", tmp_path / "a.png", PROGRAMS / "part.scad",
                   QT_QPA_PLATFORM="offscreen", SILK_SAMPLES=16, SILK_TRANSPARENCY=mode)
        return np.array(Image.open(tmp_path / "a.png"))

    assert np.array_equal(picture("object"), picture("blend"))
