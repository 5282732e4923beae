# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

# Read from inside Mesa's build (see subprojects/packagefiles), for Mesa's flags and libraries.

silk_version = run_command('cat', files('VERSION'), check : true).stdout().strip()

# Mesa's headers are system headers to us: they do not pass -Wextra.
silk_mesa = declare_dependency(
  include_directories : [inc_include, inc_src, inc_gallium, inc_gallium_aux],
  dependencies : [idep_mesautil.partial_dependency(sources : true, includes : true),
                  dependency('silkpipe-sanitizers')],
).as_system()
silk_nir = idep_nir_headers.as_system()

# Without contraction, depth and interpolation give the same bits on every instruction set.
silk_args = ['-Wall', '-Wextra', '-Werror', '-ffp-contract=off', '-fno-math-errno',
             '-fno-trapping-math', '-DSILK_VERSION="@0@"'.format(silk_version)]

silk_kernel_files = files(
  'geometry/clip.c',
  'geometry/cull.c',
  'geometry/fetch.c',
  'geometry/job.c',
  'geometry/lines.c',
  'geometry/plain_lines.c',
  'geometry/plain_points.c',
  'geometry/points.c',
  'geometry/primitive.c',
  'geometry/vertex.c',
  'surface/fetch.c',
  'surface/resolve.c',
  'surface/store.c',
  'techniques/adaptive/merge.c',
  'techniques/adaptive/silhouettes.c',
  'techniques/bounded/insert.c',
  'techniques/cutouts/border.c',
  'techniques/cutouts/probe.c',
  'techniques/forced_samples/split.c',
  'techniques/relocation/scatter.c',
  'techniques/relocation/write.c',
  'techniques/screen_door/write.c',
  'tile/output/blend.c',
  'tile/output/abuffer.c',
  'tile/output/finish.c',
  'tile/output/recompress.c',
  'tile/output/store.c',
  'tile/output/write.c',
  'tile/raster/blocks.c',
  'tile/raster/centers.c',
  'tile/raster/prim_setup.c',
  'tile/raster/raster.c',
  'tile/raster/spans.c',
  'tile/run.c',
  'tile/shade/barycentrics.c',
  'tile/shade/block_entry.c',
  'tile/shade/hsr.c',
  'tile/shade/interpolate.c',
  'tile/shade/list.c',
  'tile/shade/pack.c',
  'tile/shade/shader.c',
  'tile/sides.c',
  'tile/zs/block.c',
  'tile/zs/centers.c',
  'tile/zs/dense.c',
  'tile/zs/depth.c',
  'tile/zs/filled.c',
  'tile/zs/general.c',
  'tile/zs/hiz.c',
  'tile/zs/overtaken.c',
  'tile/zs/prim_blocks.c',
  'tile/zs/stencil.c',
  'tile/zs/tests.c',
)

# Plain C that links without Mesa's libraries.
silk_core_files = files(
  'base/cpu.c',
  'base/locks.c',
  'base/gather.c',
  'base/log.c',
  'base/memory.c',
  'base/spare.c',
  'base/storage.c',
  'base/text.c',
  'base/threads.c',
  'config/counters.c',
  'config/effects.c',
  'config/markers.c',
  'config/settings.c',
  'geometry/assemble.c',
  'geometry/bins.c',
  'geometry/outline.c',
  'geometry/worker.c',
  'jit/abi/shader.c',
  'surface/contents.c',
  'surface/linear.c',
  'surface/msaa.c',
  'surface/pattern.c',
  'surface/pixels.c',
  'surface/positions.c',
  'surface/tile.c',
  'surface/transfer.c',
  'techniques/adaptive/adjacency.c',
  'techniques/adaptive/importance.c',
  'techniques/adaptive/rate.c',
  'techniques/bounded/entries.c',
  'techniques/bounded/tables.c',
  'techniques/forced_samples/overlay.c',
  'techniques/screen_door/object_space.c',
  'techniques/screen_door/subsets.c',
  'tile/common/conditions.c',
  'tile/common/near_first.c',
  'tile/common/tile_draws.c',
  'tile/output/attachments.c',
  'tile/speculation.c',
  'tile/state/earlyzs.c',
  'tile/state/kernels.c',
  'tile/state/stencil.c',
  'tile/worker.c',
)

silk_driver_files = files(
  'driver.c',
  'gallium/cmd/blit.c',
  'gallium/cmd/clear.c',
  'gallium/cmd/copy.c',
  'gallium/cmd/draw.c',
  'gallium/cmd/read.c',
  'gallium/cmd/stretch.c',
  'gallium/cmd/sync.c',
  'gallium/cmd/transfer.c',
  'gallium/objects/context.c',
  'gallium/objects/fence.c',
  'gallium/record/access.c',
  'gallium/record/descriptors.c',
  'gallium/record/flush.c',
  'gallium/record/fragment_state.c',
  'gallium/record/frame.c',
  'gallium/record/geometry_state.c',
  'gallium/record/hot_code.c',
  'gallium/record/pipeline.c',
  'gallium/record/query.c',
  'gallium/record/speculation.c',
  'gallium/record/stages.c',
  'gallium/record/target.c',
  'gallium/record/textures.c',
  'gallium/record/upload.c',
  'gallium/resource/decoded.c',
  'gallium/resource/formats.c',
  'gallium/resource/renew.c',
  'gallium/resource/resource.c',
  'gallium/screen/caps.c',
  'gallium/screen/context.c',
  'gallium/screen/present.c',
  'gallium/screen/screen.c',
  'gallium/state/bindings.c',
  'gallium/state/fixed.c',
  'gallium/state/shaders.c',
  'geometry/stages/geometry_shader.c',
  'geometry/stages/output.c',
  'geometry/stages/records.c',
  'geometry/stages/tessellation.c',
  'graph/command.c',
  'graph/graph.c',
  'graph/scratch.c',
  'graph/tasks.c',
  'graph/timeline.c',
  'graph/workers.c',
  'jit/blend.c',
  'jit/code/code.c',
  'jit/code/machine.c',
  'jit/code/queue.c',
  'jit/emit/alu.c',
  'jit/emit/emitter.c',
  'jit/emit/entry.c',
  'jit/emit/flow.c',
  'jit/emit/intrinsics.c',
  'jit/emit/memory.c',
  'jit/emit/repeat.c',
  'jit/emit/texture.c',
  'jit/hot/blocks.c',
  'jit/hot/hot.c',
  'jit/hot/interpolate.c',
  'jit/ir/blend.c',
  'jit/ir/builder.c',
  'jit/ir/format.c',
  'jit/ir/gather.c',
  'jit/ir/math.c',
  'jit/lookup.c',
  'jit/nir/analytic.c',
  'jit/nir/derivatives.c',
  'jit/nir/hoist.c',
  'jit/nir/inputs.c',
  'jit/nir/lower.c',
  'jit/nir/optimize.c',
  'jit/nir/options.c',
  'jit/nir/outputs.c',
  'jit/nir/palette.c',
  'jit/nir/position.c',
  'jit/nir/records.c',
  'jit/nir/resolve.c',
  'jit/nir/sites.c',
  'jit/sampler/fetch.c',
  'jit/sampler/filter.c',
  'jit/sampler/key.c',
  'jit/sampler/lod.c',
  'jit/sampler/own.c',
  'jit/sampler/sampler.c',
  'jit/sampler/taps.c',
  'jit/sampler/texels.c',
  'jit/shader.c',
  'scene/compute.c',
  'scene/jobs.c',
  'scene/marks.c',
  'scene/moves.c',
  'scene/pool.c',
  'scene/render.c',
  'scene/resume.c',
  'scene/round.c',
  'scene/scene.c',
  'techniques/adaptive/adaptive.c',
  'techniques/adaptive/budget.c',
  'techniques/adaptive/mesh_cache.c',
  'techniques/bounded/bounded.c',
  'techniques/cutouts/cutouts.c',
  'techniques/forced_samples/contents.c',
  'techniques/forced_samples/dataflow.c',
  'techniques/forced_samples/follow.c',
  'techniques/forced_samples/forced_samples.c',
  'techniques/forced_samples/reads.c',
  'techniques/forced_samples/targets.c',
  'techniques/relocation/relocation.c',
  'techniques/relocation/schedule.c',
  'techniques/screen_door/screen_door.c',
)

silk_isas = {'generic' : []}
if host_machine.cpu_family() == 'x86_64'
  silk_avx2_args = ['-mprfchw', '-mavx2', '-mbmi', '-mbmi2', '-mpopcnt']
  silk_isas += {
    'avx2' : silk_avx2_args,
    'avx512' : silk_avx2_args + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
  }
elif host_machine.cpu_family() == 'aarch64'
  silk_isas = {'generic' : ['-DSILK_LANES=4'], 'neon' : []}
endif

# Only the tests link this one: the AVX-512 path's shape in plain C, for CPUs without it.
silk_isas += {'lanes16' : ['-DSILK_LANES=16', '-Wno-psabi']}

# With a sanitizer, the kernels take several times as long to optimise fully.
silk_optimization = dependency('silkpipe-sanitizers').get_variable('kernel_optimization')

silk_kernels = {}
foreach isa, isa_args : silk_isas
  silk_kernels += {isa : static_library(
    'silk_' + isa, silk_kernel_files,
    c_args : [silk_args, isa_args, '-DSILK_ISA=' + isa, '-fno-tree-slp-vectorize'],
    override_options : ['optimization=' + (isa == 'lanes16' ? '1' : silk_optimization)],
    dependencies : silk_mesa,
    gnu_symbol_visibility : 'hidden',
  )}
endforeach

silk_core = static_library(
  'silk_core', silk_core_files,
  c_args : silk_args,
  override_options : ['optimization=3'],
  dependencies : silk_mesa,
  gnu_symbol_visibility : 'hidden',
)

silk_all_kernels = []
silk_driver_kernels = []
foreach isa, kernel : silk_kernels
  silk_all_kernels += kernel
  if isa != 'lanes16'
    silk_driver_kernels += kernel
  endif
endforeach

# Linked statically, LLVM comes in parts. Mesa names those that llvmpipe needs, but for Intel's
# profiler, which it calls if LLVM has it.
silk_llvm = [dep_llvm]
if not _shared_llvm
  silk_llvm += dependency('llvm', method : 'config-tool', static : true, modules : ['native', 'orcjit', 'passes'],
                          optional_modules : ['inteljitevents'], include_type : 'system')
endif

driver_silkpipe = declare_dependency(
  compile_args : '-DGALLIUM_SILKPIPE',
  link_with : static_library(
    'silkpipe', silk_driver_files,
    c_args : silk_args,
    dependencies : [silk_mesa, silk_nir, dep_llvm, dep_xcb, dep_xcb_shm],
    link_with : [silk_driver_kernels, silk_core],
    gnu_symbol_visibility : 'hidden',
  ),
  dependencies : [silk_llvm, dep_m, idep_mesautil],
)
