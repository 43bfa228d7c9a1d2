sources += files(
  'causes.c',
  'gate.c',
  'identity.c',
  'ignore.c',
  'ranking.c',
  'report.c',
  'saved.c',
)

subdir('js')
subdir('linear')
subdir('run')
