# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Headless Chromium loads hills.html, on the driver that SCENE_DRIVER names, which can be its own SwiftShader."""

import base64
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from frames import HEIGHT, PICTURE, SAMPLES, WIDTH


def main() -> None:
    driver = os.environ["SCENE_DRIVER"]
    backend = (["--use-angle=swiftshader", "--enable-unsafe-swiftshader"] if driver == "SwiftShader"
               else ["--use-angle=gl", "--ignore-gpu-blocklist"])
    page = f"{Path(__file__).with_name('hills.html').as_uri()}#{SAMPLES},{WIDTH},{HEIGHT}"
    # Chromium's sandbox cannot start as root or in most containers. The page is ours, and no name resolves.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        done = subprocess.run(["chromium", "--headless", "--no-sandbox", "--host-resolver-rules=MAP * ~NOTFOUND",
                               "--no-proxy-server", "--disable-dev-shm-usage", f"--user-data-dir={profile}",
                               *backend, "--dump-dom", page], capture_output=True, text=True)
    found = re.search(r"<body>(.*)\|([\d.]+)\|data:image/png;base64,([^<\s]*)", done.stdout)
    if not found or driver not in found[1]:
        sys.exit(f"the page did not draw on {driver}:\n{done.stdout[-300:]}\n{done.stderr}")
    Path(PICTURE).write_bytes(base64.b64decode(found[3]))
    print(f"{found[2]} ms a frame")


if __name__ == "__main__":
    main()
