portable_sources += files(
  'code.c',
  'emit.c',
  'module.c',
  'opcodes.c',
  'parser.c',
  'sections.c',
  'types.c',
)
sources += files('proposals.c')

subdir('heap')
subdir('record')
subdir('symbols')
