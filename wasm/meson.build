portable_sources += files(
  'code.c',
  'emit.c',
  'module.c',
  'opcodes.c',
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
subdir('symbols')
