# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""What the benchmark's scenes share. Each scene prints its time, and saves its last frame."""

import os
import statistics
import time
from typing import Callable

# How many samples to ask for, and the PNG file to write.
SAMPLES = int(os.environ["SCENE_SAMPLES"])
PICTURE = os.environ["SCENE_PICTURE"]
WIDTH, HEIGHT = 1280, 800


def time_frames(draw: Callable[[int], object], count: int, untimed: int = 3) -> None:
    """draw() takes the frame's number, and returns once it has the pixels. The untimed frames compile shaders."""
    times = []
    for number in range(untimed + count):
        start = time.perf_counter()
        draw(number)
        times.append(time.perf_counter() - start)
    print(f"{1000 * statistics.median(times[untimed:]):.2f} ms a frame", flush=True)
