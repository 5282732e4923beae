# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Sample patterns, and the claims of Barron and Beets about them."""

import numpy as np
import pytest
from OpenGL import GL

import gl


def sweep(degrees):
    """The coverage of one pixel as an edge at an angle moves across it in 240 steps."""
    target = gl.Target(1, 1, 0, [GL.GL_RGBA32F])
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    normal = np.array([-along[1], along[0]])
    coverage = []
    for offset in np.linspace(-1.5, 1.5, 240):
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        gl.draw(np.array([-99 * along, 99 * along, -99 * normal]) + offset * normal)
        coverage.append(target.read(type=np.float32)[0, 0, 1])
    return np.array(coverage)


def shades(pattern, samples, *angles):
    """The levels that last for more than a moment of the sweep: positions are rounded to 1/256."""
    sweeps = gl.run(lambda: [sweep(angle) for angle in angles], SILK_PATTERN=pattern, SILK_SAMPLES=samples)
    return [int(np.sum(np.unique(coverage, return_counts=True)[1] > 2)) for coverage in sweeps]


def test_on_the_axes_four_rotated_samples_give_five_levels_and_four_ordered_three():
    assert shades("ordered", 4, 0, 90) == [3, 3]
    assert shades("rotated", 4, 0, 90) == [5, 5]


def test_on_the_axes_rotated_matches_ordered_with_the_square_of_the_samples():
    assert shades("rotated", 2, 0, 90) == shades("ordered", 4, 0, 90)
    assert shades("rotated", 4, 0, 90) == shades("ordered", 16, 0, 90)


def test_two_ordered_samples_smooth_one_axis_and_shearing_mends_one():
    assert shades("ordered", 2, 0, 90) == [3, 2]
    assert shades("sheared", 4, 0, 90) == [3, 5]


@pytest.mark.parametrize("turn", [0, 20, 27, -35])
def test_the_bad_and_mediocre_angles_turn_with_the_grid(turn):
    angles = [turn + angle for angle in (0, 90, 45, 135, 20, 110)]
    assert shades(f"rotated:{turn}", 4, *angles) == [3, 3, 4, 4, 5, 5]


def positions(samples):
    """Where each pixel's samples are, as its shader sees them: [y][x][sample][axis]."""
    target = gl.Target(32, 32, samples, [GL.GL_RGBA32F], None)
    gl.program("void main() { gl_FragColor = gl_SamplePosition.xyxy; }")
    gl.rectangle()
    return gl.read_samples(target.colors[0], 32, 32, samples)[..., :2]


def test_the_net_has_one_sample_in_every_elementary_box():
    points = gl.run(positions, 16, SILK_PATTERN="net")[0, 0]
    for columns in (1, 2, 4, 8, 16):
        assert len({tuple(cell) for cell in np.floor(points * (columns, 16 // columns))}) == 16


@pytest.mark.parametrize("pattern", ["jittered", "poisson"])
def test_random_patterns_differ_between_pixels_and_repeat_between_runs(pattern):
    points = gl.run(positions, 16, SILK_PATTERN=pattern)
    assert np.array_equal(points, gl.run(positions, 16, SILK_PATTERN=pattern, SILK_THREADS=0))
    pixels = points.reshape(-1, 16, 2)
    assert len(np.unique(pixels, axis=0)) == 1024 and np.allclose(pixels.mean(axis=(0, 1)), 0.5, atol=0.01)
    if pattern == "jittered":
        assert np.all(np.sort((np.floor(pixels * 4) @ (1, 4)), axis=1) == np.arange(16))
    else:
        gaps = np.linalg.norm(pixels[:, :, None] - pixels[:, None], axis=3) + np.eye(16)
        assert gaps.min() > 0.1


@pytest.mark.parametrize("pattern", ["jittered", "poisson", "ordered", "rotated:13"])
def test_coverage_and_depth_are_taken_at_those_positions(pattern):
    def scene():
        points = positions(8)
        target = gl.Target(32, 32, 8)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.program("void main() { gl_FragColor = vec4(1); }")
        gl.draw([(-1, -1, -1), (1, -1, 0), (-1, 0.5, 0.5)])
        return points, [gl.read_samples(name, 32, 32, 8)[..., 0] for name in (target.colors[0], target.depth)]

    points, (color, depth) = gl.run(scene, SILK_PATTERN=pattern)
    y, x = np.mgrid[:32, :32, :1][:2]
    u, v = (x + points[..., 0]) / 32, (y + points[..., 1]) / 24
    clear = (np.abs(u + v - 1) > 1e-6) & (u > 0) & (v > 0)
    assert np.array_equal(color[clear], (u + v < 1)[clear])
    assert np.allclose(depth[clear], np.where(u + v < 1, 0.5 * u + 0.75 * v, 1)[clear], atol=1e-6)


@pytest.mark.parametrize("text", ["0.25,0.5;0.75,0.125", " .25 , .5 ; 7.5e-1,0.125; ", "0.25,0.5;\n0.75,0.125\r\n"])
def test_a_users_list(text):
    assert gl.run(positions, 2, SILK_PATTERN=text)[3, 5].tolist() == [[0.25, 0.5], [0.75, 0.125]]


def test_a_list_of_another_length_says_so():
    points, log = gl.run_logged(positions, 4, SILK_PATTERN="0.25,0.5;0.75,0.125")
    assert np.array_equal(points, gl.run(positions, 4))
    assert log.count("\n") == 1 and "lists 2 positions" in log


@pytest.mark.parametrize("samples", [8, 16])
def test_the_default_is_what_the_search_finds(samples):
    row = gl.command(gl.BUILD / "src/tools/silkpipe-pattern-search", samples).split("}},")[0]
    cells = np.array(row.split("\n")[-1].translate(str.maketrans("{},", "   ")).split(), int).reshape(-1, 2)
    assert np.array_equal(gl.run(positions, samples)[0, 0], (cells + 0.5) / samples)
