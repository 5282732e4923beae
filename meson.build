# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

project(
  'silkpipe',
  ['c', 'cpp'],
  version : files('src/VERSION'),
  license : 'MIT',
  meson_version : '>= 1.1.0',
  default_options : [
    'buildtype=release', 'optimization=2', 'b_ndebug=if-release',
    'c_std=c11', 'cpp_std=c++17', 'libdir=lib',
  ],
)

# In that type alone, Mesa's draw module overwrites the clip positions that we ask it for.
if get_option('buildtype') == 'debug'
  error('use -Dbuildtype=debugoptimized, with -Doptimization=0 if need be')
endif

# The driver is compiled inside Mesa: see src/meson.build.
mesa = subproject('mesa', default_options : [
  'gallium-drivers=' + (get_option('peer') ? 'silkpipe,llvmpipe' : 'silkpipe'),
  'vulkan-drivers=', 'platforms=x11', 'glx=dri', 'egl=enabled', 'osmesa=true',
  'gbm=disabled', 'glvnd=enabled', 'llvm=enabled', 'shared-llvm=enabled',
  'gallium-va=disabled', 'gallium-vdpau=disabled', 'gallium-xa=disabled',
  'video-codecs=', 'valgrind=disabled', 'libunwind=disabled', 'lmsensors=disabled',
  'xmlconfig=disabled', 'expat=disabled',
])

strict_args = ['-Wall', '-Wextra', '-Werror', '-ffp-contract=off', '-D_GNU_SOURCE']
libm = meson.get_compiler('c').find_library('m')
subdir('src/tools')
subdir('tests')
