# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""A shader's sum over a pixel's samples runs once for each colour, and other loops are left alone."""

import numpy as np
import pytest
from OpenGL import GL

import gl

WIDTH, HEIGHT = 70, 45
FETCH = "vec4 c = texelFetch(image, at, i);"
SUM = f"for (int i = 0; i < count; i++) {{ {FETCH} sum += sqrt(abs(c)); }}"


def source(samples, format):
    random = np.random.default_rng(0)
    target = gl.Target(WIDTH, HEIGHT, samples, [format])
    GL.glEnable(GL.GL_DEPTH_TEST)
    gl.draw((random.uniform(-1, 0.6, (40, 1, 3)) + random.normal(0, 0.2, (40, 3, 3))).reshape(-1, 3),
            random.random((120, 4)))
    GL.glDisable(GL.GL_DEPTH_TEST)
    return target


def run_loop(loop, count=16, samples=16, format=GL.GL_RGBA8, place="ivec2(gl_FragCoord)", **settings):
    """Gives the loop's result, the texture's samples, and the look-ups for each pixel."""
    def texture():
        target = source(samples, format or GL.GL_RGBA8)
        return target.colors[0] if format else target.depth

    def scene():
        name = texture()
        target = gl.Target(WIDTH, HEIGHT, 0, [GL.GL_RGBA32F], None)
        GL.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, name)
        gl.program(f"""uniform sampler2DMS image; uniform int count = {count};
            void main() {{ ivec2 at = {place}; vec4 sum = vec4(0); {loop} gl_FragColor = sum; }}""")
        gl.rectangle()
        return target.read(type=np.float32)

    result, counters = gl.run_counted(scene, **settings)
    texels = gl.run(lambda: gl.read_samples(texture(), WIDTH, HEIGHT, samples))
    return result, texels, counters["texture_fetches"] / (WIDTH * HEIGHT)


WAYS = [dict(SILK_SIMD=path, SILK_DEBUG=debug) for path in gl.vector_paths() for debug in ("nocache", "hot")]


@pytest.mark.parametrize("samples, format", [(16, GL.GL_RGBA8), (16, GL.GL_RGBA16F), (4, GL.GL_RGBA32F),
                                             (2, GL.GL_R8), (16, None)])
def test_a_sum_is_right_and_alike_on_every_path(samples, format):
    plain, texels, _ = run_loop(SUM, samples, samples, format, SILK_DEBUG="plain")
    assert np.allclose(plain, np.sqrt(abs(texels)).sum(axis=2), rtol=1e-6, atol=0)
    for settings in WAYS + [dict(SILK_DEBUG="wide,hot")]:
        result = run_loop(SUM, samples, samples, format, **settings)[0]
        assert np.array_equal(result, plain) or (
            settings.get("SILK_SIMD") == "generic" and np.allclose(result, plain, rtol=1e-6, atol=0)), settings


def test_a_sum_takes_fewer_look_ups():
    assert run_loop(SUM)[2] < run_loop(SUM, SILK_DEBUG="nopalette")[2] / 2


def test_a_background_takes_almost_no_look_ups():
    empty = "ivec2(gl_FragCoord.x / 99 + count + 50, count + 28)"
    result, texels, look_ups = run_loop(SUM + "sum += .5;", place=empty)
    assert not texels[44, 66].any() and (result == 0.5).all() and look_ups < 0.2


@pytest.mark.parametrize("loop", [
    f"{SUM} sum += gl_FragCoord.x;",
    f"float row = sqrt(gl_FragCoord.y); {SUM} sum += row;",
    f"sum = gl_FragCoord; {SUM}",
    f"{SUM} if (at.x % 9 < 4) sum.g = 3;",
    f"{SUM} sum += texelFetch(image, at / 2, 1);",
    f"if (at.y % 5 == 0) discard; {SUM} sum += 1;",
    f"{SUM} if (sum.a == 0) discard; sum += 1;",
], ids=["input", "earlier value", "first term", "branch", "other fetch", "discard before", "discard after"])
def test_outputs_are_repeated_only_if_nothing_else_decides_them(loop):
    plain = run_loop(loop, SILK_DEBUG="plain")[0]
    assert all(np.array_equal(run_loop(loop, SILK_DEBUG=debug)[0], plain) for debug in ("nocache", "hot"))


@pytest.mark.parametrize("count", [-3, 0, 1, 5])
def test_a_sum_may_stop_early(count):
    result, texels, _ = run_loop(SUM, count)
    assert np.allclose(result, np.sqrt(texels[:, :, :max(count, 0)]).sum(axis=2), rtol=1e-6, atol=0)


def test_each_pixel_may_stop_elsewhere():
    result, texels, _ = run_loop(SUM.replace("i < count", "i < at.x % count"))
    wanted = np.arange(16) < (np.arange(WIDTH) % 16)[:, None]
    assert np.allclose(result, (np.sqrt(texels) * wanted[..., None]).sum(axis=2), rtol=1e-6, atol=0)


def test_a_place_may_be_uniform_or_outside():
    result, texels, _ = run_loop(SUM, place="ivec2(count, count + 5)")
    assert np.allclose(result, np.sqrt(texels[21, 16]).sum(axis=0), rtol=1e-6, atol=0) and result.all()
    result = run_loop(SUM, place="ivec2(gl_FragCoord) - 9")[0]
    assert np.allclose(result[9:, 9:], np.sqrt(texels[:-9, :-9]).sum(axis=2), rtol=1e-6, atol=0)
    assert not result[:9].any() and not result[:, :9].any()


def test_sums_and_single_fetches_of_one_texture_do_not_mix():
    loops = f"{SUM} sum += texelFetch(image, at, 3); at.y = 20; {SUM} sum += texelFetch(image, ivec2(0), 1);"
    result, texels, _ = run_loop(loops)
    sums = np.sqrt(texels).sum(axis=2)
    assert np.allclose(result, sums + texels[:, :, 3] + sums[20] + texels[0, 0, 1], rtol=1e-6, atol=0)


@pytest.mark.parametrize("loop", [
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum += c * i; }}",
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum = sum * .5 + c; }}",
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum += c * (1 - sum.a / 9); }}",
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum.r += c.r; sum.g = c.g; }}",
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum += c; if (c.r > .6) break; }}",
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum += c * texelFetch(image, at / 2, i); }}",
    f"for (int i = 0; i < count; i++) {{ {FETCH} sum += abs(dFdx(c)); }}",
    f"for (int i = 1; i < count; i++) {{ {FETCH} sum += c; }}",
    f"for (int i = 0; i < count; i += 2) {{ {FETCH} sum += c; }}",
    f"int i = 0; for (; i < count; i++) {{ {FETCH} sum += c; }} sum /= i;",
    f"precise vec4 exact = sum; for (int i = 0; i < count; i++) {{ {FETCH} exact += c * .1; }} sum = exact;",
], ids=["weighted", "decaying", "covering", "last", "broken", "two fetches", "derivative", "from 1", "in twos",
        "counted", "precise"])
def test_other_loops_keep_their_bits(loop):
    result = run_loop(loop)[0]
    assert len(np.unique(result)) > 100 and np.array_equal(result, run_loop(loop, SILK_DEBUG="nopalette,plain")[0])
