# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Compressed textures, which are sampled from a decoded copy."""

import numpy as np
import pytest
from OpenGL import GL

import gl

WIDTH, HEIGHT = 22, 13
# Each format's number, and the width and bytes of its blocks.
FORMATS = dict(dxt1=(0x83F1, 4, 8), dxt3=(0x83F2, 4, 16), dxt5=(0x83F3, 4, 16), srgb_dxt5=(0x8C4F, 4, 16),
               rgtc1=(0x8DBB, 4, 8), signed_rgtc1=(0x8DBC, 4, 8), rgtc2=(0x8DBD, 4, 16), signed_rgtc2=(0x8DBE, 4, 16),
               latc1=(0x8C70, 4, 8), signed_latc1=(0x8C71, 4, 8), latc2=(0x8C72, 4, 16), signed_latc2=(0x8C73, 4, 16),
               bptc=(0x8E8C, 4, 16), signed_float_bptc=(0x8E8E, 4, 16), float_bptc=(0x8E8F, 4, 16),
               fxt1=(0x86B1, 8, 16))


def two_uploads(format, block_width, block_B):
    """Random blocks, and then others in the same texture."""
    target = gl.Target(WIDTH, HEIGHT, 0, [GL.GL_RGBA32F], None)
    gl.program("uniform sampler2D image; void main() { gl_FragColor = texelFetch(image, ivec2(gl_FragCoord), 0); }")
    GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    size_B = -(-WIDTH // block_width) * -(-HEIGHT // 4) * block_B
    blocks = np.random.default_rng(1).integers(0, 256, (2, size_B), np.uint8)
    GL.glCompressedTexImage2D(GL.GL_TEXTURE_2D, 0, format, WIDTH, HEIGHT, 0, blocks[0])
    gl.rectangle()
    first = target.read(type=np.float32)
    GL.glCompressedTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, WIDTH, HEIGHT, format, blocks[1])
    gl.rectangle()
    return first, target.read(type=np.float32)


@pytest.mark.parametrize("name", FORMATS)
def test_texels_are_those_of_llvmpipe(name):
    """Decoders may round the colours between a block's two ends by two steps, which sRGB enlarges."""
    own, llvmpipe = gl.run(two_uploads, *FORMATS[name]), gl.run(two_uploads, *FORMATS[name], GALLIUM_DRIVER="llvmpipe")
    assert not np.array_equal(*own)
    step = 1 / 127 if "signed" in name else 2.3 / 255 if "srgb" in name else 1 / 255
    np.testing.assert_allclose(own, llvmpipe, atol=2.1 * step, rtol=0.002)
