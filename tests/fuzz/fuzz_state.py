# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Sets the items of GL state that fuzzed cases name. None stands for an item's default."""

import numpy as np
from OpenGL import GL

FACES = (GL.GL_FRONT, GL.GL_BACK)


def enum(name):
    return getattr(GL, "GL_" + name)


def switch(name, on):
    (GL.glEnable if on else GL.glDisable)(enum(name))


def switched(name, setter):
    """An item that has a capability, and values while that is on."""
    def apply(value):
        switch(name, value is not None)
        if value is not None:
            setter(value)
    return apply


def marker(name, default):
    def apply(value):
        text = f"silk:{name}={value or default}".encode()
        GL.glDebugMessageInsert(GL.GL_DEBUG_SOURCE_APPLICATION, GL.GL_DEBUG_TYPE_MARKER, 0,
                                GL.GL_DEBUG_SEVERITY_NOTIFICATION, len(text), text)
    return apply


def set_blend(names):
    switch("BLEND", names)
    names = names or ["FUNC_ADD", "ONE", "ZERO", "ONE", "ZERO"]
    GL.glBlendEquation(enum(names[0]))
    GL.glBlendFuncSeparate(*map(enum, names[1:]))


def set_stencil(sides):
    switch("STENCIL_TEST", sides)
    for face, side in zip(FACES, sides or [["ALWAYS", 0, 255, "KEEP", "KEEP", "KEEP", 255]] * 2):
        GL.glStencilFuncSeparate(face, enum(side[0]), *side[1:3])
        GL.glStencilOpSeparate(face, *map(enum, side[3:6]))
        GL.glStencilMaskSeparate(face, side[6])


def set_offset(values):
    for kind in ("FILL", "LINE", "POINT"):
        switch("POLYGON_OFFSET_" + kind, values)
    GL.glPolygonOffset(*values or (0, 0))


def set_polygon_mode(names):
    for face, name in zip(FACES, names or ["FILL"] * 2):
        GL.glPolygonMode(face, enum(name))


SETTERS = {
    "depth": switched("DEPTH_TEST", lambda name: GL.glDepthFunc(enum(name))),
    "logic": switched("COLOR_LOGIC_OP", lambda name: GL.glLogicOp(enum(name))),
    "cull": switched("CULL_FACE", lambda name: GL.glCullFace(enum(name))),
    "scissor": switched("SCISSOR_TEST", lambda box: GL.glScissor(*box)),
    "line_stipple": switched("LINE_STIPPLE", lambda values: GL.glLineStipple(*values)),
    "coverage": switched("SAMPLE_COVERAGE", lambda values: GL.glSampleCoverage(*values)),
    "sample_mask": switched("SAMPLE_MASK", lambda mask: GL.glSampleMaski(0, mask)),
    "sample_shading": switched("SAMPLE_SHADING", lambda share: GL.glMinSampleShading(share)),
    "alpha_test": switched("ALPHA_TEST", lambda level: GL.glAlphaFunc(GL.GL_GREATER, level)),
    "POLYGON_STIPPLE": switched("POLYGON_STIPPLE", lambda _: GL.glPolygonStipple(np.arange(128, dtype=np.uint8) * 37)),
    "blend": set_blend,
    "stencil": set_stencil,
    "offset": set_offset,
    "polygon_mode": set_polygon_mode,
    "viewport": lambda box: GL.glViewport(*box),
    "color_mask": lambda mask: GL.glColorMask(*mask or [1] * 4),
    "blend_color": lambda color: GL.glBlendColor(*color or [0] * 4),
    "depth_range": lambda ends: GL.glDepthRange(*ends or (0, 1)),
    "line_width": lambda width: GL.glLineWidth(width or 1),
    "point_size": lambda size: GL.glPointSize(size or 1),
    "no_multisample": lambda off: switch("MULTISAMPLE", not off),
    "no_depth_writes": lambda off: GL.glDepthMask(not off),
    "flat_shading": lambda on: GL.glShadeModel(GL.GL_FLAT if on else GL.GL_SMOOTH),
    "first_provokes": lambda on: GL.glProvokingVertex(enum(("FIRST" if on else "LAST") + "_VERTEX_CONVENTION")),
    "upper_left": lambda on: GL.glClipControl(*map(enum, ("UPPER_LEFT", "ZERO_TO_ONE") if on else (
        "LOWER_LEFT", "NEGATIVE_ONE_TO_ONE"))),
    "transparency": marker("transparency", "blend"),
    "importance": marker("importance", "edges"),
    "fov": marker("fov", 60),
    "program": lambda _: None,  # Each draw picks its own.
}


def change(old, new):
    """Sets only what differs, as a program would. Any other name is a capability."""
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            if name in SETTERS:
                SETTERS[name](new.get(name))
            else:
                switch(name, new.get(name))
