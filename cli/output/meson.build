sources += files(
  'init.c',
  'leak_output.c',
  'live_scripts.c',
  'resources.c',
  'scripts.c',
  'symbols.c',
  'trip.c',
)
bundles += {'init_recorder': files('page/recorder.ts')}
