# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Turns the few numbers that describe a fuzzed draw into its vertices."""

import numpy as np


def soup(random, count, size):
    return random.uniform(-1, 1, (count, 1, 3)) + random.normal(0, size, (count, 3, 3)), None


def slivers(random, count, size):
    points, _ = soup(random, count, size)
    points[:, 2] = points[:, 1] + random.normal(0, 0.004, (count, 3))
    return points, None


def layers(random, count, size):
    """Triangles that cover the viewport, many at equal depths."""
    points = np.tile([(-1.0, -1, 0), (3, -1, 0), (-1, 3, 0)], (min(count, 6), 1, 1))
    points[..., 2] = random.integers(-2, 3, (len(points), 1)) / 2 + random.normal(0, 0.5, 3) * random.integers(2)
    return points, None


def rectangles(random, count, size):
    corners = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 1, 0), (1, 0, 0), (1, 1, 0)]) - (0.5, 0.5, 0)
    count = (count + 1) // 2
    return random.uniform(-1, 1, (count, 1, 3)) + corners * random.normal(0, size * 2, (count, 1, 3)), None


def lattice(count):
    """Coordinates from 0 to 1, and the indices of about `count` triangles that join them."""
    side = int(np.sqrt(count / 2)) + 2
    corners = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    return *np.mgrid[:side, :side].reshape(2, -1) / (side - 1), corners + [0, 1, side, side, 1, side + 1]


def sheet(random, count, size):
    u, v, indices = lattice(count)
    bumps = np.sin(u * 9) * np.cos(v * 7) * random.choice([0, 0.1, 0.4])
    points = np.stack([u - 0.5, v - 0.5, bumps], 1) @ random.normal(0, 0.5 + size, (3, 3))
    return points + random.uniform(-0.5, 0.5, 3), indices


def torus(random, count, size):
    u, v, indices = lattice(count)
    u, v = u % 1 * 2 * np.pi, v % 1 * 2 * np.pi
    ring = 1 + 0.5 * np.cos(v)
    points = np.stack([ring * np.cos(u), ring * np.sin(u), 0.5 * np.sin(v)], 1)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    return points @ turn * (0.4 + min(size, 1)) * (1, 1, 0.5) + random.uniform(-0.5, 0.5, 3), indices


SHAPES = {shape.__name__: shape for shape in (soup, slivers, layers, rectangles, sheet, torus)}


def positions(random, points, draw, size_px):
    if "snap" in draw:
        steps = np.array(size_px) * draw["snap"] / 2
        points[:, :2] = np.round((points[:, :2] + 1) * steps) / steps - 1
    if draw["size"] > 1 and "deep" not in draw:
        points[:, 2] /= np.abs(points[:, 2]).max() or 1
    if "z" in draw:
        points[:, 2] = draw["z"]
    w = random.uniform(*draw.get("w", (1, 1)), (len(points), 1))
    points = np.hstack([points * np.abs(w), w])
    if "wild" in draw:
        chosen = random.random(points.shape) < 0.03
        points[chosen] = random.choice([np.nan, np.inf, -np.inf, 0, 1e30, -1e9, 1e-30, 1e4], chosen.sum())
    return points


def vertices(draw, size_px):
    """Returns rows of a position and a colour, and the indices or None."""
    random = np.random.default_rng(draw["seed"])
    points, indices = SHAPES[draw.get("shape", "soup")](random, draw["count"], draw["size"])
    points = points.reshape(-1, 3)
    points = positions(np.random.default_rng([draw["seed"], 1]), points, draw, size_px)

    random = np.random.default_rng([draw["seed"], 2])
    colors = random.random((len(points), 4))
    if "colors" in draw:
        colors = np.repeat(random.uniform(-0.2, 1.2, (draw["colors"], 4)), 3, 0)
        colors = np.resize(colors, (len(points), 4))
    colors[:, 3] = draw.get("alpha", colors[:, 3])
    rows = np.hstack([points, colors]).astype(np.float32)

    if "index_bits" not in draw:
        return (rows if indices is None else rows[indices.ravel()]), None
    last = 2 ** draw["index_bits"] - 1
    indices = (np.arange(len(rows)) if indices is None else indices.ravel()) % last
    if "restart" in draw:
        indices[random.random(len(indices)) < 0.06] = last
    return rows, indices.astype(f"uint{draw['index_bits']}")
