# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Settings, counters and the shader cache."""

import json
import locale
import os
import platform
from pathlib import Path

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust


def frames(count=1):
    target = gl.Target(400, 200, 16)
    for _ in range(count):
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        gl.shallow_edge()
        pixels = target.read()
    return pixels


def workers():
    frames()
    return sum(name.read_text() == "silkpipe\n" for name in Path("/proc/self/task").glob("*/comm"))


@pytest.mark.parametrize("value, wanted", [("0", 0), ("1", 0), (" 3 ", 2), ("007", 6)])
def test_threads(value, wanted):
    assert gl.run(workers, SILK_THREADS=value) == wanted


@pytest.mark.parametrize("settings, wanted", [
    ({"LP_NUM_THREADS": 0}, 0), ({"LP_NUM_THREADS": 4}, 3), ({"LP_NUM_THREADS": 0, "SILK_THREADS": 3}, 2)])
def test_llvmpipes_variable_stands_in_for_the_threads(settings, wanted):
    assert gl.run(workers, **settings) == wanted


def test_a_bad_value_of_llvmpipes_variable_stops_no_program():
    assert "LP_NUM_THREADS" in gl.command(gl.BUILD / "stage/bin/silkpipe", "true", LP_NUM_THREADS="many")


@pytest.mark.parametrize("name, value, needs", [
    ("SILK_BUDGET_MS", 4, "SILK_AA=adaptive"), ("SILK_TABLE", 2, "SILK_AA=bounded"),
    ("SILK_FORCE", "window", "SILK_SAMPLES")])
def test_a_setting_that_needs_another_says_so_once(name, value, needs):
    log = gl.run_logged(frames, 3, **{name: value})[1]
    assert log == f"silkpipe: {name} has no effect without {needs}\n"


def test_supersampling_says_that_it_leaves_a_shader_with_side_effects():
    def scene():
        GL.glBindBufferBase(GL.GL_SHADER_STORAGE_BUFFER, 0, robust.buffer(GL.GL_SHADER_STORAGE_BUFFER, [0]))
        gl.program("buffer b { uint count; }; void main() { atomicAdd(count, 1); }")
        frames(3)

    log = gl.run_logged(scene, SILK_AA="ssaa")[1]
    assert log.count("\n") == 1 and "SILK_AA=ssaa leaves a shader that writes memory" in log


def test_bounded_entries_say_once_that_a_target_does_not_fit():
    def scene():
        for _ in range(3):
            gl.Target(8, 8, 16, [GL.GL_RGBA16F]).read()

    log = gl.run_logged(scene, SILK_AA="bounded")[1]
    assert log.count("\n") == 1 and "SILK_AA=bounded" in log and "wider than 32 bits" in log


@pytest.mark.skipif(platform.machine() != "x86_64" or gl.SANITIZED, reason="it emulates an x86-64 CPU")
@pytest.mark.parametrize("missing, status", [("sse4a", 0), ("avx2", 2), ("bmi1", 2), ("bmi2", 2), ("popcnt", 2),
                                             ("fma", 2)])
def test_the_avx2_path_needs_every_instruction_that_it_is_built_with(missing, status):
    """The C library is told to keep off them too, as no real CPU has only some."""
    gl.command("qemu-x86_64", "-cpu", f"max,-{missing}", gl.BUILD / "stage/bin/silkpipe", "--simd", "avx2", "/bin/true",
               status=status, GLIBC_TUNABLES="glibc.cpu.hwcaps=-AVX2,-BMI2")


def test_capitals_are_read_in_any_locale(tmp_path):
    """In Turkish, the small form of I is not i."""
    def scene():
        locale.setlocale(locale.LC_ALL, "tr_TR.ISO-8859-9")
        gl.make_context()
        return GL.glGetString(GL.GL_RENDERER)

    gl.command("localedef", "-i", "tr_TR", "-f", "ISO-8859-9", tmp_path / "tr_TR.ISO-8859-9", LD_PRELOAD="")
    renderer = gl.run(scene, context=None, LOCPATH=tmp_path, SILK_SIMD="GENERIC", SILK_FORCE="WINDOW",
                      SILK_SAMPLES=4,
                      SILK_DEBUG="PLAIN", SILK_AA="ADAPTIVE", SILK_PATTERN="JITTERED")
    assert b"generic" in renderer


def test_threads_follow_the_affinity():
    def on_one_cpu():
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        gl.make_context()
        return workers()

    assert gl.run(on_one_cpu, context=None) == 0


@pytest.mark.parametrize("path", gl.vector_paths())
def test_simd_ignores_case_and_spaces(path):
    renderer = gl.run(lambda: GL.glGetString(GL.GL_RENDERER), SILK_SIMD=f" {path.upper()}\t")
    assert renderer.decode().endswith(f", {path})")


BAD = [("SILK_THREADS", value, "0 to 256") for value in ("", "-1", "two", "1.5", "257", "9" * 30)]
BAD += [("SILK_SIMD", value, "generic") for value in ("", "neon", "avx2 generic", "x" * 9000)]
BAD += [("SILK_SIMD", "avx512", "generic")] * ("avx512" not in gl.vector_paths())
BAD += [("SILK_DEBUG", value, "nocompress") for value in (",", "nolate,typo", "a\nb")]
BAD += [("SILK_STATS", " ", "path"), ("SILK_STATS", "x" * 5000, "path")]
BAD += [("SILK_SAMPLES", value, "64 or 256") for value in ("", "0", "3", "32", "512", "16x", "-4", "9" * 30)]
BAD += [("SILK_FORCE", value, "all, always or window") for value in ("", "yes")]
BAD += [("SILK_MIN_SAMPLES", value, "8 or 16") for value in ("", "0", "1", "3", "64", "16x")]
BAD += [("SILK_CUTOUTS", value, "sharp or smooth") for value in ("", "1", "soft")]
BAD += [("SILK_AA", value, "msaa, ssaa") for value in ("", "fxaa")]
BAD += [("SILK_BUDGET_MS", value, "milliseconds") for value in ("", "-1", "nan", "inf", "4ms")]
BAD += [("SILK_TRANSPARENCY", value, "screen or object") for value in ("", "door", "screen object")]
BAD += [("SILK_FOV", value, "below 180") for value in ("", "0", "-30", "180", "nan", "inf", "60deg")]
BAD += [("SILK_PATTERN", value, "x,y;x,y") for value in (
    "", "spiral", "rotated:", "rotated:nan", "rotated:1e9", "rotated:20x", "0.5,0.5", "0,0;1,1", "0,0;0.5",
    "0,5;0,5;0,25", "0.1,0.1;;0.2,0.2", "-0.1,0;0,0", "0.1,0.1;" * 257, "0.1,0.1;" * 9000)]


@pytest.mark.parametrize("name, value, hint", BAD, ids=lambda text: text[:20])
def test_a_bad_value_gets_one_line_and_the_default(name, value, hint):
    pixels, log = gl.run_logged(frames, **{name: value})
    assert log.count("\n") == 1 and name in log and hint in log
    assert gl.levels(pixels) == 17


def test_help_lists_the_debug_flags():
    log = gl.run_logged(frames, SILK_DEBUG="Help")[1]
    documented = (gl.ROOT / "docs/settings.md").read_text()
    flags = [line.split("=")[1].split()[0] for line in log.splitlines()]
    assert len(flags) > 10 and [flag for flag in flags if f"`{flag}`" not in documented] == []


def test_the_fragments_view_marks_only_the_edge():
    pixels = gl.run(frames, SILK_DEBUG="fragments")
    assert np.array_equal(pixels[..., 1] > 0, gl.run(frames)[..., 1] % 255 > 0)


def test_the_log_names_a_slow_path():
    def scene():
        target = gl.Target(8, 8, 4)
        gl.rectangle()
        GL.glBindImageTexture(0, target.colors[0], 0, False, 0, GL.GL_READ_ONLY, GL.GL_RGBA8)
        gl.Target(8, 8)
        gl.program("""layout(rgba8) uniform image2DMS image;
                      void main() { gl_FragColor = imageLoad(image, ivec2(gl_FragCoord), 1); }""")
        gl.rectangle()

    assert "expanding a 8x8 multisample texture: an image uses it" in gl.run_logged(scene, SILK_DEBUG="log")[1]


def test_stats_are_a_line_a_frame(tmp_path):
    gl.run(frames, 3, SILK_STATS=tmp_path / "a b.jsonl")
    lines = [json.loads(line) for line in (tmp_path / "a b.jsonl").read_text().splitlines()]
    assert [(line["frame"], line["samples"], line["draws"]) for line in lines] == [
        (0, 16, 1), (1, 16, 1), (2, 16, 1)]
    assert lines[2]["primitives"] == 1 and 40000 < lines[2]["shaded"] < 41000
    documented = (gl.ROOT / "docs/settings.md").read_text()
    assert [name for name in lines[0] if f"`{name}`" not in documented] == []


def test_stats_that_cannot_be_written_get_one_message(tmp_path):
    log = gl.run_logged(frames, 3, SILK_STATS=tmp_path / "absent/stats")[1]
    assert log.count("\n") == 1 and "SILK_STATS" in log and "No such file" in log


def test_the_shader_cache(tmp_path):
    def counts(**settings):
        pixels, log = gl.run_logged(frames, SILK_STATS="-", MESA_SHADER_CACHE_DIR=tmp_path, **settings)
        assert gl.levels(pixels) == 17
        return json.loads(log)["compiled"], json.loads(log)["cache_hits"]

    assert counts() == (3, 0)
    assert counts() == (0, 3)
    assert counts(SILK_DEBUG="nocache") == (3, 0)
    for file in tmp_path.rglob("*"):
        if file.is_file() and file.stat().st_size < 1 << 20:
            file.write_bytes(bytes(byte ^ 0x55 for byte in file.read_bytes()))
    assert counts() == (3, 0)


def test_forced_sample_settings_ignore_case_and_spaces():
    def scene():
        target = gl.Target(200, 40)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("in vec2 place; void main() { gl_FragColor = vec4(place.y < place.x * .04); }")
        gl.rectangle()
        return target.read()

    assert gl.levels(gl.run(scene, SILK_SAMPLES=" 4\n", SILK_AA="SSAA ", SILK_FORCE=" All",
                            SILK_PATTERN=" Rotated : 27 ")) == 5


def test_the_counters_are_hud_queries(tmp_path):
    gears = "timeout", 3 * gl.PATIENCE, "glxgears"
    gl.command(*gears, status=124, GALLIUM_HUD="primitives,tile_us", GALLIUM_HUD_PERIOD=0.1,
               GALLIUM_HUD_DUMP_DIR=tmp_path, GALLIUM_HUD_VISIBLE="false")
    listing = gl.command(*gears, status=124, GALLIUM_HUD="help")
    assert "spilled_color_pixels" in listing
    assert 500 < float((tmp_path / "primitives").read_text().split()[-1]) < 2000
