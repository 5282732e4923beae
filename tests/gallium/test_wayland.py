# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""EGL windows under a private Weston, as its screenshots show them."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gl

CONFIGURATION = """[core]
idle-time=0
[shell]
panel-position=none
background-color=0xff000000
startup-animation=none
"""


@pytest.fixture(scope="module")
def compositor():
    """Gives the variables by which a client finds it. A socket's path must be short."""
    with tempfile.TemporaryDirectory() as folder:
        variables = dict(XDG_RUNTIME_DIR=folder, WAYLAND_DISPLAY="test", DISPLAY="")
        Path(folder, "weston.ini").write_text(CONFIGURATION)
        weston = subprocess.Popen(
            ["weston", f"--config={folder}/weston.ini", "--backend=headless-backend.so", "--use-pixman", "--debug",
             "--socket=test"],
            env=os.environ | variables | dict(LD_LIBRARY_PATH="", LD_PRELOAD=""), stderr=subprocess.DEVNULL)
        while not Path(folder, "test").exists():
            assert weston.poll() is None
            time.sleep(0.02)
        yield variables
        weston.terminate()
        weston.wait()


def shown_window(compositor, folder):
    """The green of the part of the screen that is fully red."""
    gl.command("weston-screenshooter", cwd=folder, XDG_PICTURES_DIR=folder, **compositor)
    [file] = folder.iterdir()
    screen = np.array(Image.open(file))
    file.unlink()
    rows, columns = np.nonzero(screen[..., 0] == 255)
    return screen[rows.min():rows.max() + 1, columns.min():columns.max() + 1, 1]


@pytest.mark.parametrize("asked, settings, levels", [
    (0, {}, 2), (4, {}, 5), (16, {}, 17), (0, {"SILK_SAMPLES": "16"}, 17), (4, {"SILK_MIN_SAMPLES": "16"}, 17)],
    ids=["none", "4", "16", "forced", "raised"])
def test_a_window_is_antialiased_at_each_size(compositor, asked, settings, levels, tmp_path):
    with subprocess.Popen([gl.BUILD / "tests/wayland", str(asked)], env=os.environ | compositor | settings,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
        for width, height in (200, 40), (320, 200), (150, 33):
            print(width, height, file=client.stdin, flush=True)
            answer = client.stdout.readline().split()
            assert answer[0] == "silkpipe" and int(answer[-1]) == int(settings.get("SILK_MIN_SAMPLES", asked))
            green = shown_window(compositor, tmp_path)
            assert green.shape == (height, width) and len(np.unique(green)) == levels
            assert not green[0].any() and green[-1].all()
    assert client.returncode == 0


def test_the_launchers_check_draws_on_it(compositor):
    report = gl.command(gl.BUILD / "stage/bin/silkpipe", "--check", **compositor)
    assert "EGL on Wayland  ok: silkpipe" in report and "GLX             skipped" in report
