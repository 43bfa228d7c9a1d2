sources += files(
  'breakpoints.c',
  'capture.c',
  'causes.c',
  'clues.c',
  'diagnosis.c',
  'files.c',
  'heap.c',
  'heaps.c',
  'leak.c',
  'live.c',
  'lookup.c',
  'probes.c',
  'rounds.c',
)
bundles += {'leak_probes': files('probes/main.ts')}
