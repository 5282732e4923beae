# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""A fixed range of the fuzzer's seeds, and checks that the fuzzer can find anything."""

import json

import numpy as np
import pytest

import fuzz
import fuzz_cases
import fuzz_chains
import fuzz_player
import fuzz_shaders
import gl

SEEDS = range(336)
# A buffer that another context resizes; a smooth cut-out that reads a forced target with 64 samples;
# a stencil clear in a bounded tile that an earlier draw only grazed; a smooth cut-out that the
# draw before it partly hides.
RARE_SEEDS = [27715, 34571, 41496, 82275]


@pytest.mark.parametrize("seeds", list(fuzz.batches([*SEEDS, *RARE_SEEDS])), ids=lambda seeds: seeds[0])
def test_fast_equals_plain(seeds):
    assert fuzz.failures(seeds) == {}


def test_tighter_bins_do_not_change_which_adaptive_tiles_are_crowded():
    tangle = dict(do="draw", target=0, seed=251768, shape="sheet", size=0.5, count=2000, index_bits=8, state={})
    case = dict(settings=dict(SILK_AA="adaptive", SILK_SAMPLES=16), filter=["LINEAR", "NEAREST", "REPEAT"],
                targets=[dict(size=[295, 252], samples=0, colors=["RGBA8"], depth="DEPTH24_STENCIL8")], steps=[tangle])
    assert fuzz.fault(case, "nocull") is None


def test_a_smooth_impostor_has_one_depth_in_a_bounded_slot():
    steps = [dict(do="draw", target=0, seed=185965, size=0.1, count=1, state=dict(depth="NOTEQUAL", program="deeper")),
             dict(do="draw", target=0, seed=628503, shape="layers", size=300, count=1, state={})]
    case = dict(settings=dict(SILK_AA="bounded", SILK_CUTOUTS="smooth"), filter=["LINEAR", "LINEAR", "REPEAT"],
                targets=[dict(size=[129, 33], samples=8, colors=["RGBA8"], depth="DEPTH_COMPONENT24")], steps=steps)
    assert fuzz.fault(case) is None


@pytest.mark.parametrize("seeds", list(fuzz.batches(range(72))), ids=lambda seeds: seeds[0])
def test_forcing_changes_chains_of_passes_only_near_edges(seeds):
    assert fuzz_chains.failures(seeds) == {}


def test_chains_are_smoothed_to_their_ends_and_mostly_compared():
    cases = [fuzz_chains.case(seed) for seed in range(12)]
    forced, unforced = (fuzz_chains.play_all(cases, SILK_SAMPLES=samples) for samples in (16, 1))
    assert np.mean([np.any(a[0][-1] != b[0][-1]) for a, b in zip(forced, unforced)]) > 0.7
    assert np.mean([fuzz_chains.near_edges(case).mean() for case in cases]) < 0.5

    unforced[0][0][-1][...] += 0.01
    assert "changed away from edges" in fuzz_chains.compare(cases[0], forced[0], forced[0], unforced[0])


def test_the_seeds_reach_every_mode_path_and_kind_of_step():
    cases = [fuzz_cases.case(seed) for seed in SEEDS]
    steps = [step for case in cases for step in case["steps"]]
    pairs = {(case["settings"]["SILK_AA"], case["settings"].get("SILK_SIMD", "wide")) for case in cases}
    assert len(pairs) == len(fuzz_cases.MODES) * len(gl.vector_paths() + ["wide"])
    assert {step["do"] for step in steps} == {"draw", "clear", "blit", "read", "upload", "copy", "repaint", "retouch",
                                              "pick", "download", "flush", "fence", "switch"}
    assert {step.get("buffer") for step in steps} >= set(fuzz_cases.BUFFER_USES)
    assert {step["state"].get("program") for step in steps} >= fuzz_shaders.PROGRAMS.keys() - {"integer"}
    assert {step.get("mode") for step in steps} >= set(fuzz_cases.PRIMITIVES)
    assert {name for step in steps for name in step["state"]} >= fuzz_cases.Writer(0).choices().keys()


def test_cases_draw_pictures_through_the_special_paths():
    def busy_pictures(cases):
        return [any(len(np.unique(array)) > 30 for array in fuzz_player.play(case).values()) for case in cases]

    cases = [fuzz_cases.case(seed) for seed in SEEDS[::8]]
    busy, log = gl.run_logged(busy_pictures, cases, SILK_AA="adaptive", SILK_STATS="-", SILK_DEBUG="hot")
    frames = [json.loads(line) for line in log.splitlines() if line.startswith("{")]
    assert np.mean(busy) > 0.8
    for name in ("adaptive_draws", "exact_draws", "door_draws", "relocated", "spilled_depth_pixels",
                 "block_entry_lanes", "batch_entry_lanes", "renames", "resumed_tiles", "speculations",
                 "redrawn_tiles", "two_sided_tiles", "abuffer_tiles"):
        assert any(frame[name] for frame in frames), name


def test_a_real_difference_is_found_and_reduced(monkeypatch):
    """Another filter in the plain run stands in for a bug in one draw of seven."""
    steps = [dict(do="draw", target=0, seed=seed, size=0.3, count=4, w=[0.5, 2], state=dict(depth="LESS"))
             for seed in range(7)]
    steps[4]["state"].update(program="texture", cull="FRONT")
    case = dict(settings=dict(SILK_AA="ssaa"), filter=["LINEAR_MIPMAP_LINEAR", "LINEAR", "REPEAT"], steps=steps,
                targets=[dict(size=[40, 30], samples=4, colors=["RGBA8"], depth="DEPTH_COMPONENT24")])
    assert fuzz.fault(case) is None

    monkeypatch.setattr(fuzz, "unqueued", lambda case: case | dict(filter=["NEAREST", "NEAREST", "REPEAT"]))
    reduced = json.loads(fuzz.as_json(fuzz.reduce(case)))
    assert "samples of COLOR 0" in fuzz.fault(reduced)
    assert [(step["seed"], step["state"]) for step in reduced["steps"]] == [(4, dict(program="texture"))]
    assert reduced["settings"] == {}
