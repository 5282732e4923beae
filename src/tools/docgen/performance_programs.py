#!/usr/bin/python3
# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Times real programs on silkpipe and on llvmpipe, under Xvfb, for make-performance."""

import gzip
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable

from table_tools import LAUNCHER, ROOT, table

# Traces and compiled shaders are kept here between runs.
CACHE = LAUNCHER.resolve().parents[2] / "performance"
WIDTH, HEIGHT = 1280, 800
LLVMPIPE, SILKPIPE = "llvmpipe", "silkpipe"
NEVERBALL = Path("/usr/games/neverball")
PART = """$fn = 24;
difference() {
    intersection() { cube(30, center = true); sphere(20); }
    for (turn = [[0, 0, 0], [90, 0, 0], [0, 90, 0]]) rotate(turn) cylinder(h = 50, r = 8, center = true);
}
$vpr = [60, 0, 20 + 90 * $t];
$vpd = 110;
"""

# Takes a driver, a sample count and settings, and returns a score or a time.
Program = Callable[[str, int, dict[str, str]], float]


def need(*packages: str) -> None:
    """Takes the PACKAGE=PROBE pairs of ci/common.sh."""
    script = '. "$1" && shift && need "$@"'
    subprocess.run(["bash", "-c", script, "make-performance", str(ROOT / "ci/common.sh"), *packages],
                   check=True, stdout=sys.stderr)


def run(driver: str, words: list[object], settings: dict[str, str], status: int = 0) -> str:
    """Returns what the program printed."""
    environment = {**os.environ, "MESA_SHADER_CACHE_DIR": str(CACHE / "shaders"), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([str(word) for word in (LAUNCHER, "--headless", "env", f"GALLIUM_DRIVER={driver}", *words)],
                          env={**environment, **settings}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode != status:
        sys.exit(f"make-performance: {words[0]} failed on {driver}:\n{done.stdout}")
    return done.stdout


def find(pattern: str, log: str) -> float:
    found = re.search(pattern, log)
    if not found:
        sys.exit(f"make-performance: expected {pattern} in:\n{log}")
    return float(found[1])


def take_turns(program: Program, setups: list[tuple[str, int]], rounds: int) -> list[float]:
    results = [[program(driver, samples, {}) for driver, samples in setups] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*results)]


def warm_up(program: Program, setups: list[tuple[str, int]]) -> None:
    """Fills the shader cache, and makes sure that the program gets its samples from silkpipe."""
    for driver, samples in setups:
        with tempfile.NamedTemporaryFile("r") as stats:
            program(driver, samples, {"SILK_STATS": stats.name})
            most = max((json.loads(line)["samples"] for line in stats), default=0)
        if most != (max(samples, 1) if driver == SILKPIPE else 0):
            sys.exit(f"make-performance: silkpipe drew {most} samples when {driver} was asked for {samples}")


def glmark2(limit: str) -> Program:
    def score(driver: str, samples: int, settings: dict[str, str]) -> float:
        log = run(driver, ["glmark2", "--visual-config", f"samples={samples}", "-b", f":{limit}"], settings)
        find(rf"samples=({samples})\b", log)
        return find(r"glmark2 Score: (\d+)", log)

    return score


def glmark2_table(rounds: int) -> str:
    need("glmark2-x11=bin/glmark2", "xvfb=bin/Xvfb")
    setups = [(LLVMPIPE, 0), (SILKPIPE, 0), (LLVMPIPE, 4), (SILKPIPE, 16)]
    warm_up(glmark2("nframes=1"), setups)
    scores = take_turns(glmark2("duration=0.15"), setups, rounds)
    rows = {"1 on both": scores[:2], "4 on llvmpipe and 16 on silkpipe": scores[2:]}
    return table("samples, llvmpipe, silkpipe, speed-up",
                 [[name, f"{llvmpipe:.0f}", f"{silkpipe:.0f}", f"{silkpipe / llvmpipe:.2f}"]
                  for name, (llvmpipe, silkpipe) in rows.items()])


def record_neverball(folder: Path) -> Path:
    """The game's own demonstration plays until it is stopped, which gives the status 124."""
    (folder / ".neverball").mkdir()
    (folder / ".neverball/neverballrc").write_text(f"width {WIDTH}\nheight {HEIGHT}\nfullscreen 0\nvsync 0\n")
    run(LLVMPIPE, ["timeout", "-s", "INT", 8, "apitrace", "trace", "-o", folder / "all.trace", NEVERBALL, "--replay",
                   "/usr/share/games/neverball/gui/demo1.nbr"], {"HOME": str(folder), "SDL_AUDIODRIVER": "dummy"}, 124)
    run(LLVMPIPE, ["apitrace", "trim", "--frames=0-39", "-o", folder / "short.trace", folder / "all.trace"], {})
    return folder / "short.trace"


def keep_one_context(trace: Path) -> None:
    """OpenSCAD makes a context for each picture. Of the second, this keeps only the drawing, which can be looped."""
    dump = run(LLVMPIPE, ["apitrace", "dump", "--color=never", trace], {})
    calls = [(int(number), name) for number, name in re.findall(r"^(\d+) (\w+)\(", dump, re.MULTILINE)]
    first_end, second_end = (number for number, name in calls if name == "glXSwapBuffers")
    start = next(number for number, name in calls if number > first_end and name == "glClear")
    allocations = [number for number, name in calls if start < number < second_end and re.match(
        "glGen|glRenderbufferStorage|glTexImage|glProgramString|glFramebuffer", name)]
    cuts = [start - 1, *allocations, second_end + 1]
    spans = [f"0-{first_end}", *(f"{a + 1}-{b - 1}" for a, b in zip(cuts, cuts[1:]) if b - a > 1)]
    run(LLVMPIPE, ["apitrace", "trim", f"--calls={','.join(spans)}", "-o", f"{trace}.new", trace], {})
    shutil.move(f"{trace}.new", trace)


def draw_into_window(trace: Path) -> None:
    """OpenSCAD's framebuffer object has no samples, and llvmpipe cannot add any. glretrace can, to a window."""
    packed = trace.with_suffix(".gz")
    run(LLVMPIPE, ["apitrace", "repack", "--zlib", trace, packed], {})
    calls = gzip.decompress(packed.read_bytes())
    # The arguments of glBindFramebuffer as apitrace stores them: GL_FRAMEBUFFER, a name, and their end.
    binding = b"\x04\xc0\x9a\x02\x01\x01\x04%c\x00"
    if binding % 1 not in calls:
        sys.exit("make-performance: OpenSCAD's trace does not bind its framebuffer as expected")
    packed.write_bytes(gzip.compress(calls.replace(binding % 1, binding % 0), 1))
    run(LLVMPIPE, ["apitrace", "repack", packed, trace], {})


def record_openscad(folder: Path) -> Path:
    (folder / "part.scad").write_text(PART)
    trace = folder / "part.trace"
    run(LLVMPIPE, ["apitrace", "trace", "-o", trace, "openscad", f"--imgsize={WIDTH},{HEIGHT}", "--animate", 2,
                   "-o", folder / "part.png", folder / "part.scad"], {"HOME": str(folder)})
    keep_one_context(trace)
    draw_into_window(trace)
    return trace


def replay(name: str, record: Callable[[Path], Path], *flags: str) -> Program:
    trace = CACHE / f"{name}.trace"
    if not trace.exists():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            shutil.move(record(Path(folder)), trace)

    def frame_ms(driver: str, samples: int, settings: dict[str, str]) -> float:
        log = run(driver, ["glretrace", "-b", f"--samples={samples}", *flags, trace], settings)
        return 1000 / find(r"average of ([\d.]+) fps", log)

    return frame_ms


def turn_vtk_scene(samples: int) -> None:
    """Runs under the launcher, and prints the median time of a frame."""
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
    from vtkmodules import vtkFiltersSources as sources, vtkRenderingCore as rendering

    renderer = rendering.vtkRenderer()
    for i in range(9):
        shape = sources.vtkSuperquadricSource()
        shape.SetToroidal(i % 2)
        shape.SetPhiResolution(64)
        shape.SetThetaResolution(64)
        mapper = rendering.vtkPolyDataMapper()
        mapper.SetInputConnection(shape.GetOutputPort())
        actor = rendering.vtkActor()
        actor.SetMapper(mapper)
        actor.SetPosition(i % 3, i // 3, 0)
        actor.RotateX(20 * i)
        actor.GetProperty().SetColor(1, 0.3 + i / 16, 0.9 - i / 10)
        renderer.AddActor(actor)
    window = rendering.vtkRenderWindow()
    window.SetMultiSamples(samples)
    window.SetSize(WIDTH, HEIGHT)
    window.AddRenderer(renderer)
    window.Render()

    times = []
    for _ in range(9):
        start = time.perf_counter()
        renderer.GetActiveCamera().Azimuth(2)
        window.Render()
        window.WaitForCompletion()
        times.append(time.perf_counter() - start)
    print(f"{1000 * statistics.median(times)} ms a frame")


def vtk(driver: str, samples: int, settings: dict[str, str]) -> float:
    return find(r"([\d.]+) ms a frame", run(driver, [sys.executable, __file__, samples], settings))


def programs_table(rounds: int) -> str:
    need("apitrace=bin/apitrace", f"neverball={NEVERBALL}", "openscad=bin/openscad", "python3-vtk9=py/vtk",
         "xvfb=bin/Xvfb")
    programs = {"Neverball": replay("neverball", record_neverball),
                "OpenSCAD": replay("openscad", record_openscad, "--loop=18"), "VTK": vtk}
    setups, rows = [(LLVMPIPE, 4), (SILKPIPE, 16)], []
    for name, program in programs.items():
        warm_up(program, setups)
        llvmpipe, silkpipe = take_turns(program, setups, rounds)
        rows.append([name, f"{llvmpipe:.1f}", f"{silkpipe:.1f}", f"{llvmpipe / silkpipe:.2f}"])
    return table("program, llvmpipe 4x, silkpipe, speed-up over 4x", rows)


if __name__ == "__main__":
    turn_vtk_scene(int(sys.argv[1]))
