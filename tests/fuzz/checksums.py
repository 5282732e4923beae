# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Prints a checksum for each of some random scenes or shaders, which ci/arm compares between architectures.

Usage: checksums.py scenes|shaders VECTOR-PATH
"""

import sys
import zlib

import numpy as np

import fuzz
import fuzz_cases
import fuzz_player
import gl

sys.path.append(str(gl.ROOT / "tests/jit"))
import test_glsl_fuzz  # noqa: E402

# Every mode of antialiasing comes up, with hot code and without.
SCENE_BATCHES = range(12)
SCENES_PER_BATCH = 8


def checksum(array):
    """The sign and the payload of a NaN are the CPU's choice."""
    array = np.where(np.isnan(array), np.nan, array) if array.dtype.kind == "f" else array
    return zlib.crc32(np.ascontiguousarray(array))


def play(cases):
    return [{label: checksum(array) for label, array in fuzz_player.play(case).items()} for case in cases]


def print_scenes(path):
    seeds = [batch * fuzz_cases.BATCH + i for batch in SCENE_BATCHES for i in range(SCENES_PER_BATCH)]
    for number, batch in enumerate(fuzz.batches(seeds)):
        cases = list(map(fuzz_cases.case, batch))
        settings = {name: value for name, value in cases[0]["settings"].items() if name != "SILK_DEBUG"}
        settings |= dict(SILK_SIMD=path) | (dict(SILK_DEBUG="hot") if number % 3 == 0 else {})
        for seed, sums in zip(batch, gl.run_logged(play, cases, **settings)[0]):
            print(f"scene {seed}", sums)


def print_shaders(path):
    for (seed, stage), words in gl.run(test_glsl_fuzz.play, test_glsl_fuzz.USUAL_SEEDS, SILK_SIMD=path).items():
        print(f"shader {seed} {stage}", checksum(words))


if __name__ == "__main__":
    dict(scenes=print_scenes, shaders=print_shaders)[sys.argv[1]](sys.argv[2])
