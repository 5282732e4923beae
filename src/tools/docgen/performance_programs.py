# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Times real programs in the scenes of scenes/, and checks their pictures, for make-performance."""

import statistics
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from performance_runs import (CACHE, LLVMPIPE_1, LLVMPIPE_4, SILKPIPE_1, SILKPIPE_16, Setup, need, read_figure,
                              take_turns)
from table_tools import MEAN, parse_table, table, two_digits

SCENES = Path(__file__).resolve().parent / "scenes"
SWIFTSHADER = [Setup("SwiftShader", 1), Setup("SwiftShader", 4)]

# Each speed-up divides the time of the first set-up by that of the second.
SPEED_UPS = {"1 over 1x": (LLVMPIPE_1, SILKPIPE_1), "16 over 1x": (LLVMPIPE_1, SILKPIPE_16),
             "16 over 4x": (LLVMPIPE_4, SILKPIPE_16)}


class Program(NamedTuple):
    title: str
    words: list[str]
    packages: list[str]
    is_forced: bool = False  # it has no way to ask for samples, so llvmpipe cannot give it any
    has_edges: bool = True
    has_swiftshader: bool = False


def script(name: str, *words: str) -> list[str]:
    return [sys.executable, str(SCENES / name), *words]


def vtk(view: str, title: str, is_forced: bool = False, has_edges: bool = True) -> Program:
    return Program(f"VTK, {title}", script("vtk_views.py", view), ["python3-vtk9=py/vtk"], is_forced, has_edges)


def blender(engine: str) -> Program:
    words = ["blender", "--background", "--factory-startup", "--python-use-system-env", "--python-exit-code", "1",
             "--python", str(SCENES / "blender_rings.py"), "--", f"BLENDER_{engine.upper()}"]
    return Program(f"Blender, {engine}", words, ["blender=bin/blender"], is_forced=True)


PROGRAMS = {
    "plot": vtk("plot", "a plot with a grid"),
    "isosurfaces": vtk("isosurfaces", "dense isosurfaces"),
    "orbit": vtk("orbit", "lines"),
    "shells": vtk("shells", "translucent surfaces", is_forced=True),
    "volume": vtk("volume", "a volume", has_edges=False),
    "openscad": Program("OpenSCAD, a preview", script("openscad_gear.py"), ["openscad=bin/openscad"], is_forced=True),
    "workbench": blender("Workbench"),
    "eevee": blender("Eevee"),
    "chromium": Program("Chromium, WebGL", script("chromium_hills.py"), ["chromium=bin/chromium"],
                        has_swiftshader=True),
    "godot": Program("Godot 3", ["godot3", "--path", str(SCENES / "godot"), "--audio-driver", "Dummy", "--resolution",
                                 "1280x800", "--script", "colonnade.gd"], ["godot3=bin/godot3"]),
    "neverball": Program("Neverball", script("neverball_replay.py"),
                         ["apitrace=bin/apitrace", "neverball=/usr/games/neverball"]),
}


def picture_path(name: str, setup: Setup) -> Path:
    return CACHE / f"{name}-{setup.driver}-{setup.samples}.png"


def frame_ms(name: str, setup: Setup) -> float:
    program = PROGRAMS[name]
    asked, forced = (1, setup.samples) if program.is_forced else (setup.samples, 1)
    picture_path(name, setup).unlink(missing_ok=True)
    return read_figure(r"([\d.]+) ms a frame", setup, program.words, SCENE_DRIVER=setup.driver,
                       SCENE_SAMPLES=str(asked), SCENE_PICTURE=str(picture_path(name, setup)),
                       SILK_SAMPLES=str(forced), PYTHONPATH=str(SCENES), PYTHONDONTWRITEBYTECODE="1")


def check_pictures(name: str, setups: list[Setup]) -> None:
    """A time counts only if the picture is like llvmpipe's, and its samples changed it."""
    def load(setup: Setup) -> NDArray[np.int64]:
        return np.asarray(Image.open(picture_path(name, setup)).convert("RGB"), np.int64)

    def share_unlike(a: Setup, b: Setup) -> float:
        return float(np.mean(np.abs(load(a) - load(b)).max(axis=2) > 16))

    for setup in setups:
        plain = Setup(setup.driver, 1)
        if np.std(load(setup), axis=(0, 1)).max() < 5:
            sys.exit(f"make-performance: {picture_path(name, setup)} is blank")
        if setup == SILKPIPE_1 and share_unlike(setup, LLVMPIPE_1) > 0.01:
            sys.exit(f"make-performance: {picture_path(name, setup)} is unlike llvmpipe's")
        if setup != plain and PROGRAMS[name].has_edges and not share_unlike(setup, plain):
            sys.exit(f"make-performance: {picture_path(name, setup)} has no antialiasing")


def measure(name: str, rounds: int) -> dict[Setup, float]:
    program = PROGRAMS[name]
    need("xvfb=bin/Xvfb", *program.packages)
    setups = [LLVMPIPE_1, *[LLVMPIPE_4] * (not program.is_forced), SILKPIPE_1, SILKPIPE_16,
              *SWIFTSHADER * program.has_swiftshader]
    times = take_turns(partial(frame_ms, name), setups, rounds)
    check_pictures(name, setups)
    return times


def programs_tables(names: list[str], rounds: int) -> str:
    """One table beside llvmpipe, and one beside SwiftShader if a program has it."""
    rows = {PROGRAMS[name].title: measure(name, rounds) for name in names}
    ratios = {head: {title: times[over] / times[under] for title, times in rows.items() if over in times}
              for head, (over, under) in SPEED_UPS.items()}
    lines = [[title, *(str(times.get(setup, "-")) for setup in (LLVMPIPE_1, LLVMPIPE_4, SILKPIPE_1, SILKPIPE_16)),
              *(str(column.get(title, "-")) for column in ratios.values())] for title, times in rows.items()]
    means = [str(statistics.geometric_mean(column.values())) if column else "-" for column in ratios.values()]
    text = table(f"program, llvmpipe 1x, llvmpipe 4x, silkpipe 1x, silkpipe, {', '.join(ratios)}",
                 [*lines, [MEAN, "", "", "", "", *means]])

    lines = [[title, *(str(times[setup]) for setup in SWIFTSHADER),
              *(str(times[setup] / times[SILKPIPE_16]) for setup in SWIFTSHADER)]
             for title, times in rows.items() if SWIFTSHADER[0] in times]
    return text + ("\n" + table("program, SwiftShader 1x, SwiftShader 4x, 16 over 1x, 16 over 4x", lines)) * bool(lines)


def headline(tables: str) -> str:
    """The README's table, from the page's."""
    rows = []
    for head, (theirs, ours) in SPEED_UPS.items():
        ratios = {title: cells[head] for title, cells in parse_table(tables).items() if head in cells}
        mean, slowest = ratios.pop(MEAN), min(ratios, key=lambda title: ratios[title])
        rows.append([str(ours.samples), str(theirs.samples), f"{two_digits(mean)} times",
                     f"{two_digits(ratios[slowest])} times ({slowest})"])
    return table("silkpipe's samples, llvmpipe's samples, Geometric mean, Slowest", rows)
