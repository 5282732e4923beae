#!/usr/bin/python3
# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Draws the ratios in the tables of docs/performance.md as an SVG chart, for make-performance."""

import math
import statistics
from typing import NamedTuple

from table_tools import MEAN, parse_table, two_digits

WIDTH, LEFT, RIGHT, TOP, STEP = 800, 310, 730, 44, 24
LEAST, MOST = 0.25, 16


class Measure(NamedTuple):
    label: str
    group: str
    column: str
    row: str = ""  # all of them if empty


MEASURES = [
    Measure("Real programs: 16 against 1", "programs", "16 over 1x"),
    Measure("Real programs: 16 against 4", "programs", "16 over 4x"),
    Measure("Real programs: 1 against 1", "programs", "1 over 1x"),
    Measure("Own scenes: 16 against 1", "exact", "speed-up over 1x"),
    Measure("Adaptive 16 against 1", "adaptive", "speed-up over 1x"),
    Measure("Own scenes: 1 against 1", "single", "speed-up over 1x"),
    Measure("16 samples against 4, AVX2", "simd", "avx2 speed-up"),
    Measure("16 samples against 4, generic vectors", "simd", "generic speed-up"),
    Measure("Screen door, screen space: 16 against 4", "transparency", "screen speed-up"),
    Measure("Screen door, object space: 16 against 4", "transparency", "object speed-up"),
    Measure("Relocated fragments against points", "scatter", "speed-up over points"),
    Measure("First frame, cold cache: 16 against 1", "start", "cold speed-up"),
    Measure("First frame, warm cache: 16 against 1", "start", "warm speed-up"),
    Measure("glmark2: 1 against 1", "glmark2", "speed-up", "1 on both"),
    Measure("glmark2: 16 against 4", "glmark2", "speed-up", "4 on llvmpipe and 16 on silkpipe"),
]


def ratios(table: str, measure: Measure) -> dict[str, float]:
    """By the name of the row. A scene that could not run has no number."""
    return {name: cells[measure.column] for name, cells in parse_table(table).items()
            if measure.row in ("", name) and measure.column in cells}


def across(ratio: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * math.log(min(max(ratio, LEAST), MOST) / LEAST, MOST / LEAST), 1)


def text(x: float, y: float, anchor: str, words: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>'


def bar(y: int, label: str, rows: dict[str, float]) -> list[str]:
    values = [value for name, value in rows.items() if name != MEAN]
    mean = rows.get(MEAN) or statistics.geometric_mean(values)
    left, right = sorted((across(1), across(mean)))
    return [text(LEFT - 12, y + 5, "end", label), text(WIDTH - 16, y + 5, "end", two_digits(mean)),
            f'<rect x="{left}" y="{y - 8}" width="{right - left:.1f}" height="16" '
            f'fill="{"#56b4e9" if mean >= 1 else "#e69f00"}"/>',
            *(f'<circle cx="{across(value)}" cy="{y}" r="2.5"/>' for value in values)]


def chart(tables: dict[str, str]) -> str:
    """Takes each group's table. What has not been measured is left out."""
    rows = [(measure.label, values) for measure in MEASURES if (values := ratios(tables[measure.group], measure))]
    bottom = TOP + STEP * len(rows)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 56}" '
             'font-family="sans-serif" font-size="13">', '<rect width="100%" height="100%" fill="white"/>',
             text(WIDTH / 2, 24, "middle", "silkpipe's speed over llvmpipe's. Bars: geometric means. Dots: scenes.")]
    for ratio in (0.25, 0.5, 1, 2, 4, 8, 16):
        parts += [f'<path d="M{across(ratio)} {TOP}V{bottom}" stroke="{"black" if ratio == 1 else "#ddd"}"/>',
                  text(across(ratio), bottom + 18, "middle", str(ratio))]
    for i, (label, values) in enumerate(rows):
        parts += bar(TOP + STEP * i + STEP // 2, label, values)
    parts.append(text(WIDTH / 2, bottom + 44, "middle",
                      '"16 against 4" means that silkpipe has 16 samples and llvmpipe has 4.'))
    return "\n".join([*parts, "</svg>\n"])
