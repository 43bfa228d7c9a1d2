sources += files(
  'dump.c',
  'instance.c',
  'last_write.c',
  'moment.c',
  'query.c',
  'replay.c',
  'runner.c',
  'save.c',
  'verify.c',
)
bundles += {'replay_runner': files('runner.ts')}
