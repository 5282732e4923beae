# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""OpenSCAD previews gear.scad. Each picture is a whole process, as it is in a build."""

import subprocess
from pathlib import Path

from frames import HEIGHT, PICTURE, WIDTH, time_frames

if __name__ == "__main__":
    COMMAND = ["openscad", "--quiet", f"--imgsize={WIDTH},{HEIGHT}", "-o", PICTURE,
               str(Path(__file__).with_name("gear.scad"))]
    time_frames(lambda _: subprocess.run(COMMAND, check=True), 3, untimed=1)
