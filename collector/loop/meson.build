sources += files('input.c', 'loop.c', 'script.c', 'settle.c')
bundles += {
  'loop_quiet': files('page/quiet.ts'),
  'loop_reader': files('page/reader.ts'),
  'loop_runner': files('page/runner.ts'),
}
