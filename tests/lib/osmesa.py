# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""An OSMesa context. That library has GL entry points of its own."""

import ctypes

import numpy as np

import gl

RGBA, UNSIGNED_BYTE = 0x1908, 0x1401


def make_current(width, height, memory=None):
    library = ctypes.CDLL(str(gl.LIB / "libOSMesa.so.8"))
    library.OSMesaCreateContextExt.restype = ctypes.c_void_p
    context = ctypes.c_void_p(library.OSMesaCreateContextExt(RGBA, 24, 8, 0, None))
    pixels = np.zeros((height, width, 4), np.uint8) if memory is None else memory.reshape(height, width, 4)
    address = pixels.ctypes.data_as(ctypes.c_void_p)
    assert library.OSMesaMakeCurrent(context, address, UNSIGNED_BYTE, width, height)
    return library, pixels
