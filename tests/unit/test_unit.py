# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The unit and property tests in C."""

import pytest

import gl


def run(name, *arguments):
    gl.command(*gl.EMULATOR, gl.BUILD / f"tests/unit-{name}", *arguments)


@pytest.mark.parametrize("name", ["earlyzs", "kernels", "nir_passes", "outline", "pattern", "stencil", "surface"])
def test_unit(name):
    run(name)


def test_parsers():
    run("parsers", 1, 10000)


def test_cpu_quota(tmp_path):
    run("quota", tmp_path)


@pytest.mark.parametrize("kernels", gl.vector_paths() + ["lanes16"])
def test_rasterizer(kernels):
    run("raster", kernels)


@pytest.mark.parametrize("kernels", gl.vector_paths() + ["lanes16"])
def test_vector_layer(kernels):
    run(f"vectors-{kernels}")
