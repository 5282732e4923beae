# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Every command of every version and extension that the driver advertises can be called."""

import ctypes
import os
import signal
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from OpenGL import EGL, GL

import gl
import robust

REGISTRY = next((gl.ROOT / "subprojects").glob("mesa-*/src/mapi/glapi/registry/gl.xml"))

# Commands that mean nothing until a target or an object is named. An enumerant is otherwise tried as 0.
ENUMERANTS = [GL.GL_TEXTURE_2D, GL.GL_ARRAY_BUFFER, GL.GL_FRAMEBUFFER, GL.GL_TRIANGLES, 0]


def advertised_commands(api, extensions):
    registry = ElementTree.parse(REGISTRY).getroot()
    groups = [feature for feature in registry.findall("feature") if feature.get("api") == api
              and feature.get("number") <= "4.5"]
    groups += [extension for extension in registry.find("extensions") if extension.get("name") in extensions]
    names = {command.get("name") for group in groups for part in group.findall("require")
             if part.get("api", api) == api for command in part.findall("command")}
    return {name: ["".join(parameter.itertext()) for parameter in command.findall("param")]
            for command in registry.find("commands") if (name := command.findtext("proto/name")) in names}


def argument(declaration, enumerant, memory):
    """Object 1 of each kind exists. Every pointer leads to pointers to zeros, or to zeros."""
    if declaration.count("*") > 1:
        return ctypes.c_void_p(memory[1].ctypes.data)
    if "*" in declaration:
        return ctypes.c_void_p(memory[0].ctypes.data)
    if "GLenum" in declaration:
        return ctypes.c_uint(GL.GL_TEXTURE0 if "texunit" in declaration else enumerant)
    if "GLdouble" in declaration or "GLclampd" in declaration:
        return ctypes.c_double(1)
    if "GLfloat" in declaration or "GLclampf" in declaration:
        return ctypes.c_float(1)
    return ctypes.c_long(0 if any(word in declaration for word in ("PROC", "GLsync", "GLegl")) else 1)


def make_objects(es):
    name = np.zeros(1, np.uint32)
    for kind, target in [("Texture", GL.GL_TEXTURE_2D), ("Buffer", GL.GL_ARRAY_BUFFER),
                         ("Framebuffer", GL.GL_FRAMEBUFFER), ("Renderbuffer", GL.GL_RENDERBUFFER)]:
        getattr(es, f"glGen{kind}s")(1, name)
        getattr(es, f"glBind{kind}")(target, int(name[0]))
    es.glBufferData(GL.GL_ARRAY_BUFFER, 4096, None, GL.GL_STATIC_DRAW)
    es.glTexStorage2D(GL.GL_TEXTURE_2D, 2, GL.GL_RGBA8, 8, 8)
    es.glRenderbufferStorage(GL.GL_RENDERBUFFER, GL.GL_DEPTH24_STENCIL8, 8, 8)
    es.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, 1, 0)
    es.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, GL.GL_RENDERBUFFER, 1)
    es.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)


def call_all(api):
    """Returns how many commands there are, and those that crashed. Each is called in a child of its own."""
    robust.ignore_errors()
    es = gl.Embedded()
    get_string = ctypes.CFUNCTYPE(ctypes.c_char_p)(EGL.eglGetProcAddress(b"glGetString"))
    commands = advertised_commands(api, get_string(GL.GL_EXTENSIONS).decode().split())
    make_objects(es)
    zeros = np.zeros(1 << 16, np.uint8)
    memory = zeros, np.full(64, zeros.ctypes.data + (1 << 15), np.uintp)
    display, context = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentContext()

    def crashes(name):
        if child := os.fork():
            return os.waitpid(child, 0)[1] != 0
        status = 1
        try:
            signal.alarm(10)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
            for enumerant in ENUMERANTS:
                function = ctypes.CFUNCTYPE(None)(EGL.eglGetProcAddress(name.encode()))
                function(*(argument(declaration, enumerant, memory) for declaration in commands[name]))
            es.glFinish()
            status = 0
        finally:
            os._exit(status)

    return len(commands), [name for name in commands if crashes(name)]


@pytest.mark.skipif(gl.SANITIZED, reason="thousands of forks take a sanitizer too long")
@pytest.mark.parametrize("context, api, least", [("gl", "gl", 1500), ("es", "gles2", 450)])
def test_no_advertised_command_crashes(context, api, least):
    count, crashed = gl.run_logged(call_all, api, context=context, SILK_THREADS=1)[0]
    assert " ".join(crashed) == "" and count > least


def test_evaluating_depth_keeps_the_values_that_were_drawn():
    def scene():
        target = gl.Target(16, 16, 4)
        GL.glEnable(GL.GL_DEPTH_TEST)
        gl.draw([(-1, -1, -0.8), (3, -1, 0.9), (-1, 3, 0.3)])
        before = gl.read_samples(target.depth, 16, 16, 4)
        target.bind()
        gl.Embedded().glEvaluateDepthValuesARB()
        return before, gl.read_samples(target.depth, 16, 16, 4)

    before, after = gl.run(scene)
    assert len(np.unique(before)) > 500 and np.array_equal(before, after)
