portable_sources += files(
  'accesses.c',
  'assemble.c',
  'calls_in.c',
  'calls_out.c',
  'digest.c',
  'globals.c',
  'memories.c',
  'objects.c',
  'operands.c',
  'pass.c',
  'recorder.c',
  'tables.c',
)
