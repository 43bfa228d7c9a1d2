sources += files(
  'bundle.c',
  'esbuild.c',
  'input.c',
  'loop.c',
  'places.c',
  'script.c',
  'settle.c',
  'trouble.c',
  'upload.c',
)
bundles += {
  'loop_quiet': files('page/quiet.ts'),
  'loop_reader': files('page/reader.ts'),
  'loop_runner': files('page/runner.ts'),
}
