# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The driver as a guest in a process: fork, exit, threads, floating point, and files it cannot use."""

import ctypes
import json
import os
import re
import resource
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from OpenGL import GL

import gl
import robust
from robust import BLUE, GREEN, RED, modes, quad, shows

LEFT, RIGHT = (0, 0, 64, 128), (64, 0, 128, 128)


def workers():
    return [task for task in Path("/proc/self/task").iterdir() if (task / "comm").read_text() == "silkpipe\n"]


def half_green(mode):
    """Has enough tiles to wake the pool."""
    target = mode.begin(128, 128)
    gl.draw(quad(x1=0), GREEN)
    return target


@modes()
def test_a_child_of_fork_draws(mode, tmp_path):
    def scene(mode):
        target = half_green(mode)
        GL.glFinish()
        gl.draw(quad(x0=0), RED)
        robust.vertex_buffer(quad())
        robust.occupy_workers(300000)

        def with_a_new_shader():
            mode.program("color.bgra")
            gl.draw(quad(y1=0), RED)
            return shows(target, (*LEFT, GREEN), (*RIGHT, RED), (0, 0, 128, 64, BLUE))

        def with_a_new_context():
            gl.make_context()
            return shows(half_green(mode), (*LEFT, GREEN))

        statuses = [robust.in_child(function) for function in (
            with_a_new_shader, with_a_new_context, lambda: robust.in_child(with_a_new_shader) == 0, lambda: True)]
        return statuses, len(workers()), shows(target, (*LEFT, GREEN), (*RIGHT, RED))

    statuses, threads, right = robust.run(scene, mode, MESA_SHADER_CACHE_DIR=tmp_path)
    assert statuses == [0] * 4 and threads > 0 and right


@modes("single", "msaa", "bounded", "forced")
def test_a_child_draws_though_another_thread_was_drawing(mode):
    def busy(mode, started, stop):
        gl.make_context()
        mode.begin(256, 256)
        while not stop.is_set():
            gl.draw(quad() * 50, GREEN)
            GL.glFinish()
            started.set()

    def scene(mode):
        target = half_green(mode)
        target.read()

        def draws():
            gl.draw(quad(x0=0), RED)
            return shows(target, (*LEFT, GREEN), (*RIGHT, RED))

        started, stop = threading.Event(), threading.Event()
        thread = threading.Thread(target=busy, args=(mode, started, stop))
        thread.start()
        started.wait()
        right = all(robust.in_child(draws) == 0 for _ in range(5))
        stop.set()
        thread.join()
        return right

    assert robust.run(scene, mode)


def test_a_child_compiles_though_another_thread_was_in_the_shader_cache(tmp_path):
    def link():
        gl.make_context()
        gl.program("void main() { gl_FragColor = vec4(.25); }")

    def scene(mode):
        target = half_green(mode)
        target.read()

        def draws():
            mode.program("color.bgra")
            gl.draw(quad(x0=0), RED)
            return shows(target, (*LEFT, GREEN), (*RIGHT, BLUE))

        # Another process has the cache for a second, which keeps the thread inside.
        file = next(tmp_path.rglob("part0/mesa_cache.db"))
        with subprocess.Popen(["flock", file, "sh", "-c", "echo; sleep 1"], stdout=subprocess.PIPE,
                              env=dict(os.environ, LD_PRELOAD="")) as other:
            other.stdout.readline()
            thread = threading.Thread(target=link)
            thread.start()
            time.sleep(0.5)
            status = robust.in_child(draws)
            thread.join()
        return status

    assert robust.run(scene, robust.MODES["msaa"], MESA_SHADER_CACHE_DIR=tmp_path) == 0


def host(action, mode):
    kind = {"relocation": "relocate", "screen_door": "blend", "geometry_shader": "count"}.get(mode.name, "plain")
    return gl.command(gl.BUILD / "tests/host", action, mode.samples, kind, SILK_THREADS=3, **mode.settings)


@modes()
@pytest.mark.parametrize("action", ["exit", "terminate", "thread-exit"])
def test_ending_with_work_queued_is_clean(action, mode):
    assert host(action, mode) == "drawn\n"


@modes()
def test_the_callers_floating_point_state_is_kept(mode):
    assert host("float", mode) == "drawn\n"


@modes("single", "msaa", "forced", "geometry_shader")
def test_a_signal_handler_can_fork_while_its_thread_draws(mode):
    assert host("fork", mode) == "drawn\n"


def test_a_fault_on_a_worker_reaches_the_programs_handler():
    def scene(mode):
        half_green(mode).read()
        # The C library keeps every signal from a thread until that thread has first run.
        while any("State:\tS" not in (task / "status").read_text() for task in workers()):
            time.sleep(0.01)
        masks = [re.search(r"SigBlk:\s*(\w+)", (task / "status").read_text())[1] for task in workers()]
        return [{number for number in signal.Signals if not int(mask, 16) >> number - 1 & 1} for mask in masks]

    faults = {signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE, signal.SIGTRAP, signal.SIGSYS}
    assert robust.run(scene, robust.MODES["msaa"]) == [faults | {signal.SIGKILL, signal.SIGSTOP}] * 2


@robust.measures_memory
def test_a_heap_that_cannot_grow_in_place_is_no_error():
    """malloc then succeeds elsewhere, but leaves ENOMEM in errno."""
    assert host("heap", robust.MODES["geometry_shader"]) == "drawn\n"


@robust.measures_memory
def test_a_thread_that_cannot_start_gets_one_message():
    def scene(mode):
        attributes = (ctypes.c_long * 16)()
        robust.LIBC.pthread_attr_init(attributes)
        robust.LIBC.pthread_attr_setstacksize(attributes, ctypes.c_size_t(1 << 40))
        robust.LIBC.pthread_setattr_default_np(attributes)
        return all(shows(half_green(mode), (*LEFT, GREEN)) for _ in range(3))

    right, log = robust.run_logged(scene, robust.MODES["msaa"], MESA_SHADER_CACHE_DISABLE="true")
    assert right and log.count("\n") == 1 and "a thread could not be started" in log


@modes()
def test_idle_threads_sleep(mode):
    def switches():
        lines = [line for task in workers() for line in (task / "status").read_text().splitlines()]
        return [line for line in lines if "ctxt_switches" in line or line.startswith("State")]

    def scene(mode):
        half_green(mode).read()
        gl.draw(quad(), RED)
        for _ in range(500):
            before = switches()
            time.sleep(0.03)
            if switches() == before:
                break
        return before, switches()

    before, after = robust.run(scene, mode)
    assert before == after and {line.split()[1] for line in after if "State" in line} == {"S"}


def cached_frame(folder, prepare=lambda: None, **settings):
    """Draws a frame, and returns the number of shaders that were compiled and that were loaded."""
    def scene():
        prepare()
        display, context = gl.make_context()
        right = shows(half_green(robust.MODES["msaa"]), (*LEFT, GREEN))
        robust.end_context(display, context)
        gl.EGL.eglTerminate(display)  # waits for the cache's writes
        robust.set_limit(resource.RLIMIT_FSIZE)
        return right

    # The log goes through a pipe, which no limit on the size of files stops.
    read, write = os.pipe()
    right = gl.run(lambda: (os.dup2(write, 2), scene())[1], context=None, SILK_STATS="-", MESA_SHADER_CACHE_DIR=folder,
                   **settings)
    os.close(write)
    with os.fdopen(read) as pipe:
        counts = json.loads(next(line for line in pipe if line.startswith("{")))
    assert right
    return counts["compiled"], counts["cache_hits"]


def cache_files(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[:len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "noise": lambda data: np.random.default_rng(3).bytes(len(data)),
    "one bit in each 64 bytes": lambda data: bytes(byte ^ (i % 64 == 63) for i, byte in enumerate(data)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_ignored(damage, tmp_path):
    compiled = cached_frame(tmp_path)[0]
    assert cached_frame(tmp_path) == (0, compiled) and compiled > 0
    for file, data in cache_files(tmp_path).items():
        file.write_bytes(DAMAGE[damage](data))
    assert cached_frame(tmp_path) == (compiled, 0)


def obey_permissions():
    """Gives up root's capabilities, if it has them, once the driver's files are open."""
    ctypes.CDLL("libEGL_mesa.so.0")
    assert robust.LIBC.capset((ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()) == 0


@pytest.mark.parametrize("filled", [False, True])
def test_a_read_only_cache_is_ignored(filled, tmp_path):
    if filled:
        cached_frame(tmp_path)
    before, paths = cache_files(tmp_path), [tmp_path, *tmp_path.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    assert sum(cached_frame(tmp_path, obey_permissions)) > 0
    for path in paths:
        path.chmod(0o755)
    assert cache_files(tmp_path) == before


@pytest.mark.parametrize("has_files", [False, True])
def test_a_cache_on_a_full_disk_is_ignored(has_files, tmp_path):
    if has_files:
        cached_frame(tmp_path, SILK_DEBUG="noblocks")  # which is part of every shader's key
    compiled, loaded = cached_frame(tmp_path, lambda: robust.set_limit(resource.RLIMIT_FSIZE, 200))
    # Mesa throws away a file that was torn, and fills it again once there is room.
    later = [cached_frame(tmp_path) for _ in range(3)]
    assert later[0][0] >= compiled > 0 and later[2] == (0, compiled + loaded)


def test_a_cache_at_its_size_limit_or_that_is_a_file(tmp_path):
    (tmp_path / "file").touch()
    assert cached_frame(tmp_path / "file")[1] == 0
    compiled = cached_frame(tmp_path / "small", MESA_SHADER_CACHE_MAX_SIZE="1K")[0]
    assert sum(cached_frame(tmp_path / "small", MESA_SHADER_CACHE_MAX_SIZE="1K")) == compiled > 0


@pytest.mark.skipif("avx2" not in gl.vector_paths(), reason="there is no lesser CPU to stand in")
def test_a_cache_from_another_cpu_is_ignored(tmp_path):
    for settings in [{}, {"SILK_SIMD": "generic"}, {"SILK_SIMD": "generic", "GALLIUM_OVERRIDE_CPU_CAPS": "sse2"}]:
        assert cached_frame(tmp_path, **settings)[1] == 0
        assert cached_frame(tmp_path, **settings)[0] == 0


@pytest.mark.parametrize("path, reason", [
    ("absent/stats", "No such file"), (".", "Is a directory"), ("locked", "Permission denied"),
    ("/dev/full", "No space")])
def test_stats_that_cannot_be_written_get_one_message(path, reason, tmp_path):
    def scene():
        obey_permissions()
        for _ in range(2):
            display, context = gl.make_context()
            assert all(shows(half_green(robust.MODES["msaa"]), (*LEFT, GREEN)) for _ in range(3))
            robust.end_context(display, context)
            gl.EGL.eglTerminate(display)

    (tmp_path / "locked").touch(0o444)
    log = gl.run_logged(scene, context=None, SILK_STATS=tmp_path / path)[1]
    assert log.count("\n") == 1 and "SILK_STATS" in log and reason in log
