sources += files(
  'blame.c',
  'blocking.c',
  'builder.c',
  'chain.c',
  'filter/filters.c',
  'filter/pattern.c',
  'filter/rule.c',
  'fold.c',
  'graph.c',
  'order.c',
  'reach.c',
  'requests.c',
  'search.c',
  'select.c',
  'timetable.c',
)
libraries += [dependency('libpsl'), dependency('libpcre2-8')]
