# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The compiler's limits, its subgroups, its debug output, and the code that it frees or shares."""

import itertools
import os
import re
from pathlib import Path

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust
from robust import GREEN

SUBGROUP = 16
MAX_IDLE_CODE = int(re.search(r"SILK_MAX_IDLE_CODE (\d+)", (gl.ROOT / "src/jit/code/code.h").read_text())[1])
FLAT = "in vec4 color; void main() { gl_FragColor = color; }"
each_path = pytest.mark.parametrize("path", gl.vector_paths())


def nested(depth):
    """The stores keep the branches from being merged."""
    branches = "".join(f"if (gl_FragCoord.x > {i}) {{ stored = {i}; " for i in range(depth))
    return f"""layout(binding = 0) buffer Storage {{ int stored; }};
        void main() {{ float x = 0; {branches} x = 1; {"}" * depth} gl_FragColor = vec4(x); }}"""


def link(fragment):
    name = gl.Embedded().program(*(f"#version 450 compatibility\n{text}" for text in (gl.VERTEX, fragment)))
    return bool(GL.glGetProgramiv(name, GL.GL_LINK_STATUS)), bytes(GL.glGetProgramInfoLog(name) or b"").decode()


REFUSED = {
    "deep": (nested(300), r"too deep: its branches and loops nest \d+ times, and silkpipe allows 256"),
    "long": ("uniform mat4 u; void main() { mat4 m = u * gl_FragCoord.x;" + "m = m * m + u;" * 2300 +
             "gl_FragColor = m[0]; }",
             r"too large: it has \d+ instructions, and silkpipe allows 250000"),
    "arrays": ("""uniform int i, j; void main() { vec4 a[300000]; a[i] = gl_FragCoord; gl_FragColor = a[j]; }""",
               r"too large: its arrays take 4800000 bytes, and silkpipe allows 4194304"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refused_shader_says_why_and_the_context_goes_on(case):
    def scene():
        target = gl.Target(8, 8)
        outcome = link(REFUSED[case][0])
        gl.program(FLAT)
        gl.rectangle(color=GREEN)
        return *outcome, robust.shows(target, (0, 0, 8, 8, GREEN))

    is_linked, log, is_drawn = gl.run(scene)
    assert not is_linked and re.search(REFUSED[case][1], log), log
    assert is_drawn


def test_a_shader_just_within_the_depth_runs():
    def scene():
        target = gl.Target(260, 1)
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, robust.buffer(GL.GL_SHADER_STORAGE_BUFFER, [0]))
        gl.program(nested(256))
        gl.rectangle()
        return target.read()[0, :, 0].tolist()

    assert gl.run(scene) == [0] * 255 + [255] * 5


def test_gl_4_6_is_offered():
    def scene():
        target = gl.Target(8, 8)
        gl.program("void main() { gl_FragColor = vec4(0, allInvocations(gl_FragCoord.x > -9), 0, 1); }",
                   version="460 compatibility")
        gl.rectangle()
        return GL.glGetString(GL.GL_VERSION), robust.shows(target, (0, 0, 8, 8, GREEN))

    version, is_drawn = gl.run(scene)
    assert version.startswith(b"4.6 ") and is_drawn


def mask(bits):
    return sum(int(bit) << i for i, bit in enumerate(bits))


# An expression, and its value for a lane, given the subgroup's `x` and which of its lanes are active.
LANES = np.arange(SUBGROUP)
SUBGROUP_VALUES = {
    "gl_SubGroupSizeARB": lambda lane, x, active: SUBGROUP,
    "gl_SubGroupInvocationARB": lambda lane, x, active: lane,
    "gl_SubGroupEqMaskARB": lambda lane, x, active: mask(LANES == lane),
    "gl_SubGroupLtMaskARB": lambda lane, x, active: mask(LANES < lane),
    "gl_SubGroupGeMaskARB": lambda lane, x, active: mask(LANES >= lane),
    "anyInvocationARB(x > 90)": lambda lane, x, active: any(x[active] > 90),
    "allInvocationsARB(x > 10)": lambda lane, x, active: all(x[active] > 10),
    "allInvocationsEqualARB(x > 10)": lambda lane, x, active: len(set(x[active] > 10)) == 1,
    "ballotARB(true)": lambda lane, x, active: mask(active),
    "ballotARB(x > 50)": lambda lane, x, active: mask(active & (x > 50)),
    "ballotARB(true) >> 32": lambda lane, x, active: 0,
    "readFirstInvocationARB(x)": lambda lane, x, active: x[active][0],
    "readInvocationARB(x, findMSB(uint(ballotARB(true))))": lambda lane, x, active: x[active][-1],
}


@each_path
@pytest.mark.parametrize("group", [64, 21])
def test_votes_and_ballots_see_the_active_lanes_of_a_subgroup(path, group):
    inputs = np.random.default_rng(1).integers(0, 100, (6, group))
    unwritten = np.full((*inputs.shape, len(SUBGROUP_VALUES)), 12345)

    def scene():
        stores = "".join(f"results[i][{n}] = uint({text});" for n, text in enumerate(SUBGROUP_VALUES))
        gl.program(None, None, COMPUTE=f"""#extension GL_ARB_shader_ballot : require
            #extension GL_ARB_shader_group_vote : require
            #extension GL_ARB_gpu_shader_int64 : require
            layout(local_size_x = {group}) in;
            layout(std430, binding = 0) buffer Inputs {{ int inputs[]; }};
            layout(std430, binding = 1) buffer Results {{ uint results[][{len(SUBGROUP_VALUES)}]; }};
            void main() {{ uint i = gl_GlobalInvocationID.x; int x = inputs[i]; if (x % 3 != 0) {{ {stores} }} }}""")
        for i, data in enumerate([inputs, unwritten]):
            GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, i,
                                robust.buffer(GL.GL_SHADER_STORAGE_BUFFER, data, np.int32))
        GL.glDispatchCompute(len(inputs), 1, 1)
        GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
        return GL.glGetBufferSubData(GL.GL_SHADER_STORAGE_BUFFER, 0, unwritten.size * 4).view(np.uint32)

    wanted = unwritten.copy()
    for row, i in np.argwhere(inputs % 3):
        x = inputs[row, i - i % SUBGROUP:][:SUBGROUP]
        wanted[row, i] = [value(i % SUBGROUP, x, x % 3 != 0) for value in SUBGROUP_VALUES.values()]
    results = gl.run(scene, SILK_SIMD=path).reshape(wanted.shape)
    assert [text for n, text in enumerate(SUBGROUP_VALUES) if (results[..., n] != wanted[..., n]).any()] == []


def draw_a_sine():
    target = gl.Target(8, 8)
    gl.program("in vec2 place; void main() { gl_FragColor = vec4(sin(place.x)); }")
    gl.rectangle()
    return target.read()


@pytest.mark.parametrize("flag, heading, content", [("nir", "the NIR", r"\bfsin\b"),
                                                    ("asm", "the machine code", r"\bret")])
def test_dumps_show_each_shader_even_if_it_is_cached(flag, heading, content):
    picture = gl.run(draw_a_sine)
    dumped, log = gl.run_logged(draw_a_sine, SILK_DEBUG=flag)
    parts = re.split(rf"^silkpipe: {heading} of (.*):\n", log, flags=re.M)
    dumps = {title.split()[0].lower(): text for title, text in zip(parts[1::2], parts[2::2])}
    assert parts[0] == "" and dumps.keys() >= {"vertex", "fragment"}
    assert re.search(content, dumps["fragment"])
    assert np.array_equal(dumped, picture)


@pytest.mark.parametrize("flag", ["perf", "nocache"])
def test_perf_is_told_where_the_code_lies_only_on_request(flag):
    def scene():
        path = Path(f"/tmp/perf-{os.getpid()}.map")
        path.unlink(missing_ok=True)
        try:
            draw_a_sine()
            return path.read_text() if path.exists() else "", Path("/proc/self/maps").read_text()
        finally:
            path.unlink(missing_ok=True)

    names, maps = gl.run(scene, SILK_DEBUG=flag)
    code = [(int(start, 16), int(end, 16)) for start, end in re.findall(r"^(\w+)-(\w+) r.x", maps, re.M)]
    entries = [line.split(maxsplit=2) for line in names.splitlines()]
    stages = {title.split()[0].lower() for _, _, title in entries if " shader " in title}
    assert stages == ({"vertex", "fragment"} if flag == "perf" else set())
    for start, size, title in entries:
        assert any(low <= int(start, 16) < int(start, 16) + int(size, 16) <= high for low, high in code), title


SOURCE, BACKGROUND = np.array([0.2, 0.4, 0.1, 0.3]), np.array([0.4, 0.2, 0.6, 0.8])
FACTORS = {GL.GL_ZERO: 0, GL.GL_ONE: 1, GL.GL_SRC_COLOR: SOURCE, GL.GL_ONE_MINUS_SRC_ALPHA: 1 - SOURCE[3],
           GL.GL_DST_ALPHA: BACKGROUND[3], GL.GL_ONE_MINUS_DST_COLOR: 1 - BACKGROUND}
TEXEL = [0.2, 0.4, 0.6, 0.8]
SWIZZLES = dict(zip([GL.GL_RED, GL.GL_GREEN, GL.GL_BLUE, GL.GL_ALPHA, GL.GL_ZERO, GL.GL_ONE], TEXEL + [0, 1]))


def blend_states():
    """Sets one state after another, and yields the colour that each should give."""
    gl.program(FLAT)
    GL.glEnable(GL.GL_BLEND)
    for factors in itertools.product(FACTORS, repeat=4):
        GL.glBlendFuncSeparate(*factors)
        color, alpha = (SOURCE * FACTORS[a] + BACKGROUND * FACTORS[b] for a, b in (factors[:2], factors[2:]))
        yield np.minimum([*color[:3], alpha[3]], 1)


def sampler_states():
    GL.glClearTexImage(gl.texture(2, 2, 0, GL.GL_RGBA8), 0, GL.GL_RGBA, GL.GL_FLOAT, np.float32(TEXEL))
    gl.program("uniform sampler2D image; in vec2 place; void main() { gl_FragColor = texture(image, place); }")
    for swizzle in itertools.product(SWIZZLES, repeat=4):
        GL.glTexParameteriv(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_SWIZZLE_RGBA, np.int32(swizzle))
        yield [SWIZZLES[source] for source in swizzle]


def code_mappings():
    """The kernel joins neighbouring mappings, so their pages are counted too."""
    spans = re.findall(r"^(\w+)-(\w+) r.xp \w+ 00:00 0 *$", Path("/proc/self/maps").read_text(), re.M)
    return np.array([len(spans), sum(int(end, 16) - int(start, 16) for start, end in spans) // 4096])


@pytest.mark.parametrize("states", [blend_states, sampler_states])
def test_idle_code_is_freed_and_comes_back_when_it_is_needed(states):
    filling, further = MAX_IDLE_CODE + 32, MAX_IDLE_CODE // 2

    def scene():
        target = gl.Target(4, 4)
        GL.glClearColor(*BACKGROUND)

        def worst_error(colors, count):
            errors = []
            for color in itertools.islice(colors, count):
                robust.clear()
                gl.rectangle(color=SOURCE)
                errors.append(np.abs(target.read() - np.multiply(color, 255)).max())
            return max(errors)

        colors, mappings, errors = states(), [], []
        for count in (1, filling, further):
            errors.append(worst_error(colors, count))
            mappings.append(code_mappings())
        return mappings, max(errors + [worst_error(states(), 8)])

    ((first, full, last), error), counters = gl.run_counted(scene, SILK_DEBUG="nocache")
    assert counters["compiled"] > filling + further and error <= 1
    assert full[1] - first[1] >= MAX_IDLE_CODE // 2
    assert (last - full < further // 4).all()


@each_path
@pytest.mark.parametrize("count, place", [("8", "ivec2(gl_FragCoord)"), ("count", "at"),
                                          ("count", "ivec2(gl_FragCoord)")], ids=["unrolled", "hoisted", "loop"])
def test_a_shaders_own_resolve_fetches_equal_samples_once(path, count, place):
    def scene():
        source = gl.Target(128, 64, 8)
        gl.program(FLAT)
        gl.rectangle(color=(0.2, 0.4, 1, 1))
        gl.shallow_edge((1, 0.6, 0, 1))
        target = gl.Target(128, 64, 0, [GL.GL_RGBA32F], None)
        GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, source.colors[0])
        gl.program(f"""uniform sampler2DMS image; uniform int count = 8;
            void main() {{ vec4 sum = vec4(0); {"ivec2 at = ivec2(gl_FragCoord);" * (place == "at")}
               for (int i = 0; i < {count}; i++) {{
                  vec4 color = texelFetch(image, {place}, i); sum += color / (1 + color); }}
               gl_FragColor = sum / 8; }}""")
        gl.rectangle()
        return source, target.read(type=np.float32)

    def samples():
        return gl.read_samples(scene()[0].colors[0], 128, 64, 8)

    (_, shared), few = gl.run_counted(scene, SILK_SIMD=path, SILK_DEBUG="nopalette")
    (_, single), many = gl.run_counted(scene, SILK_SIMD=path, SILK_DEBUG="nopalette,noblocks")
    colors = gl.run(samples)
    assert gl.levels(shared) >= 9 and np.allclose(shared, (colors / (1 + colors)).mean(axis=2), rtol=0, atol=1e-6)
    assert np.array_equal(shared, single)
    assert 0 < few["texture_fetches"] < many["texture_fetches"] / 3


def test_a_sample_at_a_uniform_place_is_fetched_in_the_preamble():
    def scene():
        source = gl.Target(8, 8, 4)
        GL.glClearColor(0, 1, 0, 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        target = gl.Target(8, 8)
        GL.glBindTextureUnit(0, source.colors[0])
        gl.program("""uniform sampler2DMS image; uniform ivec2 at = ivec2(3, 5);
                      void main() { gl_FragColor = sqrt(texelFetch(image, at, 2)); }""")
        gl.rectangle()
        return target.read()

    assert np.all(gl.run(scene) == (0, 255, 0, 255))
