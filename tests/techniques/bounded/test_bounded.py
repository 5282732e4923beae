# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""SILK_AA=bounded: entries against a model of the paper, what they promise, and when they give way."""

import functools
import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from OpenGL import GL
from OpenGL.GL.KHR.blend_equation_advanced import GL_MULTIPLY_KHR

import gl
import robust
import random_scene
from bounded_model import ALL_CHANNELS, FAR, STENCIL_OPS, TESTS, Entry, State

WIDTH, HEIGHT = 38, 5
SHAPE = (HEIGHT, WIDTH)
COVER = [(-1, -1), (3, -1), (-1, 3)]
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
LISTED = """uniform usampler2D fragments;
    void main() { uvec4 it = texelFetch(fragments, ivec2(gl_FragCoord), 0);
        if (it.x == 0 && it.z % 2 == 0) discard;
        gl_SampleMask[0] = int(it.x); gl_FragColor = unpackUnorm4x8(it.y); gl_FragDepth = it.z / 64.; }"""
NOISE = """in vec4 color;
    void main() { uvec2 at = uvec2(gl_FragCoord);
        gl_SampleMask[0] = int((at.x * 7919u + at.y * 104729u + uint(color.r * 255)) * 2654435761u >> 16);
        gl_FragColor = color; }"""
BUFFERS = {"color": GL.GL_COLOR_BUFFER_BIT, "depth": GL.GL_DEPTH_BUFFER_BIT, "stencil": GL.GL_STENCIL_BUFFER_BIT}
EVERYTHING = sum(BUFFERS.values())
NOT_USED = robust.UNBOUNDED
BECOME = NOT_USED + "pixels are written to one attachment alone"


class Draw(NamedTuple):
    """A fragment for each pixel. With corners, a triangle makes them; without, a shader looks them up."""
    state: State
    coverage: object
    color: object
    depth: object
    corners: object = None

    def fragments(self):
        return np.stack([np.broadcast_to(value, SHAPE) for value in (*self[1:4], 0)], -1).astype(np.uint32)


def bounded(function, *arguments, **settings):
    return gl.run(function, *arguments, SILK_AA="bounded", **settings)


def counted(function, *arguments, **settings):
    """The function's result, and its counters summed over the frames."""
    result, log = gl.run_logged(function, *arguments, SILK_STATS="-", **{"SILK_AA": "bounded", **settings})
    frames = [json.loads(line) for line in log.splitlines()]
    return result, {name: sum(frame[name] for frame in frames) for name in frames[0]}


def channels(color):
    return [(int(color) >> shift & 255) / 255 for shift in (0, 8, 16, 24)]


def packed(colors):
    return np.rint(colors * 255).astype(np.uint8).view(np.uint32)[..., 0]


def set_state(state):
    def constant(name):
        return getattr(GL, "GL_" + name)

    for capability, wanted in ((GL.GL_BLEND, state.combine == "add"), (GL.GL_COLOR_LOGIC_OP, state.combine == "xor"),
                               (GL.GL_STENCIL_TEST, state.stencil_test), (GL.GL_DEPTH_TEST, True)):
        (GL.glEnable if wanted else GL.glDisable)(capability)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
    GL.glLogicOp(GL.GL_XOR)
    GL.glColorMask(*map(bool, channels(state.channels)))
    GL.glDepthFunc(constant(state.depth_test))
    GL.glDepthMask(state.depth_write)
    GL.glStencilFunc(constant(state.stencil_test or "ALWAYS"), state.reference, 255)
    GL.glStencilOp(*map(constant, state.stencil_ops))


def clear(values):
    set_state(State())
    GL.glClearColor(*channels(values.get("color", 0)))
    GL.glClearDepth(values.get("depth", FAR) / FAR)
    GL.glClearStencil(values.get("stencil", 0))
    GL.glClear(sum(BUFFERS[name] for name in values))


def read_stencil(target):
    output = gl.Target(target.width * target.samples, target.height, 0, [GL.GL_RGBA8], None)
    GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, target.depth)
    GL.glTexParameteri(GL.GL_TEXTURE_2D_MULTISAMPLE, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, GL.GL_STENCIL_INDEX)
    gl.program(f"""uniform usampler2DMS image;
        void main() {{ ivec2 at = ivec2(gl_FragCoord);
            int count = {target.samples};
            gl_FragColor = texelFetch(image, ivec2(at.x / count, at.y), at.x % count) / 255.; }}""")
    gl.rectangle()
    GL.glTexParameteri(GL.GL_TEXTURE_2D_MULTISAMPLE, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, GL.GL_DEPTH_COMPONENT)
    return output.read()[..., 0].reshape(target.height, target.width, target.samples)


def samples_of(target, name):
    return gl.read_samples(name, target.width, target.height, target.samples)


def play(samples, sequences):
    """For each sequence of draws and clears: [y][x][sample][colour, depth, stencil], and the resolved picture."""
    listed, flat = gl.program(LISTED), gl.program(FLAT)
    results = []
    for steps in sequences:
        target = gl.Target(WIDTH, HEIGHT, samples)
        clear({"color": 0, "depth": FAR, "stencil": 0})
        for step in steps:
            if isinstance(step, dict):
                clear(step)
                continue
            set_state(step.state)
            if step.corners is not None:
                GL.glUseProgram(flat)
                gl.draw([(x, y, step.depth * 2 / FAR - 1) for x, y in step.corners], channels(step.color))
                continue
            gl.texture(WIDTH, HEIGHT, 0, GL.GL_RGBA32UI)
            for which in (GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER):
                GL.glTexParameteri(GL.GL_TEXTURE_2D, which, GL.GL_NEAREST)
            GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, WIDTH, HEIGHT, GL.GL_RGBA_INTEGER, GL.GL_UNSIGNED_INT,
                               step.fragments())
            GL.glUseProgram(listed)
            gl.draw(COVER)
        set_state(State(depth_test="ALWAYS"))
        picture = target.read()
        depths = np.rint(samples_of(target, target.depth)[..., 0] * FAR).astype(np.uint32)
        values = [packed(samples_of(target, target.colors[0])), depths, read_stencil(target)]
        results.append((np.stack(values, -1), picture))
    return results


def play_entries(samples, table, sequences, **settings):
    """As play, with each pixel's number of valid samples in place of the picture."""
    results, counters = counted(play, samples, sequences, SILK_TABLE=table, SILK_DEBUG="valid", **settings)
    assert counters["unbounded_passes"] == 0
    return [(values, samples - picture[..., 0].astype(int) // 17) for values, picture in results]


def model(samples, table, steps):
    """What play_entries should return for one sequence, and which pixels ever overflowed."""
    entries = [Entry(samples, table) for _ in range(WIDTH * HEIGHT)]
    for step in steps:
        if isinstance(step, dict):
            for entry in entries:
                entry.clear(**step)
        else:
            for entry, fragment in zip(entries, step.fragments().reshape(-1, 4).tolist()):
                if fragment[0]:
                    entry.draw(step.state, *fragment[:3])
    return (np.reshape([[slot[:3] for slot in entry.decompress()] for entry in entries], (*SHAPE, samples, 3)),
            np.reshape([entry.valid() for entry in entries], SHAPE),
            np.reshape([entry.overflowed for entry in entries], SHAPE))


def assert_same(results, expected):
    for number, (result, wanted) in enumerate(zip(results, expected, strict=True)):
        wrong = (result[0] != wanted[0]).any(axis=(2, 3)) | (result[1] != wanted[1])
        assert np.argwhere(wrong).tolist() == [], f"sequence {number}"


def pick(random, options):
    return list(options)[random.integers(len(options))]


def random_state(random):
    state = State(combine=pick(random, ["replace"] * 4 + ["add", "xor"]),
                  channels=pick(random, [ALL_CHANNELS] * 6 + [0x00FF00FF, 0, 0]),
                  depth_test=pick(random, ["LEQUAL", "ALWAYS"] * 3 + list(TESTS)),
                  depth_write=random.random() < 0.75)
    if random.random() < 0.3:
        return state._replace(stencil_test=pick(random, ["ALWAYS"] * 3 + list(TESTS)), reference=pick(random, range(3)),
                              stencil_ops=tuple(pick(random, STENCIL_OPS) for _ in range(3)))
    return state


def random_masks(random, samples):
    """Empty, full, sparse, even and dense coverage."""
    chance = random.choice([0, 0.1, 0.3, 0.5, 0.9, 1], (*SHAPE, 1))
    return (random.random((*SHAPE, samples)) < chance) @ (1 << np.arange(samples))


def random_steps(seed, samples, count):
    """Colours and depths come from short lists, so that slots are often equal."""
    random = np.random.default_rng(seed)
    palette = random.integers(0, 1 << 32, 5) & 0x7F7F7F7F
    steps = []
    for _ in range(count):
        steps.append(Draw(random_state(random), random_masks(random, samples), random.choice(palette, SHAPE),
                          random.integers(1, 7, SHAPE) * 9))
        if random.random() < 0.12:
            values = {"color": int(palette[0]), "depth": 45, "stencil": 1}
            steps.append({name: values[name] for name in random.choice(list(values), 2)})
    return steps


@functools.cache
def random_case(samples, table):
    sequences = [random_steps([samples, table, count], samples, count) for count in (5, 9, 14, 24)]
    return sequences, [model(samples, table, steps) for steps in sequences]


CASES = [(16, 3, path) for path in gl.vector_paths()] + [(16, 9, path) for path in gl.vector_paths()]
CASES += [(*case, gl.vector_paths()[-1 - i % len(gl.vector_paths())]) for i, case in enumerate(
    [(16, 1), (16, 2), (16, 4), (16, 16), (8, 3), (8, 7), (4, 2), (4, 16), (2, 1)])]


@pytest.mark.parametrize("samples, table, path", CASES)
def test_random_fragments_equal_the_model(samples, table, path):
    sequences, expected = random_case(samples, table)
    assert any(overflowed.any() for *_, overflowed in expected) == (table < samples)
    assert_same(play_entries(samples, table, sequences, SILK_SIMD=path), expected)


def positions(samples):
    gl.Target(4, 4, samples)
    return [tuple(GL.glGetMultisamplefv(GL.GL_SAMPLE_POSITION, i, np.zeros(2, np.float32)).tolist())
            for i in range(samples)]


def coverage_bits(triangles):
    """Bit i of a sample's colour says that triangle i covers it."""
    target = gl.Target(WIDTH, HEIGHT, 16)
    gl.program(FLAT)
    set_state(State(combine="xor", depth_test="ALWAYS"))
    for i, corners in enumerate(triangles):
        gl.draw(corners, channels(1 << i))
    return packed(samples_of(target, target.colors[0])), positions(16)


@functools.cache
def triangle_case():
    """The lossless store tells the model which samples each triangle covers."""
    random = np.random.default_rng(3)
    triangles = random.uniform(-1, 1, (32, 3, 2))
    bits, places = gl.run(coverage_bits, triangles)
    bits = bits[..., [places.index(place) for place in bounded(positions, 16)]]
    masks = [(bits >> i & 1) @ (1 << np.arange(16)) for i in range(32)]
    sequences = [[Draw(State() if number < 2 else random_state(random), masks[i], random.integers(1 << 32),
                       random.integers(1, FAR), triangles[i]) for i in random.permutation(32)] for number in range(5)]
    return sequences, [model(16, 3, steps) for steps in sequences]


@pytest.mark.parametrize("path", gl.vector_paths())
def test_random_triangles_equal_the_model(path):
    sequences, expected = triangle_case()
    assert (expected[0][1] < 16).sum() > 20
    assert_same(play_entries(16, 3, sequences, SILK_SIMD=path), expected)


@pytest.mark.parametrize("table", [1, 3, 5])
def test_what_is_hidden_never_shows(table):
    """Earlier fragments have red in them. Later ones share the pixel's samples out, and have none."""
    random = np.random.default_rng(table)
    far = [Draw(State(combine=pick(random, ["replace", "replace", "add"]), depth_test="ALWAYS"),
                random_masks(random, 16), random.integers(0, 1 << 32, SHAPE) | 1, random.integers(32, FAR, SHAPE))
           for _ in range(8)]
    owner = random.integers(0, 6, (*SHAPE, 16)) % random.integers(1, 7, (*SHAPE, 1))
    near = [Draw(State(), (owner == i) @ (1 << np.arange(16)), random.integers(1, 1 << 24, SHAPE) << 8,
                 random.integers(1, 32, SHAPE)) for i in range(6)]
    (before, valid), (after, _) = play_entries(16, table, [far, far + near])
    assert (before[..., 0] & 255 > 0).mean() > 0.9 and (valid < 16).any()
    assert (after[..., 0] > 0).all() and not (after[..., 0] & 255).any()


@pytest.mark.parametrize("table", [2, 3, 8])
def test_the_first_samples_are_always_exact_and_so_is_an_entry_that_never_overflows(table):
    sequences = [random_steps([table, count], 16, count) for count in (3, 6, 20)]
    pairs = zip(sequences, play_entries(16, table, sequences), gl.run(play, 16, sequences, SILK_DEBUG="nocompress"))
    changed = spared = 0
    for steps, (values, valid), (plain, _) in pairs:
        assert valid.min() >= table and np.array_equal(values[:, :, :table], plain[:, :, :table])
        calm = ~model(16, table, steps)[2]
        assert np.array_equal(values[calm], plain[calm]) and (valid[calm] == 16).all()
        changed += (values != plain).any(axis=(2, 3)).sum()
        spared += calm.sum()
    assert changed > 10 and spared > 50


def test_grey_does_not_bleed_through_black():
    """The paper's figures 2 and 6: three colours for a table of two, then black over the rest."""
    white, grey, black = 0xFFFFFFFF, 0xFF808080, 0xFF000000
    three = [Draw(State(), 0b1111, white, 50), Draw(State(), 0b0100, grey, 40), Draw(State(), 0b1010, black, 30)]
    (first, first_valid), (second, second_valid) = play_entries(
        4, 2, [three, three + [Draw(State(), 0b0101, black, 20)]])
    assert (first[..., 0] == [white, black, white, black]).all() and (first_valid == 3).all()
    assert (second[..., 0] == black).all() and (second_valid == 4).all()


def test_a_fragment_has_one_depth_from_inside_it():
    def scene():
        target = gl.Target(64, 64, 16)
        gl.program(FLAT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.draw([(x, y, 0.5 * x + 0.25 * y) for x, y in [(-1.5, -0.4), (1.5, 0.43), (0, -2.9)]])
        return samples_of(target, target.depth)[..., 0], np.array(positions(16))

    depths, places = bounded(scene)
    covered = depths < 1
    centres = np.stack(np.meshgrid(np.arange(64), np.arange(64)), -1) + 0.5
    x, y = np.moveaxis(centres / 32 - 1, -1, 0)
    above = y - (0.015 + x * 0.83 / 3)
    edge = covered.any(-1) & ~covered.all(-1) & (np.abs(above) > 1e-3) & (np.abs(above) < 0.1)
    mean = covered @ (places - 0.5) / np.maximum(covered.sum(-1, keepdims=True), 1)
    expected = ((centres + mean * (edge & (above > 0))[..., None]) / 32 - 1) @ [0.25, 0.125] + 0.5
    assert (edge & (above > 0)).sum() > 15 and (edge & (above < 0)).sum() > 15
    checked = covered & (edge | covered.all(-1))[..., None]
    assert np.abs(depths - expected[..., None])[checked].max() < 1e-4


@pytest.mark.parametrize("pattern", ["rotated", "ordered", "net"])
def test_samples_with_the_same_low_bits_share_a_part_of_the_pixel(pattern):
    places = bounded(positions, 16, SILK_PATTERN=pattern)
    assert sorted(places) == sorted(gl.run(positions, 16, SILK_PATTERN=pattern))
    for step in (1, 2, 4, 8):
        for first in range(step):
            a, b = (np.array(places[start::2 * step]) for start in (first, first + step))
            assert ((a.max(0) <= b.min(0)) | (b.max(0) <= a.min(0))).any(), (step, first)
    assert max(np.ptp(places[first::4], axis=0).max() for first in range(4)) < 0.7


def busy_scenes(flush=False):
    """Random state and geometry, with every shader that entries can take."""
    programs = [gl.program(random_scene.HEAD + source) for source in random_scene.SHADERS[:6]]
    results = {}
    for seed, samples in enumerate([16, 16, 4]):
        random = np.random.default_rng(seed)
        GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
        target = gl.Target(random_scene.WIDTH, random_scene.HEIGHT, samples)
        random_scene.make_image(random)
        for _ in range(24):
            mode = random_scene.set_random_state(random)
            GL.glUseProgram(programs[random.integers(6) * (random.random() < 0.5)])
            points = random_scene.random_points(random)
            gl.draw(points, random.random((len(points), 4)), mode)
            if flush:
                GL.glFlush()
        GL.glPopAttrib()
        results[seed, samples] = [target.read(), samples_of(target, target.colors[0]), samples_of(target, target.depth)]
    return results


@functools.cache
def busy_reference():
    results, counters = counted(busy_scenes)
    assert counters["unbounded_passes"] == 0 and counters["valid_5_8"] > 100
    return results


@pytest.mark.parametrize("flush, settings", [
    (False, {"SILK_DEBUG": "plain"}), (False, {"SILK_THREADS": 0}), (False, {"SILK_THREADS": 7}), (True, {})], ids=str)
def test_only_the_fragments_decide_the_bits(flush, settings):
    assert random_scene.differences(busy_reference(), bounded(busy_scenes, flush, **settings)) == []


def noise(layers=5):
    """Overflows most entries."""
    gl.program(NOISE)
    GL.glEnable(GL.GL_DEPTH_TEST)
    for i in range(1, layers + 1):
        gl.draw([(x, y, -i / 9) for x, y in COVER], (i / 9, 1 - i / 9, i % 2, 1))
    GL.glDisable(GL.GL_DEPTH_TEST)


def in_the_corner(source):
    gl.program(source)
    gl.rectangle(x1=-0.9, y1=-0.9)


def second_color(target):
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT1, gl.texture(40, 40, 16, GL.GL_RGBA8), 0)
    GL.glDrawBuffers([GL.GL_COLOR_ATTACHMENT0, GL.GL_COLOR_ATTACHMENT1])
    in_the_corner(FLAT)
    GL.glDrawBuffers([GL.GL_COLOR_ATTACHMENT0])


def no_color(target):
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, 0, 0)
    GL.glEnable(GL.GL_DEPTH_TEST)
    in_the_corner(FLAT)
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, target.colors[0], 0)


def other_depth(target):
    other = gl.texture(40, 40, 16, GL.GL_DEPTH24_STENCIL8)
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, other, 0)
    GL.glEnable(GL.GL_DEPTH_TEST)
    in_the_corner(FLAT)
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, target.depth, 0)


def per_sample(target):
    in_the_corner("void main() { gl_FragColor = vec4(gl_SampleID / 16.); }")


def fetch(target):
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendEquation(GL_MULTIPLY_KHR)
    in_the_corner("#extension GL_KHR_blend_equation_advanced : require\n"
                  "layout(blend_support_multiply) out; out vec4 result; void main() { result = vec4(0.5); }")
    GL.glDisable(GL.GL_BLEND)


def early_discard(target):
    GL.glEnable(GL.GL_DEPTH_TEST)
    in_the_corner("layout(early_fragment_tests) in;"
                  "void main() { if (gl_FragCoord.x < 1) discard; gl_FragColor = vec4(1); }")


def copy(target):
    kind, source = GL.GL_TEXTURE_2D_MULTISAMPLE, gl.texture(40, 40, 16, GL.GL_RGBA8)
    GL.glCopyImageSubData(source, kind, 0, 0, 0, 0, target.colors[0], kind, 0, 0, 0, 0, 2, 2, 1)


def image_store(target):
    gl.Target(2, 2)
    GL.glBindImageTexture(0, target.colors[0], 0, 0, 0, GL.GL_WRITE_ONLY, GL.GL_RGBA8)
    gl.program("layout(rgba8) uniform image2DMS image;"
               "void main() { imageStore(image, ivec2(gl_FragCoord), 3, vec4(1)); }")
    gl.rectangle()
    GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)


@pytest.mark.parametrize("action", [second_color, no_color, other_depth, per_sample, fetch, early_discard, copy,
                                    image_store])
def test_a_conversion_keeps_the_picture_until_a_clear_ends_it(action):
    def scene():
        target = gl.Target(40, 40, 16)
        states = []
        for step in (noise, lambda: action(target), lambda: (GL.glClear(EVERYTHING), noise())):
            target.bind()
            step()
            states.append([samples_of(target, name) for name in (target.colors[0], target.depth)] + [target.read()])
        return states

    (before, after, again), log = gl.run_logged(scene, SILK_AA="bounded", SILK_DEBUG="log,valid")
    assert (BECOME if action in (copy, image_store) else NOT_USED) in log
    assert before[2][..., 0].mean() > 17 and not after[2][..., 0].any()
    assert all(np.array_equal(a[3:], b[3:]) for a, b in zip(before[:2], after))
    assert all(np.array_equal(a, b) for a, b in zip(before, again))


@pytest.mark.parametrize("samples, formats, settings", [
    (16, ([GL.GL_RGBA16F], GL.GL_DEPTH24_STENCIL8), {}),
    (16, ([GL.GL_RGBA8], GL.GL_DEPTH32F_STENCIL8), {}),
    (0, (), {"SILK_SAMPLES": 64})], ids=["wide colour", "wide depth", "64 samples"])
def test_what_an_entry_cannot_hold_is_lossless(samples, formats, settings):
    def scene():
        target = gl.Target(40, 40, samples, *formats)
        gl.program(FLAT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        random = np.random.default_rng(0)
        gl.draw(random.uniform(-1, 1, (90, 3)), np.repeat(random.integers(0, 2, (30, 4)), 3, 0))
        return target.read()

    picture, log = gl.run_logged(scene, SILK_AA="bounded", SILK_DEBUG="log", SILK_STATS="-", **settings)
    assert log.count(NOT_USED) == 1 and re.search('"unbounded_passes": [1-9]', log)
    assert np.array_equal(picture, gl.run(scene, **settings))


@pytest.mark.parametrize("samples, table, size", [(16, 3, 28), (16, 4, 38), (4, 1, 9)])
@pytest.mark.skipif(gl.SANITIZED, reason="a sanitizer has memory of its own")
def test_memory_is_the_formulas_whatever_the_scene(samples, table, size):
    def peak():
        GL.glFinish()
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024

    def scene():
        gl.Target(64, 64, samples)
        noise()
        start = peak()
        gl.Target(1280, 1024, samples)
        empty = peak()
        noise(4)
        return np.array([empty - start, peak() - start]) / (1280 * 1024)

    assert np.abs(bounded(scene, SILK_TABLE=table) - size).max() < 2.5


def noisy_picture(samples=16):
    target = gl.Target(64, 64, samples)
    noise()
    return target.read()


def test_the_counters_of_valid_samples_agree_with_the_view():
    view = bounded(noisy_picture, SILK_DEBUG="valid")
    assert (view[..., :3] == view[..., :1]).all() and not (view[..., 0] % 17).any()
    valid = 16 - view[..., 0] // 17
    counters = counted(noisy_picture)[1]
    bins = [counters[f"valid_{name}"] for name in ("1_4", "5_8", "9_12", "13_15", "16")]
    assert bins == np.histogram(valid, [1, 5, 9, 13, 16, 17])[0].tolist() and all(bins)
    assert counters["valid_samples"] == valid.sum()


def test_texture_fetches_are_those_that_run():
    def scene(count):
        target = gl.Target(64, 64, 16)
        random_scene.make_image(np.random.default_rng(0))
        name = gl.program("""uniform sampler2D image; uniform int count; in vec2 place;
            void main() { vec4 sum = vec4(0); for (int i = 0; i < count; i++) sum += texture(image, place * i);
                gl_FragColor = sum; }""")
        GL.glUniform1i(GL.glGetUniformLocation(name, "count"), count)
        GL.glFinish()
        gl.draw(COVER)
        return target.read()

    none, one, five = (counted(scene, count)[1]["texture_fetches"] for count in (0, 1, 5))
    assert (one - none, five - none) == (64 * 64, 5 * 64 * 64)


def test_buffer_bytes_follow_the_store():
    def scene(passes):
        gl.Target(64, 64, 16)
        for _ in range(passes):
            noise()
            GL.glFinish()

    once, twice = (counted(scene, passes)[1]["buffer_bytes"] / 64**2 for passes in (1, 2))
    # The second pass also loads. Colour, depth and the table each read the 4 bytes of indices.
    assert 27 < once <= 28 and 27 < twice - 2 * once <= 28 + 2 * 4
    assert counted(scene, 1, SILK_AA="msaa", SILK_DEBUG="nocompress")[1]["buffer_bytes"] / 64**2 >= 128


def test_forced_samples_are_entries_too():
    def scene(samples):
        target = gl.Target(64, 64, samples)
        gl.program(FLAT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        random = np.random.default_rng(0)
        gl.draw(random.uniform(-1, 1, (300, 3)), np.repeat(random.random((100, 4)), 3, 0))
        return target.read()

    # The default pattern is another for forced samples.
    net = {"SILK_PATTERN": "net"}
    forced, counters = counted(scene, 0, SILK_SAMPLES=16, **net)
    assert counters["unbounded_passes"] == 0 and 3 * 64**2 < counters["valid_samples"] < 16 * 64**2
    assert np.array_equal(forced, bounded(scene, 16, **net)) and not np.array_equal(forced, gl.run(scene, 16, **net))


@pytest.mark.parametrize("value", ["", "0", "17", "-3", "3x", "9" * 30])
def test_a_bad_table_size_gets_one_line_and_three_slots(value):
    picture, log = gl.run_logged(noisy_picture, SILK_AA="bounded", SILK_TABLE=value)
    assert log.count("\n") == 1 and "SILK_TABLE" in log and "16" in log
    assert np.array_equal(picture, bounded(noisy_picture, SILK_TABLE=3))
