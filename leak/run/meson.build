sources += files(
  'agents.c',
  'awaiters.c',
  'breakpoints.c',
  'capture.c',
  'diagnosis.c',
  'drain.c',
  'heap.c',
  'heaps.c',
  'linear.c',
  'live.c',
  'lookup.c',
  'probes.c',
  'roster.c',
  'rounds.c',
  'steps.c',
  'wrappers.c',
)
bundles += {'leak_probes': files('probes/main.ts')}
