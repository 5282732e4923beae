# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Scenes that take the shortcuts for blocks on purpose, where random cases take them by chance."""

import pytest

import fuzz
import fuzz_cases
import gl

PATHS = [dict(SILK_SIMD=path) for path in gl.vector_paths()] + [dict(SILK_DEBUG="wide")]
DIRECTIONS = [("LESS", 1, "DEPTH24_STENCIL8"), ("GEQUAL", 0, "DEPTH32F_STENCIL8")]


def draw(seed, shape, size, count, state, **options):
    return dict(do="draw", target=0, seed=seed, shape=shape, size=size, count=count, state=state) | options


def clear(far):
    return dict(do="clear", target=0, buffers=["COLOR", "DEPTH", "STENCIL"], color=[0.2, 0.4, 0.6, 1], depth=far,
                stencil=0, state={})


def opaque(function):
    """A floor, and then primitives of each size that has a scanner of its own."""
    state = dict(depth=function)
    return [draw(1, "layers", 3, 1, state), draw(2, "soup", 0.5, 12, state), draw(3, "torus", 0.5, 200, state),
            draw(4, "torus", 0.3, 20_000, state), draw(5, "slivers", 0.5, 40, state),
            draw(6, "soup", 0.5, 12, state | dict(scissor=[13, 7, 90, 61]))]


def shadow_map(function):
    return [], opaque(function)


def meshes(function):
    return ["RGBA8"], opaque(function)


def sprites(function):
    state = dict(depth=function, no_depth_writes=True, blend=fuzz_cases.OVER, point_size=14)
    return ["RGBA8"], opaque(function) + [draw(7 + i, "soup", 0.5, 60, state, mode="POINTS", alpha=alpha)
                                          for i, alpha in enumerate([0, 0.4])]


def shadow_volumes(function):
    faces = [["ALWAYS", 0, 255, "KEEP", operation, "KEEP", 255] for operation in ("INCR_WRAP", "DECR_WRAP")]
    counting = dict(depth=function, no_depth_writes=True, color_mask=[0] * 4, stencil=faces)
    darkening = dict(blend=fuzz_cases.OVER, stencil=[["NOTEQUAL", 0, 255, "KEEP", "KEEP", "KEEP", 255]] * 2)
    return ["RGBA8"], opaque(function) + [draw(9, "soup", 1, 200, counting),
                                          draw(10, "layers", 3, 1, darkening, alpha=0.5)]


def cut_outs(function):
    leaves = draw(11, "rectangles", 0.5, 150, dict(depth=function, program="discard"))
    return ["RGBA8"], opaque(function)[:3] + [leaves, leaves | dict(seed=12), *opaque(function)[3:]]


def stipples(function):
    """Without multisampling, a pixel whose centre is inside gets every sample."""
    state = dict(depth=function, POLYGON_STIPPLE=True)
    return ["RGBA8"], [draw(13, "soup", 0.5, 12, state | dict(no_multisample=True)), draw(14, "torus", 0.5, 200, state),
                       draw(15, "slivers", 0.5, 40, state | dict(no_multisample=True))]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: next(iter(path.values())))
@pytest.mark.parametrize("mode", ["msaa", "adaptive"])
def test_shortcuts_give_the_plain_picture(mode, path):
    cases = []
    for scene in shadow_map, meshes, sprites, shadow_volumes, cut_outs, stipples:
        for (function, far, depth), samples in zip(DIRECTIONS * 2, [0, 0, 16, 4]):
            colors, steps = scene(function)
            cases.append(dict(settings=path | dict(SILK_AA=mode), filter=["LINEAR", "LINEAR", "REPEAT"],
                              targets=[dict(size=[150, 100], samples=samples, colors=colors, depth=depth)],
                              steps=[clear(far), *steps]))
    fast, plain = fuzz.both(fuzz.checksums, cases, "plain")
    assert fast == plain
    assert len({tuple(sums.values()) for sums in fast}) == len(cases)
