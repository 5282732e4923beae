# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Real programs, beside llvmpipe."""

import json
import os
import re
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image

import gl

PROGRAMS = gl.ROOT / "tests/programs"
LLVMPIPE = {"GALLIUM_DRIVER": "llvmpipe"}
GLMARK2_SCENES = ["build", "texture:texture-filter=mipmap", "shading:shading=phong", "bump", "effect2d",
                  "desktop", "buffer", "jellyfish", "shadow"]


def load(path):
    return np.array(Image.open(path).convert("RGB"))


def assert_alike(silkpipe, llvmpipe, share=0.01):
    """Edges and filtering may differ: few pixels differ by much, and the picture is not blank."""
    assert silkpipe.shape == llvmpipe.shape and np.std(llvmpipe) > 5
    assert np.mean(np.abs(silkpipe.astype(int) - llvmpipe).max(axis=2) > 24) < share


def replay(trace, folder, frames, *flags, **settings):
    folder.mkdir()
    # ThreadSanitizer hangs in glretrace's own readlink if it looks for symbols.
    settings["TSAN_OPTIONS"] = os.environ.get("TSAN_OPTIONS", "") + ":symbolize=0"
    gl.command("glretrace", "-b", "--snapshot-prefix", f"{folder}/", "--snapshot", frames, *flags, trace,
               **settings)
    return [load(path) for path in sorted(folder.iterdir())]


def record_gears(trace, *arguments):
    """glxgears runs until Escape is pressed. A signal would end it too, but may leave the trace unwritten."""
    stats = trace.with_suffix(".jsonl")
    gears = subprocess.Popen(["apitrace", "trace", "-o", trace, "glxgears", *arguments],
                             env=dict(os.environ, SILK_STATS=stats), stdout=subprocess.DEVNULL)
    while gears.poll() is None and not (stats.exists() and stats.read_text().count("\n") > 10):
        time.sleep(0.02)
    gl.command("xdotool", "search", "--name", "^glxgears$", "keydown", "--window", "%@", "Escape")
    assert gears.wait(timeout=30 * gl.PATIENCE) == 0
    return json.loads(stats.read_text().splitlines()[5])


@pytest.mark.parametrize("samples", gl.COUNTS)
def test_glxgears_runs_and_replays(samples, tmp_path):
    trace = tmp_path / "gears.trace"
    frame = record_gears(trace, "-samples", str(samples))
    assert frame["samples"] == samples and frame["spilled_color_pixels"] > 1000

    # The replay resizes its window in the first frame, which leaves that one undefined.
    silkpipe, llvmpipe, smooth = (
        replay(trace, tmp_path / name, "0-1500/frame", *flags, **settings)[1:]
        for name, flags, settings in (("a", [], {}), ("b", [], LLVMPIPE), ("c", [f"--samples={samples}"], {})))
    assert len(silkpipe) == len(llvmpipe) == len(smooth) > 2
    for pair in zip(silkpipe, llvmpipe):
        assert_alike(*pair, share=0.002)
    assert_alike(smooth[0], llvmpipe[0], share=0.04)
    assert len(np.unique(smooth[0])) > len(np.unique(silkpipe[0]))


@pytest.mark.parametrize("samples", [0] + gl.COUNTS)
def test_glmark2_validates(samples):
    log = gl.command("glmark2", "--validate", "--visual-config", f"samples={samples}")
    assert "silkpipe" in log and re.search(f"samples={samples}\\b", log)
    assert (log.count("Success"), log.count("Failure"), log.count("Unknown")) == (27, 0, 6), log


def test_glmark2_replays_alike(tmp_path):
    trace = tmp_path / "glmark2.trace"
    scenes = [word for scene in GLMARK2_SCENES for word in ("-b", f"{scene}:nframes=2")]
    # After the first frame, the clock sets the pose. Refraction magnifies the samplers' rounding, more in some poses.
    scenes += ["-b", "refract:nframes=1"]
    gl.command("apitrace", "trace", "-o", trace, "glmark2", "-s", "320x240", *scenes)
    silkpipe, llvmpipe = replay(trace, tmp_path / "a", "frame"), replay(trace, tmp_path / "b", "frame", **LLVMPIPE)
    assert len(silkpipe) == len(llvmpipe) > 2 * len(GLMARK2_SCENES)
    for pair in zip(silkpipe, llvmpipe):
        assert_alike(*pair)


def openscad(path, size=(400, 300), axes=True, **settings):
    gl.command("openscad", *["--view=axes"] * axes, f"--imgsize={size[0]},{size[1]}", "-o", path,
               PROGRAMS / "part.scad", QT_QPA_PLATFORM="offscreen", **settings)
    return load(path)


def test_openscad(tmp_path):
    assert_alike(openscad(tmp_path / "a.png"), openscad(tmp_path / "b.png", **LLVMPIPE))


def vtk(path, samples, scale=1, **settings):
    gl.command(sys.executable, PROGRAMS / "vtk_scene.py", path, samples, scale, **settings)
    return np.load(path)


@pytest.mark.parametrize("samples", [0, 8, 16])
def test_vtk_draws_picks_and_reads_depth(samples, tmp_path):
    silkpipe, llvmpipe = vtk(tmp_path / "a.npz", samples), vtk(tmp_path / "b.npz", min(samples, 4), **LLVMPIPE)
    assert_alike(silkpipe["color"], llvmpipe["color"])
    assert list(silkpipe["picks"]) == list(llvmpipe["picks"]) == [0, 1, -1]
    assert np.mean(np.abs(silkpipe["depth"] - llvmpipe["depth"]) > 0.01) < 0.01 < np.std(silkpipe["depth"])


def test_moderngl_on_the_device_platform(tmp_path):
    def picture(samples, **settings):
        gl.command(sys.executable, PROGRAMS / "moderngl_scene.py", tmp_path / "a.npy", samples, **settings)
        return np.load(tmp_path / "a.npy")

    assert gl.levels(picture(16)) == 17
    assert np.array_equal(picture(0), picture(0, **LLVMPIPE))


@pytest.mark.parametrize(
    "scene", ["bunny", "herd", "springs", "bubbles", "lace", "outline", "pebbles", "video", "thumbnail"])
def test_benchmark_scenes_look_alike(scene, tmp_path):
    def picture(driver):
        gl.command(gl.BUILD / "stage/bin/silkpipe-bench", "--driver", driver, "--samples", 0, "--size", "480x300",
                   "--picture", tmp_path / "a.ppm", scene)
        return load(tmp_path / "a.ppm")

    assert_alike(picture("silkpipe"), picture("llvmpipe"), share=0.02)


def test_forced_openscad_gains_4_db_with_its_csg_intact(tmp_path):
    def picture(scale, **settings):
        return openscad(tmp_path / "a.png", (300 * scale, 240 * scale), axes=False, **settings)

    truth, plain, smooth = gl.shrink(picture(4), 4), picture(1), picture(1, SILK_SAMPLES=16)
    print(f"{gl.psnr(plain, truth):.1f} dB without samples, {gl.psnr(smooth, truth):.1f} with")
    assert gl.psnr(smooth, truth) > gl.psnr(plain, truth) + 4
    assert np.abs(smooth - truth).max() < 64


def test_forced_vtk_gains_4_db_and_picks_alike(tmp_path):
    truth = gl.shrink(vtk(tmp_path / "a.npz", 0, 4)["color"], 4)
    plain, smooth = vtk(tmp_path / "b.npz", 0), vtk(tmp_path / "c.npz", 0, SILK_SAMPLES=16)
    print(f"{gl.psnr(plain['color'], truth):.1f} dB without samples, {gl.psnr(smooth['color'], truth):.1f} with")
    assert gl.psnr(smooth["color"], truth) > gl.psnr(plain["color"], truth) + 4
    assert list(smooth["picks"]) == [0, 1, -1] and np.array_equal(smooth["ids"], plain["ids"])
