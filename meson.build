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
    'c_std=c11', 'cpp_std=c++17',
    'libdir=lib/silkpipe', 'datadir=share/silkpipe', 'includedir=include/silkpipe',
  ],
)

# Our libraries, headers and EGL manifest have the names of the system's Mesa.
foreach name : ['libdir', 'datadir', 'includedir']
  if get_option('prefix') in ['/', '/usr', '/usr/local'] and not get_option(name).contains('silkpipe')
    error('under this prefix, @0@ must be a folder named silkpipe, or it would replace Mesa'.format(name))
  endif
endforeach

# That type alone turns on MESA_DEBUG, with which the driver is not tested.
if get_option('buildtype') == 'debug'
  error('use -Dbuildtype=debugoptimized, with -Doptimization=0 if need be')
endif

# Only our own code is instrumented, so two sanitized builds share Mesa's objects in the cache.
sanitize_args = []
if get_option('sanitize') != ''
  sanitize_args = ['-fsanitize=' + get_option('sanitize'), '-fno-sanitize-recover=all', '-g1']
  add_global_link_arguments(sanitize_args, language : ['c', 'cpp'])
endif
meson.override_dependency('silkpipe-sanitizers', declare_dependency(
  compile_args : sanitize_args, variables : {'kernel_optimization' : sanitize_args.length() > 0 ? '1' : '3'}))

# AArch64 always has fused multiply-adds, which would round Mesa's matrices unlike x86-64's.
if host_machine.cpu_family() == 'aarch64'
  add_global_arguments('-ffp-contract=off', language : ['c', 'cpp'])
endif

# The driver is compiled inside Mesa: see src/meson.build.
mesa = subproject('mesa', default_options : [
  'gallium-drivers=' + (get_option('peer') ? 'silkpipe,llvmpipe' : 'silkpipe'),
  'vulkan-drivers=', 'platforms=x11,wayland', 'glx=dri', 'egl=enabled', 'osmesa=true',
  'gbm=disabled', 'glvnd=enabled', 'llvm=enabled', 'shared-llvm=enabled',
  'gallium-va=disabled', 'gallium-vdpau=disabled', 'gallium-xa=disabled',
  'video-codecs=', 'valgrind=disabled', 'libunwind=disabled', 'lmsensors=disabled',
  'xmlconfig=disabled', 'expat=disabled',
])

strict_args = ['-Wall', '-Wextra', '-Werror', '-ffp-contract=off', '-D_GNU_SOURCE', sanitize_args,
               '-DSILK_LIBDIR="@0@"'.format(get_option('libdir')),
               '-DSILK_DATADIR="@0@"'.format(get_option('datadir'))]
libm = meson.get_compiler('c').find_library('m')
libdl = dependency('dl')
subdir('src/examples')
subdir('src/tools')
subdir('tests')
