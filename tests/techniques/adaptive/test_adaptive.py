# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""SILK_AA=adaptive: against the exact path, its cache of adjacency, its markers and its budget.

A case is a function and its arguments. Each choice of settings draws all of its cases in one process.
"""

import functools
import json
import os
from typing import NamedTuple

import numpy as np
import pytest
from OpenGL import GL

import gl
from adaptive_meshes import FORMS, ball, indexed, instanced, multi_draw, multi_draw_user_array, strips, unindexed
from adaptive_scenes import (BAD_MARKERS, GREYS, HEIGHT, SPECIAL, TILE, WAYS, WIDTH, animated, bad_markers, busy,
                             changed_buffer, confetti, counted, crossing_balls, crossing_planes, dense, far_to_near,
                             graded_tiles, lines_and_points, mark, opaque, pre_pass, special, steered, translucent)

NO_LIMIT_MS = 10**9


class Result(NamedTuple):
    value: object
    frames: list
    messages: list

    def count(self, name):
        return sum(frame[name] for frame in self.frames)


def play(cases):
    values = []
    for function, *arguments in cases:
        GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
        GL.glPushClientAttrib(GL.GL_CLIENT_ALL_ATTRIB_BITS)
        values.append(function(*arguments))
        GL.glPopClientAttrib()
        GL.glPopAttrib()
        mark("silk:importance=edges")
        os.write(2, b"\f")
    return values


@functools.cache
def results(cases, **settings):
    values, log = gl.run_logged(play, cases, SILK_STATS="-", **{"SILK_AA": "adaptive", **settings})
    logs = [text.splitlines() for text in log.split("\f")]
    return {case: Result(value, [json.loads(line) for line in lines if line[0] == "{"],
                         [line for line in lines if line[0] != "{"]) for case, value, lines in zip(cases, values, logs)}


def exact(*case):
    return results(EVERY_CASE, SILK_AA="msaa")[case]


def adaptive(*case):
    return results(EVERY_CASE, SILK_DEBUG="log")[case]


def name_of(case):
    return "-".join(str(getattr(part, "__name__", part)) for part in case)


def assert_same(result, expected, case=()):
    wrong = np.argwhere(result.value != expected.value)
    assert result.value.shape == expected.value.shape and wrong[:5].tolist() == [], name_of(case)


ALL, NONE = "silk:importance=all", " SILK : Importance = None "
FLAT_CASES = (*((opaque, form) for form in FORMS), *((translucent, form) for form in FORMS),
              *((translucent, form, 16, True) for form in (indexed, unindexed, strips, instanced)),
              *((opaque, indexed, samples) for samples in (2, 4, 8)), (opaque, indexed, 16, True))
FEW_FLAT_CASES = ((opaque, indexed), (opaque, instanced), (translucent, strips), (translucent, indexed, 16, True))
SHADED_CASES = ((busy,), (busy, "", True), (crossing_balls,), (dense, indexed), (far_to_near,), (far_to_near, ALL))
BUFFER_CASES = tuple((changed_buffer, way, what) for way in WAYS for what in ("indices", "vertices"))
BUDGET_CASES = (*FEW_FLAT_CASES, (opaque, indexed, 16, True), (busy,), (busy, "", True), (crossing_balls,),
                (counted,), (graded_tiles,))
FORCED_CASES = ((opaque, indexed, 0), (opaque, strips, 0, True), (translucent, unindexed, 0), (crossing_balls, 0))
EVERY_CASE = tuple(dict.fromkeys((
    *FLAT_CASES, *SHADED_CASES, *BUFFER_CASES, *BUDGET_CASES, *((dense, form) for form in FORMS),
    *((special, name) for name in SPECIAL), (pre_pass, GL.GL_EQUAL), (pre_pass, GL.GL_LEQUAL), (busy, ALL),
    (crossing_balls, 16, ALL), (crossing_balls, 16, NONE), (crossing_balls, 16, "", False), (crossing_balls, 0),
    (crossing_planes,), (animated,), (lines_and_points,), (bad_markers,), (steered,), (confetti,))))


@pytest.mark.parametrize("case", FLAT_CASES, ids=name_of)
def test_no_silhouette_pixel_is_missed(case):
    result = adaptive(*case)
    assert_same(result, exact(*case))
    assert result.count("adaptive_draws") >= 9 and result.count("exact_draws") == 0
    assert result.count("shaded") < exact(*case).count("shaded")


@pytest.mark.parametrize("case", [(busy, ALL), (crossing_balls, 16, ALL), (far_to_near, ALL)], ids=name_of)
def test_with_everything_important_it_is_the_exact_path(case):
    assert_same(adaptive(*case), exact(*case))
    assert not np.array_equal(adaptive(*case).value, adaptive(case[0]).value)


@pytest.mark.parametrize("form", [form for form in FORMS if form is not multi_draw_user_array])
def test_a_dense_mesh_is_shaded_far_less_and_looks_the_same(form):
    result, expected = adaptive(dense, form), exact(dense, form)
    assert result.count("shaded") < 0.7 * expected.count("shaded")
    assert 0 < result.count("important_pixels") < 0.3 * WIDTH * HEIGHT
    assert gl.psnr(result.value, expected.value) > 50


def test_a_multi_draw_from_user_arrays_is_a_mesh_for_each_range_and_looks_the_same():
    """Mesa splits it before the driver sees it, so the borders of its strips are open edges."""
    split, whole = adaptive(dense, multi_draw_user_array), adaptive(dense, multi_draw)
    assert split.count("adaptive_draws") == len(ball(60).strips()) and whole.count("adaptive_draws") == 1
    assert split.count("important_pixels") > 2 * whole.count("important_pixels")
    assert gl.psnr(split.value, exact(dense, multi_draw_user_array).value) > 50


def test_a_crowded_tile_is_exact():
    result = adaptive(confetti)
    assert result.count("crowded_tiles") >= (WIDTH // TILE) * (HEIGHT // TILE)
    inside = np.s_[:HEIGHT // TILE * TILE, :WIDTH // TILE * TILE]
    assert np.array_equal(result.value[inside], exact(confetti).value[inside])


def test_intersections_are_smooth_without_important_pixels():
    result = adaptive(crossing_planes)
    assert result.count("important_pixels") == 0 and gl.levels(result.value) == 17
    assert np.abs(result.value.astype(int) - exact(crossing_planes).value).max() <= 16
    curved = exact(crossing_balls).value
    assert gl.psnr(adaptive(crossing_balls).value, curved) > gl.psnr(exact(crossing_balls, 0).value, curved) + 15


@pytest.mark.parametrize("case", BUFFER_CASES, ids=name_of)
def test_only_a_change_to_a_buffer_renews_its_adjacency(case):
    result = adaptive(*case)
    assert_same(result, exact(*case))
    assert not np.array_equal(result.value[1], result.value[2])
    assert [frame["adjacency_builds"] for frame in result.frames] == [1, 0, 1, 0]


def test_moving_indexed_vertices_moves_the_silhouettes_and_keeps_the_adjacency():
    assert_same(adaptive(animated), exact(animated))
    assert [frame["adjacency_builds"] for frame in adaptive(animated).frames] == [1, 0, 0]


def unmerged(flags="nomerge", **settings):
    return results(SHADED_CASES, SILK_DEBUG=flags, **settings)


def test_the_shading_culls_save_shading_and_colours():
    merged, apart = adaptive(dense, indexed), unmerged()[dense, indexed]
    assert merged.count("important_pixels") == apart.count("important_pixels")
    assert merged.count("shaded") < apart.count("shaded")
    assert merged.count("spilled_color_pixels") < apart.count("spilled_color_pixels")


def test_the_fast_paths_change_no_sample():
    for case, result in unmerged("plain,nomerge", SILK_THREADS=7).items():
        assert_same(result, unmerged()[case], case)


def test_neither_threads_nor_drawing_near_first_change_a_sample():
    for case, result in unmerged("noocclude", SILK_THREADS=0).items():
        assert_same(result, adaptive(*case), case)


def test_flushes_change_no_sample():
    assert adaptive(busy, "", True).count("passes") > adaptive(busy).count("passes") + 10
    assert_same(adaptive(busy, "", True), adaptive(busy))


@pytest.mark.parametrize("path", gl.vector_paths()[:-1])
def test_the_other_vector_paths(path):
    """The best path has all the other tests."""
    same = (*FEW_FLAT_CASES, (crossing_balls, 16, ALL))
    cases = (*same, (crossing_balls,), (far_to_near,))
    fast = results(cases, SILK_SIMD=path, SILK_DEBUG="nomerge")
    for others in (results(same, SILK_SIMD=path, SILK_AA="msaa", SILK_DEBUG="noocclude"),
                   results(cases, SILK_SIMD=path, SILK_DEBUG="plain,nomerge", SILK_THREADS=3,
                           SILK_BUDGET_MS=NO_LIMIT_MS)):
        for case, result in others.items():
            assert_same(fast[case], result, case)


def logged(reason):
    return any(reason in line for case in EVERY_CASE for line in adaptive(*case).messages if "not adaptive" in line)


@pytest.mark.parametrize("function", [GL.GL_EQUAL, GL.GL_LEQUAL], ids=["equal", "lequal"])
def test_a_pre_pass_is_exact_and_so_is_what_matches_it_until_a_clear(function):
    result = adaptive(pre_pass, function)
    assert_same(result, exact(pre_pass, function))
    assert result.value[25:75, 40:110, 0].all() and logged("pre-pass")
    assert [(frame["exact_draws"], frame["adaptive_draws"]) for frame in result.frames] == [(3, 0), (0, 1)]


@pytest.mark.parametrize("name", SPECIAL)
def test_what_cannot_be_adaptive_is_exact_and_says_why(name):
    result = adaptive(special, name)
    assert_same(result, exact(special, name))
    assert (result.count("exact_draws"), result.count("adaptive_draws")) == (1, 0) and logged(SPECIAL[name][0])


def test_lines_and_points_are_exact():
    assert_same(adaptive(lines_and_points), exact(lines_and_points))
    assert adaptive(lines_and_points).count("adaptive_draws") == 0


def test_queries_and_side_effects_count_as_on_the_exact_path():
    assert_same(adaptive(counted), exact(counted))
    assert adaptive(counted).value[1] == 120 * 80 * 16 and adaptive(counted).value.all()
    assert (adaptive(counted).count("adaptive_draws"), adaptive(counted).count("exact_draws")) == (3, 1)


def test_importance_none_is_multisampling_off():
    assert_same(adaptive(crossing_balls, 16, NONE), exact(crossing_balls, 16, "", False))
    assert adaptive(crossing_balls, 16, NONE).messages == []


def test_a_marker_applies_to_the_draws_after_it():
    none, everything, edges = np.split(adaptive(steered).value, 3, axis=1)
    assert none.any() and not ((0 < none) & (none < 90)).any()
    assert np.array_equal(everything, np.split(exact(steered).value, 3, axis=1)[1])
    assert ((0 < edges) & (edges < 90)).any() and adaptive(steered).count("adaptive_draws") == 1


def test_a_bad_marker_gets_one_line_and_changes_nothing():
    result = adaptive(bad_markers)
    assert_same(result, adaptive(crossing_balls, 16, NONE))
    assert len(result.messages) == len(BAD_MARKERS)
    assert all(text[:40] in line for text, line in zip(BAD_MARKERS, result.messages))


def budgeted(budget_ms):
    return results(BUDGET_CASES, SILK_BUDGET_MS=budget_ms)


def test_a_budget_of_zero_leaves_the_single_sample_picture():
    result = budgeted(0)[crossing_balls,]
    assert_same(result, exact(crossing_balls, 0))
    assert result.count("unrefined_tiles") > 10


@pytest.mark.parametrize("case", [case for case in BUDGET_CASES if case != (counted,)], ids=name_of)
def test_an_ample_budget_changes_nothing(case):
    result = budgeted(NO_LIMIT_MS)[case]
    assert_same(result, adaptive(*case))
    assert result.count("unrefined_tiles") == 0


@pytest.mark.parametrize("budget_ms", [0, NO_LIMIT_MS])
def test_a_budget_counts_queries_and_side_effects_once(budget_ms):
    """The coarse pass may count whole pixels along the ball's outline."""
    counts, expected = budgeted(budget_ms)[counted,].value, exact(counted).value
    assert counts[0] == pytest.approx(expected[0], rel=0.01) and counts[1:].tolist() == expected[1:].tolist()


def test_a_short_budget_refines_whole_tiles_and_those_of_most_contrast():
    result = results(((graded_tiles,),), SILK_BUDGET_MS=0.2)[graded_tiles,]
    coarse, refined = ((result.value == other.value).all(-1)
                       for other in (budgeted(0)[graded_tiles,], adaptive(graded_tiles)))
    assert (coarse != refined).all()
    for frame, is_coarse in zip(result.frames, coarse, strict=True):
        assert GREYS[is_coarse].max(initial=0) < GREYS[~is_coarse].min(initial=256)
        assert frame["unrefined_tiles"] == is_coarse.sum()


@pytest.mark.parametrize("samples", [16, 64])
def test_forced_samples_are_adaptive_too(samples):
    expected = results(FORCED_CASES, SILK_SAMPLES=samples, SILK_AA="msaa")
    for case, result in results(FORCED_CASES, SILK_SAMPLES=samples).items():
        assert result.count("exact_draws") == 0 and result.count("shaded") < expected[case].count("shaded")
        if case[0] is crossing_balls:
            assert gl.psnr(result.value, expected[case].value) > 45
        else:
            assert_same(result, expected[case], case)


def test_the_view_is_red_where_pixels_keep_several_colours():
    view, plain = results(((dense, indexed),), SILK_DEBUG="importance")[dense, indexed], adaptive(dense, indexed)
    red = (view.value == (255, 0, 0, 255)).all(-1)
    assert np.array_equal(view.value[~red], plain.value[~red])
    assert 200 < red.sum() <= plain.count("spilled_color_pixels") <= plain.count("important_pixels")
