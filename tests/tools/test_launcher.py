# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The launcher."""

import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import gl

STAGE = gl.BUILD / "stage"
LAUNCHER = STAGE / "bin/silkpipe"
ELSEWHERE = {"LD_LIBRARY_PATH": "", "GALLIUM_DRIVER": "llvmpipe", "LIBGL_ALWAYS_SOFTWARE": "0"}
FLAG = r"--[a-z][a-z-]*"
both_ways = pytest.mark.parametrize("flags", [[], ["--headless"]], ids=["direct", "headless"])


def descendants(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return children + [other for child in children for other in descendants(child)]


def is_running(pid):
    status = Path(f"/proc/{pid}/status")
    try:
        return "zombie" not in status.read_text()
    except OSError:
        return False


@pytest.mark.parametrize("kind", ["glx-window", "egl-window", "egl-surfaceless"])
def test_it_picks_the_driver_and_forces_samples_without_a_display(kind):
    output = gl.command(LAUNCHER, "--headless", "--samples", " 8", "--pattern=NET", gl.BUILD / "tests/edge", kind, 0,
                        DISPLAY="", **ELSEWHERE)
    result = json.loads(output)
    assert result["renderer"].startswith("silkpipe") and result["read"] == 9


def test_it_works_from_a_moved_install_through_a_link(tmp_path):
    moved = shutil.copytree(STAGE, tmp_path / "a b", symlinks=True)
    (tmp_path / "link").symlink_to(moved / "bin/silkpipe")
    log = gl.command(tmp_path / "link", "glxinfo", "-B", LD_DEBUG="libs", **ELSEWHERE)
    assert "renderer string: silkpipe" in log and f"calling init: {moved}/lib/libgallium" in log


def test_each_flag_sets_its_variable_and_the_programs_own_are_left(tmp_path):
    values = {"samples": "64", "force": "window", "aa": "ssaa", "pattern": "rotated:20", "threads": "3",
              "simd": "generic", "stats": "out", "debug": "log", "budget-ms": "2.5", "table": "4",
              "transparency": "object", "fov": "30", "min-samples": "8", "cutouts": "smooth"}
    flags = [f"--{name}={value}" for name, value in values.items()]
    lines = gl.command(LAUNCHER, *flags, "sh", "-c", 'env; echo "$@"', "sh", "--samples", "x", cwd=tmp_path).split("\n")
    values["stats"] = tmp_path / "out"
    assert {f"SILK_{name.upper().replace('-', '_')}={value}" for name, value in values.items()} <= set(lines)
    assert lines[-2] == "--samples x"


@pytest.mark.parametrize("words, settings, message", [
    (["--samples", "3", "true"], {}, "SILK_SAMPLES=\"3\" is not valid: it accepts 1, 2, 4, 8, 16, 64 or 256"),
    (["--aa=", "true"], {}, "SILK_AA"),
    (["--transparency", "glass", "true"], {}, "SILK_TRANSPARENCY"),
    (["--fov", "180", "true"], {}, "SILK_FOV"),
    (["true"], {"SILK_PATTERN": "spiral"}, "SILK_PATTERN"),
    (["--colour", "true"], {}, "--colour"),
    (["--samples"], {}, "requires an argument"),
    ([], {}, "name a program"),
])
def test_a_bad_call_exits_2(words, settings, message):
    assert message in gl.command(LAUNCHER, *words, status=2, **settings)


@both_ways
def test_the_exit_status_is_the_programs(flags):
    gl.command(LAUNCHER, *flags, "sh", "-c", "exit 42", status=42)
    gl.command(LAUNCHER, *flags, "sh", "-c", "kill -USR1 $$", status=-signal.SIGUSR1)
    assert "cannot run no-such-program" in gl.command(LAUNCHER, *flags, "no-such-program", status=127)


@pytest.mark.parametrize("sent, status", [(signal.SIGTERM, 7), (signal.SIGKILL, -signal.SIGKILL)])
def test_signals_reach_the_program_and_the_server_ends(sent, status, tmp_path):
    script = "trap 'exit 7' TERM; echo ready; while :; do read; done"
    launcher = subprocess.Popen([LAUNCHER, "--headless", "bash", "-c", script], stdin=subprocess.PIPE,
                                stdout=subprocess.PIPE, env=dict(os.environ, TMPDIR=tmp_path))
    launcher.stdout.readline()
    started = descendants(launcher.pid)
    launcher.send_signal(sent)
    assert launcher.wait() == status and len(started) == 2
    for _ in range(600):
        if not any(map(is_running, started)):
            break
        time.sleep(0.05)
    assert not any(map(is_running, started)) and list(tmp_path.iterdir()) == []


COUNT_SIGNALS = """import os, signal, sys
read, write = os.pipe2(os.O_NONBLOCK)
signal.set_wakeup_fd(write)
for number in map(int, sys.argv[1:]):
    signal.signal(number, lambda *_: None)
print(flush=True)
sys.stdin.read()
print(*sorted(os.read(read, 99)))"""


@both_ways
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_each_signal_arrives_once(send, flags):
    """Real-time signals queue, so a second copy could not merge with the first."""
    numbers = [int(number) for number in (signal.SIGHUP, signal.SIGINT, signal.SIGALRM, signal.SIGRTMIN + 1)]
    program = subprocess.Popen([LAUNCHER, *flags, sys.executable, "-c", COUNT_SIGNALS, *map(str, numbers)],
                               stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    program.stdout.readline()
    for number in numbers:
        send(program.pid, number)
        time.sleep(0.1)
    assert list(map(int, program.communicate()[0].split())) == numbers


def test_an_inherited_alarm_ends_the_program():
    done = subprocess.run([LAUNCHER, "--headless", "sleep", "60"], preexec_fn=lambda: signal.alarm(2))
    assert done.returncode == -signal.SIGALRM


def test_a_terminal_that_hangs_up_ends_the_program():
    program, terminal = pty.fork()
    if program == 0:
        os.execv(LAUNCHER, [LAUNCHER, "--headless", "sh", "-c", "echo ready; exec sleep 60"])
    os.read(terminal, 99)
    os.close(terminal)
    assert os.waitstatus_to_exitcode(os.waitpid(program, 0)[1]) == -signal.SIGHUP


def test_the_program_has_no_child_to_wait_for():
    log = gl.command(LAUNCHER, "--headless", sys.executable, "-c", "import os; os.wait()", status=1)
    assert "ChildProcessError" in log


@pytest.mark.parametrize("words, settings", [
    (["xvfb-run", "-a"], {}),
    ([LAUNCHER, "--headless"], {}),
    (["--headless"], {"GALLIUM_DRIVER": "silkpipe"}),
    (["--headless"], {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_INDIRECT": 1}),
], ids=["xvfb-run", "twice", "inherited", "indirect"])
def test_an_x_server_below_it_has_glx(words, settings):
    output = gl.command(LAUNCHER, *words, gl.BUILD / "tests/edge", "glx-window", 4, LD_LIBRARY_PATH="", **settings)
    assert json.loads(output)["renderer"].startswith("silkpipe")


def test_another_copy_of_mesa_below_it_works():
    info = gl.command(LAUNCHER, "env", "LD_LIBRARY_PATH=", "glxinfo", "-B")
    assert "renderer string: llvmpipe" in info


def test_the_private_server_needs_its_cookie():
    log = gl.command(LAUNCHER, "--headless", "env", "XAUTHORITY=/dev/null", gl.BUILD / "tests/edge",
                     "glx-window", 0, status=1)
    assert "no X display" in log


def test_a_missing_server_is_named():
    assert "xvfb" in gl.command(LAUNCHER, "--headless", "/bin/true", PATH="/nowhere", status=126)


def complete(*words):
    script = f'. {STAGE}/share/bash-completion/completions/silkpipe; COMP_WORDS=("$@"); ' \
             'COMP_CWORD=$(($# - 1)); _silkpipe; echo "${COMPREPLY[@]}"'
    return gl.command("bash", "-c", script, "bash", LAUNCHER, *words).split()


def test_help_manual_and_completion_agree():
    flags = set(re.findall(FLAG, gl.command(LAUNCHER, "--help")))
    manual = (STAGE / "share/man/man1/silkpipe.1").read_text().replace("\\-", "-")
    assert len(flags) == 19 and flags == set(re.findall(FLAG, manual)) == set(complete("--"))
    assert complete("--headless", "--samples", "2") == ["2", "256"]
    assert complete("--aa", "=", "s") == ["ssaa"] and complete("--debug", "pl") == ["plain"]
    assert complete("--bu") == ["--budget-ms"] and complete("--transparency", "o") == ["object"]
    assert complete("--env", "=", "j") == ["json"] and complete("--env", "--sa") == ["--samples"]
    assert "glxgears" in complete("--samples", "4", "glxg")


def test_version():
    version = gl.command(LAUNCHER, "--version").strip()
    assert re.fullmatch(r"silkpipe \d+\.\d+\.\d+", version) and version in gl.command("glxinfo", "-B")
