# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

# These are run by the tests in Python: see ci/test.
foreach name : [
  'earlyzs', 'kernels', 'outline', 'parsers', 'pattern', 'quota', 'raster', 'stencil', 'surface',
]
  executable(
    'unit-' + name, 'unit' / name + '.c',
    c_args : [strict_args, mesa.get_variable('pre_args')],
    include_directories : '../src',
    link_with : [mesa.get_variable('silk_all_kernels'), mesa.get_variable('silk_core')],
    dependencies : [mesa.get_variable('silk_mesa'), libm, dependency('threads')],
  )
endforeach

foreach isa, isa_args : mesa.get_variable('silk_isas')
  executable('unit-vectors-' + isa, 'unit/vectors.c', c_args : [strict_args, isa_args], include_directories : '../src',
             link_with : mesa.get_variable('silk_core'), dependencies : libm)
endforeach

# The passes need Mesa's NIR library, which the programs above do without.
executable(
  'unit-nir_passes', 'unit/nir_passes.c',
  c_args : [strict_args, mesa.get_variable('pre_args')],
  include_directories : '../src',
  dependencies : [mesa.get_variable('silk_mesa'), mesa.get_variable('silk_nir'),
                  mesa.get_variable('driver_silkpipe'), mesa.get_variable('idep_nir')],
)

executable('edge', 'clients/edge.c', c_args : strict_args,
           dependencies : [dependency('egl'), dependency('gl'), dependency('x11')])
executable('host', 'clients/host.c', c_args : strict_args,
           dependencies : [dependency('egl'), dependency('gl'), dependency('threads'), libm])

executable('glx', 'clients/glx.c', c_args : strict_args, export_dynamic : true,
           dependencies : [dependency('gl'), dependency('x11')])
executable('swaps', 'clients/swaps.c', c_args : strict_args,
           dependencies : [dependency('egl'), dependency('gl'), dependency('x11')])

xdg_shell = []
foreach kind, output : {'client-header' : 'xdg-shell.h', 'private-code' : 'xdg-shell.c'}
  xdg_shell += custom_target(
    output : output,
    command : [mesa.get_variable('prog_wl_scanner'), kind,
               mesa.get_variable('wp_dir') / 'stable/xdg-shell/xdg-shell.xml', '@OUTPUT@'],
  )
endforeach
executable('wayland', 'clients/wayland.c', xdg_shell, c_args : strict_args,
           dependencies : [dependency('egl'), dependency('gl'), dependency('wayland-egl')])
