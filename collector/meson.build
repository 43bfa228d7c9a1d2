sources += files(
  'binding.c',
  'channel.c',
  'command.c',
  'devtools.c',
  'downloads.c',
  'fetch.c',
  'flush.c',
  'inject.c',
  'intake.c',
  'mark_watch.c',
  'open.c',
  'reactor.c',
  'session.c',
  'state.c',
  'targets.c',
)

subdir('launch')
subdir('loop')
subdir('network')
subdir('recorder')
subdir('scripts')
subdir('serve')
