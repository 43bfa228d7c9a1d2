sources += files(
  'columns.c',
  'dom_tree.c',
  'dominators.c',
  'files.c',
  'finder.c',
  'growth.c',
  'kinds.c',
  'leak_share.c',
  'matching.c',
  'number_holders.c',
  'origins.c',
  'owners.c',
  'paths.c',
  'probe_matches.c',
  'routes.c',
  'trend.c',
  'verdict.c',
  'walk.c',
  'wording.c',
)

subdir('snapshot')
