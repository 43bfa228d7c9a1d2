portable_sources += files(
  'calls.c',
  'code.c',
  'emit.c',
  'instrument.c',
  'module.c',
  'opcodes.c',
  'parse_module.c',
  'parser.c',
  'rewrite/bodies.c',
  'rewrite/hooks.c',
  'rewrite/output.c',
  'rewrite/plan.c',
  'sections.c',
  'types.c',
)
sources += files('proposals.c')

subdir('heap')
subdir('record')

# The same rewriter, built for the page.
clang = find_program('clang')
page_flags = ['--target=wasm32-wasi', '-flto', '-mbulk-memory']
page_compiler = generator(
  clang,
  output: '@PLAINNAME@.o',
  depfile: '@PLAINNAME@.d',
  arguments: page_flags + ['-O2', '-std=c11', '-D_XOPEN_SOURCE=700', '-I', meson.project_source_root()]
  + ['-MD', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@'],
)
# Given -O2 here, clang would run whichever wasm-opt is on PATH.
generated += custom_target(
  input: page_compiler.process('page.c', portable_sources, preserve_path_from: meson.project_source_root()),
  output: 'rewriter.wasm',
  command: [
    clang,
    page_flags,
    '-mexec-model=reactor',
    '-Wl,--export=page_input,--export=page_rewrite,--strip-all,--stack-first,-z,stack-size=1048576',
    '@INPUT@',
    '-o',
    '@OUTPUT@',
  ],
)
