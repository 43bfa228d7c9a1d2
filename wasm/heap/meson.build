portable_sources += files(
  'allocator.c',
  'call_graph.c',
  'find.c',
  'named.c',
  'pass.c',
  'runtimes/assemblyscript.c',
  'runtimes/dotnet.c',
  'runtimes/go.c',
  'runtimes/go_blocks.c',
  'runtimes/image.c',
  'runtimes/lua.c',
  'runtimes/pclntab.c',
  'runtimes/python.c',
  'runtimes/quickjs.c',
  'runtimes/quickjs_trigger.c',
  'runtimes/ruby.c',
  'runtimes/runtime.c',
  'runtimes/runtimes.c',
  'scratch/access.c',
  'scratch/compute.c',
  'scratch/decode.c',
  'scratch/instance.c',
  'scratch/machine.c',
  'scratch/memory.c',
  'search.c',
  'sites.c',
  'stack.c',
  'toolchain.c',
  'trials.c',
  'wrappers.c',
)

# A module that imports a memory must say whether it is shared, so the tracker is built both ways.
tracker_memory = 8 * 1024 * 1024
tracker_object = custom_target(
  input: 'tracker.c',
  output: 'tracker.o',
  command: [
    find_program('clang'),
    ['--target=wasm32', '-O2', '-ffreestanding', '-matomics', '-mbulk-memory'],
    '-DINITIAL_MEMORY=@0@'.format(tracker_memory),
    ['-c', '@INPUT@', '-o', '@OUTPUT@'],
  ],
)
foreach name, flags : {'tracker': [], 'shared_tracker': ['--shared-memory']}
  generated += custom_target(
    input: tracker_object,
    output: name + '.wasm',
    command: [
      find_program('clang'),
      ['--target=wasm32', '-nostdlib', '-Wl,--no-entry,--import-memory,--strip-all,-z,stack-size=0'],
      '-Wl,' + ','.join(flags + ['--initial-memory=@0@'.format(tracker_memory), '--max-memory=4294967296']),
      ['@INPUT@', '-o', '@OUTPUT@'],
    ],
  )
endforeach
