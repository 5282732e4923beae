# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

project(
  'silkpipe',
  ['c', 'cpp'],
  version : files('src/VERSION'),
  license : 'MIT',
  meson_version : '>= 1.1.0',
  default_options : [
    'optimization=2', 'debug=false', 'b_ndebug=true',
    'c_std=c11', 'cpp_std=c++17', 'libdir=lib',
  ],
)

# The driver is compiled inside Mesa: see src/meson.build.
mesa = subproject('mesa', default_options : [
  'gallium-drivers=' + (get_option('peer') ? 'silkpipe,llvmpipe' : 'silkpipe'),
  'vulkan-drivers=', 'platforms=x11', 'glx=dri', 'egl=enabled', 'osmesa=true',
  'gbm=disabled', 'glvnd=enabled', 'llvm=enabled', 'shared-llvm=enabled',
  'gallium-va=disabled', 'gallium-vdpau=disabled', 'gallium-xa=disabled',
  'video-codecs=', 'valgrind=disabled', 'libunwind=disabled', 'lmsensors=disabled',
  'xmlconfig=disabled', 'expat=disabled',
])
