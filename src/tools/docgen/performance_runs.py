# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Runs a program on a driver, under Xvfb, for make-performance."""

import os
import re
import statistics
import subprocess
import sys
from typing import Callable, NamedTuple

from table_tools import LAUNCHER, ROOT

# Pictures, traces and compiled shaders are kept here between runs.
CACHE = LAUNCHER.resolve().parents[2] / "performance"


class Setup(NamedTuple):
    driver: str
    samples: int


LLVMPIPE_1, LLVMPIPE_4 = Setup("llvmpipe", 1), Setup("llvmpipe", 4)
SILKPIPE_1, SILKPIPE_16 = Setup("silkpipe", 1), Setup("silkpipe", 16)


def need(*packages: str) -> None:
    """Takes the PACKAGE=PROBE pairs of ci/common.sh."""
    script = '. "$1" && shift && need "$@"'
    subprocess.run(["bash", "-c", script, "make-performance", str(ROOT / "ci/common.sh"), *packages],
                   check=True, stdout=sys.stderr)


def read_figure(pattern: str, setup: Setup, words: list[str], **settings: str) -> float:
    """Returns the number that the pattern's group finds in what the program prints."""
    CACHE.mkdir(exist_ok=True)
    driver = "silkpipe" if setup.driver == "silkpipe" else "llvmpipe"
    environment = {**os.environ, "MESA_SHADER_CACHE_DIR": str(CACHE / "shaders"), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([str(LAUNCHER), "--headless", "env", f"GALLIUM_DRIVER={driver}", "timeout", "300", *words],
                          env={**environment, **settings}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    found = re.search(pattern, done.stdout, re.DOTALL)
    if done.returncode or not found:
        sys.exit(f"make-performance: {' '.join(words)} failed on {setup.driver}:\n{done.stdout}")
    return float(found[1])


def take_turns(measure: Callable[[Setup], float], setups: list[Setup], rounds: int) -> dict[Setup, float]:
    results = [[measure(setup) for setup in setups] for _ in range(rounds)]
    return {setup: statistics.median(column) for setup, column in zip(setups, zip(*results))}
