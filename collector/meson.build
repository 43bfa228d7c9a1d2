sources += files(
  'browser.c',
  'channel.c',
  'command.c',
  'devtools.c',
  'fetch.c',
  'files.c',
  'flush.c',
  'http.c',
  'inject.c',
  'intake.c',
  'live_scripts.c',
  'mark_watch.c',
  'open.c',
  'reactor.c',
  'server.c',
  'session.c',
  'sources.c',
  'state.c',
  'targets.c',
  'watchdog.c',
)

subdir('loop')
subdir('network')
subdir('recorder')
