# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""A screen door's masks: their counts, their cells, and opacity at silhouettes."""

import ctypes

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
from screen_door_scenes import (ALPHA, BOTH, FLAT, HEIGHT, TRANSFORMS, VIEWS, WHITE, WIDTH, ball, draw_sphere,
                                each_mode, frustum, near, orthographic, placed, run, samples_of, sphere, start, use)


def sheet(cells, seed=0):
    """Uneven triangles that tile the target."""
    grid = np.stack(np.mgrid[-1:1:(cells + 1) * 1j, -1:1:(cells + 1) * 1j], -1)
    grid[1:-1, 1:-1] += np.random.default_rng(seed).uniform(-0.4, 0.4, (cells - 1, cells - 1, 2)) / cells
    corners = [grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, :-1], grid[1:, 1:], grid[:-1, 1:]]
    return np.stack(corners, 2).reshape(-1, 2)


def kept_samples(points, alpha, samples=16, draws=1):
    target = start(samples=samples)
    for part in np.split(np.array(points), draws):
        gl.draw(part, (*WHITE, alpha))
    return samples_of(target)[..., 0] > 0


@pytest.mark.parametrize("samples", gl.COUNTS)
def test_a_screen_mask_has_the_nearest_counts_and_favours_no_sample(samples):
    alphas = [0.01, 0.3, 0.5, 0.77]
    for alpha, kept in zip(alphas, run("screen", lambda: [kept_samples(sheet(1), each, samples) for each in alphas])):
        assert set(np.unique(kept.sum(-1))) == {np.floor(alpha * samples), np.ceil(alpha * samples)}
        assert kept.mean() == near(alpha, 0.01) and kept.mean((0, 1)) == near([alpha] * samples, 0.03)


@pytest.mark.parametrize("draws", [1, 24])
def test_the_triangles_of_a_sheet_share_a_screen_mask(draws):
    assert (run("screen", kept_samples, sheet(24), 0.5, 16, draws).sum(-1) == 8).all()


@each_mode
def test_two_sheets_with_different_triangles_are_independent(mode):
    kept = run(mode, kept_samples, np.concatenate([sheet(24), sheet(31, 1)]), 0.5)
    assert kept.mean() == near(0.75, 0.01)


@each_mode
def test_no_seam_shows_between_triangles(mode):
    """Pixels on the edges of triangles are as opaque as the others, and no noisier."""
    def scene():
        target = start(size=(128, 128))
        gl.draw(sheet(12), (*WHITE, 0.5))
        picture = target.read()[..., 0] / 255
        target = start(size=(128, 128))
        GL.glDisable(GL.GL_BLEND)
        gl.draw(sheet(12), np.random.default_rng(0).random((288, 4)).repeat(3, 0))
        return picture, np.ptp(samples_of(target), axis=2).any(-1)

    picture, on_edge = run(mode, scene)
    assert 0.2 < on_edge.mean() < 0.6 and picture[on_edge].mean() == near(0.5, 0.01)
    assert picture[on_edge].std() <= 1.1 * picture[~on_edge].std() + 0.002


@pytest.mark.parametrize("samples", [4, 16, 256])
def test_object_cells_are_about_a_sample_wide_at_any_distance(samples):
    """Larger cells would be noisier than independent samples, and would tie neighbouring pixels together."""
    def scene(distance):
        target = start(samples=0)
        use(FLAT, TRANSFORMS["ftransform"])
        GL.glMatrixMode(GL.GL_PROJECTION)
        GL.glLoadMatrixf(frustum(5, far=4000).T)
        GL.glMatrixMode(GL.GL_MODELVIEW)
        GL.glLoadIdentity()
        gl.draw([(-150, -100, -distance), (150, -100, -distance), (0, 200, -distance)], (*WHITE, 0.5))
        return target.read()[..., 0] / 255

    for picture in run("object", lambda: [scene(each) for each in (2, 2.8, 11, 90, 1100)], SILK_SAMPLES=samples):
        assert picture.mean() == near(0.5) and 0.9 < picture.std() / (0.5 / np.sqrt(samples)) < 1.8
        for a, b in ((picture[1:], picture[:-1]), (picture[:, 1:], picture[:, :-1])):
            assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.3


def ring_error(picture, view, opacity=lambda cos: 1 - (1 - ALPHA) ** (1 / cos)):
    """The worst mean error over rings from the centre to 99% of the radius. Outer rings are taken in quarters."""
    projection, center, radius = VIEWS[view]
    y, x = np.mgrid[:HEIGHT, :WIDTH] + 0.5
    ends = [np.stack([2 * x / WIDTH - 1, 2 * y / HEIGHT - 1, z + 0 * x, 1 + 0 * x], -1) @ np.linalg.inv(projection).T
            for z in (-1, 1)]
    close, far = (end[..., :3] / end[..., 3:] for end in ends)
    miss = np.cross(center - close, far - close) / np.linalg.norm(far - close, axis=-1, keepdims=True) / radius
    sine, quarter = np.linalg.norm(miss, axis=-1), 2 * (miss[..., 0] > 0) + (miss[..., 1] > 0)
    error = picture[..., 0] / 255 - opacity(np.sqrt(np.maximum(1 - sine**2, 1e-9)))
    ring = np.digitize(sine, [0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.99])
    assert not picture[sine > 1.1, 0].any() and (ring == 9).sum() > 400
    return max(abs(error[(ring == i) & ((quarter == j) | (i < 2))].mean()) for i in range(10) for j in range(4))


@pytest.mark.parametrize("samples", [16, 256])
@pytest.mark.parametrize("way, view", [("fixed", "60"), ("uniform", "60"), ("fixed", "ortho"), ("uniform", "ortho")])
def test_a_sphere_follows_the_formula_from_centre_to_rim(way, view, samples):
    assert ring_error(run("object", sphere, way, view, 0, SILK_SAMPLES=samples), view) < 0.05


@pytest.mark.parametrize("way", ["fixed", "ftransform", "product", "parts"])
def test_the_real_projection_is_used_where_mesa_knows_it(way):
    pictures = run("object", lambda: {view: sphere(way, view) for view in VIEWS}, SILK_FOV=150)
    assert {view: error for view in VIEWS if (error := ring_error(pictures[view], view)) >= 0.05} == {}


def test_an_off_axis_projection_in_a_surface_that_is_stored_upside_down():
    def scene():
        display, config, found = EGL.eglGetCurrentDisplay(), EGL.EGLConfig(), EGL.EGLint()
        EGL.eglChooseConfig(display, [EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RED_SIZE, 8,
                                      EGL.EGL_DEPTH_SIZE, 24, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT,
                                      EGL.EGL_NONE], ctypes.pointer(config), 1, ctypes.pointer(found))
        surface = EGL.eglCreatePbufferSurface(display, config, [EGL.EGL_WIDTH, WIDTH, EGL.EGL_HEIGHT, HEIGHT,
                                                                EGL.EGL_NONE])
        EGL.eglMakeCurrent(display, surface, surface, EGL.eglGetCurrentContext())
        start(True, size=(WIDTH, HEIGHT))
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
        GL.glDrawBuffer(GL.GL_BACK)
        GL.glReadBuffer(GL.GL_BACK)
        GL.glClear(BOTH)
        draw_sphere("fixed", "off-axis")
        return gl.read_pixels(WIDTH, HEIGHT)

    assert ring_error(run("object", scene, SILK_SAMPLES=16), "off-axis") < 0.05


@pytest.mark.parametrize("way", ["uniform", "one matrix", "geometry"])
def test_elsewhere_the_field_of_view_is_a_setting_and_a_marker(way):
    right = run("object", sphere, way, "20", SILK_FOV=" 20 ")
    assert ring_error(right, "20") < 0.05 < ring_error(run("object", sphere, way, "20"), "20")
    assert np.array_equal(right, run("object", sphere, way, "20", 16, True, "silk:fov=20", SILK_FOV=90))


def test_both_sides_of_a_sphere_count():
    picture = run("object", sphere, "fixed", "60", 16, False)
    assert ring_error(picture, "60", lambda cos: 1 - (1 - ALPHA) ** (2 / cos)) < 0.05


@pytest.mark.parametrize("mode, way", [("screen", "fixed"), ("object", "geometry")])
def test_opacity_is_even_in_screen_mode_and_where_the_angle_is_unknown(mode, way):
    assert ring_error(run(mode, sphere, way, "ortho"), "ortho", lambda cos: ALPHA) < 0.03


def moved(offset, samples, clipped=False):
    """A turned ball, 32 pixels to the unit. Its corners are exact in floats, so each move rounds them alike."""
    target = start(samples=samples, size=(128, 128))
    GL.glUseProgram(0)
    GL.glMatrixMode(GL.GL_PROJECTION)
    GL.glLoadMatrixf(orthographic(2, depth=16).T)
    GL.glMatrixMode(GL.GL_MODELVIEW)
    GL.glLoadIdentity()
    GL.glTranslatef(offset[0] / 32, offset[1] / 32, 0)
    if clipped:
        GL.glEnable(GL.GL_CLIP_PLANE0)
        GL.glClipPlane(GL.GL_CLIP_PLANE0, (1, 0, 0, 0))
    gl.draw(np.round(ball(8) @ placed((0, 0, 0))[:3, :3] * 1024) / 1024, (*WHITE, ALPHA))
    return np.roll(target.read()[..., 0], (-offset[1], -offset[0]), (0, 1))


@pytest.mark.parametrize("forced", [16, 256])
def test_object_noise_moves_with_the_object_and_screen_noise_does_not(forced):
    def changed_share(mode):
        offsets = [(0, 0), (1, 0), (-13, 22)]
        first, *others = run(mode, lambda: [moved(each, 0) for each in offsets], SILK_SAMPLES=forced)
        return [(first != other)[first > 0].mean() for other in others]

    assert max(changed_share("object")) < 0.02 and min(changed_share("screen")) > 0.5


def test_clipping_leaves_object_noise_where_it_was():
    whole, half = run("object", lambda: [moved((0, 0), 16, clipped) for clipped in (False, True)])
    assert not half[:, :63].any() and (whole != half)[:, 65:][whole[:, 65:] > 0].mean() < 0.1
