sources += files(
  'coverage.c',
  'defects.c',
  'entry.c',
  'findings.c',
  'garbage.c',
  'growth.c',
  'history.c',
  'holders.c',
  'preview.c',
  'retention.c',
  'shapes.c',
  'sites.c',
)
