# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The unit and property tests in C."""

import pytest

import gl

UNIT = gl.BUILD / "tests"


@pytest.mark.parametrize("name", ["earlyzs", "kernels", "nir_passes", "outline", "pattern", "stencil", "surface"])
def test_unit(name):
    gl.command(UNIT / f"unit-{name}")


def test_parsers():
    gl.command(UNIT / "unit-parsers", 1, 10000)


def test_cpu_quota(tmp_path):
    gl.command(UNIT / "unit-quota", tmp_path)


@pytest.mark.parametrize("kernels", gl.vector_paths() + ["lanes16"])
def test_rasterizer(kernels):
    gl.command(UNIT / "unit-raster", kernels)
