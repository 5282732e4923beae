#!/usr/bin/python3
# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""What the scripts that make tables share: procedural shapes, the launcher and Markdown."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

ROOT = Path(__file__).resolve().parents[3]
DOCS = ROOT / "docs"
LAUNCHER = Path(os.environ.get("SILK_BUILD_DIR", ROOT / "build")) / "stage/bin/silkpipe"
Array = NDArray[np.float64]
MEAN = "geo. mean"


def turn(points: Array, axis: int, degrees: float) -> Array:
    i, j = (axis + 1) % 3, (axis + 2) % 3
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turned = points.copy()
    turned[..., i] = cos * points[..., i] - sin * points[..., j]
    turned[..., j] = sin * points[..., i] + cos * points[..., j]
    return turned


def surface(grid: Array) -> Array:
    """Two triangles for each cell of a grid of points."""
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.reshape(np.stack([a, b, c, a, c, d], 2), (-1, 3, 3))


def vectors(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    return np.asarray(np.stack(np.broadcast_arrays(x, y, z), -1), np.float64)


def unit(directions: Array) -> Array:
    return np.asarray(directions / (np.linalg.norm(directions, axis=-1, keepdims=True) + 1e-12))


def rings(path: Array, radius: ArrayLike, sides: int) -> Array:
    """A grid of points round a path. Each ring ends where it starts."""
    along = unit(np.asarray(np.gradient(path, axis=0)))
    across = unit(np.cross(along, [0.02, 0.01, 1]))
    angle = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
    ring = across[:, None] * np.cos(angle) + np.cross(along, across)[:, None] * np.sin(angle)
    return np.asarray(path[:, None] + ring * np.reshape(radius, (-1, 1, 1)))


def tube(path: Array, radius: ArrayLike, sides: int) -> Array:
    return surface(rings(path, radius, sides))


def launch(*arguments: object, **settings: str) -> None:
    """Runs Python under the launcher, with none of the caller's own settings."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SILK_")}
    subprocess.run([str(word) for word in (LAUNCHER, sys.executable, *arguments)], check=True,
                   env={**environment, **settings})


def table(heads: str, rows: list[list[str]]) -> str:
    names = heads.split(", ")
    lines = ["| " + " | ".join(row) + " |\n" for row in [names, *rows]]
    return lines[0] + "|---" + "|--:" * (len(names) - 1) + "|\n" + "".join(lines[1:])


def two_digits(value: float) -> str:
    rounded = float(f"{value:.1e}")
    return f"{rounded:.0f}" if rounded >= 10 or not rounded else f"{rounded:#.2g}"


def round_cells(text: str) -> str:
    """Leaves two significant digits in each cell of a number, and one space on each side of any cell."""
    text = re.sub(r"(?<=\|) +([^|\n]*?) *(?=\|)", r" \1 ", text)
    return re.sub(r"(?<=\| )[\d.]+(?= \|)", lambda cell: two_digits(float(cell[0])), text)


def parse_table(text: str) -> dict[str, dict[str, float]]:
    """The numbers of the first table, by the name of the row and then by heading."""
    heads, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]]
                       for line in text.strip().split("\n\n")[0].splitlines())
    return {row[0]: {head: float(cell) for head, cell in zip(heads, row) if re.fullmatch(r"[\d.]+", cell)}
            for row in rows}


def replace_tables(page: Path, tables: list[str]) -> None:
    """Replaces, in order, the tables whose first heading is Scene."""
    rest = iter(tables)
    page.write_text(re.sub(r"^\| Scene .*\n(\|.*\n)*", lambda _: next(rest), page.read_text(), flags=re.MULTILINE))
