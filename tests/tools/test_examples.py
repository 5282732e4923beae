# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Each example's picture, against the same scene worked out with numpy."""

import ctypes
import json
import subprocess
import time

import numpy as np
import pytest
from PIL import Image, ImageFilter, ImageGrab

import gl

PROGRAM = gl.BUILD / "stage/bin/silkpipe-example"
WIDTH, HEIGHT = 480, 300
FOCAL_PX = HEIGHT / 2 / np.tan(np.radians(15))
BACKGROUND = np.array([0.05, 0.06, 0.09]) * 255
Y, X = np.mgrid[:HEIGHT, :WIDTH] + 0.5


@pytest.fixture
def picture(tmp_path):
    """Runs an example without a display or a library path. Row 0 is the bottom."""
    def run(*words, **settings):
        run.output = gl.command(PROGRAM, "--size", f"{WIDTH}x{HEIGHT}", "--png", tmp_path / "out.png", *words,
                                DISPLAY="", LD_LIBRARY_PATH="", **settings)
        Image.open(tmp_path / "out.png").verify()
        return np.array(Image.open(tmp_path / "out.png"), float)[::-1]
    return run


def turn(points, axis, degrees):
    axis, angle = np.array(axis, float), np.radians(degrees)
    along = axis * np.sum(axis * points, -1, keepdims=True)
    return along + (points - along) * np.cos(angle) + np.cross(axis, points) * np.sin(angle)


def to_eye(points, yaw, pitch, distance):
    return turn(turn(points, (0, 1, 0), yaw), (1, 0, 0), pitch) - (0, 0, distance)


def to_window(eye):
    return FOCAL_PX * eye[..., :2] / -eye[..., 2:] + (WIDTH / 2, HEIGHT / 2)


def count(points, weights=None):
    """How many of the window positions lie in each pixel."""
    points = points.reshape(-1, 2)
    return np.histogram2d(points[:, 1], points[:, 0], (HEIGHT, WIDTH), ((0, HEIGHT), (0, WIDTH)), weights=weights)[0]


def grow(mask, pixels):
    return np.array(Image.fromarray(mask.astype(np.uint8)).filter(ImageFilter.MaxFilter(2 * pixels + 1))) > 0


def blur(values):
    return np.apply_along_axis(np.convolve, 0, values, (1, 4, 6, 4, 1), "same")


def drawn(pixels):
    return np.abs(pixels - BACKGROUND).max(-1) > 4


def random(ids, which):
    bits = np.asarray(ids, np.uint32) * np.uint32(16) + np.uint32(which + 1)
    for _ in range(3):
        bits = (bits ^ bits >> np.uint32(15)) * np.uint32(0x9e3779b1)
    return (bits >> np.uint32(8)) / 2**24


def spiral_points(indices, total):
    y, angle = 1 - (2 * indices + 1) / total, 2 * np.pi * 0.618034 * indices
    return np.stack([np.cos(angle) * np.sqrt(1 - y * y), y, np.sin(angle) * np.sqrt(1 - y * y)], -1)


def miss_distance(centre, x=X - WIDTH / 2):
    """How near each pixel's ray passes to a point in eye space."""
    rays = np.dstack([x, Y - HEIGHT / 2, np.full(X.shape, -FOCAL_PX)])
    return np.linalg.norm(np.cross(rays, centre), axis=-1) / np.linalg.norm(rays, axis=-1)


def entropy(values):
    chances = np.unique(values, return_counts=True)[1] / values.size
    return -np.sum(chances * np.log2(chances))


def test_histogram(picture, tmp_path):
    image = (np.random.default_rng(1).beta((2, 5, 1), (5, 2, 1), (301, 403, 3)) * 256).astype(np.uint8)
    (tmp_path / "in.ppm").write_bytes(b"P6\n# a comment\n403 301\n255\n" + image.tobytes())
    pixels = picture("histogram", "--image", tmp_path / "in.ppm")
    counts, bits = (np.array(line.split(":")[1].split(), float) for line in picture.output.splitlines())

    grey = (image @ np.array([77, 150, 29]) + 128) >> 8
    assert np.array_equal(counts, np.bincount(grey.ravel(), minlength=256))
    assert np.allclose(bits, [entropy(values) for values in (*image.T, grey)], rtol=0, atol=2e-4)
    columns = np.array([x for x in range(298, 470) if (x - 298) % 27 != 18])  # the others lie between two bins
    bars = np.sum(pixels[:HEIGHT // 4, columns, 0] > 100, 0)
    bins = (((columns + 0.5) / WIDTH - 0.62) / 0.36 * 256).astype(int)
    assert np.abs(bars - 60 * counts[bins] / counts.max()).max() <= 1


def test_histogram_of_its_own_image(picture):
    picture("histogram")
    counts, bits = (np.array(line.split(":")[1].split(), float) for line in picture.output.splitlines())
    assert counts.sum() == 1e6 and np.count_nonzero(counts) > 150
    assert bits[3] == pytest.approx(entropy(np.repeat(np.arange(256), counts.astype(int))), abs=2e-4)


def test_displacement(picture):
    def sheet(strength):
        height = np.zeros(x.shape)
        for i in range(9):
            phase = (0.45 + 0.17 * i) * (1.35 * x * np.cos(2.4 * i) + y * np.sin(2.4 * i)) + 0.9 * height + 0.37 * i
            height += (np.abs(phase % 1 - 0.5) - 0.25) / (1 + 0.8 * i)
        points = turn(np.dstack([1.35 * x, y, strength * height]), (0, 0, 1), 8) + (0, 0.15, 0)
        return to_window(to_eye(points, 0, -35, 4.6))

    y, x = np.mgrid[-1:1:700j, -1:1:900j]
    pixels, places = picture("displacement", "--frame", 150), sheet(0.3 * np.sin(1.5))
    expected = count(places) > 0
    assert np.sum(expected ^ (count(sheet(0)) > 0)) > 2500
    assert not np.any(drawn(pixels) & ~grow(expected, 2))
    assert pixels[~grow(~expected, 2), 0].min() > 35, "a hole"

    rims = sum(np.abs(np.hypot((x - a) / 0.3, (y - b) / 0.4) - 0.9) < 0.1 for a, b in ((0.42, -0.25), (0.25, -0.42)))
    brown = pixels[..., 2] < 0.55 * pixels[..., 0]
    assert brown.sum() > 200 and not np.any(brown & ~grow(count(places[rims > 0]) > 0, 3))


def test_particles(picture):
    def light(seconds):
        """The stars' paths in closed form, and the green that they add up to."""
        phase = 2 * np.pi * random(ids, 2) + seconds * 0.35 / (0.25 + orbit)
        flat = orbit * (np.cos(phase) + 0.68j * np.sin(phase)) * np.exp(1j * (5 * orbit + 0.5 * random(ids, 1)))
        height = (random(ids, 3) - random(ids, 4)) * (0.015 + 0.08 * np.exp(-6 * orbit))
        places = to_window(to_eye(np.stack([flat.real, flat.imag, height], -1), 12, -48, 3))
        return count(places, (kind >= 0.125) * (0.25 + 2 * orbit) * (0.07 + 1.6 * kind**40))

    def likeness(a, b):
        """Of the differences between neighbours, which single stars make."""
        return np.corrcoef(np.diff(a)[outside].ravel(), np.diff(b)[outside].ravel())[0, 1]

    ids = (np.arange(512) + 4096 * np.arange(512)[:, None]).ravel()
    orbit, kind = -0.3 * np.log(1 - 0.985 * random(ids, 0)), random(ids, 5)
    outside = np.hypot(X - WIDTH / 2, Y - HEIGHT / 2)[:, 1:] > 40
    green = -np.log(1.001 - (picture("particles", "--frame", 20)[..., 1] / 255) ** (1 / 0.7))
    assert likeness(green, light(20 / 60)) > 0.95
    assert likeness(green, light(10 / 60)) < 0.2


def test_flow(picture):
    at = (X - WIDTH / 2 + 1j * (Y - HEIGHT / 2)) / HEIGHT
    vortices = {-0.5 + 0.12j: -0.2, -0.12 - 0.2j: 0.22, 0.2 + 0.22j: 0.14, 0.52 - 0.12j: -0.19}
    flow = 0.35 + sum(1j * strength * (at - z) / (abs(at - z) ** 2 + 0.012) for z, strength in vortices.items())
    early, late = (picture("flow", "--frame", frame).sum(-1) for frame in (40, 48))

    # Streaks lie along the flow, so the picture changes across it.
    # Plain differences misjudge the angle of thin lines, so blur first.
    rise, run = np.gradient(blur(blur(late).T).T)
    slope = (run + 1j * rise) * np.conj(flow) / abs(flow)
    patches = gl.shrink(-slope[..., None] ** 2, 30)[1:-1, 1:-1]
    assert np.percentile(np.degrees(np.abs(np.angle(patches)) / 2), 90) < 4

    def change(frames):
        places = X + 1j * Y + frames * flow
        moved = late[places.imag.astype(int).clip(0, HEIGHT - 1), places.real.astype(int).clip(0, WIDTH - 1)]
        return np.mean((moved - early) ** 2)

    assert change(8) < 0.8 * change(-8), "it runs the wrong way"


def test_fur(picture, tmp_path):
    pixels = picture("fur", "--frame", 0, SILK_STATS=tmp_path / "stats")
    centres = np.array([(-1.2, -0.15, -7), (2.4, -0.9, -14), (8.2, 2.2, -28), (19.5, 9.5, -56)])
    misses = np.array([miss_distance(centre) for centre in centres])
    assert not np.any(drawn(pixels) & ~grow(misses.min(0) < 1.45, 1))
    for miss in misses:
        assert drawn(pixels)[(miss > 1.05) & (miss < 1.15)].mean() > 0.9
    fringe = drawn(pixels)[(misses[0] > 1.35) & (misses[0] < 1.45)].mean()
    assert 0.02 < fringe < 0.7, "the outline is not made of hairs"

    # Fourteen squares of side 2 for each ball, whose fragments fall with the square of its distance.
    fragments = sum(json.loads(line)["relocated"] for line in (tmp_path / "stats").open())
    assert fragments == pytest.approx(14 * np.sum((2 * FOCAL_PX / centres[:, 2]) ** 2), rel=0.02)


def test_curves(picture):
    t, i = np.linspace(0, 1, 3000)[:, None], np.arange(6)
    basis = np.array([1, 5, 10, 10, 5, 1]) * t**i * (1 - t) ** (5 - i)
    swing = np.where(i % 5, 1.15, 0.3)
    expected = sum(count(basis @ np.stack([0.04 + 0.184 * i, 0.5 + swing * np.sin(2.1 * i + phase + 0.7)], 1)
                         * (WIDTH, HEIGHT)) for phase in np.linspace(0, 2.6, 48)) > 0
    mask = drawn(picture("curves", "--frame", 60))
    assert np.all(mask[expected]) and not np.any(mask & ~grow(expected, 1))
    assert mask.mean() < 0.4


def test_explosion(picture):
    def crust(frame):
        """Only the outside is blue."""
        pixels = picture("explosion", "--frame", frame)
        return pixels[..., 2] > pixels[..., 0]

    miss = miss_distance((0, 0, -7.5))
    whole = crust(0)
    assert np.all(whole[miss < 0.97]) and not np.any(whole[miss > 1.04])

    blast, ids = np.log(1.6), np.arange(72)
    points, centres = spiral_points(np.arange(300000), 300000), spiral_points(ids, 72)
    shard = np.argmax((points + 0.035 * np.sin(11 * np.roll(points, -1, 1))) @ centres.T, 1)
    axes, degrees = centres[shard * 29 % 72], np.degrees(blast * (0.4 + random(shard, 0)))[:, None]
    reach = 1 + blast * (0.6 + 1.2 * random(shard, 1))[:, None]
    eye = to_eye(centres[shard] * reach + turn(points - centres[shard], axes, degrees), 0, 20, 7.5)
    faces_us = np.sum(to_eye(turn(points, axes, degrees), 0, 20, 0) * eye, 1) < 0
    expected, burst = count(to_window(eye[faces_us])) > 0, crust(66)
    assert np.sum(burst & ~grow(expected, 2)) < 0.01 * burst.sum()
    assert np.sum(burst & expected) > 0.65 * expected.sum()
    assert expected[miss > 1.1].sum() > 0.3 * expected.sum()


@pytest.mark.parametrize("samples, words, settings", [
    (16, [], {}), (64, ["--samples", 64], {}), (256, [], {"SILK_SAMPLES": 256})], ids=str)
def test_transparency(picture, samples, words, settings):
    """The ball has no red, so the red that is left shows what its two walls let through."""
    through = picture("transparency", *words, **settings)[..., 0] / 255
    for panel in range(3):
        miss = miss_distance((0, 1.05, -7.6), X - WIDTH * (panel + 0.5) / 3) / 0.8
        for inner in (0, 0.5, 0.7, 0.8, 0.88):
            ring = (miss >= inner) & (miss < inner + (0.08 if inner else 0.3))
            cosine = np.sqrt(1 - miss[ring] ** 2) if panel == 2 else 1
            assert through[ring].mean() == pytest.approx(np.mean(0.75 ** (2 / cosine)), abs=0.03)

        # Tossing a coin for each sample would give 0.5 over the root of their number.
        noise = through[miss < 0.3].std()
        assert noise < 1e-6 if panel == 0 else 0.05 < noise * samples**0.5 < 0.7


def test_a_window_shows_the_same_picture_and_closes_on_escape(picture, tmp_path):
    class KeyEvent(ctypes.Structure):
        _fields_ = [("type", ctypes.c_int), ("head", ctypes.c_long * 3), ("window", ctypes.c_ulong),
                    ("middle", ctypes.c_int * 11), ("keycode", ctypes.c_uint), ("tail", ctypes.c_long * 14)]

    def is_shown():
        screen = np.array(ImageGrab.grab((0, 0, WIDTH, HEIGHT)), float)[::-1]
        return np.array_equal(screen[:, 300:], expected[:, 300:])

    image = tmp_path / "in.ppm"
    Image.effect_mandelbrot((64, 64), (-2, -1, 1, 1.5), 50).convert("RGB").save(image)
    expected = picture("histogram", "--image", image)
    with subprocess.Popen([PROGRAM, "histogram", "--size", f"{WIDTH}x{HEIGHT}", "--image", image],
                          stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any(is_shown() or time.sleep(0.1) for _ in range(600))
            x11 = ctypes.CDLL("libX11.so.6")
            x11.XOpenDisplay.restype = ctypes.c_void_p
            display = ctypes.c_void_p(x11.XOpenDisplay(None))
            root, window, spare = x11.XDefaultRootWindow(display), ctypes.c_ulong(), ctypes.c_int()
            x11.XTranslateCoordinates(display, root, root, 5, 5, *map(ctypes.byref, (spare, spare, window)))
            escape = KeyEvent(type=2, window=window, keycode=x11.XKeysymToKeycode(display, 0xff1b) & 255)
            x11.XSendEvent(display, window, 0, 1, ctypes.byref(escape))
            x11.XCloseDisplay(display)
            assert process.communicate(timeout=60)[0] == picture.output and process.returncode == 0
        finally:
            process.kill()


def test_frames_ends_an_animation(picture):
    """The landscape moves, so the counts say which frame was the last."""
    outputs = [picture("histogram", "--frame", frame).size and picture.output for frame in (30, 32)]
    assert outputs[0] != outputs[1] == gl.command(PROGRAM, "histogram", "--frame", 30, "--frames", 3, "--size", "64x64")


@pytest.mark.parametrize("words, settings, message", [
    ("", {}, "usage:"),
    ("fluff", {}, 'no example "fluff"'),
    ("fur --samples 3", {}, "--samples takes"),
    ("fur --frame -1", {}, "--frame takes"),
    ("fur --size 100", {}, "--size takes"),
    ("fur --frames 2 --png out.png", {}, "--frames is for a window"),
    ("fur --image short.ppm", {}, "only for histogram"),
    ("fur", {"DISPLAY": ""}, "use --png"),
    ("fur --png out.png --samples 4", {"GALLIUM_DRIVER": "llvmpipe"}, "needs GL_SILK_fragment_relocation"),
    ("curves --png nowhere/out.png", {}, "cannot write nowhere/out.png"),
    ("histogram --png out.png --image none.ppm", {}, "cannot read none.ppm"),
    ("histogram --png out.png --image text.ppm", {}, "not a binary PPM"),
    ("histogram --png out.png --image short.ppm", {}, "ends before"),
])
def test_errors_are_explained(words, settings, message, tmp_path):
    (tmp_path / "text.ppm").write_text("P3 1 1 255 0 0 0")
    (tmp_path / "short.ppm").write_text("P6 2 2 255 abc")
    assert message in gl.command(PROGRAM, *words.split(), cwd=tmp_path, status=2, **settings)
    assert not (tmp_path / "out.png").exists()
