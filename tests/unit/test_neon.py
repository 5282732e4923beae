# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The unit tests of the NEON kernels, cross-compiled and run under qemu-user. ci/arm tests the whole driver."""

import functools
import json
import platform
import re
import shlex

import pytest

import gl

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64" or gl.SANITIZED,
                                reason="it takes its flags from an ordinary build for x86-64")
FOLDER = gl.BUILD / "neon"
COMPILER = "aarch64-linux-gnu-gcc"


@functools.cache
def objects_of(target, ending="", isa="neon"):
    """Compiles the files of one of the build's targets again, with its flags apart from those for x86."""
    FOLDER.mkdir(exist_ok=True)
    objects = []
    for entry in json.loads((gl.BUILD / "compile_commands.json").read_text()):
        if f"/{target}.p/" not in entry["output"] or not entry["file"].endswith(ending):
            continue
        flags = [word.replace("-DSILK_ISA=generic", f"-DSILK_ISA={isa}") for word in shlex.split(entry["command"])
                 if re.match(r"-(I|isystem|D|std|W|f|O)", word) and not re.search("X86|SSE|CPUID|/usr/include", word)]
        objects.append(FOLDER / f"{isa}-{target}-{entry['output'].split('/')[-1]}")
        gl.command("ccache", COMPILER, *flags, "-c", entry["file"], "-o", objects[-1], cwd=gl.BUILD)
    return objects


@pytest.mark.parametrize("name, arguments", [("vectors-generic", []), ("surface", []), ("raster", ["neon"])])
def test_unit(name, arguments):
    # The other paths' remaining kernels are named but never called, and would triple the time to compile.
    gl.command(COMPILER, "-static", "-Wl,--unresolved-symbols=ignore-all", *objects_of(f"unit-{name}"),
               *objects_of("libsilk_generic.a"), *objects_of("libsilk_lanes16.a", "surface/store.c"),
               *objects_of("libsilk_generic.a", "surface/resolve.c", "generic"),
               *objects_of("libsilk_core.a"), "-lm", "-o", FOLDER / name)
    gl.command("qemu-aarch64", FOLDER / name, *arguments)
