# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""SILK_MIN_SAMPLES, and the line that a setting without effect gets."""

import json

import pytest
from OpenGL import GL

import gl


def edge(*target_arguments):
    target = gl.Target(200, 40, *target_arguments)
    gl.shallow_edge()
    return int(GL.glGetIntegerv(GL.GL_SAMPLES)), gl.levels(target.read())


@pytest.mark.parametrize("asked, least, given", [(4, 16, 16), (2, 4, 4), (16, 4, 16), (8, " 8 ", 8)])
def test_a_texture_gets_the_least_samples_and_says_so(asked, least, given):
    assert gl.run(edge, asked, SILK_MIN_SAMPLES=least) == (given, given + 1)


def test_a_renderbuffer_gets_them():
    def scene():
        GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, GL.glGenRenderbuffers(1))
        GL.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, 4, GL.GL_RGBA8, 8, 8)
        return GL.glGetRenderbufferParameteriv(GL.GL_RENDERBUFFER, GL.GL_RENDERBUFFER_SAMPLES)

    assert gl.run(scene, SILK_MIN_SAMPLES=16) == 16


@pytest.mark.parametrize("kind", ["glx-window", "glx-pbuffer", "egl-window", "egl-surfaceless"])
def test_a_window_gets_them(kind):
    result = json.loads(gl.command(gl.BUILD / "tests/edge", kind, 4, SILK_MIN_SAMPLES=16))
    assert (result["samples"], result["read"]) == (16, 17)


def data():
    target = gl.Target(200, 40, 0, [GL.GL_R32F])
    gl.shallow_edge()
    target.read()


def pick():
    gl.Target(200, 40)
    gl.shallow_edge()
    gl.read_pixels(2, 2)


def multisample_off():
    GL.glDisable(GL.GL_MULTISAMPLE)
    edge()


@pytest.mark.parametrize("scene, settings, name, hint", [
    (lambda: edge(4), dict(SILK_SAMPLES=16), "SILK_SAMPLES", "try SILK_MIN_SAMPLES"),
    (edge, dict(SILK_SAMPLES=16, SILK_FORCE="window"), "SILK_SAMPLES", "try SILK_FORCE=all"),
    (data, dict(SILK_SAMPLES=16), "SILK_SAMPLES", "ids or other data"),
    (pick, dict(SILK_SAMPLES=16), "SILK_SAMPLES", "picks"),
    (multisample_off, dict(SILK_SAMPLES=16), "SILK_SAMPLES", "GL_MULTISAMPLE is off"),
    (edge, dict(SILK_MIN_SAMPLES=16), "SILK_MIN_SAMPLES", "try SILK_SAMPLES"),
    (edge, dict(SILK_AA="ssaa"), "SILK_AA", "try SILK_SAMPLES=16"),
    (lambda: edge(4), dict(SILK_CUTOUTS="smooth"), "SILK_CUTOUTS", "discards"),
    (lambda: edge(4), dict(SILK_TRANSPARENCY="screen"), "SILK_TRANSPARENCY", "transparency pass of its own"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_setting_without_effect_gets_one_line(scene, settings, name, hint):
    log = gl.run_logged(scene, exits=True, **settings)[1]
    assert log.count("\n") == 1 and log.startswith(f"silkpipe: {name} had no effect: ") and hint in log


@pytest.mark.parametrize("scene, settings", [
    (edge, dict(SILK_SAMPLES=16, SILK_AA="ssaa")), (lambda: (pick(), edge()), dict(SILK_SAMPLES=16)),
    (lambda: edge(4), dict(SILK_MIN_SAMPLES=16)), (lambda: None, dict(SILK_SAMPLES=16))])
def test_a_setting_with_an_effect_or_a_program_without_pictures_gets_none(scene, settings):
    assert gl.run_logged(scene, exits=True, **settings)[1] == ""


def test_the_log_gives_each_reason_once():
    def scene():
        for width in range(10, 90):
            target = gl.Target(width, 40, 0, depth=None)
            gl.shallow_edge()
            target.read()

    assert gl.run_logged(scene, SILK_SAMPLES=16, SILK_DEBUG="log")[1].count("it has no depth") == 1
