# These need no operating system, so the page's copy of the rewriter is built from them too.
portable_sources += files(
  'arena.c',
  'buffer.c',
  'error.c',
  'hash.c',
  'map.c',
  'memory.c',
  'names.c',
  'vec.c',
)
sources += files(
  'compressed.c',
  'credentials.c',
  'file.c',
  'json_input.c',
  'json_tree.c',
  'temp_files.c',
  'text.c',
  'url.c',
)
