# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Random shaders give llvmpipe's results, and the same bits however silkpipe runs them.

GLSL_FUZZ_SEEDS=100:400 chooses other seeds. `glsl_generator.Shader(seed).source(stage)` is a shader's text.
"""

import functools
import json
import os
import re

import numpy as np
import pytest
from OpenGL import GL

import gl
import glsl_generator
import robust
from glsl_generator import HEIGHT, KINDS, MAINS, TABLE, WIDTH

USUAL_SEEDS = range(12)
SEEDS = range(*map(int, os.environ["GLSL_FUZZ_SEEDS"].split(":"))) if "GLSL_FUZZ_SEEDS" in os.environ else USUAL_SEEDS
BATCH = 12
each_batch = pytest.mark.parametrize("seeds", [SEEDS[i:i + BATCH] for i in range(0, len(SEEDS), BATCH)],
                                     ids=lambda seeds: seeds[0])

# By default llvmpipe filters with 8 bits and takes one level of detail for a quad, even an explicit one.
LLVMPIPE = dict(GALLIUM_DRIVER="llvmpipe", GALLIVM_PERF="no_quad_lod,no_aos_sampling")

# This is the error that tests/texture/test_sampler.py allows a look-up. Rounded arithmetic is far closer.
ERROR_PER_TERM = 2 / 255

PASS_ON = """flat in uvec4 exact, inexact; layout(location = 0) out uvec4 first; layout(location = 1) out uvec4 second;
    void main() { first = exact; second = inexact; }"""


def bind_texture(texture, random):
    name, _, has_layers = KINDS[texture.kind]
    target = getattr(GL, f"GL_TEXTURE_{name}")
    layers = (6 * (1 + has_layers),) if "Cube" in texture.kind else (3,) * has_layers
    handle = GL.glGenTextures(1)
    GL.glBindTexture(target, handle)
    size = texture.size + layers * (name != "CUBE_MAP")
    getattr(GL, f"glTexStorage{len(size)}D")(target, texture.levels, getattr(GL, f"GL_{texture.format}"), *size)
    for level in range(texture.levels):
        size = tuple(max(side >> level, 1) for side in texture.size) + layers
        texels = np.float32(random.integers(0, 17, (*size, 4)) / 16)
        getattr(GL, f"glTextureSubImage{len(size)}D")(
            handle, level, *[0] * len(size), *size, GL.GL_DEPTH_COMPONENT if texture.is_shadow else GL.GL_RGBA,
            GL.GL_FLOAT, texels)
    for parameter, value in texture.state.items():
        value = getattr(GL, f"GL_{value}") if isinstance(value, str) else value
        GL.glTexParameterf(target, getattr(GL, f"GL_TEXTURE_{parameter}"), float(value))
    GL.glTexParameterfv(target, GL.GL_TEXTURE_BORDER_COLOR, np.float32(random.integers(0, 17, 4) / 16))


def run_stage(stage, source, random):
    """Returns the exact words and the rough ones, as [2][y][x][4], for each of two sets of uniforms."""
    if stage == "compute":
        name = gl.program(None, None, COMPUTE=source)
        storage = robust.buffer(GL.GL_SHADER_STORAGE_BUFFER, np.zeros((2, HEIGHT, WIDTH, 4)))
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, storage)
    else:
        name = gl.program(source) if stage == "fragment" else gl.program(PASS_ON, source)
    results = []
    for _ in range(2):
        ints, floats = np.int32(random.integers(-50, 200, TABLE)), np.float32(random.integers(-32, 33, TABLE) / 4)
        GL.glUniform1iv(GL.glGetUniformLocation(name, "ui"), TABLE, ints)
        GL.glUniform1fv(GL.glGetUniformLocation(name, "uf"), TABLE, floats)
        if stage == "compute":
            GL.glDispatchCompute(1, HEIGHT, 1)
            GL.glMemoryBarrier(GL.GL_ALL_BARRIER_BITS)
            words = GL.glGetBufferSubData(GL.GL_SHADER_STORAGE_BUFFER, 0, 2 * HEIGHT * WIDTH * 16)
            results.append(words.view(np.uint32).reshape(2, HEIGHT, WIDTH, 4))
        else:
            results.append(draw(stage))
    return np.stack(results, axis=1)


def draw(stage):
    target = integer_target()
    for i in range(2):
        GL.glClearBufferuiv(GL.GL_COLOR, i, np.zeros(4, np.uint32))
    GL.glViewport(0, 0, WIDTH, HEIGHT)
    if stage == "vertex":
        gl.draw(np.zeros((WIDTH * HEIGHT, 2)), mode=GL.GL_POINTS)
    elif os.environ.get("GALLIUM_DRIVER") == "llvmpipe":
        # llvmpipe leaves a loop once only helper lanes are in it, which spoils later derivatives. Its triangle is
        # so large that no pixel of interest has a helper beside it, whereas silkpipe's edges have many.
        target.bind()
        gl.draw([(-1, -1), (1, -1), (-1, 1)])
    else:
        gl.rectangle()
    return np.array([target.read(i, GL.GL_RGBA_INTEGER, np.uint32)[:HEIGHT, :WIDTH] for i in range(2)])


@functools.cache
def integer_target():
    return gl.Target(3 * WIDTH, 3 * HEIGHT, 0, [GL.GL_RGBA32UI] * 2, None)


def play(seeds):
    integer_target()
    results = {}
    for seed in seeds:
        shader, random = glsl_generator.Shader(seed), np.random.default_rng(seed)
        for unit, texture in enumerate(shader.textures):
            GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
            bind_texture(texture, random)
        # Compiling takes most of the time, so only some bodies run in every stage.
        for stage in MAINS if seed % 4 == 0 else ["fragment"]:
            results[seed, stage] = run_stage(stage, shader.source(stage), random)
    return results


@functools.cache
def played(seeds, **settings):
    return gl.run(play, seeds, **settings)


def on_path(seeds, path):
    return played(seeds) if path == gl.vector_paths()[-1] else played(seeds, SILK_SIMD=path)


def unequal(first, second):
    return [case for case in first if not np.array_equal(first[case], second[case])]


def fault(result, reference):
    if not np.array_equal(result[0], reference[0]):
        return f"{(result[0] != reference[0]).any(axis=-1).sum()} invocations have other exact results"
    error = np.abs(result[1].view(np.float32) - reference[1].view(np.float32))
    wrong = ~(error <= ERROR_PER_TERM * reference[0][..., 1:2])
    return f"{wrong.any(axis=-1).sum()} invocations are off by up to {error.max():.3}" if wrong.any() else None


@each_batch
@pytest.mark.parametrize("path", gl.vector_paths())
def test_results_are_those_of_llvmpipe(seeds, path):
    results, references = on_path(seeds, path), played(seeds, **LLVMPIPE)
    assert {case: text for case in results if (text := fault(results[case], references[case]))} == {}


@each_batch
def test_the_width_of_a_vector_changes_no_bit(seeds):
    """The generic path has no fused multiply-add, so it is compared only with itself at 16 lanes."""
    paths = gl.vector_paths()
    narrow = on_path(seeds, "avx2" if "avx2" in paths else "generic")
    wide = on_path(seeds, "avx512") if "avx512" in paths else played(seeds, SILK_DEBUG="wide")
    assert unequal(narrow, wide) == []


@each_batch
def test_the_plain_path_changes_no_bit(seeds):
    assert unequal(played(seeds), played(seeds, SILK_DEBUG="plain")) == []


@each_batch
@pytest.mark.parametrize("path", gl.vector_paths())
def test_hot_code_changes_no_bit(seeds, path):
    some = seeds[gl.vector_paths().index(path) * 4 % len(seeds):][:4]
    hot, log = gl.run_logged(play, some, SILK_SIMD=path, SILK_DEBUG="hot", SILK_STATS="-")
    assert unequal(hot, on_path(seeds, path)) == []
    assert any(json.loads(line)["batch_entry_lanes"] for line in log.splitlines())


@each_batch
@pytest.mark.parametrize("threads", [0, 1, 2, 7])
def test_the_number_of_threads_changes_no_bit(seeds, threads):
    """The cache is off, so that the threads also compile."""
    seeds = seeds[threads % len(seeds)::6]
    assert unequal(played(seeds, SILK_THREADS=threads, SILK_DEBUG="nocache"), played(seeds)) == []


@each_batch
def test_cached_code_gives_the_same_bits(seeds, tmp_path):
    def counted():
        results, log = gl.run_logged(play, seeds[:2], SILK_STATS="-", MESA_SHADER_CACHE_DIR=tmp_path)
        frames = [json.loads(line) for line in log.splitlines()]
        return results, *(sum(frame[name] for frame in frames) for name in ("compiled", "cache_hits"))

    (cold, compiled, _), (warm, compiled_again, hits) = counted(), counted()
    assert compiled > 0 and compiled_again == 0 and hits >= compiled
    assert unequal(cold, warm) == []


def test_the_usual_seeds_reach_every_construct():
    shaders = [glsl_generator.Shader(seed) for seed in USUAL_SEEDS]
    text = "".join(shader.text for shader in shaders)
    patterns = [r"for \(", "do {", r"while \(true", r"note\(n[12]\)", "switch", "else", "; break; }", "continue;",
                "return i0;", "return;", "discard", "= call", r"ia\[uint.*\] .?=", r"uf\[uint", "dFdx", "dFdy",
                r"texture\(", "textureLod", "textureGrad", "textureGather", "texelFetch", "Offset", "Shadow"]
    assert [pattern for pattern in patterns if not re.search(pattern, text)] == []
    textures = [texture for shader in shaders for texture in shader.textures]
    assert {texture.kind for texture in textures} == set(KINDS)
    assert {texture.state["WRAP_S"] for texture in textures} == set(glsl_generator.WRAPS)
    assert len({texture.state["MIN_FILTER"] for texture in textures}) == 6


def test_invocations_go_different_ways():
    exact = {case: result[0] for case, result in played(USUAL_SEEDS).items()}
    assert all(len(np.unique(words[..., 0])) > WIDTH * HEIGHT / 2 for words in exact.values())
    assert np.mean([len(np.unique(words[0, ..., 1])) > 1 for words in exact.values()]) > 0.5
    assert {stage for (_, stage), words in exact.items() if not words[..., 2].all()} == {"fragment"}
