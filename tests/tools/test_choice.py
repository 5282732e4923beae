# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The launcher gets silkpipe beside another Mesa, checks that it does, and tells how."""

import json
import os
import re
import shutil
import sys

import pytest

import gl

STAGE = gl.BUILD / "stage"
LAUNCHER = STAGE / "bin/silkpipe"
ELSEWHERE = dict(LD_LIBRARY_PATH="", GALLIUM_DRIVER="llvmpipe", LIBGL_ALWAYS_INDIRECT=1, WAYLAND_DISPLAY="")
audits = pytest.mark.skipif(gl.SANITIZED, reason="an audited process has no room for a sanitizer's threads")

ASK_OSMESA = """import ctypes, sys
print(ctypes.CDLL(sys.argv[1]).OSMesaGetProcAddress(b"glClear") != 0)"""


def verdicts(report):
    return {name.strip(): verdict for name, verdict in re.findall(r"^(.{15}) (ok|skipped|FAILED): ", report, re.M)}


@pytest.fixture
def conda(tmp_path):
    """An environment whose Mesa ends any process that loads it."""
    for folder in "bin", "lib", "conda-meta":
        (tmp_path / folder).mkdir()
    source = tmp_path / "rival.c"
    source.write_text("void _exit(int); __attribute__((constructor)) static void end(void) { _exit(77); }")
    for name in "libEGL_mesa.so.0", "libGLX_mesa.so.0", "libOSMesa.so.8":
        gl.command("cc", "-shared", "-fPIC", source, "-o", tmp_path / "lib" / name, LD_PRELOAD="")
    return tmp_path


@pytest.mark.parametrize("kind", ["glx-window", "egl-surfaceless"])
def test_a_programs_rpath_does_not_decide_the_vendor(conda, kind):
    (conda / "lib/libOSMesa.so.8").unlink()
    gl.command("cc", gl.ROOT / "tests/clients/edge.c", "-o", conda / "bin/edge", "-lEGL", "-lGL", "-lX11",
               f"-Wl,--disable-new-dtags,-rpath,{conda}/lib", LD_PRELOAD="")
    if not gl.SANITIZED:  # whose dlopen hides the caller
        gl.command(conda / "bin/edge", kind, 16, status=77)
    result = json.loads(gl.command(LAUNCHER, conda / "bin/edge", kind, 16, **ELSEWHERE))
    assert result["renderer"].startswith("silkpipe") and result["read"] == 17


@audits
@pytest.mark.parametrize("way", ["on the path", "listed", "beside the program"])
def test_an_environments_osmesa_is_replaced(conda, way):
    python = shutil.copy(sys.executable, conda / "bin/python") if way == "beside the program" else sys.executable
    ask = [python, "-c", ASK_OSMESA, conda / "lib/libOSMesa.so.8"]
    gl.command(*ask, status=77)
    (conda / ".conda").mkdir()
    (conda / ".conda/environments.txt").write_text(f"/gone\n{conda}\n" * (way == "listed"))
    path = os.environ["PATH"] + f":{conda}/bin" * (way == "on the path")
    assert gl.command(LAUNCHER, *ask, HOME=conda, PATH=path) == "True\n"


def test_other_machines_are_not_audited(conda):
    (conda / "conda-meta").rmdir()
    assert "LD_AUDIT" not in gl.command(LAUNCHER, "/usr/bin/env", HOME=conda, PATH=conda / "bin")


def test_an_opengl_that_cannot_be_replaced_is_named(conda):
    (conda / "lib/libOSMesa.so.8").rename(conda / "lib/libGL.so.1")
    assert f"GLX programs in {conda} will not use silkpipe" in gl.command(LAUNCHER, "/bin/true", PATH=conda / "bin")


def test_the_check_draws_through_each_platform():
    report = gl.command(LAUNCHER, "--check", **ELSEWHERE)
    assert list(verdicts(report).values()) == ["ok"] * 4 + ["skipped"] and report.count("in 17 shades") == 4


def test_the_check_explains_a_missing_server(tmp_path):
    report = gl.command(LAUNCHER, "--check", DISPLAY="none", WAYLAND_DISPLAY=tmp_path / "none", status=1)
    assert list(verdicts(report).values()) == ["ok"] * 2 + ["FAILED"] * 3
    assert "no server answers at DISPLAY=none" in report and f"at WAYLAND_DISPLAY={tmp_path}/none" in report


def test_the_check_names_a_missing_library(tmp_path):
    moved = shutil.copytree(STAGE, tmp_path / "stage", symlinks=True, ignore=shutil.ignore_patterns("libgallium*"))
    report = gl.command(moved / "bin/silkpipe", "--check", LD_LIBRARY_PATH="", status=1)
    assert verdicts(report)["OSMesa"] == "ok" and re.search(r"EGL +FAILED: libgallium.*Install that library", report)


def test_a_shell_can_take_the_variables(tmp_path):
    stats = tmp_path / "a \"b\" $c `d` \\e"
    script = 'eval "$("$1" --samples 16 --stats "$2" --env)" && "$3" glx-window 0'
    output = gl.command("sh", "-c", script, "sh", LAUNCHER, stats, gl.BUILD / "tests/edge", **ELSEWHERE)
    assert json.loads(output)["renderer"].startswith("silkpipe") and json.loads(output)["read"] == 17
    assert stats.exists()


def test_every_format_has_the_same_variables():
    def printed(format):
        return gl.command(LAUNCHER, "--stats", '/a "b"', f"--env={format}", **ELSEWHERE)

    variables = json.loads(printed("JSON"))
    assert variables["SILK_STATS"] == '/a "b"' and variables["LD_LIBRARY_PATH"] == str(gl.LIB)
    assert printed("plain").splitlines() == [f"{name}={value}" for name, value in variables.items()]
    assert printed("docker").splitlines() == [f"ENV {name}={json.dumps(value)}" for name, value in variables.items()]


@pytest.mark.parametrize("words, message", [
    (["--env=yaml"], "it accepts sh, plain, docker or json"), (["--env", "true"], "give only one"),
    (["--check", "--env"], "give only one"), (["--headless", "--env"], "--headless needs a program")])
def test_a_bad_call_is_refused(words, message):
    assert message in gl.command(LAUNCHER, *words, status=2)
