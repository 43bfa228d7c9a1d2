sources += files(
  'blame.c',
  'collect.c',
  'events.c',
  'graph.c',
  'init.c',
  'inspect.c',
  'instrument.c',
  'leak.c',
  'record.c',
  'replay.c',
  'report.c',
  'why.c',
)
