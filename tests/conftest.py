# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Points every test at the staged build, under an X server of its own."""

import os
import subprocess
import sys
import tempfile

import pytest

import gl


def pytest_configure():
    # The loader reads its path once, as the process starts.
    if os.environ.get("LD_LIBRARY_PATH") != str(gl.LIB):
        pytest.exit(f"run the tests with LD_LIBRARY_PATH={gl.LIB}, as ci/test does")
    for name in list(os.environ):
        if name.startswith("SILK_") or name in ("GALLIUM_DRIVER", "LP_NUM_THREADS"):
            del os.environ[name]


@pytest.fixture(scope="session", autouse=True)
def environment():
    read, write = os.pipe()
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(write), "-screen", "0", "1024x768x24", "-noreset"],
        pass_fds=[write], stderr=subprocess.DEVNULL, env=dict(os.environ, LD_PRELOAD=""))
    os.close(write)
    with os.fdopen(read) as pipe, tempfile.TemporaryDirectory() as cache:
        os.environ.update(DISPLAY=":" + pipe.readline().strip(), MESA_SHADER_CACHE_DIR=cache,
                          LIBGL_ALWAYS_SOFTWARE="1")
        sys.stdout.flush()
        yield
    server.terminate()
    server.wait()
