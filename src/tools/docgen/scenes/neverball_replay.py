# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Replays a trace of Neverball's demonstration, so that every driver draws the same frames."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from frames import HEIGHT, PICTURE, SAMPLES, WIDTH

TRACE = Path(PICTURE).with_name("neverball.trace")


def output(*words: object) -> str:
    return subprocess.check_output([str(word) for word in words], text=True, errors="replace")


def record(folder: Path) -> None:
    """The demonstration plays until it is stopped."""
    (folder / ".neverball").mkdir()
    (folder / ".neverball/neverballrc").write_text(f"width {WIDTH}\nheight {HEIGHT}\nfullscreen 0\nvsync 0\n")
    subprocess.run(["env", f"HOME={folder}", "SDL_AUDIODRIVER=dummy", "timeout", "-s", "INT", "8", "apitrace", "trace",
                    "-o", f"{folder}/all.trace", "/usr/games/neverball", "--replay",
                    "/usr/share/games/neverball/gui/demo1.nbr"])
    output("apitrace", "trim", "--frames=0-39", "-o", folder / "short.trace", folder / "all.trace")
    shutil.move(folder / "short.trace", TRACE)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not TRACE.exists():
            record(Path(folder))
        last = output("apitrace", "dump", "--color=never", "--calls=frame", TRACE).strip().splitlines()[-1].split()[0]
        replay = ["glretrace", "-b", f"--samples={SAMPLES}"]
        output(*replay, f"--snapshot={last}", f"--snapshot-prefix={folder}/", TRACE)
        shutil.move(next(Path(folder).glob("*.png")), PICTURE)
    rate = re.findall(r"average of ([\d.]+) fps", output(*replay, TRACE))[0]
    print(f"{1000 / float(rate):.2f} ms a frame")


if __name__ == "__main__":
    main()
