# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""glmark2's scores on silkpipe and on llvmpipe, for make-performance."""

from performance_runs import LLVMPIPE_1, LLVMPIPE_4, SILKPIPE_1, SILKPIPE_16, Setup, need, read_figure, take_turns
from table_tools import table

ROWS = {"1 on both": (LLVMPIPE_1, SILKPIPE_1), "4 on llvmpipe and 16 on silkpipe": (LLVMPIPE_4, SILKPIPE_16)}


def score(setup: Setup, limit: str = "duration=0.15") -> float:
    samples = setup.samples if setup.samples > 1 else 0
    return read_figure(rf"{setup.driver}.*samples={samples}\b.*glmark2 Score: (\d+)", setup,
                       ["glmark2", "--visual-config", f"samples={samples}", "-b", f":{limit}"])


def glmark2_table(rounds: int) -> str:
    need("glmark2-x11=bin/glmark2", "xvfb=bin/Xvfb")
    setups = [setup for pair in ROWS.values() for setup in pair]
    for setup in setups:
        score(setup, "nframes=1")  # fills the shader cache
    scores = take_turns(score, setups, rounds)
    return table("samples, llvmpipe, silkpipe, speed-up",
                 [[name, str(scores[theirs]), str(scores[ours]), str(scores[ours] / scores[theirs])]
                  for name, (theirs, ours) in ROWS.items()])
