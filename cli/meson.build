sources += files(
  'allocator_options.c',
  'browser_options.c',
  'command.c',
  'format.c',
  'help.c',
  'job.c',
  'leak_output.c',
  'leak_progress.c',
  'messages.c',
  'nearest.c',
  'options.c',
  'recording.c',
  'replay_files.c',
  'replay_options.c',
  'symbol_options.c',
)
subdir('commands')
